//! The process of one subject of a trial, and that of all its subjects together.

use std::sync::Arc;

use rand::Rng;
use roughcov_process::Process;

/// Its deviations from the mean are multiplied by `sd`, and `shift` is added.
pub struct Personal<'a, F> {
    pub process: &'a dyn Process,
    pub sd: f64,
    pub shift: F,
}

impl<F: Fn(f64) -> f64 + Send + Sync> Process for Personal<'_, F> {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        self.sd * self.sd * self.process.covariance(s, t)
    }

    fn mean(&self, time: f64) -> f64 {
        self.process.mean(time) + (self.shift)(time)
    }

    fn sample(&self, times: &[f64], rng: &mut dyn Rng) -> Vec<f64> {
        let path = self.process.sample(times, rng).into_iter().zip(times);
        path.map(|(value, &time)| self.mean(time) + self.sd * (value - self.process.mean(time)))
            .collect()
    }
}

/// The weighted sum of the covariances of processes that have one mean.
pub struct Pooled(pub Vec<(f64, Arc<dyn Process>)>);

impl Process for Pooled {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        (self
            .0
            .iter()
            .map(|(weight, part)| weight * part.covariance(s, t)))
        .sum()
    }

    fn mean(&self, time: f64) -> f64 {
        self.0[0].1.mean(time)
    }

    fn hurst(&self) -> Option<f64> {
        self.0
            .iter()
            .filter_map(|(_, part)| part.hurst())
            .reduce(f64::min)
    }

    fn diffusion(&self, time: f64) -> Option<f64> {
        let squares =
            (self.0.iter()).map(|(weight, part)| Some(weight * part.diffusion(time)?.powi(2)));
        squares.sum::<Option<f64>>().map(f64::sqrt)
    }
}
