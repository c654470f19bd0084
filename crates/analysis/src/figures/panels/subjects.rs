//! The panels that show subjects.

use anyhow::Result;
use itertools::{Itertools, izip};
use roughcov_base::bad_input;

use super::layers::Kind::*;
use super::layers::Panel;
use crate::analysis::Analysis;
use crate::figures::scale::Scale;
use crate::figures::shown;
use crate::sample::spread;
use crate::scores::Scores;
use crate::wording::percent;

// The most that are drawn of each, unless the user picks them.
const PREDICTED_CURVES: usize = 3;
const PAIRS: usize = 20_000;
const PAIRED_VISITS: usize = 100;

/// A title that says so if only a sample is drawn.
fn titled(title: &str, most: usize, all: usize) -> String {
    match all > most {
        true => format!("{title} ({most} of {all} subjects)"),
        false => title.to_owned(),
    }
}

/// The mean, over whatever observations were stored.
pub fn observations(analysis: &Analysis, scale: &Scale) -> Panel {
    let (fit, subjects) = (&analysis.fit, analysis.subjects());
    let all = subjects.iter().flat_map(|all| all.observed()).collect_vec();
    let mut panel = Panel::over_time(
        fit,
        &titled(scale.title(), shown::CURVES, all.len()),
        &scale.label,
    );
    let (mut censored, mut wrong) = (Vec::new(), Vec::new());
    for (.., curve) in spread(&all, shown::CURVES) {
        let shown = shown::observations(analysis, curve, 0.0);
        let key = if panel.layers.is_empty() {
            "subjects"
        } else {
            ""
        };
        panel.points(Trace, None, key, &shown.counted);
        censored.extend(shown.censored);
        wrong.extend(shown.wrong);
    }
    panel.points(Rings, None, shown::CENSORED, &censored);
    panel.points(Crosses, Some(1), shown::WRONG, &wrong);
    if let Some(band) = fit.intervals().map(|all| &all.mean_band) {
        panel.band(Some(0), &shown::simultaneous(fit), &band.lower, &band.upper);
    }
    panel.gridded(Line, Some(0), &shown::mean_key(fit, scale), &fit.mean);
    panel.on(scale)
}

pub fn scores(analysis: &Analysis, chosen: Option<Vec<usize>>) -> Result<Panel> {
    let (fit, Scores { ids, rows, .. }) = (&analysis.fit, analysis.scores()?);
    let chosen = chosen.unwrap_or_else(|| (0..fit.components.min(2)).collect());
    if rows.is_empty() {
        return Err(bad_input!("this fit was stored without its scores"));
    }
    if !(1..=2).contains(&chosen.len()) || chosen.iter().any(|&index| index >= fit.components) {
        let kept = fit.components;
        return Err(bad_input!(
            "`components` must be one or two of the {kept} that have scores"
        ));
    }
    let (first, last) = (chosen[0], chosen[chosen.len() - 1]);
    let label = |index: usize| {
        format!(
            "score {} ({})",
            index + 1,
            percent(fit.variance_explained[index])
        )
    };
    let (x, points) = if chosen.len() == 1 {
        let place = shown::ranked(rows, first);
        (
            "subjects, in order of score".to_owned(),
            rows.iter().map(|row| place(row)).collect_vec(),
        )
    } else {
        (
            label(first),
            rows.iter().map(|row| (row[first], row[last])).collect(),
        )
    };
    let mut panel = Panel::against(
        fit,
        &titled("Scores", shown::SCORES, rows.len()),
        &x,
        &label(last),
    );
    panel.points(
        Cloud,
        Some(0),
        "",
        &spread(&points, shown::SCORES).copied().collect_vec(),
    );
    for outlier in shown::outliers(analysis) {
        let own = ids.iter().position(|id| *id == outlier.id);
        panel.points(
            Named,
            Some(1),
            &outlier.id,
            &Vec::from_iter(own.map(|row| points[row])),
        );
    }
    Ok(panel)
}

pub fn predicted(analysis: &Analysis, scale: &Scale, chosen: Option<Vec<String>>) -> Result<Panel> {
    let (fit, given) = (&analysis.fit, analysis.given_own()?);
    let find = |wanted: &String| {
        let found = given.subjects().all().find(|(_, id, _)| id == wanted);
        found.ok_or_else(|| bad_input!("the fit has no subject {wanted:?}"))
    };
    let subjects: Vec<_> = match chosen {
        Some(ids) => ids.iter().map(find).try_collect()?,
        None => given.subjects().observed().take(PREDICTED_CURVES).collect(),
    };
    let limits = shown::pointwise(fit) + fit.intervals().map_or(", given the fit", |_| "");
    let mut panel = Panel::over_time(fit, "Predicted curves", &scale.label);
    panel.gridded(Dotted, None, scale.centre(), &fit.mean);
    for (ink, (_, id, curve)) in subjects.into_iter().enumerate() {
        let predicted = shown::predicted(analysis, id, curve, 0.0)?;
        panel.between(Some(ink), "", predicted.limits);
        for part in &predicted.beyond {
            panel.points(Dashed, Some(ink), "", part);
        }
        match &predicted.seen[..] {
            [] => panel.key(Dashed, Some(ink), &format!("subject {id}")),
            seen => panel.points(Line, Some(ink), &format!("subject {id}"), seen),
        }
        let shown = shown::observations(analysis, curve, 0.0);
        for (kind, points) in [
            (Points, shown.exact),
            (Rings, shown.censored),
            (Crosses, shown.wrong),
        ] {
            panel.points(kind, Some(ink), "", &points);
        }
    }
    panel.log_y = scale.has_ratios();
    let has = |kind| panel.layers.iter().any(|layer| layer.kind == kind);
    let extrapolated = shown::extrapolated_key(fit);
    let keys = [
        (Dashed, &*extrapolated),
        (Band, &limits),
        (Points, "observed"),
        (Rings, shown::CENSORED),
        (Crosses, shown::WRONG),
    ];
    for (kind, label) in keys.into_iter().filter(|key| has(key.0)).collect_vec() {
        panel.key(kind, None, label);
    }
    Ok(panel.on(scale))
}

pub fn residuals(analysis: &Analysis) -> Result<Panel> {
    let (fit, given) = (&analysis.fit, analysis.given_own()?);
    let times = given
        .subjects()
        .curves
        .iter()
        .flat_map(|curve| curve.times());
    let all = izip!(times.copied(), given.fitted()?.residuals).collect_vec();
    let label = format!("residual of {}", fit.value_label());
    let mut panel = Panel::over_time(fit, "Residuals", &label);
    panel.zero_line();
    panel.points(
        Cloud,
        Some(0),
        "",
        &spread(&all, shown::RESIDUALS).copied().collect_vec(),
    );
    Ok(panel)
}

pub fn design(analysis: &Analysis) -> Result<Panel> {
    let given = analysis.given_own()?;
    let curves = &given.subjects().curves;
    let all: usize = curves
        .iter()
        .map(|curve| curve.len().min(PAIRED_VISITS).pow(2))
        .sum();
    let pairs = spread(curves, (PAIRS * curves.len()).div_ceil(all.max(1))).flat_map(|curve| {
        let times = spread(curve.times(), PAIRED_VISITS).copied().collect_vec();
        times
            .into_iter()
            .tuple_combinations()
            .flat_map(|(s, t)| [(s, t), (t, s)])
    });
    let mut panel = Panel::over_two_times(&analysis.fit, "Pairs of visits");
    panel.points(Cloud, Some(0), "", &pairs.collect_vec());
    Ok(panel)
}
