//! The observations as an estimator sees them: trimmed and transformed.

use anyhow::Result;
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::{as_written, count};
use roughcov_data::{Format, Locations};
use roughcov_estimator::{Curve, Error, Predictor};

use crate::censoring::Limits;
use crate::groups::VarianceGroup;
use crate::observations::changed;
use crate::sample::counted;
use crate::settings::Transform;
use crate::stored::StoredFit;

/// Subjects and their observations, on the clock and the scale of a fit.
#[derive(Clone)]
#[non_exhaustive]
pub struct Subjects {
    /// In order of first appearance.
    pub ids: Vec<String>,
    /// One for each id. It may be empty.
    pub curves: Vec<Curve>,
    /// What was subtracted from each subject's times: 0, or the time of its first visit.
    pub origins: Vec<f64>,
    /// Each subject's position in the data as they were read, and how many of its first
    /// observations have been left out since. A stored fit has none.
    pub(crate) as_read: Vec<(usize, usize)>,
}

/// What a range of times left out.
#[derive(Default)]
pub struct LeftOut {
    pub observations: usize,
    /// The subjects that lost an observation.
    pub subjects: Vec<usize>,
    /// How many of them have none left.
    pub emptied: usize,
}

impl LeftOut {
    /// Such as "3 observations of 2 subjects".
    pub fn counts(&self) -> String {
        format!(
            "{} of {}",
            count(self.observations, "observation"),
            count(self.subjects.len(), "subject")
        )
    }

    /// Ends a sentence about what was left out.
    pub fn emptied(&self) -> String {
        match self.emptied {
            0 => String::new(),
            emptied => format!(", which leaves {} with none", count(emptied, "subject")),
        }
    }
}

impl Subjects {
    /// Drops the subjects that have no first visit to count from, if `format` counts from one.
    pub(crate) fn new(
        ids: Vec<String>,
        curves: Vec<Curve>,
        origins: Vec<f64>,
        format: &Format,
    ) -> Self {
        let as_read = (0..).map(|position| (position, 0));
        let (ids, curves, origins, as_read) = itertools::izip!(ids, curves, origins, as_read)
            .filter(|(_, curve, ..)| !(format.from_first_visit && curve.is_empty()))
            .multiunzip();
        Self {
            ids,
            curves,
            origins,
            as_read,
        }
    }

    /// The position, id and curve of each subject.
    pub(crate) fn all(&self) -> impl Iterator<Item = (usize, &str, &Curve)> {
        itertools::izip!(0.., self.ids.iter().map(String::as_str), &self.curves)
    }

    /// Those of [`Self::all`] that have an observation.
    pub(crate) fn observed(&self) -> impl Iterator<Item = (usize, &str, &Curve)> {
        self.all().filter(|(.., curve)| !curve.is_empty())
    }

    /// Where each observation stands in a long table.
    pub(crate) fn rows(&self, locations: &Locations) -> Option<Vec<u32>> {
        let of_subject = |(curve, &(position, skipped)): (&Curve, &(usize, usize))| {
            (skipped..skipped + curve.len()).map(move |index| locations.row(position, index))
        };
        self.curves
            .iter()
            .zip(&self.as_read)
            .flat_map(of_subject)
            .collect()
    }

    /// With only the observations that a model counts.
    pub(crate) fn counted_by(&self, model: &Predictor) -> Result<Self> {
        Ok(self.with_curves(|curve| counted(curve, model))?)
    }

