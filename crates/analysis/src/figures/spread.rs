//! Each group's variance and noise, and reference centiles.

use anyhow::Result;
use roughcov_chart::Captioned;

use super::drawn;
use super::panels::{effects, spread};
use super::scale::Scale;
use crate::analysis::Analysis;
use crate::stored::StoredFit;

pub fn variance_by(fit: &StoredFit) -> Result<Option<Captioned>> {
    if fit.variance_by.is_none() {
        return Ok(None);
    }
    let panels = [spread::variance(fit)?, spread::noise(fit)?];
    Ok(Some(Captioned::new(
        "variance-by",
        "The variance is that of the curves about their mean, without the noise.",
        drawn::figure(fit, "How much each group varies", &panels),
    )))
}

/// By the factor of the variances, or else by the first leading one.
pub fn centiles(analysis: &Analysis, scale: &Scale) -> Result<Option<Captioned>> {
    let fit = &analysis.fit;
    if fit.mean_error.is_none() || analysis.subjects().is_none() {
        return Ok(None);
    }
    let mut leading = fit.covariates.iter().flat_map(effects::leading_factors);
    let factor = fit
        .variance_by
        .clone()
        .or_else(|| Some(leading.next()?.0.name()));
    let mut panels = spread::centiles(analysis, scale, None, factor.as_deref())?;
    if let [only] = &mut panels[..] {
        only.title.clear();
    }
    let mut caption =
        "Each curve has that share of new observations below it, noise included.".to_owned();
    if fit.has_selective_dropout() {
        caption += " They stand for all subjects had they stayed, so those who remain rightly depart from them.";
    }
    for warning in panels.iter().flat_map(|panel| &panel.warnings) {
        caption += &format!(" Warning: {warning}.");
    }
    let figure = drawn::figure(fit, "Reference centiles", &panels);
    Ok(Some(Captioned::new("centiles", &caption, figure)))
}
