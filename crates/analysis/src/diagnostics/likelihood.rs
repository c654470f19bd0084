//! What the likelihood says of its own fit.

use roughcov_base::text::significant;
use statrs::statistics::Statistics;

use super::evidence::Evidence;
use super::misfit::second_opinion;
use super::strata::{Point, cut_finely};
use super::survey::censoring_along_time;
use crate::wording::about_when;

const STRETCHES: usize = 20;
/// So that one visit of a small study is a stretch.
const FEWEST_VALUES: usize = 5;
const NEARLY_ALL: f64 = 0.95;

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

pub fn mostly_limits(evidence: &Evidence<'_>) -> Option<String> {
    let fit = (evidence.fit.censored() > 0).then_some(evidence.fit)?;
    let mut points = censoring_along_time(&evidence.survey.sample);
    let stretches = cut_finely(&mut points, STRETCHES, FEWEST_VALUES);
    let runs = stretches.chunk_by(|a, b| is_blind(a) == is_blind(b));
    let longest = runs
        .filter(|run| is_blind(run[0]))
        .max_by_key(|run| run.len())?;
    let span = (longest[0][0].0, longest.last()?.last()?.0);
    Some(format!(
        "nearly every value {} is censored, so the mean and variance there rest on the form of the model alone; do not rely on them",
        about_when(fit, span)
    ))
}

fn is_blind(stretch: &[Point]) -> bool {
    stretch.iter().map(|(_, censored)| censored).mean() > NEARLY_ALL
}
