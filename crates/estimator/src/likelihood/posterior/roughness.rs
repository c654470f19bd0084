//! Are the paths rough? The Bayes factor (Kass and Raftery, 1995): the summed evidence of the models
//! with a rough part, over that of the others.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::hurst::Hurst;
use super::mixture::Mixture;
use crate::inference::Level;
use crate::likelihood::fitting::{Candidate, Ensemble, best_merit};
use crate::model::Process;
use crate::model::parts::noise::NOISE_FLOOR;
use crate::tuning::{FORGETTING_LAG, NEGLIGIBLE_SHARE, PLAUSIBLE, SHORT_LAG, STRONG_EVIDENCE};

/// In data without noise, a part this small only soaks up what splines cannot follow.
const RESOLUTION: f64 = 100.0 * NOISE_FLOOR;
/// The square of the normal quantile of 0.975, which sets the bound on that share.
const BOUND_DEVIANCE: f64 = 3.841_458_820_694_124;

/// The answer to whether the paths are rough.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The log Bayes factor is above 2, for a part that clearly diffuses and has over a millionth of the
    /// variance, and the values are not seen to be changes from a baseline.
    Rough,
    /// The evidence is against a rough part, and any that there is makes under a quarter of the short changes.
    Smooth,
    /// The data cannot tell. More observations on each curve help most.
    Undecided,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Rough => "rough",
            Self::Smooth => "smooth",
            Self::Undecided => "undecided",
        })
    }
}

/// Whether the paths are rough, as Brownian motion is, with the evidence.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Roughness {
    /// The log of the evidence for models with a rough part, over that for models without.
    pub log_bayes_factor: f64,
    /// What follows from the evidence and the bound.
    pub verdict: Verdict,
    /// The share that the diffusion has of the variance of the curves' changes over a tenth of the domain.
    /// This and the next two are `None` in a fit by release 0.2.0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub short_share: Option<f64>,
    /// An approximate 95% upper bound on that share, granted that there is a rough part.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub short_share_upper: Option<f64>,
    /// The Hurst index, granted that there is a rough part.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hurst: Option<Hurst>,
    /// The share of the curves' variance that the diffusion builds up, as the fitted parts divide it.
    /// Other parts can give the same covariance, so the data do not determine it.
    pub rough_share: f64,
    /// The most that it could be with those parts. It is no bound on the truth.
    pub rough_share_upper: f64,
    /// Whether the design cannot tell diffusion from noise, since no subject is seen twice in quick
    /// succession. The intervals of both allow for that.
    #[serde(default)]
    pub confounded: bool,
}

impl Roughness {
    /// Of several groups, the evidence is their average. A sum would add up the slight lean of each
    /// small group towards roughness.
    pub(in crate::likelihood) fn new(mixture: &Mixture, level: Level) -> Self {
        let log_bayes_factor = mixture.sum(|it, _| log_bayes_factor(it.ensemble));
        let [
            (rough_share, rough_share_upper),
            (short_share, short_share_upper),
        ] = [share_of, short_share_of].map(|measure| with_bound(mixture, measure));
        // Large levels make any part a small share of the variance, and say nothing of the paths.
        let dwarfing = mixture.joint.averages[0].panel.extent.levels.powi(2);
        // Of the parts, only a rough one has the shape of a smooth path less its first value.
        let may_be_changes = mixture.data.known.values().any(|(_, value)| value == 0.0);
        // A rough part with next to no diffusion is a smooth shape, which may earn its evidence as that.
        let diffuses = short_share > NEGLIGIBLE_SHARE
            || (mixture.groups()).any(|(_, it, _)| has_clear_diffusion(it.ensemble));
        let is_clear = log_bayes_factor > STRONG_EVIDENCE && diffuses && !may_be_changes;
        let verdict = if is_clear && dwarfing * rough_share > RESOLUTION {
            Verdict::Rough
        } else if log_bayes_factor < 0.0 && short_share_upper < NEGLIGIBLE_SHARE {
            Verdict::Smooth
        } else {
            Verdict::Undecided
        };
        Self {
            log_bayes_factor,
            verdict,
            short_share: Some(short_share),
            short_share_upper: Some(short_share_upper),
            hurst: Hurst::new(mixture, level),
            rough_share,
            rough_share_upper,
            confounded: mixture.data.short_lag > FORGETTING_LAG,
        }
    }
}

