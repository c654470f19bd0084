use crate::error::within;
use crate::{Error, Process};

/// The Gaussian process with covariance (s²ᴴ + t²ᴴ - |s - t|²ᴴ) / 2.
///
/// Unless H = ½ that is not twice differentiable up to the diagonal, so the paper's condition C(2)
/// fails and its rates are not promised.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FractionalBrownianMotion {
    hurst: f64,
}

impl FractionalBrownianMotion {
    /// The process with Hurst index H; below ½ it is rougher than Brownian motion.
    ///
    /// # Errors
    /// Unless `hurst` is from 0.01 to 0.99.
    pub fn new(hurst: f64) -> Result<Self, Error> {
        Ok(Self {
            hurst: within("hurst", hurst, 0.01..=0.99)?,
        })
    }
}

impl Process for FractionalBrownianMotion {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        let power = |x: f64| x.abs().powf(2.0 * self.hurst);
        (power(s) + power(t) - power(s - t)) / 2.0
    }

    fn hurst(&self) -> Option<f64> {
        Some(self.hurst)
    }

    fn diffusion(&self, _time: f64) -> Option<f64> {
        (self.hurst == 0.5).then_some(1.0)
    }
}
