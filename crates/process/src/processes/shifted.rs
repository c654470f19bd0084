use std::sync::Arc;

use rand::Rng;

use crate::{Eigenpair, Error, Process, Profile};

/// A process plus a fixed function, which changes its mean and nothing else.
#[derive(Clone)]
pub struct Shifted {
    process: Arc<dyn Process>,
    shift: Profile,
}

impl Shifted {
    /// X(t) + `shift`(t).
    pub fn new(process: Arc<dyn Process>, shift: Profile) -> Self {
        Self { process, shift }
    }
}

impl Process for Shifted {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        self.process.covariance(s, t)
    }

    fn mean(&self, time: f64) -> f64 {
        self.process.mean(time) + self.shift.at(time)
    }

    fn hurst(&self) -> Option<f64> {
        self.process.hurst()
    }

    fn diffusion(&self, time: f64) -> Option<f64> {
        self.process.diffusion(time)
    }

    fn sample(&self, times: &[f64], rng: &mut dyn Rng) -> Vec<f64> {
        let path = self.process.sample(times, rng);
        let shifted = |(value, &time): (f64, &f64)| value + self.shift.at(time);
        path.into_iter().zip(times).map(shifted).collect()
    }

    fn spectrum(&self, count: usize, points: &[f64]) -> Result<Vec<Eigenpair>, Error> {
        self.process.spectrum(count, points)
    }
}