/// A share that is proportional to sigma^2, and the most that any group's plausible models allow.
fn with_bound(mixture: &Mixture, measure: fn(&Process) -> f64) -> (f64, f64) {
    let bounds = mixture.groups().flat_map(|(_, average, _)| {
        let panel = average.panel;
        largest_rough_parts(average.ensemble, BOUND_DEVIANCE).map(move |(candidate, headroom)| {
            let member = candidate.member(panel, &candidate.parameters);
            headroom
                * measure(&Process::new(
                    &panel.bases.knots(),
                    &[member],
                    &panel.data.known,
                ))
        })
    });
    let share = measure(&mixture.model.process);
    (share, bounds.fold(share, f64::max).min(1.0))
}

fn short_share_of(process: &Process) -> f64 {
    let starts = (0..=(2.0 / SHORT_LAG) as u32 - 2).map(|start| f64::from(start) * SHORT_LAG / 2.0);
    let rough = starts
        .clone()
        .map(|start| SHORT_LAG * process.squared_diffusion(start + SHORT_LAG / 2.0));
    let whole = starts.map(|start| process.short_change(start.min(1.0 - SHORT_LAG)));
    (rough.sum::<f64>() / whole.sum::<f64>().max(f64::MIN_POSITIVE)).min(1.0)
}

fn log_bayes_factor(ensemble: &Ensemble) -> f64 {
    let evidence = |rough| {
        let best = best_merit(&ensemble.candidates, Some(rough));
        let relative = family(ensemble, rough).map(|one| (one.merit() - best).exp());
        best + relative.sum::<f64>().ln()
    };
    // A family in which nothing could be fitted is no evidence either way.
    Some(evidence(true) - evidence(false))
        .filter(|x| x.is_finite())
        .unwrap_or(0.0)
}

fn has_clear_diffusion(ensemble: &Ensemble) -> bool {
    let best = family(ensemble, true).max_by(|a, b| a.merit().total_cmp(&b.merit()));
    let least = best.and_then(|it| Some(room(it, it.layout.diffusion()?, BOUND_DEVIANCE).0));
    least.is_some_and(|factor| factor > 0.0)
}

fn family(ensemble: &Ensemble, rough: bool) -> impl Iterator<Item = &Candidate> {
    let all = ensemble.candidates.iter();
    all.filter(move |candidate| candidate.is_rough() == rough)
}

fn share_of(process: &Process) -> f64 {
    let path = process.path(crate::model::cells::cell_middles().collect());
    let rough: f64 = path
        .times
        .iter()
        .map(|&time| process.rough_variance(time))
        .sum();
    (rough / path.variances().iter().sum::<f64>().max(f64::MIN_POSITIVE)).min(1.0)
}

/// The plausible models with a rough part, each with the factor by which sigma^2 could be larger.
pub(super) fn largest_rough_parts(
    ensemble: &Ensemble,
    deviance: f64,
) -> impl Iterator<Item = (&Candidate, f64)> {
    plausible(ensemble).filter_map(move |candidate| {
        Some((
            candidate,
            room(candidate, candidate.layout.diffusion()?, deviance).1,
        ))
    })
}

/// The same, each with the factor by which the noise variance could be smaller. Rough paths pass for
/// noise at all but the shortest lags.
pub(super) fn least_noises(
    ensemble: &Ensemble,
    deviance: f64,
) -> impl Iterator<Item = (&Candidate, f64)> {
    plausible(ensemble)
        .map(move |it| (it, room(it, it.layout.noise.log_variance.start, deviance).0))
}

fn plausible(ensemble: &Ensemble) -> impl Iterator<Item = &Candidate> {
    let best = best_merit(&ensemble.candidates, Some(true));
    family(ensemble, true).filter(move |candidate| candidate.merit() > best - PLAUSIBLE)
}

/// By what factors a variance could be smaller and larger before the deviance rises by so much.
///
/// The likelihood is taken as quadratic in the variance itself, which unlike its logarithm still holds
/// near zero, and the prior on its level is left out.
fn room(candidate: &Candidate, level: usize, deviance: f64) -> (f64, f64) {
    let (slope, information) = candidate.likelihood_along(level);
    let variance = information.max(1e-12).recip();
    let top = 1.0 + slope * variance;
    let reach = (top.min(0.0).powi(2) + deviance * variance).sqrt();
    ((top - reach).max(0.0), top + reach)
}
