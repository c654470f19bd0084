//! Bandwidths by cross-validation over whole curves.

mod covariance;
mod held_out;
mod mean;
mod noise;
mod tridiagonal;

pub(crate) use covariance::CovarianceValidation;
pub(crate) use mean::choose_mean_bandwidth;

use crate::{Error, Kernel};

/// The most grid points that scoring a surface uses; its cost grows with their cube.
const SCORING_GRID: usize = 21;
const RUNGS: u32 = 13;
const NARROWEST_WIDTH: f64 = 0.01;

/// How well a covariance, fitted without some curves, describes those curves.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct HeldOut {
    /// The bandwidth that was scored.
    pub bandwidth: f64,
    /// The negative Gaussian log-likelihood per observation. Lower is better.
    pub score: f64,
    /// The noise level that gives that score, and the one to predict with.
    pub noise_sd: f64,
}

/// Bandwidths whose effective widths fall geometrically from the whole domain.
pub(crate) fn ladder(kernel: Kernel) -> Vec<f64> {
    let width = |rung: u32| NARROWEST_WIDTH.powf(f64::from(rung) / f64::from(RUNGS - 1));
    (0..RUNGS)
        .map(|rung| kernel.bandwidth_of_width(width(rung)))
        .collect()
}

/// The candidate with the lowest score; of equals, the first, which is the smoothest.
pub(crate) fn best<T>(
    candidates: impl IntoIterator<Item = T>,
    score: impl Fn(&T) -> f64,
) -> Result<T, Error> {
    candidates
        .into_iter()
        .filter(|candidate| score(candidate).is_finite())
        .min_by(|a, b| score(a).total_cmp(&score(b)))
        .ok_or(Error::Numerical(
            "cross-validation could not score any bandwidth",
        ))
}
