//! A metric with some factors down the side and the others along the top.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::text::{fixed, significant};

use super::best::{Aim, winners};
use super::view::{View, label};
use crate::summary::Results;

/// What a table shows.
#[derive(Default)]
pub struct TableChoice {
    /// A metric of the summary, or `seconds`.
    pub metric: String,
    /// The factors down the side. Any other that varies joins them, so that nothing is pooled.
    pub rows: Vec<String>,
    /// Those along the top; by default the method.
    pub columns: Vec<String>,
    /// Each is `NAME=VALUE` or `NAME!=VALUE`.
    pub filters: Vec<String>,
    /// `lowest`, `highest`, `none`, or a number to be nearest to.
    pub best: Option<String>,
}

/// A table that is ready to be marked up.
pub struct PaperTable {
    /// The names of the factors down the side.
    pub(super) side: Vec<String>,
    /// The headings of each column, from the top down.
    pub(super) top: Vec<Vec<String>>,
    pub(super) rows: Vec<(Vec<String>, Vec<Option<Figure>>)>,
    /// What the figures and the marks are.
    pub note: String,
}

pub struct Figure {
    pub mean: String,
    pub error: Option<String>,
    pub is_best: bool,
    pub has_failures: bool,
}

/// Of the finished study in `root`.
pub fn table(root: &Path, choice: &TableChoice) -> Result<PaperTable> {
    let results = Results::read(root)?;
    let named = choice
        .rows
        .iter()
        .chain(&choice.columns)
        .map(String::as_str)
        .collect_vec();
    let view = View::new(&results, &choice.metric, &named, &choice.filters)?;
    let (mut side, mut top) = (view.places(&choice.rows), view.places(&choice.columns));
    if top.is_empty() && !named.contains(&"method") {
        top = view.places(&["method"]);
    }
    let left = view.varying_besides(&[&side[..], &top].concat());
    if top.is_empty() {
        top = left;
    } else {
        side.splice(0..0, left);
    }
    if side.is_empty() {
        side.extend(
            view.places(&["process"])
                .into_iter()
                .filter(|it| !top.contains(it)),
        );
    }

    let aim = Aim::of(&view.metric, choice.best.as_deref())?;
    let best = aim.map(|aim| winners(&results, &view, aim)).transpose()?;
    let mut figures = HashMap::new();
    for (index, entry) in view.entries.iter().enumerate() {
        let row = &entry.summary;
        let (mean, error) = row
            .mean
            .map_or((String::new(), None), |mean| digits(mean, row.mc_se));
        let is_best = best.as_ref().is_some_and(|best| best[index]);
        let figure = Figure {
            mean,
            error,
            is_best,
            has_failures: row.failed > 0,
        };
        figures.insert((entry.key(&side), entry.key(&top)), figure);
    }
    let mut note = format!(
        "Mean {}, with Monte Carlo standard errors in brackets.",
        label(&view.metric)
    );
    if best.is_some() {
        note += " A method is marked only where it beats every other, in tests at the 5% level.";
    }
    if figures.values().any(|figure| figure.has_failures) {
        note += " † Fits that failed are left out.";
    }

    let columns = view.combinations(&top);
    let row = |levels: Vec<usize>| {
        let names = side
            .iter()
            .zip(&levels)
            .map(|(&factor, &level)| view.factors[factor].levels[level].clone());
        let mut figure = |column: &Vec<usize>| figures.remove(&(levels.clone(), column.clone()));
        (names.collect(), columns.iter().map(&mut figure).collect())
    };
    let headings = |levels: &Vec<usize>| match top.is_empty() {
        true => vec![label(&view.metric)],
        false => top
            .iter()
            .zip(levels)
            .map(|(&factor, &level)| view.factors[factor].stated(level))
            .collect(),
    };
    Ok(PaperTable {
        rows: view.combinations(&side).into_iter().map(row).collect(),
        side: side
            .iter()
            .map(|&factor| view.factors[factor].name.clone())
            .collect(),
        top: columns.iter().map(headings).collect(),
        note,
    })
}

/// The error to two digits, and the mean to the same place.
fn digits(mean: f64, error: Option<f64>) -> (String, Option<String>) {
    // An error that is only rounding would give the mean sixteen digits.
    let Some(error) = error.filter(|error| *error > 1e-7 * mean.abs()) else {
        return (significant(mean, 3), error.map(|_| "0".to_owned()));
    };
    let rounded: f64 = format!("{error:.1e}").parse().unwrap_or(error);
    let place = (rounded * (1.0 + 1e-9)).log10().floor() as i32 - 1;
    let shown = |value: f64| {
        let steps = (value / 10f64.powi(place)).round();
        match place {
            -7..=0 => fixed(value, -place as usize),
            1..=5 => fixed(steps * 10f64.powi(place), 0),
            _ => format!("{}e{}", fixed(steps / 10.0, 1), place + 1),
        }
    };
    (shown(mean), Some(shown(rounded)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digits_follow_the_error() {
        for (mean, error, expected) in [
            (0.071234, Some(0.00312), "0.0712 (0.0031)"),
            (0.071234, Some(0.00996), "0.071 (0.010)"),
            (-0.00004, Some(0.02), "0.000 (0.020)"),
            (12345.6, Some(271.0), "12350 (270)"),
            (3.21e-9, Some(4.4e-10), "32.1e-10 (4.4e-10)"),
            (0.95, Some(1e-17), "0.950 (0)"),
            (0.49999999993, Some(6.5e-11), "0.500 (0)"),
            (0.123456, None, "0.123 ()"),
        ] {
            let (mean, error) = digits(mean, error);
            assert_eq!(format!("{mean} ({})", error.unwrap_or_default()), expected);
        }
    }
}
