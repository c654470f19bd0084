//! Each group's mean, and the effects.

use anyhow::Result;
use roughcov_chart::Captioned;

use super::drawn;
use super::panels::effects::{self, MOST_EFFECTS, MOST_LEVELS};
use super::scale::Scale;
use crate::analysis::Analysis;

const BANDS: &str =
    "A pointwise band holds at each time by itself, and a simultaneous one at all times at once.";

/// One for each leading factor, and one for the other leading terms.
pub fn all(analysis: &Analysis, scale: &Scale) -> Result<Vec<Captioned>> {
    let (fit, mut figures, mut others) = (&analysis.fit, Vec::new(), Vec::new());
    let Some(all) = &fit.covariates else {
        return Ok(figures);
    };
    let factors = effects::leading_factors(all);
    for term in &all.coding.terms {
        let Some(&factor) = factors
            .iter()
            .find(|it| term.variables == [it.1[0].variable])
        else {
            if effects::is_leading(all, term) {
                others.extend(effects::of_term(fit, scale, term, |_| true)?);
            }
            continue;
        };
        let mut panels = vec![effects::means(analysis, scale, factor)?];
        panels.extend(effects::of_term(fit, scale, term, |_| true)?);
        panels.truncate(MOST_LEVELS);
        let name = match figures.len() {
            0 => "groups".to_owned(),
            before => format!("groups-{}", before + 1),
        };
        let caption = format!(
            "Each group is drawn over the times at which it was seen, and averages over the other covariates as observed. {BANDS} A subject is followed from its first visit to its last."
        );
        let title = format!(
            "{} by {}",
            fit.input.value_label(),
            effects::label(fit, factor.0)
        );
        figures.push(Captioned::new(
            &name,
            &caption,
            drawn::figure(fit, &title, &panels),
        ));
    }
    others.truncate(MOST_EFFECTS);
    if !others.is_empty() {
        let meaning = match scale.of_differences(fit).is_undone() {
            true => "multiplies the median by",
            false => "adds to the mean",
        };
        let caption = format!("What one unit of each coefficient {meaning}. {BANDS}");
        let figure = drawn::figure(fit, "The effects over time", &others);
        figures.push(Captioned::new("effects", &caption, figure));
    }
    Ok(figures)
}
