//! The cells of one sheet of a workbook. Only the filled ones take memory.

use std::io::{Read, Seek};
use std::sync::Arc;

use anyhow::Result;
use calamine::{Data, ExcelDateTime, Reader, Sheets};
use itertools::Itertools;

use crate::limits::{self, MOST_BYTES};
use crate::sheet::{Block, Cell, Origin, Sheet};
use crate::written::{UNCALCULATED, clock, dates};

#[derive(Clone)]
pub enum Value {
    Text(Box<str>),
    Typed(Cell<'static>),
}

impl Value {
    pub fn text_bytes(&self) -> u64 {
        match self {
            Self::Text(text) => text.len() as u64,
            Self::Typed(_) => 0,
        }
    }
}

#[derive(Clone)]
pub struct Filled {
    pub row: u32,
    pub column: u32,
    pub value: Value,
}

pub struct Grid {
    pub title: String,
    /// By row, and then by column.
    pub cells: Arc<Vec<Filled>>,
    left: u32,
}

impl Grid {
    /// `is_stale` says that the workbook asks to be calculated when it is opened.
    pub fn read(
        title: &str,
        workbook: &mut Sheets<impl Read + Seek>,
        name: &str,
        is_stale: bool,
    ) -> Result<Self> {
        let (mut cells, mut text_bytes) = (Vec::new(), 0);
        let mut add = |(row, column): (u32, u32), data: Data| {
            let Some(value) = value(data) else {
                return Ok(());
            };
            // Any number of cells can share one long text.
            text_bytes += value.text_bytes();
            cells.push(Filled { row, column, value });
            match text_bytes {
                ..=MOST_BYTES => Ok(()),
                _ => Err(limits::too_large_unpacked(title)),
            }
        };
        if let Sheets::Xlsx(workbook) = workbook {
            let mut reader = workbook.worksheet_cells_reader(name)?;
            let uncalculated = || Data::String(UNCALCULATED.to_owned());
            let (mut zeros, mut has_results) = (Vec::new(), !is_stale);
            while let Some(cell) = reader.next_cell_with_formula_metadata()? {
                match (cell.formula.is_some(), cell.value.into()) {
                    (true, Data::Empty) => add(cell.pos, uncalculated())?,
                    (true, zero) if is_zero(&zero) => zeros.push((cell.pos, zero)),
                    (is_formula, data) => {
                        has_results |= is_formula;
                        add(cell.pos, data)?;
                    }
                }
            }
            // Programs that cannot calculate write 0 as the result of every formula.
            for (at, zero) in zeros {
                add(at, if has_results { zero } else { uncalculated() })?;
            }
        } else {
            let range = workbook.worksheet_range(name)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                add((top + row as u32, left + column as u32), data.clone())?;
            }
        }
        let mut grid = Self {
            title: title.to_owned(),
            cells: Arc::default(),
            left: 0,
        };
        grid.add(cells);
        Ok(grid)
    }

    /// A cell that is already filled stays as it is.
    pub fn add(&mut self, mut more: Vec<Filled>) {
        if more.is_empty() {
            return;
        }
        let cells = Arc::make_mut(&mut self.cells);
        match cells.is_empty() {
            true => *cells = more,
            false => cells.append(&mut more),
        }
        cells.sort_by_key(|cell| (cell.row, cell.column));
        cells.dedup_by_key(|cell| (cell.row, cell.column));
        self.left = cells.iter().map(|cell| cell.column).min().unwrap_or(0);
    }

    /// The first column that has a cell.
    pub fn left(&self) -> u32 {
        self.left
    }

    pub fn sheet(&self) -> Sheet {
        let cells = Arc::clone(&self.cells);
        let starts_row = |&index: &usize| index == 0 || cells[index - 1].row != cells[index].row;
        let starts = (0..cells.len())
            .filter(starts_row)
            .chain([cells.len()])
            .collect_vec();
        let mut sheet = Sheet::new(&self.title, false);
        sheet.columns_before = self.left as usize;
        sheet.push(
            SparseRows {
                cells,
                starts,
                left: self.left,
            },
            Origin::default(),
        );
        sheet
    }
}

fn is_zero(data: &Data) -> bool {
    match data {
        Data::DateTime(serial) => serial.as_f64() == 0.0,
        other => *other == Data::Float(0.0),
    }
}

fn value(data: Data) -> Option<Value> {
    let text = |text: &str| (!text.trim().is_empty()).then(|| Value::Text(text.trim().into()));
    let cell = match data {
        Data::Int(number) => Cell::Number(number as f64),
        Data::Float(number) => Cell::Number(number),
        Data::DateTime(serial) => match moment(serial) {
            Some(cell) => cell,
            None => return text("an impossible date"),
        },
        Data::DurationIso(written) => match iso_hours(&written) {
            Some(hours) => Cell::Hours(hours),
            None => return text(&written),
        },
        other => return text(&other.to_string()),
    };
    Some(Value::Typed(cell))
}

/// Excel counts days from 1900 or 1904, and a time of day is a fraction of day 0.
fn moment(serial: ExcelDateTime) -> Option<Cell<'static>> {
    if serial.is_duration() || (0.0..1.0).contains(&serial.as_f64()) {
        let millis = (serial.as_f64() * 1e3 * dates::SECONDS_PER_DAY).round();
        return Some(Cell::Hours(clock::hours_of((1e3 * millis) as i64)));
    }
    let (year, month, day, hour, minute, second, milli) = serial.to_ymd_hms_milli();
    let date =
        dates::ymd(year.into(), month.into(), day.into()).filter(|_| serial.as_f64() > 0.0)?;
    let seconds = 3600 * i64::from(hour) + 60 * i64::from(minute) + i64::from(second);
    let micros = 1000 * (1000 * seconds + i64::from(milli));
    Some(Cell::Date(dates::days_at(date, micros)))
}

/// OpenDocument writes a time of day as `PT08H30M00S`.
fn iso_hours(written: &str) -> Option<f64> {
    let clock = written.replacen("PT", "", 1).replace(['H', 'M'], ":");
    clock::hours(clock.strip_suffix('S')?)
}

struct SparseRows {
    cells: Arc<Vec<Filled>>,
    /// The first cell of each row that has one, and the number of cells.
    starts: Vec<usize>,
    left: u32,
}

impl SparseRows {
    fn row(&self, row: usize) -> &[Filled] {
        &self.cells[self.starts[row]..self.starts[row + 1]]
    }
}

impl Block for SparseRows {
    fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    fn width(&self, row: usize) -> usize {
        let last = self.row(row).last();
        last.map_or(0, |cell| (cell.column - self.left) as usize + 1)
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        let cells = self.row(row);
        let found = cells.binary_search_by_key(&column, |cell| (cell.column - self.left) as usize);
        found.map_or(Cell::EMPTY, |index| match &cells[index].value {
            Value::Text(text) => Cell::Text(text),
            Value::Typed(cell) => *cell,
        })
    }

    fn number(&self, row: usize) -> usize {
        self.row(row)[0].row as usize + 1
    }
}
