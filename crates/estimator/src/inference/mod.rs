//! Intervals and bands for either estimator, and checks of a model against its data.

mod bounds;
mod checks;
mod contrast;
mod delta;
mod estimates;
mod freedom;
mod intervals;
pub(crate) mod strata;

pub(crate) use bounds::{Bounds, Level};
pub use checks::{Checks, Comparison, Misfit, MisfitKind};
pub(crate) use contrast::Change;
pub use contrast::{Contrast, MeanError, Trajectory};
pub(crate) use delta::{Errors, Variances};
pub use estimates::Estimated;
pub(crate) use freedom::Freedom;
pub use intervals::{Interval, Intervals};
