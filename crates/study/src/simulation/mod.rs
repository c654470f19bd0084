//! From a study to outcomes: data sets, and the fits of its methods.

mod dataset;
mod draws;
mod fitter;
mod likelihood;
mod outcome;
mod truths;
mod worker;

pub use dataset::Dataset;
pub use fitter::Fitter;
pub use outcome::Outcome;
pub use truths::{Truths, expected, observed, truth, truth_of, with_covariates};
pub use worker::{Wire, described};
