//! A fit and the truth, as the user's own code gets them.

use roughcov_estimator::Fit;
use serde_json::{Value, json};

use super::wire::Wire;
use crate::measure::{Actual, Answer, Truth};

pub fn fit(answer: &Answer, wire: Wire) -> Value {
    let estimate = &answer.estimate;
    let mut fit = json!({
        "noise_sd": estimate.noise_sd,
        "noise_clipped": estimate.smoother().map(Fit::noise_clipped),
        "bandwidth": estimate.bandwidth(),
        "mean_bandwidth": estimate.mean_bandwidth(),
        "fallback_points": estimate.smoother().map(Fit::fallback_points),
        "converged": answer.converged,
        "roughness": answer.roughness,
        "intervals": answer.intervals,
        "effect": answer.effect,
    });
    fit["mean"] = wire.list(&estimate.mean);
    fit["covariance"] = wire.rows(&estimate.covariance, estimate.grid.size());
    fit
}

/// What a cell's data sets share.
pub fn process(truth: &Truth, wire: Wire) -> Value {
    let size = truth.grid.size();
    json!({
        "grid": wire.list(&truth.grid.points()),
        "mean": wire.list(&truth.mean),
        "covariance": wire.rows(&truth.covariance, size),
        "variance": wire.list(&truth.variance),
        "eigenvalues": wire.list(&truth.eigenvalues),
        "eigenfunctions": wire.rows(&truth.eigenfunctions.concat(), size),
        "diffusion": truth.diffusion.as_ref().map(|values| wire.list(values)),
        "hurst": truth.dynamics.hurst,
    })
}

/// Adds to `truth` what may differ between those data sets.
pub fn add_data_set(truth: &mut Value, actual: &Actual<'_>, wire: Wire) {
    truth["mean"] = wire.list(&actual.truth.mean);
    truth["noise_sd"] = actual.noise_sd.into();
    truth["effect"] = actual
        .effect
        .as_ref()
        .map(|effect| wire.list(&effect.values))
        .into();
}
