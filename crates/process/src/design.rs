use rand::{Rng, RngExt};

use crate::error::{Error, within};
use crate::{Noise, Process, Times};

/// How each curve is observed.
///
/// | setting | default | purpose | range |
/// | --- | --- | --- | --- |
/// | [`r`](Self::new) | | observations per curve, on average | 1 to 1e6 |
/// | [`r_spread`](Self::r_spread) | 0 | how much that varies between curves | 0 to 1 |
/// | [`times`](Self::times) | uniform | where curves are observed | [`Times`] |
/// | [`noise_sd`](Self::noise_sd) | 0 | standard deviation of the noise | 0 to 1e6 |
/// | [`noise`](Self::noise) | Gaussian | shape of the noise | [`Noise`] |
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Design {
    r: u32,
    r_spread: f64,
    times: Times,
    noise_sd: f64,
    noise: Noise,
}

/// One simulated curve.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Observed {
    /// The times, in increasing order.
    pub times: Vec<f64>,
    /// The path plus noise at each time.
    pub values: Vec<f64>,
}

impl Design {
    /// `r` uniform times per curve, without noise.
    ///
    /// # Errors
    /// If `r` is out of range.
    pub fn new(r: usize) -> Result<Self, Error> {
        let r = within("r", r as f64, 1.0..=1e6)? as u32;
        Ok(Self {
            r,
            r_spread: 0.0,
            times: Times::uniform(),
            noise_sd: 0.0,
            noise: Noise::gaussian(),
        })
    }

    /// Draws each curve's number of observations uniformly from r ± d, where d is `share` × r,
    /// rounded, and at most r - 1.
    ///
    /// # Errors
    /// If `share` is out of range.
    pub fn r_spread(self, share: f64) -> Result<Self, Error> {
        Ok(Self {
            r_spread: within("r_spread", share, 0.0..=1.0)?,
            ..self
        })
    }

    /// Sets where curves are observed.
    pub fn times(self, times: Times) -> Self {
        Self { times, ..self }
    }

    /// Sets the standard deviation of the noise.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn noise_sd(self, noise_sd: f64) -> Result<Self, Error> {
        Ok(Self {
            noise_sd: within("noise_sd", noise_sd, 0.0..=1e6)?,
            ..self
        })
    }

    /// Sets the shape of the noise.
    pub fn noise(self, noise: Noise) -> Self {
        Self { noise, ..self }
    }

    /// Simulates one curve.
    pub fn observe(&self, process: &dyn Process, rng: &mut dyn Rng) -> Observed {
        let spread = ((self.r_spread * f64::from(self.r)).round() as u32).min(self.r - 1);
        let count = if spread == 0 {
            self.r
        } else {
            rng.random_range(self.r - spread..=self.r + spread)
        };
        let times = self.times.sample(count as usize, rng);
        let mut values = process.sample(&times, rng);
        for value in &mut values {
            *value += self.noise_sd * self.noise.sample(rng);
        }
        Observed { times, values }
    }
}
