//! What a row looks like, before its cells are read: data, units or words.

use super::columns::Columns;
use crate::sheet::{Cell, Row};
use crate::written::labels::is_unit;
use crate::written::missing::is_usual;
use crate::written::{looks_like_time, numeral};

/// A number, a date or a time of day, perhaps as a limit or with status letters.
pub fn is_figure(cell: Cell<'_>) -> bool {
    match cell {
        Cell::Text(text) => looks_like_time(text) || looks_like_time(numeral(text)),
        _ => true,
    }
}

pub fn is_missing(cell: Cell<'_>) -> bool {
    matches!(cell, Cell::Text(text) if is_usual(text))
}

pub fn figures(row: Row<'_>) -> usize {
    row.cells().filter(|&cell| is_figure(cell)).count()
}

pub fn filled(row: Row<'_>) -> usize {
    row.cells().filter(|cell| !cell.is_empty()).count()
}

/// Judges rows by the columns of one layout.
pub struct Looks<'a> {
    columns: &'a Columns,
    values: Vec<usize>,
}

impl<'a> Looks<'a> {
    pub fn new(columns: &'a Columns) -> Self {
        let values = columns.values();
        Self { columns, values }
    }

    pub fn values<'r>(&self, row: Row<'r>) -> impl Iterator<Item = Cell<'r>> {
        self.values.iter().map(move |&column| row.cell(column))
    }

    pub fn has_a_value(&self, row: Row<'_>) -> bool {
        self.values(row).any(is_figure)
    }

    pub fn has_most_values(&self, row: Row<'_>) -> bool {
        2 * self.values(row).filter(|&cell| is_figure(cell)).count() > self.values.len()
    }

    pub fn has_plain_time(&self, row: Row<'_>) -> bool {
        let time = self.columns.time();
        time.is_some_and(|column| is_figure(row.cell(column)))
    }

    /// Also a time such as "Week 4"; and true if the times are in the header.
    pub fn has_time(&self, row: Row<'_>) -> bool {
        let is_labelled = |column| {
            let text = row.cell(column).text();
            text.contains(|c: char| c.is_ascii_digit()) && text.split(' ').count() <= 2
        };
        self.has_plain_time(row) || self.columns.time().is_none_or(is_labelled)
    }

    pub fn is_data(&self, row: Row<'_>) -> bool {
        self.has_time(row) && (self.values.is_empty() || self.has_a_value(row))
    }

    pub fn lacks_values(&self, row: Row<'_>) -> bool {
        self.has_time(row) && self.values(row).all(is_missing)
    }

    /// Whether the row gives units, and could not be a damaged row of the subject on `next`.
    pub fn is_units(&self, row: Row<'_>, next: Row<'_>) -> bool {
        let time = self.columns.time().map(|column| row.cell(column));
        let measured = || self.values(row).chain(time);
        let is_unit = |cell: Cell<'_>| !is_missing(cell) && is_unit(&cell.text());
        let is_subject = |column| {
            let id = row.cell(column);
            let has_digit = id.text().contains(|c: char| c.is_ascii_digit());
            let is_name = !id.is_empty() && time.is_none() && !is_unit(id);
            has_digit || is_name || (!id.is_empty() && id == next.cell(column))
        };
        measured().any(is_unit)
            && !measured().any(is_figure)
            && !self.columns.id().is_some_and(is_subject)
    }
}
