//! Where a table's data begin and end: below a row of units, above notes or a second table.
//!
//! A row that could be damaged data is never left out. It stays, and is refused when it is read.

use std::collections::HashSet;

use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::{count, shortened};

use crate::layout::looks::{Looks, figures, filled, is_figure, is_missing};
use crate::layout::{Columns, Layout, SUMMARIES, key};
use crate::sheet::{Cell, Row, Sheet, Variable};
use crate::source::Source;
use crate::written::{id_pattern, is_error_code};

/// How many rows at each end show what the ids are like.
const SAMPLE_ROWS: usize = 200;
/// So many rows of numbers above the header may be another table.
const ROWS_OF_A_TABLE: usize = 3;

pub fn settle(source: &mut Source) {
    take_units(source);
    if !source.sheet.has_header_row() {
        return;
    }
    let Source { sheet, layout, .. } = &*source;
    let rows = Rows::new(sheet, layout);
    let end = rows.end();
    let (mut notes, mut warnings) = (Vec::new(), Vec::new());
    if layout.header_row > 0 {
        let place = sheet.place(layout.header_row);
        notes.push(format!(
            "Skipped what is above the header, which is on {place}."
        ));
    }
    if end < sheet.rows() {
        notes.push(format!(
            "Skipped {} below the table, from {} ({}).",
            count(sheet.rows() - end, "row"),
            sheet.place(end),
            shown(sheet.row(end))
        ));
    }
    // A row that a fit remembers may have been of no use here.
    if source.selection.header_row != Some(sheet.number(layout.header_row) as u32) {
        let is_like_data = |&row: &usize| rows.is_full_data(sheet.row(row));
        let above = (0..layout.header_row).filter(is_like_data).collect_vec();
        let above = above
            .first()
            .copied()
            .filter(|_| above.len() >= ROWS_OF_A_TABLE);
        let others = above
            .into_iter()
            .chain((end..sheet.rows()).find(is_like_data));
        warnings.extend(others.map(|row| {
            format!(
                "{} seems to hold another table, at {}, and only the one with its header on {} was read; choose with {}, or put rows that belong together under one header",
                sheet.file,
                sheet.place(row),
                sheet.place(layout.header_row),
                Advice::name("header-row")
            )
        }));
    }
    source.layout.end = Some(end);
    source.notes.extend(notes);
    source.warnings.extend(warnings);
}

/// Moves a row of units into the labels of the columns.
fn take_units(source: &mut Source) {
    let Source { sheet, layout, .. } = source;
    if !layout.has_units(sheet) {
        return;
    }
    let row = sheet.row(layout.first_row);
    let note = format!(
        "Took {} for the units ({}).",
        sheet.place(row.index),
        shown(row)
    );
    let variable = |(column, name): (usize, &String)| {
        let unit = row.cell(column).text();
        match unit.trim_matches(['(', ')', '[', ']', '-', ' ']) {
            "" => Variable::default(),
            unit => Variable::new(&format!("{name} ({unit})"), []),
        }
    };
    if sheet
        .variables
        .iter()
        .all(|variable| variable.label.is_none())
    {
        sheet.variables = layout.names.iter().enumerate().map(variable).collect();
    }
    layout.first_row += 1;
    source.notes.push(note);
}

fn shown(row: Row<'_>) -> String {
    let cells = row.cells().filter(|cell| !cell.is_empty());
    format!(
        "{:?}",
        shortened(&cells.take(9).map(|cell| cell.text()).join(" | "), 50)
    )
}

struct Rows<'a> {
    sheet: &'a Sheet,
    layout: &'a Layout,
    looks: Looks<'a>,
    id_patterns: HashSet<String>,
}

