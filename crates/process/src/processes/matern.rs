use statrs::function::gamma::gamma;

use crate::error::within;
use crate::{Error, Process};

/// The stationary Gaussian process with covariance 2¹⁻ᵛ xᵛ Kᵥ(x) / Γ(ν), where
/// x = √(2ν) |s - t| / range. For ν = ½ that is exp(-|s - t| / range).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Matern {
    smoothness: f64,
    range: f64,
    constant: f64,
}

impl Matern {
    /// The process with smoothness ν and unit variance.
    ///
    /// # Errors
    /// Unless `smoothness` is from 0.05 to 10 and `range` from 0.01 to 1000.
    pub fn new(smoothness: f64, range: f64) -> Result<Self, Error> {
        let smoothness = within("smoothness", smoothness, 0.05..=10.0)?;
        let range = within("range", range, 0.01..=1000.0)?;
        let constant = (1.0 - smoothness).exp2() / gamma(smoothness);
        Ok(Self {
            smoothness,
            range,
            constant,
        })
    }
}

impl Process for Matern {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        let x = (2.0 * self.smoothness).sqrt() * (s - t).abs() / self.range;
        // The Bessel function overflows at zero, where the limit is one.
        if x < 1e-25 {
            return 1.0;
        }
        let (_, bessel_k) = puruspe::Inu_Knu(self.smoothness, x);
        self.constant * x.powf(self.smoothness) * bessel_k
    }

    fn hurst(&self) -> Option<f64> {
        Some(self.smoothness).filter(|&it| it < 1.0)
    }

    fn diffusion(&self, _time: f64) -> Option<f64> {
        match self.smoothness {
            0.5 => Some((2.0 / self.range).sqrt()),
            smoothness => (smoothness > 1.0).then_some(0.0),
        }
    }
}
