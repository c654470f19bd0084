//! The panels of a fit with covariates: each group's mean, and the effects.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::shortened;
use roughcov_estimator::Interval;

use super::layers::Kind::*;
use super::layers::{Ink, Panel};
use crate::analysis::Analysis;
use crate::coding::Coded;
use crate::effects::on_grid;
use crate::figures::scale::Scale;
use crate::formula::{Function, Term};
use crate::groups::{Covariates, Effect, EffectCurve, Group};
use crate::stored::StoredFit;

/// As many as there are colours.
pub const MOST_LEVELS: usize = 8;
pub const MOST_EFFECTS: usize = 12;

pub type Factor<'a> = (&'a Coded, &'a [Group]);

fn covariates(fit: &StoredFit) -> Result<&Covariates> {
    fit.covariates.as_ref().ok_or_else(|| {
        let formula = Advice::of_fit("formula");
        bad_input!("this fit has no groups or covariates; fit with {formula}")
    })
}

/// A variable, with any label in place of its column.
pub fn label(fit: &StoredFit, coded: &Coded) -> String {
    let (column, name) = (&coded.variable.column, coded.name());
    let label = fit.input.covariate_label(column);
    match (coded.variable.function, name.rsplit_once(column)) {
        (None | Some(Function::Factor), _) | (_, None) => label.to_owned(),
        (_, Some((before, after))) => format!("{before}{label}{after}").replace('`', ""),
    }
}

/// A title that says so if some levels get no colour.
pub fn by(fit: &StoredFit, what: &str, coded: &Coded) -> String {
    let title = format!("{what} by {}", label(fit, coded));
    match coded.levels.len() {
        ..=MOST_LEVELS => title,
        all => format!("{title} ({MOST_LEVELS} of {all} levels)"),
    }
}

/// The factors that are crossed with time, or all if none is.
pub fn leading_factors(all: &Covariates) -> Vec<Factor<'_>> {
    let is_curve = |factor: &Factor<'_>| all.coding.is_curve(factor.1[0].variable);
    let any = all.factors().any(|it| is_curve(&it));
    all.factors().filter(|it| !any || is_curve(it)).collect()
}

/// The one that is named, or else the leading ones.
pub fn factors<'a>(fit: &'a StoredFit, name: Option<&str>) -> Result<Vec<Factor<'a>>> {
    let all = covariates(fit)?;
    let is_named = |(coded, _): &Factor<'_>| {
        [coded.name().as_str(), &coded.variable.column]
            .map(Some)
            .contains(&name)
    };
    match (name, all.factors().find(is_named)) {
        _ if all.groups.is_empty() => Err(bad_input!(
            "this fit has no factor; write factor() around a number that names groups"
        )),
        (None, _) => Ok(leading_factors(all)),
        (_, Some(factor)) => Ok(vec![factor]),
        (Some(name), None) => Err(bad_input!(
            "the fit has no factor {name:?}; it has {}",
            all.factors().map(|(coded, _)| coded.name()).join(", ")
        )),
    }
}

pub fn key_of(level: &str, subjects: usize) -> String {
    format!("{} (n = {subjects})", shortened(level, 40))
}

/// Each group is drawn over the times at which it was seen.
pub fn means(analysis: &Analysis, scale: &Scale, (coded, groups): Factor<'_>) -> Result<Panel> {
    let fit = &analysis.fit;
    let mut panel = Panel::over_time(fit, &by(fit, scale.title(), coded), &scale.label);
    for (ink, group) in groups.iter().take(MOST_LEVELS).enumerate() {
        let (mean, first) = (fit.trajectory(&group.mean)?, panel.layers.len());
        let all = fit.grid.iter().map(|&time| mean.at(time, fit.level()));
        let all: Vec<_> = all.try_collect()?;
        let (lower, values, upper): (Vec<_>, Vec<_>, Vec<_>) = all
            .iter()
            .map(|at| (at.lower, at.estimate, at.upper))
            .multiunzip();
        panel.band(Some(ink), "", &lower, &upper);
        panel.gridded(
            Line,
            Some(ink),
            &key_of(&group.level, group.subjects),
            &values,
        );
        panel.within(first, group.seen);
        panel.count(analysis, Some(group), Some(ink));
    }
    panel.key_bands(fit);
    Ok(panel.on(scale))
}

