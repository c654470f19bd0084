//! The effects in sentences and tables.

use itertools::Itertools;
use roughcov_base::TextTable;
use roughcov_base::text::{count, significant};
use roughcov_estimator::Test;

use crate::formula::Term;
use crate::groups::{Covariates, Effect, Group};
use crate::stored::StoredFit;
use crate::variance_by;
use crate::wording::{about_when, short};

/// A sentence gives so many differences, and leaves the rest to the figures.
const NAMED: usize = 3;
/// A group is missed if it was not seen over this share of the domain, at one end.
const MISSED: f64 = 0.1;

fn p_value(p: Option<f64>) -> String {
    match p {
        None => "-".to_owned(),
        Some(..1e-4) => "< 0.0001".to_owned(),
        Some(p) => significant(p, 2),
    }
}

fn in_brackets(p: f64) -> String {
    format!(
        "(p {}{})",
        if p < 1e-4 { "" } else { "= " },
        p_value(Some(p))
    )
}

fn with_interval(fit: &StoredFit, ends: [f64; 3]) -> String {
    let [estimate, lower, upper] = ends.map(short);
    format!(
        "{estimate} ({} interval {lower} to {upper})",
        fit.level_label()
    )
}

/// A paragraph for each term, and one on what the other results stand for.
pub fn answers(fit: &StoredFit) -> Vec<String> {
    let Some(all) = &fit.covariates else {
        return Vec::from_iter(variance_by::sentence(fit));
    };
    let answer = |term: &Term| {
        let name = all.coding.name_of(term);
        let verdict = verdict(&name, fit.tests.get(&name)?, 1.0 - fit.level());
        Some([verdict].into_iter().chain(sizes(fit, all, term)).join(" "))
    };
    let rest = "Means average over the other covariates as they were observed, with each subject counted once. \
        The covariance, the components and the roughness are of what the covariates leave.";
    all.coding
        .terms
        .iter()
        .filter_map(answer)
        .chain([rest.to_owned()])
        .chain(variance_by::sentence(fit))
        .collect()
}

fn verdict(name: &str, test: &Test, size: f64) -> String {
    let Some(any) = test.p_any else {
        return format!("Too few subjects bear on {name} to test it.");
    };
    let changes = test
        .p_changes
        .filter(|&p| p != any)
        .map_or(String::new(), |p| match (any < size, p < size) {
            (true, true) => format!(", which changes over time {}", in_brackets(p)),
            (true, false) => format!(", with no clear change over time {}", in_brackets(p)),
            (false, true) => format!(", though it may change over time {}", in_brackets(p)),
            (false, false) => format!(", nor a change in it over time {}", in_brackets(p)),
        });
    let found = if any < size { "an" } else { "no clear" };
    format!(
        "The data show {found} effect of {name} {}{changes}.",
        in_brackets(any)
    )
}

fn sizes(fit: &StoredFit, all: &Covariates, term: &Term) -> Vec<String> {
    let groups = all
        .factors()
        .find(|(_, groups)| term.variables == [groups[0].variable]);
    if let Some((_, [reference, others @ ..])) = groups {
        let one = |group| difference(fit, group, reference, term.is_curve);
        return others.iter().take(NAMED).filter_map(one).collect();
    }
    let one = |name: &String| match fit.effects.get(name)? {
        &Effect::Constant {
            estimate,
            lower,
            upper,
            ..
        } => Some(format!(
            "Each unit of {name} adds {}.",
            with_interval(fit, [estimate, lower, upper])
        )),
        Effect::Curve(curve) => {
            let (last, end) = (fit.grid.len() - 1, fit.domain().1);
            let size = with_interval(
                fit,
                [curve.estimate[last], curve.lower[last], curve.upper[last]],
            );
            Some(format!(
                "Each unit of {name} adds {size} {}.",
                about_when(fit, (end, end))
            ))
        }
    };
    // In an interaction, a coefficient holds only at the reference levels.
    let contains = |other: &&Term| other.variables.contains(&term.variables[0]);
    match all.coding.terms.iter().filter(contains).count() {
        1 => all
            .coding
            .coefficients(term)
            .iter()
            .filter_map(one)
            .collect(),
        _ => Vec::new(),
    }
}

/// At the last time that both were seen, which unlike the time of the largest is not chosen by the data.
fn difference(fit: &StoredFit, group: &Group, reference: &Group, is_curve: bool) -> Option<String> {
    let (trajectory, end) = (
        fit.trajectory(group.difference.as_ref()?).ok()?,
        group.seen.1.min(reference.seen.1),
    );
    let at = trajectory.at(end, fit.level()).ok()?;
    Some(format!(
        "The mean of {:?} ({}) less that of {:?} ({}) is {}{}.",
        group.level,
        count(group.subjects, "subject"),
        reference.level,
        reference.subjects,
        with_interval(fit, [at.estimate, at.lower, at.upper]),
        if is_curve {
            format!(" {}", about_when(fit, (end, end)))
        } else {
            String::new()
        }
    ))
}

/// That of the tests, and those of any constant effects and variance groups.
pub fn tables(fit: &StoredFit) -> Vec<TextTable> {
    let mut tests = TextTable::new(["term", "p for any effect", "p for a change over time", "df"]);
    let mut constants = TextTable::new([
        "constant effect",
        "estimate",
        "se",
        &format!("{} interval", fit.level_label()),
    ]);
    for (coding, term) in fit
        .covariates
        .iter()
        .flat_map(|all| all.coding.terms.iter().map(|term| (&all.coding, term)))
    {
        let name = coding.name_of(term);
        let row = |test: &Test| {
            vec![
                name.clone(),
                p_value(test.p_any),
                p_value(test.p_changes),
                format!("{:.1}", test.df),
            ]
        };
        tests.rows.extend(fit.tests.get(&name).map(row));
        for name in coding.coefficients(term) {
            if let Some(&Effect::Constant {
                estimate,
                se,
                lower,
                upper,
            }) = fit.effects.get(&name)
            {
                constants.rows.push(vec![
                    name,
                    short(estimate),
                    short(se),
                    format!("{} to {}", short(lower), short(upper)),
                ]);
            }
        }
    }
    [tests, constants]
        .into_iter()
        .chain(variance_by::table(fit))
        .filter(|table| !table.rows.is_empty())
        .collect()
}

/// Warns of the groups with curves of their own that were not seen throughout.
pub fn missed_groups(fit: &StoredFit) -> Vec<String> {
    let ((start, end), mut warnings) = (fit.domain(), Vec::new());
    for all in fit.covariates.iter() {
        let is_missed = |group: &&Group| {
            (group.seen.0 - start).max(end - group.seen.1) > MISSED * (end - start)
        };
        for group in all
            .groups
            .iter()
            .filter(|group| all.coding.is_curve(group.variable))
            .filter(is_missed)
        {
            warnings.push(format!(
                "{} {:?} was only seen {}; elsewhere its mean and its effect are extrapolated, and so in part is the overall mean",
                all.coding.variables[group.variable].name(),
                group.level,
                about_when(fit, group.seen)
            ));
        }
    }
    warnings
}
