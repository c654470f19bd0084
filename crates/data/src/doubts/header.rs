//! A wide table with no header, whose first subject would be read as the times.

use anyhow::{Error, Result};
use itertools::Itertools;
use roughcov_base::advice::Advice;

use crate::cells::{Cells, TimeKind};
use crate::layout::Columns;
use crate::source::Source;
use crate::subjects::Subjects;
use crate::written::id_pattern;

/// How many rows are compared with the header.
const SAMPLE_ROWS: usize = 200;

/// Whether the header is numbers alone, after a name for the ids that is not a known one.
fn could_be_data(source: &Source) -> bool {
    let layout = &source.layout;
    let Columns::Wide { times, .. } = &layout.columns else {
        return false;
    };
    let is_bare = |(column, time): &(usize, String)| layout.names[*column] == *time;
    !layout.id_is_named && times.columns.iter().all(is_bare)
}

fn refusal(source: &Source, evidence: &str) -> Error {
    let way_out = match source.layout.columns.id() {
        Some(column) => format!("give {}", Advice::set("id", &source.layout.names[column])),
        None => "add a first column called id".to_owned(),
    };
    source.sheet.error(
        source.layout.header_row,
        format!("the header seems to be missing: {evidence}. Add a header with the times above this row, such as id,0,1,2; if it is the header, {way_out}"),
    )
}

/// Refuses a header that starts with S00 above S01 and S02.
pub fn like_the_ids(source: &Source) -> Result<()> {
    let Some(column) = source.layout.columns.id().filter(|_| could_be_data(source)) else {
        return Ok(());
    };
    let name = &source.layout.names[column];
    let mut ids = source
        .rows()
        .take(SAMPLE_ROWS)
        .map(|row| row.cell(column).text());
    if id_pattern(name).contains('0') && ids.any(|id| id_pattern(&id) == id_pattern(name)) {
        return Err(refusal(
            source,
            &format!("{name:?} looks like one of the ids below it"),
        ));
    }
    Ok(())
}

/// Doubts a header whose numbers are like those below them, and not evenly spaced.
pub fn like_the_values(source: &Source, cells: &Cells<'_>, _: &Subjects) -> Result<Option<String>> {
    if !could_be_data(source) || cells.times.kind != TimeKind::Numbers {
        return Ok(None);
    }
    let rows = source.rows().take(SAMPLE_ROWS).collect_vec();
    let (mut times, mut alike) = (Vec::new(), 0);
    for (place @ (_, column), cell) in source.header_times() {
        let Ok(Some(time)) = cells.time(place, cell) else {
            continue;
        };
        let value = |row: &crate::sheet::Row<'_>| cells.value(place, row.cell(column)).ok()?;
        let range = rows.iter().filter_map(value).minmax().into_option();
        alike += usize::from(range.is_none_or(|(low, high)| {
            let margin = (high - low) / 2.0;
            (low - margin..=high + margin).contains(&time)
        }));
        times.push(time);
    }
    let sorted = times.iter().copied().sorted_by(f64::total_cmp);
    let steps = sorted.tuple_windows().map(|(before, after)| after - before);
    let is_even = steps
        .minmax()
        .into_option()
        .is_none_or(|(least, most)| most <= 1.05 * least);
    if rows.is_empty() || is_even || 5 * alike < 4 * times.len() {
        return Ok(None);
    }
    let is_ordered = times.is_sorted() || times.iter().rev().is_sorted();
    if !is_ordered && times.iter().any(|time| time.fract() != 0.0) {
        return Err(refusal(
            source,
            "its numbers are in no order, and like the values below them",
        ));
    }
    Ok(Some(format!(
        "the numbers on {} of {} were read as the times, but they are like the values below them; if the header is missing, add one such as id,0,1,2",
        source.sheet.place(source.layout.header_row),
        source.sheet.file
    )))
}