/// Those of the term or coefficient that is named; or else of the terms that are crossed with time,
/// or of all if none is.
pub fn effects(fit: &StoredFit, scale: &Scale, name: Option<&str>) -> Result<Vec<Panel>> {
    let (all, mut panels) = (covariates(fit)?, Vec::new());
    for term in &all.coding.terms {
        let is_named = |own: &str| {
            name == Some(own) || name.is_some_and(|name| own == format!("factor({name})"))
        };
        let is_whole =
            is_named(&all.coding.name_of(term)) || (name.is_none() && is_leading(all, term));
        panels.extend(of_term(fit, scale, term, |own| is_whole || is_named(own))?);
    }
    match name {
        Some(name) if panels.is_empty() => Err(bad_input!(
            "the fit has no term {name:?}; it has {}",
            all.coding
                .terms
                .iter()
                .map(|term| all.coding.name_of(term))
                .join(", ")
        )),
        _ => Ok(panels.into_iter().take(MOST_EFFECTS).collect()),
    }
}

pub fn is_leading(all: &Covariates, term: &Term) -> bool {
    term.is_curve || !all.coding.terms.iter().any(|term| term.is_curve)
}

/// A panel for each coefficient that is wanted. A factor's is a level less the reference, over the
/// times at which both were seen.
pub fn of_term(
    fit: &StoredFit,
    scale: &Scale,
    term: &Term,
    is_wanted: impl Fn(&str) -> bool,
) -> Result<Vec<Panel>> {
    let (all, scale) = (covariates(fit)?, &scale.of_differences(fit));
    let factor = all
        .factors()
        .find(|(_, groups)| term.variables == [groups[0].variable]);
    let contains = |other: &&Term| other.variables.contains(&term.variables[0]);
    let interacts = all.coding.terms.iter().filter(contains).count() > 1;
    let names = (1..).zip(all.coding.coefficients(term));
    let one = |(level, name): (usize, String)| {
        let damaged = || bad_input!("this fit is damaged: it lacks the effect of {name}");
        if let Some((coded, groups)) = factor {
            let (group, reference) = (groups.get(level).ok_or_else(damaged)?, &groups[0]);
            let difference = fit.trajectory(group.difference.as_ref().ok_or_else(damaged)?)?;
            let curve = match fit.effects.get(&name) {
                // Without an interaction, the coefficient is the difference.
                Some(own) if !interacts => own.clone(),
                _ => Effect::Curve(on_grid(&difference, fit, all.seed)?),
            };
            let relation = if scale.is_undone() { "over" } else { "less" };
            let title = format!(
                "{}: {} {relation} {}",
                label(fit, coded),
                group.level,
                reference.level
            );
            let both = (
                group.seen.0.max(reference.seen.0),
                group.seen.1.min(reference.seen.1),
            );
            let (title, both) = match curve {
                Effect::Constant { .. } => (title, fit.domain()),
                _ if both.0 < both.1 => (title, both),
                _ => (title + " (never seen together)", both),
            };
            return Ok(effect(
                fit,
                scale,
                &title,
                Some(level % MOST_LEVELS),
                &curve,
                both,
            ));
        }
        let title = match term.variables[..] {
            [only] => format!("Each unit of {}", label(fit, &all.coding.variables[only])),
            _ => name.clone(),
        };
        let found = fit.effects.get(&name).ok_or_else(damaged)?;
        Ok(effect(fit, scale, &title, Some(0), found, fit.domain()))
    };
    names
        .filter(|(_, name)| is_wanted(name))
        .take(MOST_EFFECTS)
        .map(one)
        .collect()
}

fn effect(
    fit: &StoredFit,
    scale: &Scale,
    title: &str,
    ink: Ink,
    effect: &Effect,
    times: (f64, f64),
) -> Panel {
    let label = match scale.is_undone() {
        true => format!("ratio of medians of {}", scale.label),
        false => format!("difference in {}", scale.label),
    };
    let (mut panel, even) = (Panel::over_time(fit, title, &label), |value| {
        vec![value; fit.grid.len()]
    });
    panel.gridded(Dotted, None, "", &even(0.0));
    match effect {
        Effect::Curve(EffectCurve {
            estimate,
            lower,
            upper,
            band,
            ..
        }) => {
            let ends: Interval = lower.iter().copied().zip(upper.iter().copied()).collect();
            panel.estimate(ink, "", estimate, [Some(&ends), Some(band)]);
        }
        &Effect::Constant {
            estimate,
            lower,
            upper,
            ..
        } => {
            panel.band(
                ink,
                &format!("{} interval", fit.level_label()),
                &even(lower),
                &even(upper),
            );
            panel.gridded(Line, ink, "", &even(estimate));
        }
    }
    panel.within(1, times);
    panel.log_y = scale.has_ratios();
    panel.on(scale)
}
