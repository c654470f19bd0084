//! The likelihood and its derivatives, in one pass over the data and in linear time.
//!
//! The parts make a small Markov state, so a Kalman filter factors a curve's covariance V without
//! ever forming it. Four curves run side by side. The rest of the crate sees only [`Point`].

mod columns;
mod filter;
mod restriction;
mod sandwich;
mod sums;
mod trace;
mod wide;

pub(super) use sums::{Derivatives, FactorScores, Innovation, Point};
