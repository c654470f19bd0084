//! What can be learned from the observations without the estimates.

use rayon::prelude::*;
use roughcov_estimator::Curve;

use super::{outliers, skew};
use crate::notes::Outlier;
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

pub struct Survey<'a> {
    /// The subjects, without what the fit does not count.
    pub(super) measured: &'a Subjects,
    pub(super) sample: Vec<&'a Curve>,
    /// Whether the values are as they were read, and all above 0.
    pub(super) can_take_logarithms: bool,
    pub(super) calls_for_logarithms: bool,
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
            let gain = skew::gain(&sample, Transform::Log);
            gain > LEAST_GAIN && gain * sample.len() as f64 > LEAST_EVIDENCE
        };
        // The largest of skewed values are no outliers, if their logarithms are ordinary.
        let scale = if calls_for_logarithms {
            Transform::Log
        } else {
            Transform::None
        };
        Self {
            outliers: outliers::find(measured, &sample, scale),
            measured,
            sample,
            can_take_logarithms,
            calls_for_logarithms,
        }
    }
}
