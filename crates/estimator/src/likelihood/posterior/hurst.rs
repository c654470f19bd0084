//! The Hurst index, averaged over the rough models. Each is normal in the logit of H. A Markov one has
//! H = 1/2, give or take what the best fractional one can resolve.

use serde::{Deserialize, Serialize};

use super::mixture::Mixture;
use crate::inference::Level;
use crate::likelihood::fitting::{Candidate, weights};
use crate::model::parts::fractional::hurst_of;
use crate::numerics::student;

/// How rough the rough part is: over a short lag h, its changes are of size h to this power. Brownian
/// motion has 1/2, and less is rougher.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hurst {
    /// From 0.05 to 0.95.
    pub estimate: f64,
    /// The lower end of its interval, at the level of the fit.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

/// The logit of H and its standard error, if the candidate has one.
fn logit(candidate: &Candidate) -> Option<(f64, f64)> {
    let index = candidate.layout.fractional.as_ref()?.logit_hurst;
    let error = candidate.spread.root.column(index).norm() * candidate.dispersion().max(1.0).sqrt();
    Some((candidate.parameters[index], error))
}

impl Hurst {
    /// Of several groups, that of a subject drawn from them all.
    pub(super) fn new(mixture: &Mixture, level: Level) -> Option<Self> {
        let mut parts = Vec::new();
        for (share, average, _) in mixture.groups() {
            let rough = average
                .ensemble
                .candidates
                .iter()
                .filter(|it| it.is_rough());
            let free = rough.clone().filter(|it| it.layout.fractional.is_some());
            let (_, resolved) = logit(free.max_by(|a, b| a.merit().total_cmp(&b.merit()))?)?;
            for (weight, candidate) in weights(rough, Candidate::merit) {
                parts.push((share * weight, logit(candidate).unwrap_or((0.0, resolved))));
            }
        }
        let quantile = |probability: f64| {
            let below = |at: f64| {
                parts.iter().map(move |(weight, (mean, sd))| {
                    weight * student::above((mean - at) / sd, f64::INFINITY)
                })
            };
            let (mut low, mut high) = (-20.0_f64, 20.0);
            while high - low > 1e-9 {
                let middle = low.midpoint(high);
                (low, high) = if below(middle).sum::<f64>() < probability {
                    (middle, high)
                } else {
                    (low, middle)
                };
            }
            hurst_of(low)
        };
        let outside = (1.0 - level.coverage) / 2.0;
        Some(Self {
            estimate: quantile(0.5),
            lower: quantile(outside),
            upper: quantile(1.0 - outside),
        })
    }
}