impl<'a> Rows<'a> {
    fn new(sheet: &'a Sheet, layout: &'a Layout) -> Self {
        let (looks, all) = (Looks::new(&layout.columns), layout.data_rows(sheet));
        let sample = all
            .clone()
            .take(SAMPLE_ROWS)
            .chain(all.rev().take(SAMPLE_ROWS));
        let data = sample
            .map(|row| sheet.row(row))
            .filter(|&row| looks.is_data(row));
        let ids = data.filter_map(|row| Some(row.cell(layout.columns.id()?).text()));
        let ids = ids.filter(|id| !id.is_empty() && !is_marked_as_note(id));
        let mut id_patterns: HashSet<_> = ids.map(|id| id_pattern(&id)).collect();
        if let Some(column) = layout.columns.id() {
            id_patterns.remove(&id_pattern(&layout.names[column]));
        }
        Self {
            sheet,
            layout,
            looks,
            id_patterns,
        }
    }

    /// One past the table's last row.
    fn end(&self) -> usize {
        let (first, mut end) = (self.layout.first_row, self.sheet.rows());
        let mut resume = first + 1;
        for start in self.sheet.rows_after_blanks() {
            if start < resume {
                continue;
            }
            match self.data_from(start) {
                Some(row) => resume = row + 1,
                None => {
                    end = start;
                    break;
                }
            }
        }
        // With no blank line before them, notes must open with something that reads as one.
        let last_rows = (first + 1..end).rev().map(|row| self.sheet.row(row));
        let words = last_rows.take_while(|&row| !self.may_be_data(row));
        words
            .filter(|&row| is_prose(row))
            .last()
            .map_or(end, |row| row.index)
    }

    /// The first row from `start` that carries on the table, unless all that follows is apart.
    fn data_from(&self, start: usize) -> Option<usize> {
        let rows = |from| (from..self.sheet.rows()).map(|row| self.sheet.row(row));
        let header = self.sheet.row(self.layout.header_row);
        for row in rows(start) {
            let is_titled = row.index > start;
            // Files that were joined repeat their header, with no title.
            if !is_titled && row.cells().eq(header.cells()) {
                return Some(start);
            }
            if self.heads_a_table(row, is_titled) {
                return None;
            }
            if self.may_be_data(row) && !(is_titled && self.is_footnote(row)) {
                // A block of results has numbers, but not our times or ids. Its header may.
                let is_ours = |row| {
                    self.looks.is_data(row)
                        || self.has_our_id(row)
                        || self.has_timed_value(row)
                        || is_run_together(row)
                };
                let has_header =
                    is_titled && rows(row.index).nth(2).is_some() && !self.has_our_id(row);
                let is_block = (is_titled || rows(start).all(is_summary))
                    && !rows(row.index + usize::from(has_header)).any(is_ours);
                return (!is_block).then_some(row.index);
            }
        }
        None
    }

    /// Such as "0" beside "less than half a unit".
    fn is_footnote(&self, row: Row<'_>) -> bool {
        let is_sentence = |cell: Cell<'_>| !is_figure(cell) && cell.text().contains(' ');
        let is_long = matches!(self.layout.columns, Columns::Long { .. });
        !is_long
            && filled(row) == 2
            && self.looks.values(row).any(is_sentence)
            && !is_run_together(row)
    }

    fn heads_a_table(&self, row: Row<'_>, is_titled: bool) -> bool {
        let (columns, names) = (&self.layout.columns, &self.layout.names);
        if row.index + 1 == self.sheet.rows() || filled(row) < 2 || self.has_our_id(row) {
            return false;
        }
        let next = self.sheet.row(row.index + 1);
        let corner = columns
            .id()
            .or(columns.time())
            .map(|at| (row.cell(at), &names[at]));
        let is_wide = matches!(columns, Columns::Wide { .. });
        match corner {
            Some((cell, _)) if cell.is_empty() && is_wide => return is_titled,
            Some((cell, name)) if !cell.is_empty() && cell.text() == *name => return true,
            _ => {}
        }
        let cells = || row.cells().filter(|cell| !cell.is_empty());
        let are_names = !cells().any(|cell| is_figure(cell) || is_missing(cell))
            && cells().map(|cell| cell.text()).all_unique();
        let shares_a_name = || cells().any(|cell| names.iter().any(|name| *name == cell.text()));
        are_names
            && figures(next) > 0
            && filled(row) + 1 >= filled(next)
            && (is_titled || !self.is_full_data(next) || shares_a_name())
    }

