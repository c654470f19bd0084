//! The covariance of sparse, noisy curves whose paths may be rough.
//!
//! The covariance of a process such as Brownian motion has a ridge along the diagonal, which
//! smoothing over the whole square flattens. Mohammadi and Panaretos (arXiv 2105.12035) smooth
//! only the triangle below the diagonal and reflect it. This crate computes that estimator and the
//! classical one exactly, in time linear in the number of observations: see [`Estimator`].
//!
//! [`Likelihood`] is a third estimator, which is not the paper's. It fits a model with smooth and
//! rough parts, is more accurate on most data, and gives intervals and a verdict on roughness.
//!
//! ```
//! use roughcov_estimator::{Curve, Estimator};
//!
//! // Forty straight lines with different slopes, each seen at four times.
//! let mut curves = Vec::new();
//! for i in 0..40 {
//!     let slope = f64::from(i % 7) - 3.0;
//!     let times: Vec<f64> = (0..4).map(|j| f64::from((i * 7 + j * 11) % 41) / 40.0).collect();
//!     let values: Vec<f64> = times.iter().map(|time| slope * time).collect();
//!     curves.push(Curve::new(&times, &values)?);
//! }
//!
//! let fit = Estimator::new().fit(&curves)?;
//! println!("largest eigenvalue: {}", fit.spectrum()?.eigenvalues()[0]);
//!
//! let seen = Curve::new(&[0.2, 0.5], &[0.4, 1.0])?;
//! let predictor = fit.predictor()?;
//! let prediction = predictor.given(&seen)?.at(0.8)?;
//! println!("at 0.8: {} ± {}", prediction.value, 1.96 * prediction.curve_se);
//! # Ok::<(), roughcov_estimator::Error>(())
//! ```
//!
//! Large fits use the current [rayon](https://docs.rs/rayon) pool. The result does not depend on
//! the number of threads, nor on the order of the curves or of their observations.

mod error;
mod estimate;
mod inference;
mod likelihood;
mod model;
mod named;
mod numerics;
mod observations;
mod predict;
mod progress;
mod smoother;
mod spectrum;
mod tuning;

pub use error::Error;
pub use estimate::{Details, Estimate};
pub use inference::{
    Checks, Comparison, Contrast, Estimated, Interval, Intervals, MeanError, Misfit, MisfitKind,
    Trajectory,
};
pub use likelihood::{Convergence, Hurst, Likelihood, LikelihoodFit, Roughness, Test, Verdict};
pub use model::Model;
pub use model::tails::{TailChoice, Tails};
pub use model::terms::{Course, Term};
pub use observations::{Censoring, Curve, Grid};
pub use predict::{Conditional, FitError, Prediction, Predictor, WrongValue};
pub use progress::Progress;
pub use smoother::{Bandwidth, Centering, Estimator, Fit, HeldOut, Kernel, Region};
pub use spectrum::Spectrum;

/// A hash of this crate's source, which stored results are keyed by.
#[doc(hidden)]
pub const FINGERPRINT: &str = env!("ROUGHCOV_SOURCE");

/// Raised whenever a new fit by [`Likelihood`] may give other numbers than before, so that a drift
/// check can tell a revision from a fault. Stored fits predict the same numbers under any revision.
#[doc(hidden)]
pub const LIKELIHOOD_REVISION: u32 = 2;
