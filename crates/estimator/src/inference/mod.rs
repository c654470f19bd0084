//! Intervals and bands for either estimator, from independent sources of error in its fit.

mod bounds;
mod delta;
mod intervals;

pub(crate) use delta::{Errors, Variances};
pub use intervals::{Interval, Intervals};
