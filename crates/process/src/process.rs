use rand::Rng;

use crate::{Eigenpair, Error, gaussian, spectrum};

/// A stochastic process on [0, 1].
///
/// Only the covariance is required; the rest then describes the centred Gaussian process.
///
/// ```
/// use roughcov_process::Process;
///
/// struct RandomLine;
///
/// impl Process for RandomLine {
///     fn covariance(&self, s: f64, t: f64) -> f64 {
///         s * t
///     }
/// }
///
/// let spectrum = RandomLine.spectrum(3, &[0.0, 1.0])?;
/// assert!((spectrum[0].value - 1.0 / 3.0).abs() < 1e-9);
/// # Ok::<(), roughcov_process::Error>(())
/// ```
pub trait Process: Send + Sync {
    /// The covariance of the values at two times.
    fn covariance(&self, s: f64, t: f64) -> f64;

    /// The mean at a time.
    fn mean(&self, _time: f64) -> f64 {
        0.0
    }

    /// The diffusion σ(t): across the diagonal, the slope of the covariance jumps by σ²(t). It is
    /// zero for differentiable paths, and `None` if it is unknown, or if the paths are rough in
    /// another way than Brownian motion.
    fn diffusion(&self, _time: f64) -> Option<f64> {
        None
    }

    /// The Hurst index, if the paths are rough and it is known. The default is 1/2 if there is any diffusion.
    fn hurst(&self) -> Option<f64> {
        let has_diffusion = |tenth| self.diffusion(f64::from(tenth) / 10.0) > Some(0.0);
        (0..=10).any(has_diffusion).then_some(0.5)
    }

    /// Draws one path exactly, at times in [0, 1] that are sorted in increasing order.
    ///
    /// The default factors the covariance matrix, at a cost cubic in the number of times.
    fn sample(&self, times: &[f64], rng: &mut dyn Rng) -> Vec<f64> {
        gaussian::sample(
            |time| self.mean(time),
            |s, t| self.covariance(s, t),
            times,
            rng,
        )
    }

    /// The largest `count` eigenvalues of the covariance operator, with their eigenfunctions at
    /// `points`. There are fewer if the remaining eigenvalues are zero.
    ///
    /// The default solves the integral equation numerically, and takes an eigenvalue below 1e-11
    /// of the first as zero.
    ///
    /// # Errors
    /// If the numerical solution fails.
    fn spectrum(&self, count: usize, points: &[f64]) -> Result<Vec<Eigenpair>, Error> {
        spectrum::solve(|s, t| self.covariance(s, t), count, points)
    }
}
