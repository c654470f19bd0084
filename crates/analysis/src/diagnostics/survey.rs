//! What can be learned from the observations without the estimates.

use rayon::prelude::*;
use roughcov_estimator::{Censoring, Curve};
use statrs::statistics::Statistics;

use super::strata::{Point, Steps};
use super::{outliers, skew};
use crate::notes::Outlier;
use crate::observations::{curve_of, observations};
use crate::sample::Ordered;
use crate::settings::Transform;
use crate::subjects::Subjects;

/// What is typical is judged on a sample of at most this size.
const SUBJECTS: usize = 2000;
const OBSERVATIONS: usize = 200_000;
/// In log-likelihood per observation. Log-normal values reach it when their logarithms have sd 0.37.
const LEAST_GAIN: f64 = 0.1;
/// The same, with each subject counted as one observation.
const LEAST_EVIDENCE: f64 = 3.0;
/// Where more of the values are censored, the rest do not show what is typical.
const MOST_CENSORED: f64 = 0.1;

pub struct Survey<'a> {
    /// The subjects, without what the fit does not count.
    pub measured: &'a Subjects,
    pub(super) sample: Vec<&'a Curve>,
    pub calls_for_logarithms: bool,
    pub outliers: Vec<Outlier>,
}

impl<'a> Survey<'a> {
    /// `curves` are those of `measured`.
    pub fn new(
        subjects: &Subjects,
        measured: &'a Subjects,
        curves: &Ordered<'a>,
        transform: Transform,
    ) -> Self {
        let sample = curves.sample(SUBJECTS, OBSERVATIONS);
        let is_positive = |curve: &Curve| curve.values().iter().all(|&value| value > 0.0);
        let can_take_logarithms =
            transform == Transform::None && subjects.curves.par_iter().all(is_positive);
        let calls_for_logarithms = can_take_logarithms && {
            let gain = skew::gain_from_logarithms(&sample);
            gain > LEAST_GAIN && gain * sample.len() as f64 > LEAST_EVIDENCE
        };
        // The largest of skewed values are no outliers, if their logarithms are ordinary.
        let scale = if calls_for_logarithms {
            Transform::Log
        } else {
            Transform::None
        };
        Self {
            outliers: outliers_clear_of_limits(measured, &sample, scale),
            measured,
            sample,
            calls_for_logarithms,
        }
    }

    /// Looks for outliers again in what covariates leave, or a small group that differs would be named.
    pub fn adjust(&mut self, adjusted: &Subjects, curves: &Ordered<'_>) {
        self.outliers = match self.calls_for_logarithms {
            true => Vec::new(),
            false => outliers_clear_of_limits(
                adjusted,
                &curves.sample(SUBJECTS, OBSERVATIONS),
                Transform::None,
            ),
        };
    }
}

/// Each time, with 1 if its value is censored and else 0.
pub fn censoring_along_time(sample: &[&Curve]) -> Vec<Point> {
    let all = sample.iter().flat_map(|curve| observations(curve));
    all.map(|(time, _, side)| (time, f64::from(side != Censoring::Exact)))
        .collect()
}

fn outliers_clear_of_limits(
    subjects: &Subjects,
    sample: &[&Curve],
    scale: Transform,
) -> Vec<Outlier> {
    if sample.iter().all(|curve| curve.censoring().is_empty()) {
        return outliers::find(subjects, sample, scale);
    }
    let shares = Steps::new(censoring_along_time(sample), 20, |group| {
        group.iter().map(|point| point.1).mean()
    });
    let clear = subjects.with_curves(|curve| {
        let all = observations(curve);
        curve_of(all.filter(|&(time, _, side)| {
            side == Censoring::Exact && *shares.at(time) <= MOST_CENSORED
        }))
    });
    clear.map_or(Vec::new(), |clear| {
        let sample = Ordered::new(&clear.curves).sample(SUBJECTS, OBSERVATIONS);
        outliers::find(&clear, &sample, scale)
    })
}
