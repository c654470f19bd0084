//! Simulated studies with a schedule of visits, and how far a fit is from their truth.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::StandardNormal;
use roughcov_estimator::{Curve, Interval};

use crate::support::rng;

pub const DRUG: &[f64] = &[0.0, 0.5, 1.0, 2.0, 4.0, 8.0, 12.0, 24.0, 48.0, 72.0];
pub const TWO_DOSES: &[f64] = &[
    0.0, 1.0, 2.0, 4.0, 8.0, 24.0, 168.0, 169.0, 170.0, 172.0, 176.0, 192.0,
];
pub const DENSE_AT_THE_END: &[f64] = &[0.0, 12.0, 20.0, 28.0, 32.0, 36.0, 38.0, 39.0, 40.0];

pub struct Trial<'a> {
    pub schedule: &'a [f64],
    /// As a share of the shorter gap beside a visit. The first and last visits are exact.
    pub jitter: f64,
    pub subjects: usize,
    pub mean: &'a dyn Fn(f64) -> f64,
    pub covariance: &'a dyn Fn(f64, f64) -> f64,
    pub noise_sd: f64,
    /// Whether subjects with high values tend to leave.
    pub dropout: bool,
    /// The step that values are rounded to, or 0.
    pub rounding: f64,
}

impl<'a> Trial<'a> {
    pub fn new(schedule: &'a [f64], mean: &'a dyn Fn(f64) -> f64) -> Self {
        Self {
            schedule,
            jitter: 0.0,
            subjects: 40,
            mean,
            covariance: &|_, _| 0.09,
            noise_sd: 0.1,
            dropout: false,
            rounding: 0.0,
        }
    }

    pub fn draw(&self, seed: u64) -> Vec<Curve> {
        let (mut rng, size) = (rng(seed), self.schedule.len());
        let curve = |subject| {
            let mut times = self.schedule.to_vec();
            for (time, near) in times[1..].iter_mut().zip(self.schedule.windows(3)) {
                *time += self.jitter
                    * (near[1] - near[0]).min(near[2] - near[1])
                    * rng.random_range(-1.0..1.0);
            }
            let noise = DMatrix::from_diagonal_element(size, size, self.noise_sd.powi(2));
            let covariance =
                DMatrix::from_fn(size, size, |j, k| (self.covariance)(times[j], times[k])) + noise;
            let deviations = covariance.cholesky().unwrap().l()
                * DVector::from_fn(size, |_, _| rng.sample(StandardNormal));
            // A few subjects stay, so that every visit is seen.
            let leaves = |&deviation: &f64| {
                self.dropout
                    && subject > 2
                    && rng.random_bool(1.0 / (1.0 + (3.0 - 0.8 * deviation).exp()))
            };
            let stays = deviations
                .iter()
                .position(leaves)
                .map_or(size, |last| last + 1);
            let value =
                |visit: usize| match ((self.mean)(times[visit]) + deviations[visit], self.rounding)
                {
                    (value, 0.0) => value,
                    (value, step) => (value / step).round() * step,
                };
            Curve::new(&times[..stays], &(0..stays).map(value).collect::<Vec<_>>()).unwrap()
        };
        (0..self.subjects).map(curve).collect()
    }
}

/// Straight lines through each visit's mean time and mean value, at the `times`.
pub fn straight_lines(curves: &[Curve], times: &[f64]) -> Vec<f64> {
    let visit = |index: usize| {
        let seen = curves.iter().filter(|curve| index < curve.len());
        let average = |of: fn(&Curve) -> &[f64]| {
            seen.clone().map(|curve| of(curve)[index]).sum::<f64>() / seen.clone().count() as f64
        };
        (average(Curve::times), average(Curve::values))
    };
    let visits: Vec<_> = (0..curves[0].len()).map(visit).collect();
    let at = |&time: &f64| {
        let next = visits
            .partition_point(|visit| visit.0 < time)
            .clamp(1, visits.len() - 1);
        let ((t0, y0), (t1, y1)) = (visits[next - 1], visits[next]);
        y0 + (y1 - y0) * (time - t0) / (t1 - t0)
    };
    times.iter().map(at).collect()
}

pub fn largest_error(estimate: &[f64], truth: &[f64]) -> f64 {
    estimate
        .iter()
        .zip(truth)
        .fold(0.0, |most, (a, b)| (a - b).abs().max(most))
}

pub fn range(values: &[f64]) -> f64 {
    values.iter().fold(f64::MIN, |a, &b| a.max(b)) - values.iter().fold(f64::MAX, |a, &b| a.min(b))
}

pub fn coverage(interval: &Interval, truth: &[f64]) -> f64 {
    let holds =
        |&point: &usize| (interval.lower[point]..=interval.upper[point]).contains(&truth[point]);
    (0..truth.len()).filter(holds).count() as f64 / truth.len() as f64
}
