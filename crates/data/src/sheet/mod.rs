//! The cells of a table, whatever it was read from.

mod block;
mod cell;
mod names;
mod variable;

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

pub use block::{Block, TextRows, Texts, TypedColumn, TypedColumns};
pub use cell::Cell;
pub use names::RowNames;
pub use variable::Variable;

use anyhow::Error;
use itertools::Itertools;
use roughcov_base::bad_input;
use roughcov_base::text::shortened;

/// The most rows that one thread takes at a time.
const STRETCH_ROWS: usize = 16_384;

pub struct Sheet {
    pub file: String,
    /// Whether its rows are lines of text, which can be too short or too long.
    pub is_text: bool,
    /// How many empty columns were cut off on the left.
    pub columns_before: usize,
    /// One for each column, or none if the source has no labels.
    pub variables: Vec<Variable>,
    blocks: Vec<Placed>,
    rows: usize,
}

struct Placed {
    block: Box<dyn Block>,
    start: usize,
    origin: Origin,
}

/// Where a block comes from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// Its file, within a folder.
    pub part: Option<String>,
    /// What to add to the numbers of its rows.
    pub numbers_before: usize,
}

impl Sheet {
    pub fn new(file: &str, is_text: bool) -> Self {
        Self {
            file: file.to_owned(),
            is_text,
            columns_before: 0,
            variables: Vec::new(),
            blocks: Vec::new(),
            rows: 0,
        }
    }

    pub fn push(&mut self, block: impl Block + 'static, origin: Origin) {
        let start = self.rows;
        self.rows += block.rows();
        if self.rows > start {
            self.blocks.push(Placed {
                block: Box::new(block),
                start,
                origin,
            });
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    fn placed(&self, row: usize) -> &Placed {
        &self.blocks[self.blocks.partition_point(|placed| placed.start <= row) - 1]
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        self.placed(index).row(index)
    }

    /// The value label of a cell's code.
    pub fn level(&self, column: usize, cell: Cell<'_>) -> Option<&str> {
        self.variables.get(column)?.level(cell)
    }

    /// A cell's value label, or else its text.
    pub fn named<'a>(&'a self, column: usize, cell: Cell<'a>) -> Cow<'a, str> {
        self.level(column, cell)
            .map_or_else(|| cell.text(), Cow::from)
    }

    /// The number of a row in its file, or 0 for a header that is no row.
    pub fn number(&self, row: usize) -> usize {
        let placed = self.placed(row);
        placed.origin.numbers_before + placed.number(row)
    }

    /// Whether the header is a row of the file, which may have other rows around the table.
    pub fn has_header_row(&self) -> bool {
        self.number(0) > 0
    }

    /// The rows that follow a blank one.
    pub fn rows_after_blanks(&self) -> impl Iterator<Item = usize> {
        let numbered = self.blocks.iter().flat_map(|placed| {
            let rows = placed.start..placed.start + placed.block.rows();
            rows.map(|row| (row, placed.origin.numbers_before + placed.number(row)))
        });
        let steps = numbered.tuple_windows();
        steps.filter_map(|((_, before), (row, number))| (number > before + 1).then_some(row))
    }

    /// Some rows, cut in a way that depends on the table alone.
    pub fn stretches(&self, rows: Range<usize>) -> Vec<Stretch<'_>> {
        let mut stretches = Vec::new();
        for placed in &self.blocks {
            let end = rows.end.min(placed.start + placed.block.rows());
            for start in (placed.start.max(rows.start)..end).step_by(STRETCH_ROWS) {
                let rows = start..end.min(start + STRETCH_ROWS);
                stretches.push(Stretch { placed, rows });
            }
        }
        stretches
    }

    /// Such as "line 7".
    pub fn place(&self, row: usize) -> String {
        let placed = self.placed(row);
        names::name(self.is_text, &placed.origin, placed.number(row))
    }

    pub fn row_names(&self) -> RowNames {
        let numbered = self.blocks.iter().flat_map(|placed| {
            let rows = placed.start..placed.start + placed.block.rows();
            rows.map(|row| (row, placed.number(row)))
        });
        let blocks = self.blocks.iter().map(|it| (it.start, it.origin.clone()));
        RowNames {
            is_text: self.is_text,
            blocks: blocks.collect(),
            runs: numbered.dedup_by(|a, b| a.0 + b.1 == b.0 + a.1).collect(),
        }
    }

    pub fn error(&self, row: usize, message: impl Display) -> Error {
        bad_input!("{}, {}: {message}", self.file, self.place(row))
    }

    /// Starts a sentence about one cell, in a column called `name`.
    pub fn about_cell(&self, row: usize, column: usize, name: &str, cell: Cell<'_>) -> String {
        format!(
            "{}, {}, column {} ({name}): {:?}",
            self.file,
            self.place(row),
            self.columns_before + column + 1,
            shortened(&cell.text(), 60)
        )
    }
}

impl Placed {
    fn number(&self, row: usize) -> usize {
        self.block.number(row - self.start)
    }

    fn row(&self, index: usize) -> Row<'_> {
        Row {
            block: self.block.as_ref(),
            within: index - self.start,
            index,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    block: &'a dyn Block,
    within: usize,
    /// Its position in the sheet.
    pub index: usize,
}

impl<'a> Row<'a> {
    pub fn width(self) -> usize {
        self.block.width(self.within)
    }

    /// Empty beyond the end of the row.
    pub fn cell(self, column: usize) -> Cell<'a> {
        self.block.cell(self.within, column)
    }

    pub fn cells(self) -> impl Iterator<Item = Cell<'a>> {
        (0..self.width()).map(move |column| self.cell(column))
    }
}

pub struct Stretch<'a> {
    placed: &'a Placed,
    rows: Range<usize>,
}

impl<'a> Iterator for Stretch<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        self.rows.next().map(|index| self.placed.row(index))
    }
}
