//! A sheet whose layout is known, and the ways to walk it.

use rayon::prelude::*;

use crate::layout::{Columns, Layout};
use crate::options::Delimiter;
use crate::selection::Selection;
use crate::sheet::{Cell, Row, Sheet};

/// A row and a column of the sheet.
pub type Place = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Id,
    Time,
    Value,
}

/// Is shown a cell, with the position of its column among those that were asked for.
pub type Visitor<'v> = &'v mut dyn FnMut(usize, Cell<'_>);

/// The columns that a file holds, and that were not put in the sheet.
pub trait Unread: Send + Sync {
    /// Shows each column's cells on the sorted `rows`, which count from 0 below the header. It may
    /// pass over a column that is damaged or too large.
    fn glance(&self, columns: &[usize], rows: &[usize], visit: Visitor<'_>);
}

pub struct Source {
    pub sheet: Sheet,
    pub layout: Layout,
    /// Such as "comma-separated".
    pub kind: String,
    pub delimiter: Option<Delimiter>,
    /// Doubts about the file, apart from what its cells hold.
    pub warnings: Vec<String>,
    /// Sentences for the account, on what was left out.
    pub notes: Vec<String>,
    pub selection: Selection,
    /// For each row of the sheet, whether a condition leaves it out. Empty without conditions.
    pub is_left_out: Vec<bool>,
    pub unread: Option<Box<dyn Unread>>,
}

impl Source {
    pub fn new(sheet: Sheet, layout: Layout, kind: impl Into<String>) -> Self {
        Self {
            sheet,
            layout,
            kind: kind.into(),
            delimiter: None,
            warnings: Vec::new(),
            notes: Vec::new(),
            selection: Selection::default(),
            is_left_out: Vec::new(),
            unread: None,
        }
    }

    /// Shows the cells of unused columns on some sorted rows of the sheet.
    pub fn glance(&self, columns: &[usize], rows: &[usize], visit: Visitor<'_>) {
        if let Some(unread) = &self.unread {
            let rows: Vec<_> = rows.iter().map(|row| row - 1).collect();
            return unread.glance(columns, &rows, visit);
        }
        for row in rows.iter().map(|&row| self.sheet.row(row)) {
            for (index, &column) in columns.iter().enumerate() {
                visit(index, row.cell(column));
            }
        }
    }

    pub fn is_selected(&self, row: usize) -> bool {
        self.is_left_out.get(row) != Some(&true)
    }

    /// Runs `work` on stretches of the data rows in parallel, and gives its results in their order.
    pub fn map_rows<'a, T: Send>(
        &'a self,
        work: impl Fn(&mut dyn Iterator<Item = Row<'a>>) -> T + Sync,
    ) -> Vec<T> {
        let is_data = self.data_test();
        let stretches = self.sheet.stretches(self.layout.data_rows(&self.sheet));
        stretches
            .into_par_iter()
            .map(|rows| work(&mut rows.filter(|&row| is_data(row))))
            .collect()
    }

    /// The data rows, on one thread.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let is_data = self.data_test();
        let stretches = self.sheet.stretches(self.layout.data_rows(&self.sheet));
        let rows = stretches.into_iter().flatten();
        rows.filter(move |&row| is_data(row))
    }

    /// Tells the selected rows that do not repeat the header, as some do where files were joined.
    fn data_test<'a>(&'a self) -> impl Fn(Row<'a>) -> bool + Sync {
        let header = self.sheet.row(self.layout.header_row);
        let columns = &self.layout.columns;
        // Without a column of ids or times, a row of values could equal the header by chance.
        let probe = columns.id().or(columns.time());
        let probe = probe.map(|column| (column, header.cell(column)));
        move |row| {
            let repeats = probe.is_some_and(|(column, name)| row.cell(column) == name)
                && row.cells().eq(header.cells());
            !repeats && self.is_selected(row.index)
        }
    }

    /// The times in the header of a wide table.
    pub fn header_times(&self) -> Vec<(Place, Cell<'_>)> {
        let Columns::Wide { times, .. } = &self.layout.columns else {
            return Vec::new();
        };
        let header = self.sheet.row(self.layout.header_row);
        let times = times.columns.iter();
        times
            .map(|(column, text)| {
                let cell = match header.cell(*column) {
                    Cell::Text(_) => Cell::Text(text),
                    typed => typed,
                };
                ((header.index, *column), cell)
            })
            .collect()
    }

    /// Shows every cell of a role to `visit`, and gives what it gathered from each stretch of rows.
    pub fn survey<'a, T: Default + Send>(
        &'a self,
        role: Role,
        visit: impl Fn(&mut T, Place, Cell<'a>) + Sync,
    ) -> Vec<T> {
        let columns = match (role, self.layout.columns.time()) {
            (Role::Id, _) => self.layout.id_columns(),
            (Role::Value, _) => self.layout.columns.values(),
            (Role::Time, Some(column)) => vec![column],
            (Role::Time, None) => {
                let mut gathered = T::default();
                for (place, cell) in self.header_times() {
                    visit(&mut gathered, place, cell);
                }
                return vec![gathered];
            }
        };
        self.map_rows(|rows| {
            let mut gathered = T::default();
            for row in rows {
                for &column in &columns {
                    visit(&mut gathered, (row.index, column), row.cell(column));
                }
            }
            gathered
        })
    }

    pub fn cell(&self, (row, column): Place) -> Cell<'_> {
        if row == self.layout.header_row {
            return Cell::Text(&self.layout.names[column]);
        }
        self.sheet.row(row).cell(column)
    }

    /// Starts a sentence about a cell, with its file, line, column and content.
    pub fn about(&self, place @ (row, column): Place) -> String {
        self.sheet
            .about_cell(row, column, &self.layout.names[column], self.cell(place))
    }
}
