//! The panels that say how far a fit can be trusted.

use anyhow::Result;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_chart::Point;
use roughcov_estimator::Checks;

use super::layers::Kind::*;
use super::layers::Panel;
use crate::analysis::Analysis;
use crate::figures::shown::{self, Compared, NORMALISED, QUANTILE, REMAINING};
use crate::stored::StoredFit;

pub fn dropout(fit: &StoredFit) -> Result<Panel> {
    let steps = shown::remaining(fit, 0.0)
        .ok_or_else(|| bad_input!("this fit found no sign that subjects leave early"))?;
    let mut panel = Panel::over_time(fit, "Subjects who remain", REMAINING);
    panel.points(Line, Some(0), "", &steps);
    Ok(panel.including_zero())
}

fn checks(fit: &StoredFit) -> Result<&Checks> {
    fit.checks.as_ref().ok_or_else(|| {
        let likelihood = Advice::set("estimator", "likelihood");
        bad_input!("this fit has no checks; fit again with {likelihood}")
    })
}

/// One of [`Compared::all`].
pub fn compared(fit: &StoredFit, index: usize) -> Result<Panel> {
    let compared = &Compared::all(fit, checks(fit)?)[index];
    let mut panel = match &compared.lags {
        Some(lags) => Panel::against(fit, compared.title, lags, &compared.label),
        None => Panel::over_time(fit, compared.title, &compared.label),
    };
    let [observed, fitted] = compared.points(0.0);
    panel.points(Line, Some(0), "model", &fitted);
    panel.points(Points, None, "data", &observed);
    Ok(if compared.from_zero {
        panel.including_zero()
    } else {
        panel
    })
}

fn residuals(analysis: &Analysis) -> Result<Vec<Point>> {
    checks(&analysis.fit)?;
    shown::normalised(analysis, &analysis.given_own()?.subjects().curves, 0.0)
}

pub fn normalised(analysis: &Analysis) -> Result<Panel> {
    let mut panel = Panel::over_time(&analysis.fit, "Residuals along time", NORMALISED);
    panel.points(Cloud, None, "", &residuals(analysis)?);
    panel.gridded(Line, Some(0), "", &vec![0.0; analysis.fit.grid.len()]);
    Ok(panel)
}

pub fn quantiles(analysis: &Analysis) -> Result<Panel> {
    let [points, line] = shown::quantiles(&residuals(analysis)?);
    let mut panel = Panel::against(&analysis.fit, "Normal quantile plot", QUANTILE, NORMALISED);
    panel.points(Cloud, None, "", &points);
    panel.points(Line, Some(0), "", &line);
    Ok(panel)
}
