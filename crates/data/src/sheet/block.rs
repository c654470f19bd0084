//! Stretches of rows, each stored in the way that suits its source.

use super::cell::{Cell, Kind};

pub trait Block: Send + Sync {
    fn rows(&self) -> usize;
    fn width(&self, row: usize) -> usize;
    /// Empty beyond the end of the row.
    fn cell(&self, row: usize, column: usize) -> Cell<'_>;
    /// What messages call the row. A header that is no row of its own is 0.
    fn number(&self, row: usize) -> usize;
}

/// Trimmed texts, in one allocation. The size limits keep it below 4 GB.
pub struct Texts {
    text: String,
    /// Where each text starts, and where the last one ends.
    starts: Vec<u32>,
}

impl Texts {
    pub fn with_capacity(bytes: usize) -> Self {
        Self {
            text: String::with_capacity(bytes),
            starts: vec![0],
        }
    }

    pub fn push(&mut self, text: &str) {
        let is_trimmed = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
        let bytes = text.as_bytes();
        self.text
            .push_str(if is_trimmed(bytes.first()) && is_trimmed(bytes.last()) {
                text
            } else {
                // Files that were joined keep their byte-order marks.
                text.trim_matches(|c: char| {
                    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
                })
            });
        self.starts.push(self.text.len() as u32);
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    fn get(&self, index: usize) -> &str {
        &self.text[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}

/// Rows of text, of any lengths. Blank rows are left out.
pub struct TextRows {
    cells: Texts,
    /// The first cell of each row, and one past the last row's last.
    row_starts: Vec<u32>,
    numbers: Vec<u32>,
}

impl TextRows {
    pub fn with_capacity(bytes: usize) -> Self {
        Self {
            cells: Texts::with_capacity(bytes),
            row_starts: vec![0],
            numbers: Vec::new(),
        }
    }

    /// A header that is no row of its source.
    pub fn header<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut rows = Self::with_capacity(0);
        rows.push(0, names);
        rows
    }

    pub fn push<'a>(&mut self, number: usize, cells: impl IntoIterator<Item = &'a str>) {
        let (text_before, cells_before) = (self.cells.text.len(), self.cells.starts.len());
        cells.into_iter().for_each(|cell| self.cells.push(cell));
        if self.cells.text.len() == text_before {
            return self.cells.starts.truncate(cells_before);
        }
        self.row_starts.push(self.cells.len() as u32);
        self.numbers.push(number as u32);
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }
}

impl Block for TextRows {
    fn rows(&self) -> usize {
        self.numbers.len()
    }

    fn width(&self, row: usize) -> usize {
        (self.row_starts[row + 1] - self.row_starts[row]) as usize
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        if column >= self.width(row) {
            return Cell::EMPTY;
        }
        Cell::Text(self.cells.get(self.row_starts[row] as usize + column))
    }

    fn number(&self, row: usize) -> usize {
        self.numbers[row] as usize
    }
}

/// The cells of one column.
pub enum TypedColumn {
    /// Empty, or not read.
    Blank,
    Text(Texts),
    /// Numbers with NaN for a missing one, and the kind of cell that they make.
    Numbers(Vec<f64>, Kind),
}

impl TypedColumn {
    pub fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Self::Blank => Cell::EMPTY,
            Self::Text(texts) => Cell::Text(texts.get(row)),
            Self::Numbers(numbers, kind) => Cell::of(numbers[row], *kind),
        }
    }
}

/// Columns of one length, whose rows are numbered from 1.
pub struct TypedColumns {
    pub columns: Vec<TypedColumn>,
    pub rows: usize,
}

impl Block for TypedColumns {
    fn rows(&self) -> usize {
        self.rows
    }

    fn width(&self, _: usize) -> usize {
        self.columns.len()
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        self.columns
            .get(column)
            .map_or(Cell::EMPTY, |it| it.cell(row))
    }

    fn number(&self, row: usize) -> usize {
        row + 1
    }
}
