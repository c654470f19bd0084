//! All that a method says about one data set.

use roughcov_estimator::{self as estimator, Estimate, Interval, Verdict};
use serde::{Deserialize, Serialize};

use super::own::Own;

/// That of an effect's intervals, unless a method states another.
pub const INTERVAL_LEVEL: f64 = 0.95;

pub struct Answer {
    pub estimate: Estimate,
    pub intervals: Option<Intervals>,
    pub roughness: Option<Roughness>,
    /// None for a method that does not iterate, or does not say.
    pub converged: Option<bool>,
    /// Whether the model's check of itself found a misfit. Only the likelihood has one.
    pub misfit: Option<bool>,
    /// How many values the likelihood took for wrong.
    pub wrong_values: Option<usize>,
    pub effect: Option<Effect>,
    pub own: Own,
    /// How long it took, if the method says.
    pub seconds: Option<f64>,
}

/// That of the term which a trial tests. A method may give any of these.
#[derive(Serialize)]
pub struct Effect {
    /// Each coefficient on the grid, joined end to end.
    pub estimate: Option<Vec<f64>>,
    pub p_any: Option<f64>,
    pub p_changes: Option<f64>,
}

impl Answer {
    /// Adds the effect's intervals and bands to any others.
    pub fn bound_effect(&mut self, pointwise: Option<Bounds>, band: Option<Bounds>) {
        if pointwise.is_some() || band.is_some() {
            let intervals = self.intervals.get_or_insert_with(|| Intervals {
                level: INTERVAL_LEVEL,
                ..Intervals::default()
            });
            (intervals.effect, intervals.effect_band) = (pointwise, band);
        }
    }
}

impl From<Estimate> for Answer {
    fn from(mut estimate: Estimate) -> Self {
        let hurst = estimate.roughness.and_then(|found| found.hurst);
        let with_hurst = |all: estimator::Intervals| Intervals {
            hurst: hurst.map(|it| Bounds {
                lower: vec![it.lower],
                upper: vec![it.upper],
            }),
            ..all.into()
        };
        Self {
            intervals: estimate.intervals.take().map(with_hurst),
            roughness: estimate.roughness.map(|found| Roughness {
                verdict: found.verdict,
                log_bayes_factor: Some(found.log_bayes_factor),
                rough_share: Some(found.rough_share),
                rough_share_upper: Some(found.rough_share_upper),
            }),
            converged: estimate.likelihood().map(|fit| fit.convergence().converged),
            misfit: None,
            wrong_values: None,
            effect: None,
            own: Own::default(),
            seconds: None,
            estimate,
        }
    }
}

/// Another program may give any of these. Functions are on the grid, and a list of them is joined
/// end to end. A band is simultaneous.
#[derive(Default, Serialize)]
pub struct Intervals {
    pub level: f64,
    pub mean: Option<Bounds>,
    pub mean_band: Option<Bounds>,
    pub variance: Option<Bounds>,
    pub variance_band: Option<Bounds>,
    pub covariance: Option<Bounds>,
    pub diffusion: Option<Bounds>,
    pub drift: Option<Bounds>,
    pub hurst: Option<Bounds>,
    pub noise_sd: Option<Bounds>,
    pub noise_sd_curve: Option<Bounds>,
    /// From the largest.
    pub eigenvalues: Option<Bounds>,
    pub eigenfunctions_band: Option<Bounds>,
    pub effect: Option<Bounds>,
    pub effect_band: Option<Bounds>,
}

impl From<estimator::Intervals> for Intervals {
    fn from(ours: estimator::Intervals) -> Self {
        let plain = |Interval { lower, upper, .. }| Bounds { lower, upper };
        let joined = |rows: Interval<Vec<f64>>| Bounds {
            lower: rows.lower.concat(),
            upper: rows.upper.concat(),
        };
        Self {
            level: ours.level,
            mean: Some(plain(ours.mean)),
            mean_band: Some(plain(ours.mean_band)),
            variance: Some(plain(ours.variance)),
            variance_band: Some(plain(ours.variance_band)),
            covariance: Some(joined(ours.covariance)),
            diffusion: ours.diffusion.map(plain),
            drift: ours.drift.map(plain),
            hurst: None,
            noise_sd: Some(plain(ours.noise_sd)),
            noise_sd_curve: ours.noise_sd_curve.map(plain),
            eigenvalues: Some(plain(ours.eigenvalues)),
            eigenfunctions_band: Some(joined(ours.eigenfunctions_band)),
            effect: None,
            effect_band: None,
        }
    }
}

/// Two lists of one length.
#[derive(Default, Serialize)]
pub struct Bounds {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct Roughness {
    pub verdict: Verdict,
    pub log_bayes_factor: Option<f64>,
    pub rough_share: Option<f64>,
    pub rough_share_upper: Option<f64>,
}
