//! From weighted candidates to estimates, their errors and the verdict on roughness.

mod average;
mod effects;
mod hurst;
mod joint;
mod mean;
mod mixture;
mod reml;
mod roughness;
mod uncertainty;
mod unseen;

pub(super) use average::Average;
pub use effects::Test;
pub use hurst::Hurst;
pub(super) use joint::Joint;
pub(super) use mixture::Mixture;
pub use roughness::{Roughness, Verdict};
pub(super) use uncertainty::{fit_error, intervals};
