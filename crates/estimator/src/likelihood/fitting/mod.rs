//! From curves to weighted candidate models.

mod candidate;
mod mean;
mod newton;
mod search;
mod shrinkage;
mod start;

pub(super) use candidate::Candidate;
pub(super) use search::Ensemble;
