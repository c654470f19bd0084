//! Intervals and bands for either estimator, and checks of a model against its data.

mod bounds;
mod checks;
mod delta;
mod intervals;
pub(crate) mod strata;

pub(crate) use bounds::Bounds;
pub use checks::{Checks, Comparison, Misfit, MisfitKind};
pub(crate) use delta::{Errors, Variances};
pub use intervals::{Interval, Intervals};
