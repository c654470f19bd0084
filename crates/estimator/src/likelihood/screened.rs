//! The measurements among the observations: without copied rows, and without known values.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::model::known::Known;
use crate::model::terms::{Coding, Term};
use crate::observations::Clock;
use crate::observations::ties::{common_values, copied_rows, recording_step, rounding_sd};
use crate::tuning::{COMMON_LAG, STEADY_ABOVE};
use crate::{Censoring, Curve, Error, Grid};

/// One subject goes on the group's mean, and a covariance needs two more.
const FEWEST_IN_A_GROUP: usize = 3;

pub(super) struct Screened<'a> {
    pub grid: Grid,
    /// In canonical order, so shortest first. None is empty.
    pub curves: Vec<Cow<'a, Curve>>,
    /// Their times, in [0, 1] and in order.
    pub times: Vec<f64>,

    pub clock: Clock,
    pub known: Known,
    pub coding: Coding,
    /// How many rows were left out as copies.
    pub copies: usize,
    pub rounding_sd: f64,
    /// The shortest lag between a subject's visits that is at all common, on the clock: in its earlier
    /// half or its later one, whichever has the longer.
    pub short_lag: f64,
}

impl<'a> Screened<'a> {
    pub fn new(
        curves: &[&'a Curve],
        grid: Grid,
        keep_copies: bool,
        terms: &[Term],
    ) -> Result<Self, Error> {
        let measured = |curve: &&Curve| {
            curve.censoring().is_empty() || curve.censoring().contains(&Censoring::Exact)
        };
        if curves.iter().copied().filter(measured).count() < 2 {
            return Err(Error::OnlyLimits);
        }
        let step = recording_step(curves);
        let copies = if keep_copies {
            0
        } else {
            copied_rows(curves, step)
        };
        let once = |&curve: &&'a Curve| match copies {
            0 => Cow::Borrowed(curve),
            _ => Cow::Owned(curve.without_copies()),
        };
        let mut curves: Vec<Cow<Curve>> = curves.iter().map(once).collect();
        let mut times = sorted_times(&curves, grid)?;

        let common = common_values(&borrowed(&curves))?;
        let in_units = |&(time, value): &(f64, f64)| Ok((grid.to_unit(time)?, value));
        let known = Known::new(
            &common
                .iter()
                .map(in_units)
                .collect::<Result<Vec<_>, Error>>()?,
            &times,
        );
        if !common.is_empty() {
            times.retain(|&time| known.value_at(time).is_none());
            let is_measured = |time| {
                grid.to_unit(time)
                    .is_ok_and(|time| known.value_at(time).is_none())
            };
            curves
                .iter_mut()
                .for_each(|curve| *curve = Cow::Owned(curve.at_times(is_measured)));
            curves.retain(|curve| !curve.is_empty());
        }
        if times.first() == times.last() || curves.len() < 2 {
            return Err(Error::OneVaryingTime);
        }
        if copies > 0 || !common.is_empty() {
            curves.sort_by(|a, b| a.canonical_order(b));
        }
        let clock = Clock::new(&times, curves.len());
        let rounding_sd = rounding_sd(&borrowed(&curves), step);
        Ok(Self {
            coding: Coding::new(terms, &borrowed(&curves))?,
            short_lag: short_lag(&curves, grid, &clock),
            grid,
            curves,
            times,
            clock,
            known,
            copies,
            rounding_sd,
        })
    }

    /// Each group alone, on the clock and with the coding of all. There are none unless curves have groups.
    pub fn groups(&self) -> Result<Vec<Screened<'_>>, Error> {
        let Some(last) = self.curves.iter().filter_map(|curve| curve.group()).max() else {
            return Ok(Vec::new());
        };
        if self.curves.iter().any(|curve| curve.group().is_none()) {
            return Err(Error::invalid("each curve", "in a group if one is", "not"));
        }
        let one = |group: usize| {
            let members = self.curves.iter().filter(|it| it.group() == Some(group));
            let curves: Vec<Cow<Curve>> = members.map(|it| Cow::Borrowed(it.as_ref())).collect();
            let with_pairs = curves.iter().filter(|curve| curve.len() > 1).count();
            if with_pairs < FEWEST_IN_A_GROUP {
                return Err(Error::SmallGroup { group, with_pairs });
            }
            Ok(Screened {
                times: sorted_times(&curves, self.grid)?,
                curves,
                clock: self.clock.clone(),
                known: self.known.clone(),
                coding: self.coding.clone(),
                ..*self
            })
        };
        (0..=last).map(one).collect()
    }

    /// Whether no ordinary value can bend a fit, so that one fit may start from another.
    pub fn is_steady(&self) -> bool {
        self.times.len() > STEADY_ABOVE
    }

    /// The first time, unless everyone had the same value earlier.
    pub fn start(&self) -> Option<f64> {
        Some(self.times[0]).filter(|&first| self.known.values().all(|(time, _)| time > first))
    }
}

fn sorted_times(curves: &[Cow<Curve>], grid: Grid) -> Result<Vec<f64>, Error> {
    let times = curves.iter().flat_map(|curve| curve.times());
    let mut times: Vec<f64> = times
        .map(|&time| grid.to_unit(time))
        .collect::<Result<_, _>>()?;
    times.par_sort_unstable_by(f64::total_cmp);
    Ok(times)
}

fn borrowed<'a>(curves: &'a [Cow<Curve>]) -> Vec<&'a Curve> {
    curves.iter().map(AsRef::as_ref).collect()
}

fn short_lag(curves: &[Cow<Curve>], grid: Grid, clock: &Clock) -> f64 {
    const MOST_CURVES: usize = 1000;
    let reading = |time: f64| grid.to_unit(time).map_or(0.0, |time| clock.at(time));
    let sample = curves.iter().step_by(curves.len().div_ceil(MOST_CURVES));
    let mut halves = [vec![1.0], vec![1.0]];
    for ends in sample.flat_map(|curve| curve.times().windows(2)) {
        let (from, to) = (reading(ends[0]), reading(ends[1]));
        halves[usize::from(from + to > 1.0)].push(to - from);
    }
    let common = |mut lags: Vec<f64>| {
        let rank = (COMMON_LAG * lags.len() as f64) as usize;
        *lags.select_nth_unstable_by(rank, f64::total_cmp).1
    };
    let [earlier, later] = halves.map(common);
    earlier.max(later)
}
