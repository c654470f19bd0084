//! Rows whose cells may not line up with the header, and rows of totals.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;
use roughcov_base::text::{count, shortened};

use crate::layout::{Columns, SUMMARIES, key};
use crate::sheet::Row;
use crate::source::Source;

/// How many rows are of some sort, and the first of them.
#[derive(Clone, Copy, Default)]
struct Tally {
    rows: usize,
    first: Option<usize>,
}

#[derive(Clone, Copy)]
enum Length {
    Right,
    /// Too short to hold what is needed, or with cells beyond the header.
    Unusable,
    Short,
    /// With empty cells beyond the header.
    Padded,
    /// With a cell under the empty names that end the header.
    Spilling,
}

pub fn lengths(source: &Source) -> Result<Vec<String>> {
    let Source { sheet, layout, .. } = source;
    if !sheet.is_text {
        return Ok(Vec::new());
    }
    let expected = layout.names.len();
    let named = layout
        .names
        .iter()
        .rposition(|name| !name.is_empty())
        .map_or(0, |last| last + 1);
    let is_long = matches!(layout.columns, Columns::Long { .. });
    let needed = match layout.used().last() {
        Some(last) if is_long => last + 1,
        _ => 2.min(expected),
    };
    let length = |row: Row<'_>| {
        let has_cell_from = |start| (start..row.width()).any(|column| !row.cell(column).is_empty());
        match row.width() {
            width if width < needed || has_cell_from(expected) => Length::Unusable,
            width if width < named => Length::Short,
            width if width > expected => Length::Padded,
            _ if has_cell_from(named) => Length::Spilling,
            _ => Length::Right,
        }
    };
    let stretches = source.map_rows(|rows| {
        let mut tallies = [Tally::default(); 5];
        for row in rows {
            let tally = &mut tallies[length(row) as usize];
            tally.rows += 1;
            tally.first.get_or_insert(row.index);
        }
        tallies
    });
    let tally = |length: Length| {
        let tallies = || stretches.iter().map(|tallies| tallies[length as usize]);
        Tally {
            rows: tallies().map(|tally| tally.rows).sum(),
            first: tallies().find_map(|tally| tally.first),
        }
    };
    let describe = |index: usize| {
        let row = sheet.row(index);
        format!(
            "{}, {}: the header has {expected} cells, but this row has {} ({})",
            sheet.file,
            sheet.place(index),
            row.width(),
            shortened(&row.cells().map(|cell| cell.text()).join(" | "), 60)
        )
    };
    const LONG_ADVICE: &str = "decimal commas need quotes, or another delimiter";
    const SHORT_ADVICE: &str = "write NA for each cell that it lacks";
    if let Some(row) = tally(Length::Unusable).first {
        let is_too_long = sheet.row(row).width() > expected;
        let advice = if is_too_long {
            LONG_ADVICE
        } else {
            SHORT_ADVICE
        };
        return Err(bad_input!("{}; {advice}", describe(row)));
    }
    let [right, short, padded] = [Length::Right, Length::Short, Length::Padded].map(tally);
    let mut warnings = Vec::new();
    if let Some(row) = short.first {
        if let Some(row) = first_shifted(source, named).filter(|_| is_long) {
            return Err(bad_input!(
                "{}, and its cells seem to have shifted; {SHORT_ADVICE}",
                describe(row)
            ));
        }
        warnings.push(format!(
            "{}. In {}, the last cells were taken to be the missing ones; if others are, {SHORT_ADVICE}",
            describe(row),
            count(short.rows, "short row")
        ));
    }
    if let Some(row) = padded.first.filter(|_| padded.rows < right.rows) {
        warnings.push(format!(
            "{}. Check that its cells have not shifted: {LONG_ADVICE}",
            describe(row)
        ));
    }
    warnings.extend(tally(Length::Spilling).first.map(|row| {
        format!(
            "{}, {}: a cell after the last named column was not read. Check that the row has not shifted: {LONG_ADVICE}",
            sheet.file,
            sheet.place(row)
        )
    }));
    Ok(warnings)
}

/// A row shorter than `width` with a number in use that suits the next column, and not its own.
fn first_shifted(source: &Source, width: usize) -> Option<usize> {
    let number = |row: Row<'_>, column| {
        row.cell(column)
            .text()
            .replace(',', ".")
            .parse::<f64>()
            .ok()
    };
    let range = |column| {
        let full = source.rows().filter(|row| row.width() >= width);
        let (low, high) = full
            .filter_map(|row| number(row, column))
            .minmax()
            .into_option()?;
        let margin = (high - low) / 4.0;
        Some(low - margin..=high + margin)
    };
    let columns = &source.layout.columns;
    let columns = columns
        .time()
        .into_iter()
        .chain(columns.values().into_iter().take(1));
    let ranges = columns
        .filter_map(|column| Some((column, range(column)?, range(column + 1)?)))
        .collect_vec();
    let is_shifted = |&row: &Row<'_>| {
        ranges.iter().any(|(column, own, next)| {
            number(row, *column).is_some_and(|cell| !own.contains(&cell) && next.contains(&cell))
        })
    };
    let mut short = source.rows().filter(|row| row.width() < width);
    short.find(is_shifted).map(|row| row.index)
}

pub fn summaries(source: &Source) -> Result<()> {
    let Source { sheet, layout, .. } = source;
    let column = layout.columns.id().or(layout.columns.time()).unwrap_or(0);
    let is_summary =
        |&row: &usize| SUMMARIES.contains(&key(&sheet.row(row).cell(column).text()).as_str());
    let last_rows = layout
        .data_rows(sheet)
        .rev()
        .filter(|&row| source.is_selected(row));
    match last_rows.take(5).find(is_summary) {
        Some(row) => Err(bad_input!(
            "{} looks like a summary, not a subject; remove the row, or rename the subject",
            source.about((row, column))
        )),
        None => Ok(()),
    }
}
