//! What the likelihood says of its own fit.

use roughcov_base::advice::Advice;
use roughcov_base::text::significant;

use super::evidence::Evidence;
use super::misfit::second_opinion;
use super::skew;
use crate::settings::Transform;

/// A transform that gains less than this, in log-likelihood per observation, is no remedy.
const LEAST_GAIN: f64 = 0.02;

pub fn no_convergence(evidence: &Evidence<'_>) -> Option<String> {
    let ending = evidence
        .fit
        .convergence
        .filter(|ending| !ending.converged)?;
    Some(format!(
        "the fit did not converge: its log-likelihood could still rise by about {}, so the estimates and their intervals may be off; {}",
        significant(ending.shortfall, 2),
        second_opinion(evidence.fit)
    ))
}

pub fn heavy_tails(evidence: &Evidence<'_>) -> Option<String> {
    let (fit, survey) = (evidence.fit, evidence.survey);
    let dispersion = fit.dispersion.filter(|_| fit.heavy_tails == Some(true))?;
    let helps = |transform| {
        fit.transform == Transform::None && skew::gain(&survey.sample, transform) > LEAST_GAIN
    };
    let remedy = if survey.can_take_logarithms && helps(Transform::Log) {
        let log = Advice::set("transform", "log");
        format!("their logarithms are closer to normal, so use {log}")
    } else if helps(Transform::Asinh) {
        let asinh = Advice::set("transform", "asinh");
        format!(
            "they are closer to normal after {asinh}, which acts as a logarithm does and takes values of 0 or less"
        )
    } else if fit.has_selective_dropout() {
        "look for wrong values and odd subjects in the plot of normalised residuals".to_owned()
    } else {
        let bootstrap = Advice::set("estimator", "triangle").and_switch("intervals");
        format!("check them against a bootstrap, which assumes no distribution: {bootstrap}")
    };
    Some(format!(
        "the curves have heavy tails: subjects scatter {dispersion:.1} times as much as normal ones would. \
         Intervals for variances and eigenvalues are widened for that, but may still be too narrow; {remedy}"
    ))
}