    /// As if all had the average covariates and the average variance, if a fit lets those differ.
    pub(crate) fn adjusted_by(&self, fit: &StoredFit) -> Result<Option<Self>> {
        let differ = fit.covariates.is_some() || fit.variance_by.is_some();
        let Some(model) = fit.model.as_ref().filter(|_| differ) else {
            return Ok(None);
        };
        let overall = fit.total_variance();
        let ratios = |group: &VarianceGroup| {
            let each = itertools::izip!(&group.variance, &group.noise_sd_curve, &overall);
            let ratio = |own: f64, all: f64| if own > 0.0 { (all / own).sqrt() } else { 1.0 };
            each.map(|(variance, sd, &all)| ratio(variance + sd * sd, all))
                .collect_vec()
        };
        let ratios = fit.variance_groups.iter().map(ratios).collect_vec();
        let adjusted = self.with_curves(|curve| {
            let each = curve.times().iter().zip(curve.values()).enumerate();
            let values = each.map(|(index, (&time, value))| {
                let (value, mean) = (
                    value - model.effect(time, curve.covariates(index))?,
                    model.mean(time)?,
                );
                let ratio = curve
                    .group()
                    .map(|group| fit.interpolate(&ratios[group], time));
                Ok(ratio.map_or(value, |ratio| mean + ratio * (value - mean)))
            });
            let values: Vec<f64> = values.collect::<Result<_, Error>>()?;
            Curve::censored(curve.times(), &values, curve.censoring())
        });
        Ok(Some(adjusted?))
    }

    pub(crate) fn with_curves(
        &self,
        new: impl Fn(&Curve) -> Result<Curve, Error> + Sync + Send,
    ) -> Result<Self, Error> {
        Ok(Self {
            ids: self.ids.clone(),
            curves: self.curves.par_iter().map(new).collect::<Result<_, _>>()?,
            origins: self.origins.clone(),
            as_read: Vec::new(),
        })
    }

    /// See [`StoredFit::snapped`].
    pub(crate) fn snap_to(&mut self, fit: &StoredFit) -> Result<()> {
        for curve in &mut self.curves {
            if curve.times().iter().any(|&time| fit.snapped(time) != time) {
                let snapped = |(time, value, side)| (fit.snapped(time), value, side);
                *curve = changed(curve, snapped)?;
            }
        }
        Ok(())
    }

    /// Keeps the observations from `start` to `end`.
    pub(crate) fn restrict(&mut self, (start, end): (f64, f64)) -> Result<LeftOut> {
        let mut left_out = LeftOut::default();
        for (subject, curve) in self.curves.iter_mut().enumerate() {
            let first = curve.times().partition_point(|&time| time < start);
            let last = curve.times().partition_point(|&time| time <= end);
            if last - first < curve.len() {
                left_out.observations += curve.len() - (last - first);
                left_out.subjects.push(subject);
                left_out.emptied += usize::from(first == last);
                self.as_read[subject].1 += first;
                *curve = curve.subset(|index| (first..last).contains(&index));
            }
        }
        Ok(left_out)
    }

    pub(crate) fn censor(&mut self, limits: Limits) -> Result<()> {
        if limits == Limits::default() {
            return Ok(());
        }
        self.curves.par_iter_mut().try_for_each(|curve| {
            *curve = changed(curve, |(time, value, side)| {
                let (value, side) = limits.apply(value, side);
                (time, value, side)
            })?;
            Ok(())
        })
    }

    /// Transforms the values. Messages call their table `source`.
    pub(crate) fn transform(&mut self, transform: Transform, source: &str) -> Result<()> {
        if transform == Transform::None {
            return Ok(());
        }
        let mut faults = self.observed().flat_map(|(_, id, curve)| {
            let values = curve.values().iter();
            values
                .filter(|&&value| transform == Transform::Log && value <= 0.0)
                .map(move |&value| (id, value))
        });
        if let Some((id, value)) = faults.next() {
            let others: Vec<f64> = faults.map(|(_, other)| other).collect();
            let if_code = if value < 0.0 && others.iter().all(|&other| other == value) {
                let advice = Advice::list("missing", [value.to_string()]);
                format!("if it is a code for a missing value, give {advice}; ")
            } else {
                String::new()
            };
            return Err(bad_input!(
                "logarithms need values above 0, but {source} has {} of 0 or less, the first being {} of subject {id:?}; {if_code}a fit with {} takes any value",
                count(1 + others.len(), "value"),
                as_written(value),
                Advice::set("transform", "asinh")
            ));
        }
        drop(faults);
        self.curves.par_iter_mut().try_for_each(|curve| {
            *curve = changed(curve, |(time, value, side)| {
                (time, transform.apply(value), side)
            })?;
            Ok(())
        })
    }
}
