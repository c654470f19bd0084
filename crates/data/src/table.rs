//! Tables that are already in memory, such as the data frames of Python and R.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;

use crate::layout::{Columns, Layout, WideTimes};
use crate::limits;
use crate::request::Request;
use crate::selection::Selection;
use crate::sheet::{
    Block, Cell, Origin, Sheet, TextRows, Texts, TypedColumn, TypedColumns, Variable,
};
use crate::source::Source;

/// The cells of one column of a [`Table`]. NaN, or an empty text, is a missing one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Column {
    /// Numbers. Give ids beyond 2^53 as text.
    Numbers(Vec<f64>),
    /// Text, which is read as the cells of a CSV file are.
    Text(Vec<String>),
    /// Dates or timestamps, in days since 1970-01-01 in UTC.
    Dates(Vec<f64>),
    /// Times of day, in hours.
    Hours(Vec<f64>),
    /// Durations, in days.
    Days(Vec<f64>),
    /// This many cells of a column that [`Roles`](crate::Roles) finds no use for.
    Unread(usize),
}

impl Column {
    fn len(&self) -> usize {
        match self {
            Self::Text(texts) => texts.len(),
            Self::Unread(rows) => *rows,
            Self::Numbers(all) | Self::Dates(all) | Self::Hours(all) | Self::Days(all) => all.len(),
        }
    }

    fn typed(self, table: &str) -> Result<TypedColumn> {
        Ok(match self {
            Self::Numbers(numbers) => TypedColumn::Numbers(numbers, Cell::Number),
            Self::Dates(days) => TypedColumn::Numbers(days, Cell::Date),
            Self::Hours(hours) => TypedColumn::Numbers(hours, Cell::Hours),
            Self::Days(days) => TypedColumn::Numbers(days, Cell::Days),
            Self::Unread(_) => TypedColumn::Blank,
            Self::Text(cells) => {
                let bytes = cells.iter().map(String::len).sum();
                if bytes as u64 > limits::MOST_BYTES {
                    return Err(limits::too_large(table));
                }
                let mut texts = Texts::with_capacity(bytes);
                cells.iter().for_each(|cell| texts.push(cell));
                TypedColumn::Text(texts)
            }
        })
    }
}

/// A table in memory. It gets the same options, checks and warnings as a file, and messages count
/// its rows from 1.
///
/// ```
/// use roughcov_data::{Column, Data, ReadOptions, Table};
///
/// let table = Table::new("visits")
///     .column("subject", Column::Numbers(vec![7.0, 7.0, 8.0]))
///     .column("week", Column::Numbers(vec![0.0, 4.0, 0.0]))
///     .column("y", Column::Numbers(vec![1.5, 2.5, f64::NAN]));
/// let data = Data::read(table, &ReadOptions::default(), false)?;
/// assert_eq!(data.ids, ["7", "8"]);
/// assert_eq!(data.curves[0].values(), [1.5, 2.5]);
/// # anyhow::Ok(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    name: String,
    names: Vec<String>,
    columns: Vec<Column>,
    variables: Vec<Variable>,
    /// For a matrix: the time of each column after the ids.
    times: Option<Column>,
}

impl Table {
    /// A table with no columns yet, which messages call `name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            names: Vec::new(),
            columns: Vec::new(),
            variables: Vec::new(),
            times: None,
        }
    }

    /// Adds a column. As in a file, the names show which hold the ids, times and values.
    #[must_use]
    pub fn column(mut self, name: impl Into<String>, cells: Column) -> Self {
        self.names.push(name.into());
        self.columns.push(cells);
        self.variables.push(Variable::default());
        self
    }

    /// Gives the column that was added last a label, which may be empty, and names for its codes,
    /// as a Stata or SPSS file does. A code is written as its cell would be, such as `"1"`.
    #[must_use]
    pub fn labelled(mut self, label: &str, levels: Vec<(String, String)>) -> Self {
        if let Some(last) = self.variables.last_mut() {
            *last = Variable::new(label, levels);
        }
        self
    }

    /// A matrix with a row for each of `ids` and a column for each of `times`. `value` gives the
    /// entry at a row and a column, or NaN.
    pub fn matrix(
        name: impl Into<String>,
        ids: Column,
        times: Column,
        value: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let rows = ids.len();
        let values = (0..times.len())
            .map(|column| Column::Numbers((0..rows).map(|row| value(row, column)).collect()));
        Self {
            name: name.into(),
            names: Vec::new(),
            columns: [ids].into_iter().chain(values).collect(),
            variables: Vec::new(),
            times: Some(times),
        }
    }

    pub(crate) fn open(self, request: Request<'_>) -> Result<Source> {
        let name = &self.name;
        let lengths = || self.columns.iter().map(Column::len);
        let rows = lengths().next().unwrap_or(0);
        if let Some(other) = lengths().find(|&length| length != rows) {
            return Err(bad_input!(
                "the columns of {name} differ in length: one has {rows} cells, and another {other}"
            ));
        }
        let is_read = |column: &&Column| !matches!(column, Column::Unread(_));
        limits::check_size(
            name,
            rows,
            rows * self.columns.iter().filter(is_read).count(),
        )?;
        let mut sheet = Sheet::new(name, false);
        sheet.variables = self.variables;
        let layout = match self.times {
            Some(times) => {
                let header = MatrixHeader(TypedColumns {
                    rows: times.len(),
                    columns: vec![times.typed(name)?],
                });
                sheet.push(header, Origin::default());
                matrix_layout(&sheet, request)?
            }
            None => {
                let header = TextRows::header(self.names.iter().map(String::as_str));
                sheet.push(header, Origin::default());
                Layout::find(&sheet, request)?
            }
        };
        let columns = self.columns.into_iter();
        let columns = columns.map(|column| column.typed(name)).try_collect()?;
        sheet.push(TypedColumns { columns, rows }, Origin::default());
        Ok(Source::new(sheet, layout, "in memory"))
    }
}

fn matrix_layout(sheet: &Sheet, request: Request<'_>) -> Result<Layout> {
    if request.selection != Selection::ALL {
        let [rows, columns, header] = ["where", "ignore", "header-row"].map(Advice::name);
        return Err(bad_input!(
            "{} is a matrix, so {rows}, {columns} and {header} do not apply; pass only the part to be read",
            sheet.file
        ));
    }
    let cells = sheet.row(0).cells();
    let names = cells.map(|cell| cell.text().into_owned()).collect_vec();
    if let Some(column) = names.iter().position(String::is_empty) {
        return Err(bad_input!("column {column} of {} has no time", sheet.file));
    }
    let times = WideTimes {
        columns: names.iter().cloned().enumerate().skip(1).collect(),
        ..WideTimes::default()
    };
    Ok(Layout {
        id_is_named: true,
        ..Layout::new(0, names, Columns::Wide { id: Some(0), times })
    })
}

/// A column of times, laid on its side after the name of the ids.
struct MatrixHeader(TypedColumns);

impl Block for MatrixHeader {
    fn rows(&self) -> usize {
        1
    }

    fn width(&self, _: usize) -> usize {
        1 + self.0.rows
    }

    fn cell(&self, _: usize, column: usize) -> Cell<'_> {
        match column {
            0 => Cell::Text("id"),
            _ if column <= self.0.rows => self.0.cell(column - 1, 0),
            _ => Cell::EMPTY,
        }
    }

    fn number(&self, _: usize) -> usize {
        0
    }
}
