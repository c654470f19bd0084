//! Are the paths rough? The Bayes factor (Kass and Raftery, 1995): the summed evidence of the models
//! with a rough part, over that of the others.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::average::Average;
use super::mixture::Mixture;
use crate::Model;
use crate::likelihood::fitting::{Candidate, Ensemble};
use crate::model::Process;
use crate::model::parts::noise::NOISE_FLOOR;
use crate::tuning::{FORGETTING_LAG, NEGLIGIBLE_SHARE, PLAUSIBLE, STRONG_EVIDENCE};

/// In data without noise, a part this small only soaks up what splines cannot follow.
const RESOLUTION: f64 = 100.0 * NOISE_FLOOR;
/// The square of the normal quantile of 0.975, which sets the bound on that share.
const BOUND_DEVIANCE: f64 = 3.841_458_820_694_124;

/// The answer to whether the paths are rough.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The log Bayes factor is above 2, for a part that has over a millionth of the variance.
    Rough,
    /// The evidence is against a rough part, and any that there is has under 5% of the variance.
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
    /// The log of the evidence for models with a rough part, over that for models without. What
    /// the rough ones gain only by being simpler counts half.
    pub log_bayes_factor: f64,
    /// What follows from the evidence and the bound.
    pub verdict: Verdict,
    /// The share of the curves' variance, over the domain, that the diffusion builds up.
    pub rough_share: f64,
    /// An approximate 95% upper bound on that share, granted that there is a rough part.
    pub rough_share_upper: f64,
    /// Whether the design cannot tell diffusion from noise, since no subject is seen twice in quick
    /// succession. The intervals of both allow for that.
    #[serde(default)]
    pub confounded: bool,
}

impl Roughness {
    /// Of several groups, the evidence is for a rough part in all, against one in none.
    pub(in crate::likelihood) fn new(mixture: &Mixture) -> Self {
        let groups = mixture.groups();
        let log_bayes_factor: f64 = groups.map(|(_, it, _)| log_bayes_factor(it.ensemble)).sum();
        let rough_share = share_of(&mixture.model.process);
        let largest = |average: &Average, model: &Model| {
            let panel = average.panel;
            let bound = |(candidate, headroom): (&Candidate, f64)| {
                let member = candidate.member(panel, &candidate.parameters);
                share_of(&Process::new(
                    &panel.bases.knots(),
                    &[member],
                    &panel.data.known,
                )) * headroom
            };
            let bounds = largest_rough_parts(average.ensemble).map(bound);
            bounds.fold(share_of(&model.process), f64::max).min(1.0)
        };
        let bounds = mixture
            .groups()
            .map(|(_, average, model)| largest(average, model));
        let rough_share_upper = bounds.fold(rough_share, f64::max);
        // Large levels make any part a small share, and say nothing of the paths.
        let dwarfing = mixture.joint.averages[0].panel.extent.levels.powi(2);
        let verdict = if log_bayes_factor > STRONG_EVIDENCE && dwarfing * rough_share > RESOLUTION {
            Verdict::Rough
        } else if log_bayes_factor < 0.0 && dwarfing * rough_share_upper < NEGLIGIBLE_SHARE {
            Verdict::Smooth
        } else {
            Verdict::Undecided
        };
        Self {
            log_bayes_factor,
            verdict,
            rough_share,
            rough_share_upper,
            confounded: mixture.data.short_lag > FORGETTING_LAG,
        }
    }
}

fn log_bayes_factor(ensemble: &Ensemble) -> f64 {
    let evidence = |rough| {
        let best = best_merit(ensemble, rough);
        let relative = family(ensemble, rough).map(|one| (one.merit() - best).exp());
        best + relative.sum::<f64>().ln()
    };
    let fit = |rough| leader(ensemble, rough).map_or(0.0, |one| one.log_likelihood);
    // A family in which nothing could be fitted is no evidence either way.
    Some(evidence(true) - evidence(false))
        .filter(|x| x.is_finite())
        .map_or(0.0, |plain| discounted(plain, fit(true) - fit(false)))
}

fn family(ensemble: &Ensemble, rough: bool) -> impl Iterator<Item = &Candidate> {
    let all = ensemble.candidates.iter();
    all.filter(move |candidate| candidate.is_rough() == rough)
}

fn leader(ensemble: &Ensemble, rough: bool) -> Option<&Candidate> {
    family(ensemble, rough).max_by(|a, b| a.merit().total_cmp(&b.merit()))
}

fn best_merit(ensemble: &Ensemble, rough: bool) -> f64 {
    leader(ensemble, rough).map_or(f64::MIN, Candidate::merit)
}

/// Brownian motion gets a variance that grows from zero at no cost, where a smooth model pays for
/// that shape. The saving says nothing of the paths, so evidence beyond the gain in fit counts half.
fn discounted(log_bayes_factor: f64, log_likelihood_ratio: f64) -> f64 {
    let halfway = log_bayes_factor.midpoint(log_likelihood_ratio);
    log_bayes_factor.min(halfway.max(0.0))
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

/// The plausible models with a rough part, each with its [`headroom`].
pub(super) fn largest_rough_parts(ensemble: &Ensemble) -> impl Iterator<Item = (&Candidate, f64)> {
    let best = best_merit(ensemble, true);
    let plausible =
        family(ensemble, true).filter(move |candidate| candidate.merit() > best - PLAUSIBLE);
    plausible.map(|candidate| (candidate, headroom(candidate)))
}

/// By what factor sigma^2 could be larger before the likelihood falls too far.
///
/// The likelihood is taken as quadratic in sigma^2 itself, which unlike its logarithm still holds
/// near zero, and the prior on its level is left out.
fn headroom(candidate: &Candidate) -> f64 {
    let Some(rough) = &candidate.layout.rough else {
        return 1.0;
    };
    let (slope, information) = candidate.likelihood_along(rough.of_variance.start);
    let variance = information.max(1e-12).recip();
    let top = 1.0 + slope * variance;
    top + (top.min(0.0).powi(2) + BOUND_DEVIANCE * variance).sqrt()
}
