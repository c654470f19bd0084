//! Fitted values, and the cells of the data that they belong in.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use roughcov_analysis::{Analysis, Subjects};
use roughcov_bridge::{Item, reading_and_selection, record};
use roughcov_data::Placed;

use crate::from_r::Request;
use crate::items::positions;

/// A row for each observation that was used. Given the data again, it has their rows and columns.
pub fn fitted(analysis: &Analysis, request: Request) -> Result<Item> {
    let given = analysis.given_own()?;
    let (subjects, mut fitted) = (given.subjects(), given.fitted()?);
    if request.task == "normalised" {
        fitted.residuals = given.normalised_residuals()?;
    }
    let values = subjects.curves.iter().flat_map(|curve| curve.values());
    let mut cells = Vec::new();
    if let Some(data) = request.data {
        let (options, selection) = reading_and_selection(request.arguments)?;
        let all = Placed::read_all(data.selecting(selection), &options)?;
        cells = in_order(all, subjects, analysis.fit().trim);
        ensure!(
            cells.len() == fitted.times.len(),
            "this fit is damaged: its data have been changed"
        );
    }
    Ok(record([
        ("ids", Item::Texts(subjects.ids.clone())),
        ("subject", positions(fitted.subjects)),
        ("time", Item::Numbers(fitted.times)),
        ("value", Item::Numbers(values.copied().collect())),
        ("fitted", Item::Numbers(fitted.fitted)),
        ("residual", Item::Numbers(fitted.residuals)),
        ("mean", Item::Numbers(fitted.means)),
        ("noise_sd", Item::Numbers(fitted.noise_sds)),
        ("row", positions(cells.iter().map(|cell| cell.row))),
        ("column", positions(cells.iter().map(|cell| cell.column))),
    ]))
}

/// The observations that were not trimmed, in the order of the curves: by subject, time and value.
fn in_order(all: Vec<Placed>, subjects: &Subjects, trim: Option<(f64, f64)>) -> Vec<Placed> {
    let known: HashMap<&str, usize> = subjects.ids.iter().map(String::as_str).zip(0..).collect();
    let keyed = |cell: Placed| {
        let subject = *known.get(cell.id.as_str())?;
        let time = cell.time - subjects.origins[subject];
        let is_used = trim.is_none_or(|(start, end)| (start..=end).contains(&time));
        is_used.then_some(((subject, time, cell.value), cell))
    };
    let mut used: Vec<_> = all.into_iter().filter_map(keyed).collect();
    used.sort_by(|(a, _), (b, _)| a.partial_cmp(b).expect("observations are finite"));
    used.into_iter().map(|(_, cell)| cell).collect()
}
