use std::sync::Arc;

use rand::Rng;

use crate::{Eigenpair, Error, Process, Profile, spectrum};

/// A process whose deviations from its mean are multiplied by a fixed function a(t). Its mean
/// stays, and its covariance becomes a(s) a(t) C(s, t).
#[derive(Clone)]
pub struct Scaled {
    process: Arc<dyn Process>,
    scale: Profile,
}

impl Scaled {
    /// μ(t) + `scale`(t) (X(t) - μ(t)).
    pub fn new(process: Arc<dyn Process>, scale: Profile) -> Self {
        Self { process, scale }
    }
}

impl Process for Scaled {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        self.scale.at(s) * self.scale.at(t) * self.process.covariance(s, t)
    }

    fn mean(&self, time: f64) -> f64 {
        self.process.mean(time)
    }

    fn hurst(&self) -> Option<f64> {
        (self.process.hurst()).filter(|_| self.scale.constant() != Some(0.0))
    }

    fn diffusion(&self, time: f64) -> Option<f64> {
        match self.scale.at(time).abs() {
            0.0 => Some(0.0),
            scale => Some(scale * self.process.diffusion(time)?),
        }
    }

    fn sample(&self, times: &[f64], rng: &mut dyn Rng) -> Vec<f64> {
        let path = self.process.sample(times, rng);
        let scaled = |(value, &time): (f64, &f64)| {
            let mean = self.mean(time);
            mean + self.scale.at(time) * (value - mean)
        };
        path.into_iter().zip(times).map(scaled).collect()
    }

    fn spectrum(&self, count: usize, points: &[f64]) -> Result<Vec<Eigenpair>, Error> {
        let Some(scale) = self.scale.constant() else {
            return spectrum::solve(|s, t| self.covariance(s, t), count, points);
        };
        let mut pairs = self.process.spectrum(count, points)?;
        pairs
            .iter_mut()
            .for_each(|pair| pair.value *= scale * scale);
        pairs.retain(|pair| pair.value > 0.0);
        Ok(pairs)
    }
}
