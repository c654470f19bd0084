//! Subjects that lie far from the rest, or that jump far more between visits.
//!
//! The fit is not used, since an outlier bends it and so hides. Under any Gaussian process, a sum of
//! squares over its expectation has a far tail no heavier than that of one squared normal value,
//! which gives a limit that holds whatever the covariance is.

use itertools::Itertools;
use rayon::prelude::*;
use roughcov_estimator::Curve;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::strata::{Point, Steps, Typical, robust_size};
use crate::notes::Outlier;
use crate::sample::{fair_share, thinned};
use crate::settings::Transform;
use crate::subjects::Subjects;

/// The chance that a normal data set has a subject beyond the limit, for each of the two measures.
const FALSE_ALARMS: f64 = 0.01;
/// With fewer, there is no telling what is typical.
const FEWEST_SUBJECTS: usize = 8;
/// The share of the observations that the robust spread is worth.
const EFFICIENCY: f64 = 0.6;

/// A subject's sum of squares, and what a typical subject would have at its times.
#[derive(Clone, Copy, Default)]
struct Squares {
    observed: f64,
    expected: f64,
}

impl Squares {
    fn of(terms: impl Iterator<Item = (f64, f64)>) -> Self {
        terms.fold(Self::default(), |sum, (deviation, sd)| Self {
            observed: sum.observed + deviation * deviation,
            expected: sum.expected + sd * sd,
        })
    }

    fn ratio(self) -> f64 {
        let ratio = (self.observed / self.expected).sqrt();
        if ratio.is_finite() { ratio } else { 0.0 }
    }
}

/// What is typical of values, and of the steps between them.
struct Norms {
    scale: Transform,
    levels: Steps<Typical>,
    /// The size of a step is the product of these, by its length and by its time.
    steps: Option<(Steps<f64>, Steps<f64>)>,
}

impl Norms {
    fn new(sample: &[Curve], scale: Transform) -> Self {
        let points = sample.iter().flat_map(|curve| points(curve, scale));
        let mut norms = Self {
            scale,
            levels: Steps::new(points.collect(), 20, Typical::of),
            steps: None,
        };
        let steps = sample.iter().flat_map(|curve| norms.steps_of(curve));
        let steps = steps.collect_vec();
        if !steps.is_empty() {
            let by_length = steps.iter().map(|&(_, length, step)| (length, step));
            let by_length = Steps::new(by_length.collect(), 6, robust_size);
            let relative = steps.iter().map(|&(time, length, step)| {
                let sd = *by_length.at(length);
                (time, if sd > 0.0 { step / sd } else { 0.0 })
            });
            let by_time = Steps::new(relative.collect(), 10, robust_size);
            norms.steps = Some((by_length, by_time));
        }
        norms
    }

    /// The time, deviation and typical deviation of each observation.
    fn deviations(&self, curve: &Curve) -> impl Iterator<Item = (f64, f64, f64)> {
        points(curve, self.scale).map(|point| {
            let typical = self.levels.at(point.0);
            (point.0, typical.deviation(point), typical.sd)
        })
    }

    /// The middle, the length and the height of each step.
    fn steps_of(&self, curve: &Curve) -> impl Iterator<Item = (f64, f64, f64)> {
        let neighbours = self.deviations(curve).tuple_windows();
        neighbours.map(|(a, b)| (a.0.midpoint(b.0), b.0 - a.0, b.1 - a.1))
    }

    fn measure(&self, curve: &Curve) -> [Squares; 2] {
        let levels = self.deviations(curve).map(|(_, by, sd)| (by, sd));
        let steps = self.steps.iter().flat_map(|(by_length, by_time)| {
            self.steps_of(curve)
                .map(|(time, length, step)| (step, by_length.at(length) * by_time.at(time)))
        });
        [Squares::of(levels), Squares::of(steps)]
    }
}

fn points(curve: &Curve, scale: Transform) -> impl Iterator<Item = Point> {
    let values = curve.values().iter().map(move |&value| scale.apply(value));
    curve.times().iter().copied().zip(values)
}

/// The outliers among `subjects`, the furthest first, judged beside `sample` after `scale`.
pub fn find(subjects: &Subjects, sample: &[&Curve], scale: Transform) -> Vec<Outlier> {
    if sample.len() < FEWEST_SUBJECTS {
        return Vec::new();
    }
    let most = fair_share(sample);
    let sample = sample
        .iter()
        .flat_map(|curve| thinned(curve, most))
        .collect_vec();
    let norms = Norms::new(&sample, scale);
    let observed = subjects.observed().collect_vec();
    let measures = observed.par_iter().map(|(.., curve)| norms.measure(curve));
    let measures: Vec<[Squares; 2]> = measures.collect();

    let per_group = sample.iter().map(Curve::len).sum::<usize>() / norms.levels.groups();
    let freedom = EFFICIENCY * per_group.min(sample.len()) as f64;
    let limit = StudentsT::new(0.0, 1.0, freedom).map_or(f64::INFINITY, |law| {
        -law.inverse_cdf(FALSE_ALARMS / 2.0 / observed.len() as f64)
    });
    let totals = [0, 1].map(|kind| measures.iter().map(|both| both[kind].observed).sum::<f64>());
    let furthest = |outlier: &Outlier| outlier.distance.max(outlier.steps);
    let all = observed.iter().zip(&measures);
    all.filter(|(_, both)| both.iter().any(|squares| squares.ratio() > limit))
        .map(|((_, id, _), [levels, steps])| Outlier {
            id: (*id).to_owned(),
            distance: levels.ratio(),
            steps: steps.ratio(),
            share: (levels.observed / totals[0]).max(steps.observed / totals[1]),
        })
        .sorted_by(|a, b| furthest(b).total_cmp(&furthest(a)))
        .collect()
}
