//! From a study to outcomes: data sets, fits and their metrics.

mod dataset;
mod estimate;
mod execute;
mod fitter;
mod metrics;
mod plan;
mod truth;
mod worker;

pub use dataset::Dataset;
pub use estimate::Estimate;
pub use execute::execute;
pub use fitter::Fitter;
pub use metrics::{EIGENFUNCTIONS_KEPT, ENVELOPE_REPLICATIONS, METRICS, Measured, Outcome, Role};
pub use plan::{Plan, Shard};
pub use truth::{Truth, Truths};
