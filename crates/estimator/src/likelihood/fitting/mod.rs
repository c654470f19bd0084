//! From curves to weighted candidate models.

mod candidate;
mod detail;
mod mean;
mod newton;
mod search;
mod shrinkage;
mod start;

pub(super) use candidate::Candidate;
pub(super) use detail::resolve_mean;
pub(super) use mean::Mean;
pub(super) use search::{Ensemble, weights};
