//! From curves to weighted candidate models.

mod candidate;
mod detail;
mod mean;
mod newton;
mod search;
mod settle;
mod shrinkage;
mod start;
mod suspects;
mod tails;

pub(super) use candidate::Candidate;
pub(super) use mean::Mean;
pub(super) use search::{Ensemble, best_merit, weights};
pub(super) use settle::Settled;
