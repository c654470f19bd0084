//! From weighted candidates to estimates, their errors and the verdict on roughness.

mod average;
mod effects;
mod mean;
mod reml;
mod roughness;
mod uncertainty;
mod unseen;

pub(super) use average::Average;
pub use effects::Test;
pub use roughness::{Roughness, Verdict};
pub(super) use uncertainty::uncertainty;
