//! Figures as data. Each front end only draws their layers.

mod checks;
pub mod effects;
pub mod estimates;
pub mod layers;
pub mod spread;
mod subjects;

use std::borrow::Cow;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;

pub use self::layers::Panel;
use super::scale::Scale;
use crate::analysis::Analysis;

/// What the user picked out. Each panel has a default.
#[derive(Default)]
pub struct Chosen {
    /// Counted from 0.
    pub components: Option<Vec<usize>>,
    /// Their ids.
    pub subjects: Option<Vec<String>>,
    /// A factor, a term or a coefficient.
    pub term: Option<String>,
    /// The factor whose levels each get their centiles.
    pub by: Option<String>,
    /// As percentages.
    pub centiles: Option<Vec<f64>>,
    /// Whether values are on the data's own scale, where they can be.
    pub back_transform: bool,
    /// Whether the numbers followed are shown: by default for groups, and if subjects leave.
    pub followed: Option<bool>,
    /// What the legend calls this fit.
    pub label: Option<String>,
    /// Columns, and what to call them.
    pub labels: Vec<(String, String)>,
}

impl Analysis {
    /// What the panels of this name show.
    #[doc(hidden)]
    pub fn panels(&self, name: &str, chosen: &Chosen) -> Result<Vec<Panel>> {
        let mut labelled = Cow::Borrowed(self);
        for (column, label) in &chosen.labels {
            labelled.to_mut().fit.input.set_label(column, label)?;
        }
        let [before, after] = [self, &labelled].map(|it| it.fit.input.time_label());
        let time_label = after.filter(|_| before != after);
        let mut panels = content(&labelled, name, chosen)?;
        for panel in &mut panels {
            panel.time_label = time_label.map(str::to_owned);
            // Under several fits, the numbers of one could be taken for those of all.
            if !chosen.followed.unwrap_or(chosen.label.is_none()) {
                panel.counts.clear();
            }
            chosen.label.iter().for_each(|label| panel.label(label));
        }
        Ok(panels)
    }
}

fn content(analysis: &Analysis, name: &str, chosen: &Chosen) -> Result<Vec<Panel>> {
    let (fit, components) = (&analysis.fit, chosen.components.clone());
    let (scale, term) = (
        &Scale::new(fit, chosen.back_transform),
        chosen.term.as_deref(),
    );
    let positive = fit.variance_explained.len();
    if components.iter().flatten().any(|&index| index >= positive) {
        return Err(bad_input!("the fit has only {positive} components"));
    }
    let parts = |names: &[&str]| {
        let each = names.iter().map(|name| content(analysis, name, chosen));
        each.flatten_ok().collect()
    };
    let counted = |mut panel: Panel| {
        if chosen.followed.unwrap_or(fit.dropout.is_some()) {
            panel.count(analysis, None, None);
        }
        panel
    };
    let means = |factor| effects::means(analysis, scale, factor);
    Ok(vec![match name {
        "groups" => {
            return effects::factors(fit, term)?
                .into_iter()
                .map(means)
                .collect();
        }
        "effects" => return effects::effects(fit, scale, term),
        // What a fit with covariates shows first.
        "covariates" => {
            let first = effects::factors(fit, term).map_or("observations", |_| "groups");
            return parts(&[first, "effects"]);
        }
        "checks" => {
            return parts(&[
                "mean_check",
                "variance_check",
                "variogram",
                "normalised",
                "quantiles",
            ]);
        }
        "centiles" => {
            return spread::centiles(
                analysis,
                scale,
                chosen.centiles.as_deref(),
                chosen.by.as_deref(),
            );
        }
        "variance_by" => spread::variance(fit)?,
        "noise_by" => spread::noise(fit)?,
        "mean" => counted(estimates::mean(fit, scale)),
        "variance" => estimates::variance(fit),
        "diffusion" => estimates::diffusion(fit)?,
        "drift" => estimates::drift(fit)?,
        "noise" => estimates::noise(fit),
        "covariance" => estimates::covariance(fit),
        "correlation" => estimates::correlation(fit),
        "scree" => estimates::scree(fit, components),
        "eigenfunctions" => estimates::eigenfunctions(fit, components),
        "modes" => estimates::mode(fit, scale, components)?,
        "observations" => counted(subjects::observations(analysis, scale)),
        "scores" => subjects::scores(analysis, components)?,
        "curves" => subjects::predicted(analysis, scale, chosen.subjects.clone())?,
        "residuals" => subjects::residuals(analysis)?,
        "design" => subjects::design(analysis)?,
        "dropout" => checks::dropout(fit)?,
        "mean_check" => checks::compared(fit, 0)?,
        "variance_check" => checks::compared(fit, 1)?,
        "variogram" => checks::compared(fit, 2)?,
        "normalised" => checks::normalised(analysis)?,
        "quantiles" => checks::quantiles(analysis)?,
        _ => return Err(bad_input!("there is no panel {name:?}")),
    }])
}
