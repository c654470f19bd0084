//! Conditional expectations, from estimates on a grid or from a model. With c the covariance of X(t)
//! and the observations y, E X(t) = mu(t) + c' V^-1 (y - mu), and var X(t) = C(t, t) - c' V^-1 c
//! (Yao, Müller and Wang, 2005).

mod draw;
mod engine;
mod exact;
mod fit_error;
mod gridded;
mod prediction;
mod predictor;
mod robust;

pub(crate) use exact::{Posterior, Site};
pub use fit_error::FitError;
pub(crate) use fit_error::{Source, Variant};
pub use prediction::Prediction;
pub use predictor::{Conditional, Predictor};
pub use robust::WrongValue;
pub(crate) use robust::{NO_WEIGHT, Robust, SUSPECT};
