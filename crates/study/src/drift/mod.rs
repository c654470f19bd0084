//! Baselines, and how far a study has drifted from one.

mod baseline;
mod compare;

pub use baseline::Baseline;
pub use compare::{Drift, Tolerance, changed_settings, compare, table};
