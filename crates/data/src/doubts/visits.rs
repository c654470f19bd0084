//! Columns that were not read, but may hold a visit or a subject.

use anyhow::Result;
use itertools::Itertools;

use crate::cells::Cells;
use crate::layout::{Columns, key, without_variable};
use crate::source::Source;
use crate::subjects::Subjects;
use crate::written::labels::Labelled;

const SAMPLE_ROWS: usize = 200;
const VISIT_NAMES: &[&str] = &[
    "baseline",
    "base",
    "bl",
    "screening",
    "screen",
    "enrolment",
    "enrollment",
    "initial",
    "start",
    "birth",
    "pre",
    "predose",
    "pretest",
    "before",
    "post",
    "posttest",
    "after",
    "followup",
    "final",
    "last",
    "end",
    "endpoint",
    "eos",
    "eot",
    "discharge",
];

pub fn left_out(source: &Source, cells: &Cells<'_>, _: &Subjects) -> Result<Option<String>> {
    let layout = &source.layout;
    let Columns::Wide { times, .. } = &layout.columns else {
        return Ok(None);
    };
    let Some((first, time)) = times.columns.first() else {
        return Ok(None);
    };
    let (prefix, suffix) = layout.names[*first]
        .rsplit_once(time.as_str())
        .unwrap_or_default();
    let neighbours = layout.neighbours();
    let is_visit = |&column: &usize| {
        let name = &layout.names[column];
        let shares_name = match &times.variable {
            Some(variable) => without_variable(name, variable).is_some(),
            None => {
                (key(prefix).len() > 1 && name.starts_with(prefix))
                    || (key(suffix).len() > 1 && name.ends_with(suffix))
            }
        };
        let is_timed = Labelled::all(name).any(|cut| cut.unit().is_some() || cut.prefix.is_empty());
        let is_named_so = shares_name || is_timed || VISIT_NAMES.contains(&key(name).as_str());
        times.of_other_variables.binary_search(&column).is_err()
            && (is_named_so
                || (neighbours.binary_search(&column).is_ok()
                    && is_like_a_visit(source, cells, column)))
    };
    let suspects = layout.unused().into_iter().filter(is_visit).collect_vec();
    Ok((!suspects.is_empty()).then(|| {
        format!(
            "left out of {} for want of a time in the name: {}. If such a column is a visit, name it by its time, like {} and in the same unit",
            source.sheet.file,
            layout.list(suspects),
            layout.list([*first])
        )
    }))
}

/// Whether most of a column's numbers are near those of the closest visit, and vary as much.
fn is_like_a_visit(source: &Source, cells: &Cells<'_>, column: usize) -> bool {
    let sample = |column: usize| {
        let rows = source.rows().take(SAMPLE_ROWS);
        let values = rows.map(|row| cells.value((row.index, column), row.cell(column)));
        values
            .flatten()
            .flatten()
            .sorted_by(f64::total_cmp)
            .collect_vec()
    };
    let visits = source.layout.columns.values().into_iter();
    let closest = visits.min_by_key(|visit| visit.abs_diff(column));
    let (own, visit) = (sample(column), closest.map_or(Vec::new(), sample));
    let (Some(low), Some(high)) = (visit.first(), visit.last()) else {
        return false;
    };
    let margin = (high - low) / 2.0;
    let near = own
        .iter()
        .filter(|value| (low - margin..=high + margin).contains(value));
    let distinct = |sorted: &[f64]| sorted.iter().dedup().count();
    5 * near.count() > 4 * own.len() && 2 * distinct(&own) > distinct(&visit)
}

/// With subjects in columns, one that has no name has no id.
pub fn subjects_left_out(source: &Source, _: &Cells<'_>, _: &Subjects) -> Result<Option<String>> {
    let layout = &source.layout;
    let Columns::Transposed { time, subjects } = &layout.columns else {
        return Ok(None);
    };
    let is_filled = |column: usize| {
        let mut rows = source.rows().take(SAMPLE_ROWS);
        rows.any(|row| !row.cell(column).is_empty())
    };
    let unnamed = (1..layout.names.len()).find(|&column| {
        column != *time
            && layout.names[column].is_empty()
            && !subjects.contains(&column)
            && is_filled(column)
    });
    Ok(unnamed.map(|column| {
        format!(
            "column {} of {} has no name, and was left out; if it is a subject, name it",
            source.sheet.columns_before + column + 1,
            source.sheet.file
        )
    }))
}
