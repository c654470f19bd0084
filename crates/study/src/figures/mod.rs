//! The figures of a study, drawn from its stored tables.

mod bandwidth;
mod boxes;
mod coverage;
mod eigenfunctions;
mod eigenvalue_boxes;
mod eigenvalue_means;
mod errors;
pub mod illustrations;
mod layout;
mod means;
mod nested_loop;
mod power;
mod rates;
mod surfaces;
mod zip;

use anyhow::Result;
use roughcov_chart::Captioned;

use self::layout::Layout;
pub use self::means::SUMMARY;
use crate::summary::Results;

type Maker = fn(&Layout<'_>) -> Result<Vec<Captioned>>;

const FIGURES: &[Maker] = &[
    means::figures,
    power::of_effects,
    coverage::figures,
    zip::figures,
    power::of_verdicts,
    nested_loop::figures,
    bandwidth::figures,
    rates::figures,
];
/// These would swamp the report of a trial, which is about its effect.
const OF_THE_COVARIANCE: &[Maker] = &[
    errors::figures,
    eigenvalue_means::figures,
    eigenvalue_boxes::figures,
    eigenfunctions::figures,
    surfaces::figures,
];

pub fn all(results: &Results) -> Result<Vec<Captioned>> {
    let layout = Layout::new(results);
    let mut figures = Vec::new();
    let more = OF_THE_COVARIANCE.iter().filter(|_| !results.has_effects());
    for make in FIGURES.iter().chain(more) {
        figures.extend(make(&layout)?);
    }
    Ok(figures)
}
