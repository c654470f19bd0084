use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::Error;

/// Fourth powers of anything larger could overflow.
const LARGEST_MAGNITUDE: f64 = 1e50;

/// What a recorded number says of the value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Censoring {
    /// It is the value.
    #[default]
    Exact,
    /// The value is at or below it, as under a limit of detection.
    Below,
    /// The value is at or above it, as over a ceiling.
    Above,
}

/// The observations of one subject, sorted by time.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Curve {
    times: Vec<f64>,
    values: Vec<f64>,
    /// Empty if all are exact.
    censoring: Vec<Censoring>,
    /// A row for each observation.
    covariates: Vec<f64>,
    group: Option<usize>,
}

impl Curve {
    /// Takes observations in any order. Times may be tied, and a curve may be empty.
    ///
    /// # Errors
    /// If the lengths differ, or a number is NaN or beyond ±1e50.
    pub fn new(times: &[f64], values: &[f64]) -> Result<Self, Error> {
        Self::censored(times, values, &[])
    }

    /// Takes observations of which some are only limits. `censoring` has an entry for each, or none.
    /// The likelihood allows for it; the smoothers take a limit for the value.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn censored(times: &[f64], values: &[f64], censoring: &[Censoring]) -> Result<Self, Error> {
        let given = if censoring.is_empty() {
            times.len()
        } else {
            censoring.len()
        };
        if let Some(&count) = [values.len(), given]
            .iter()
            .find(|&&count| count != times.len())
        {
            let valid = format!("the number of times, {}", times.len());
            return Err(Error::invalid("the number of values", valid, count));
        }
        check_range("a time", times)?;
        check_range("a value", values)?;
        let at = |index: usize| {
            (
                times[index],
                values[index],
                censoring.get(index).copied().unwrap_or_default(),
            )
        };
        if times.is_sorted_by(|earlier, later| earlier < later) {
            return Ok(Self::of((0..times.len()).map(at)));
        }
        let mut observations: Vec<_> = (0..times.len()).map(at).collect();
        observations.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        Ok(Self::of(observations.into_iter()))
    }

    fn of(observations: impl Iterator<Item = (f64, f64, Censoring)> + Clone) -> Self {
        let (times, values) = observations
            .clone()
            .map(|(time, value, _)| (time, value))
            .unzip();
        let censoring = observations.map(|(.., censoring)| censoring);
        let is_censored = censoring.clone().any(|one| one != Censoring::Exact);
        Self {
            times,
            values,
            censoring: if is_censored {
                censoring.collect()
            } else {
                Vec::new()
            },
            covariates: Vec::new(),
            group: None,
        }
    }

    /// Adds covariates for the likelihood: a row of numbers for each of [`Self::times`] in turn.
    ///
    /// # Errors
    /// If they do not make such rows, or a number is NaN or beyond ±1e50.
    pub fn with_covariates(self, covariates: Vec<f64>) -> Result<Self, Error> {
        if !covariates.len().is_multiple_of(self.len()) {
            let valid = format!("a multiple of the number of times, {}", self.len());
            return Err(Error::invalid(
                "the number of covariates",
                valid,
                covariates.len(),
            ));
        }
        check_range("a covariate", &covariates)?;
        Ok(Self { covariates, ..self })
    }

    /// Puts it in a group, counted from 0. The likelihood gives each group a covariance, a noise and
    /// tails of its own.
    #[must_use]
    pub fn in_group(self, group: usize) -> Self {
        let group = Some(group);
        Self { group, ..self }
    }

    /// The group that [`Self::in_group`] put it in.
    pub fn group(&self) -> Option<usize> {
        self.group
    }

    /// The covariates of one observation; none if there is no such observation.
    pub fn covariates(&self, index: usize) -> &[f64] {
        let width = self.covariates.len() / self.len().max(1);
        self.covariates
            .get(index * width..(index + 1) * width)
            .unwrap_or_default()
    }

    /// Those of the last observation up to a time, or else of the first.
    pub(crate) fn covariates_by(&self, time: f64) -> &[f64] {
        self.covariates(
            self.times
                .partition_point(|&seen| seen <= time)
                .saturating_sub(1),
        )
    }

    /// The times, in increasing order.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The value at each time.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// What each of [`Self::values`] says of the value. It is empty if all are exact.
    pub fn censoring(&self) -> &[Censoring] {
        &self.censoring
    }

    pub(crate) fn censoring_at(&self, index: usize) -> Censoring {
        self.censoring.get(index).copied().unwrap_or_default()
    }

    /// The number of observations.
    pub fn len(&self) -> usize {
        self.times.len()
    }

    /// Whether the curve has no observations.
    pub fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    /// The observations whose times pass a test.
    pub(crate) fn at_times(&self, keep: impl Fn(f64) -> bool) -> Self {
        self.subset(|index| keep(self.times[index]))
    }

    /// Whether an observation has the time and the value of the one before it. Limits tie by nature.
    pub(crate) fn is_copy(&self, index: usize) -> bool {
        let at = |index: usize| (self.times[index], self.values[index]);
        index > 0 && at(index) == at(index - 1) && self.censoring_at(index) == Censoring::Exact
    }

    pub(crate) fn without_copies(&self) -> Self {
        self.subset(|index| !self.is_copy(index))
    }

    /// The observations whose positions pass a test, with their covariates.
    #[must_use]
    pub fn subset(&self, keep: impl Fn(usize) -> bool) -> Self {
        let keep = &keep;
        let kept = (0..self.len()).filter(move |&index| keep(index));
        let covariates = kept
            .clone()
            .flat_map(|index| self.covariates(index))
            .copied()
            .collect();
        let kept = Self::of(kept.map(|index| {
            (
                self.times[index],
                self.values[index],
                self.censoring_at(index),
            )
        }));
        Self {
            covariates,
            group: self.group,
            ..kept
        }
    }

    /// An order that depends on content alone, so that no result depends on the order of the input.
    pub(crate) fn canonical_order(&self, other: &Self) -> Ordering {
        (
            self.len(),
            &self.times,
            &self.values,
            &self.censoring,
            &self.covariates,
            self.group,
        )
            .partial_cmp(&(
                other.len(),
                &other.times,
                &other.values,
                &other.censoring,
                &other.covariates,
                other.group,
            ))
            .unwrap_or(Ordering::Equal)
    }
}

fn check_range(name: &'static str, numbers: &[f64]) -> Result<(), Error> {
    match numbers
        .iter()
        .find(|x| x.is_nan() || x.abs() > LARGEST_MAGNITUDE)
    {
        Some(number) => Err(Error::invalid(
            name,
            "between -1e50 and 1e50",
            format!("{number:e}"),
        )),
        None => Ok(()),
    }
}