    fn has_our_id(&self, row: Row<'_>) -> bool {
        let id = self.layout.columns.id().map(|column| row.cell(column));
        id.is_some_and(|id| self.id_patterns.contains(&id_pattern(&id.text())))
    }

    fn has_timed_value(&self, row: Row<'_>) -> bool {
        self.looks.has_plain_time(row) && !self.looks.values(row).all(|cell| cell.is_empty())
    }

    fn is_full_data(&self, row: Row<'_>) -> bool {
        let is_long = matches!(self.layout.columns, Columns::Long { .. });
        self.looks.is_data(row) && (is_long || self.looks.has_most_values(row))
    }

    fn may_be_data(&self, row: Row<'_>) -> bool {
        if self.has_our_id(row) || self.is_full_data(row) || is_run_together(row) {
            return true;
        }
        let opening = row.cells().find(|cell| !cell.is_empty());
        !opening.is_some_and(|cell| is_marked_as_note(&cell.text()))
            && match self.layout.columns {
                Columns::Transposed { time, .. } => {
                    let has_digit = row
                        .cell(time)
                        .text()
                        .starts_with(|c: char| c.is_ascii_digit());
                    self.looks.has_plain_time(row)
                        || self.looks.has_most_values(row)
                        || (has_digit && self.looks.has_a_value(row))
                }
                _ => self.looks.has_a_value(row) || self.has_timed_value(row),
            }
    }
}

fn is_summary(row: Row<'_>) -> bool {
    let spreads = [
        "sd", "se", "sem", "stdev", "median", "min", "max", "n", "count",
    ];
    let name = row
        .cells()
        .find(|cell| !cell.is_empty())
        .map(|cell| key(&cell.text()));
    name.is_some_and(|name| SUMMARIES.iter().chain(&spreads).any(|it| *it == name))
}

/// Whether one cell is mostly numbers, as in a row with another delimiter.
fn is_run_together(row: Row<'_>) -> bool {
    row.cells().any(|cell| {
        let text = cell.text();
        let parts = text
            .split([' ', '\t', ';', ',', '|'])
            .filter(|it| !it.is_empty());
        let numbers = parts
            .clone()
            .filter(|part| part.parse::<f64>().is_ok())
            .count();
        let is_split = text.contains([';', '\t', '|']) && numbers > 0 && !text.contains(' ');
        is_split || (numbers > 1 && 2 * numbers > parts.count())
    })
}

/// As in "# made by", "* estimated" or "Source: the registry".
fn is_marked_as_note(text: &str) -> bool {
    let opening = text.split(' ').take(3);
    let is_signed = text.starts_with(['#', '*', '†', '©']) && !is_error_code(text);
    let is_numbered = text.chars().nth(1).is_some_and(|c| c.is_ascii_digit());
    (is_signed && !is_numbered) || { opening }.any(|word| word.len() > 1 && word.ends_with(':'))
}

fn is_prose(row: Row<'_>) -> bool {
    let Some(opening) = row.cells().find(|cell| !cell.is_empty()) else {
        return false;
    };
    let text = opening.text();
    let words = text
        .split(' ')
        .filter(|word| word.contains(char::is_alphabetic));
    let fewest = if filled(row) == 1 { 2 } else { 4 };
    let is_heading =
        ["note", "notes", "legend", "key", "footnotes"].contains(&&*text.to_lowercase());
    let is_aside = filled(row) == 1 && text.starts_with('(') && text.ends_with(')');
    is_marked_as_note(&text) || is_aside || is_heading || words.count() >= fewest
}
