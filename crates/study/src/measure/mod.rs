//! From a method's answer and the truth to numbers.

mod answer;
mod coverage;
mod dynamics;
mod effect;
mod measured;
mod metrics;
mod own;
mod quantity;
mod truth;
mod visit_means;

pub use answer::{Answer, Bounds, Effect, INTERVAL_LEVEL, Intervals, Roughness};
pub use coverage::ZIPPED;
pub use effect::TEST_LEVEL;
pub use measured::{EIGENFUNCTIONS_KEPT, ENVELOPE_REPLICATIONS, Measured, ZIP_REPLICATIONS};
pub use metrics::{METRICS, Need, Role};
pub use own::Own;
pub use quantity::{Quantity, eigenvalue_metric};
pub use truth::{Actual, TrueEffect, Truth};
pub use visit_means::lines_through_visits;
