//! Finds the header of a sheet, and from it what the rows and columns stand for.

mod columns;
mod header;
mod long;
mod names;
mod numbered;
mod transposed;
mod wide;

use std::ops::Range;

use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;

pub use columns::{Columns, WideTimes};
use header::Header;
pub use names::{Purpose, SUMMARIES, key};
pub use numbered::without as without_variable;

use crate::format::Format;
use crate::options::Shape;
use crate::request::Request;
use crate::selection::Condition;
use crate::sheet::Sheet;
use anyhow::Result;

/// How far down a header is looked for, below titles and notes.
const HEADER_WITHIN: usize = 50;
/// How many unused columns are looked at.
const MOST_CHECKED: usize = 60;

pub struct Layout {
    pub header_row: usize,
    pub names: Vec<String>,
    pub columns: Columns,
    /// Whether the column of ids has a usual name, or one that was given.
    pub id_is_named: bool,
    /// The columns that make an id together, if there are several.
    pub joint_id: Vec<usize>,
    pub ignored: Vec<usize>,
    pub conditions: Vec<(usize, Condition)>,
}

impl Layout {
    pub fn new(header_row: usize, names: Vec<String>, columns: Columns) -> Self {
        Self {
            header_row,
            names,
            columns,
            id_is_named: false,
            joint_id: Vec::new(),
            ignored: Vec::new(),
            conditions: Vec::new(),
        }
    }

    fn of(header_row: usize, header: &Header<'_>, may_be_wide: bool) -> Result<Self, String> {
        header.unsuited.clone().map_or(Ok(()), Err)?;
        let columns = choose(header, may_be_wide)?;
        let is_named = |id| header.id() == Ok(Some(id)) || header.holds_row_names(id);
        Ok(Self {
            id_is_named: columns.id().is_some_and(is_named),
            joint_id: columns.id().map_or(Ok(Vec::new()), |_| header.joint_id())?,
            ignored: header.ignored.clone(),
            conditions: header.conditions.clone(),
            ..Self::new(header_row, header.names.to_vec(), columns)
        })
    }

    /// Takes the row with this number in its file for the header.
    fn stated(sheet: &Sheet, number: u32, request: Request<'_>) -> Result<Self> {
        let (file, flag) = (&sheet.file, Advice::name("header-row"));
        if sheet.number(0) == 0 {
            return Err(bad_input!("{file} names its own columns; leave out {flag}"));
        }
        let row = (0..sheet.rows()).find(|&row| sheet.number(row) >= number as usize);
        let row = row.filter(|&row| sheet.number(row) == number as usize);
        let row =
            row.ok_or_else(|| bad_input!("{flag} is {number}, but {file} has nothing there"))?;
        let names = names_on(sheet, row);
        let layout = Self::of(row, &Header::new(&names, request), true);
        let layout = layout.map_err(|problem| sheet.error(row, problem))?;
        Ok(Self {
            id_is_named: true,
            ..layout
        })
    }

    /// The header on the row that the fit's was on, if it has the fit's column of ids or times.
    fn remembered(sheet: &Sheet, request: Request<'_>) -> Option<Self> {
        let fit = request.earlier?;
        let layout = Self::stated(sheet, fit.selection.header_row?, request).ok()?;
        let has = |name: &String| layout.names.contains(name);
        let mut names = fit
            .options
            .id
            .iter()
            .chain(&fit.options.time)
            .chain(&fit.id_columns);
        names.any(has).then_some(layout)
    }

    pub fn find(sheet: &Sheet, request: Request<'_>) -> Result<Self> {
        if sheet.rows() == 0 {
            return Err(bad_input!("{} is empty", sheet.file));
        }
        if let Some(number) = request.selection.header_row {
            return Self::stated(sheet, number, request);
        }
        if let Some(layout) = Self::remembered(sheet, request) {
            return Ok(layout);
        }
        let widths = (0..sheet.rows().min(4 * HEADER_WITHIN))
            .map(|row| sheet.row(row).width())
            .counts();
        let usual_width = widths
            .into_iter()
            .max_by_key(|&(width, rows)| (rows, width))
            .map_or(0, |(width, _)| width);
        let mut complaint = None;
        for header_row in 0..sheet.rows().min(HEADER_WITHIN) {
            let names = names_on(sheet, header_row);
            let filled = names.iter().filter(|name| !name.is_empty()).count();
            let header = Header::new(&names, request);
            // Only the first row of full width can be a wide header: later ones are data.
            let is_first_full = complaint.is_none() && filled > 1 && 2 * filled > usual_width;
            match Self::of(header_row, &header, is_first_full) {
                Ok(layout) => return Ok(layout),
                // A row that has a usual column name is more likely the header than a title is.
                Err(problem)
                    if is_first_full
                        || (header.is_familiar()
                            && complaint.as_ref().is_none_or(|(_, _, familiar)| !familiar)) =>
                {
                    complaint = Some((header_row, problem, header.is_familiar()));
                }
                Err(_) => {}
            }
        }
        let wanted = if request.needs_values {
            "id, time and value"
        } else {
            "id and time"
        };
        let fallback = format!("there is no header with columns for the {wanted}");
        let (row, problem, _) = complaint.unwrap_or((0, fallback, false));
        Err(sheet.error(row, problem))
    }

    /// The quoted names of some columns.
    pub fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        header::list(&self.names, columns)
    }

    pub fn data_rows(&self, sheet: &Sheet) -> Range<usize> {
        self.header_row + 1..sheet.rows()
    }

    pub fn id_columns(&self) -> Vec<usize> {
        match self.joint_id.is_empty() {
            true => Vec::from_iter(self.columns.id()),
            false => self.joint_id.clone(),
        }
    }

    /// The columns with a role or a condition, in increasing order.
    pub fn used(&self) -> Vec<usize> {
        let mut used = [self.columns.values(), self.id_columns()].concat();
        used.extend(self.columns.time());
        used.extend(self.conditions.iter().map(|(column, _)| *column));
        used.into_iter().sorted_unstable().dedup().collect()
    }

    /// The columns that are neither used nor ignored.
    fn spare(&self) -> impl Iterator<Item = usize> {
        let used = self.used();
        (0..self.names.len())
            .filter(move |column| used.binary_search(column).is_err())
            .filter(|column| self.ignored.binary_search(column).is_err())
    }

    /// The columns that have a name and no role.
    pub fn unused(&self) -> Vec<usize> {
        let is_named = |&column: &usize| !self.names[column].is_empty();
        self.spare().filter(is_named).collect()
    }

    /// The unused columns of a long table that may show what else its rows hold.
    pub fn checked(&self) -> Vec<usize> {
        let Columns::Long { value: Some(_), .. } = self.columns else {
            return Vec::new();
        };
        let unused = self.unused().into_iter();
        let unused = unused.sorted_by_key(|&column| Purpose::of(&self.names[column]).is_none());
        unused.take(MOST_CHECKED).sorted().collect()
    }

    /// The unused columns beside and between the times of a wide table, which could be visits.
    pub fn neighbours(&self) -> Vec<usize> {
        let values = self.columns.values();
        let (Columns::Wide { times, .. }, Some(first), Some(last)) =
            (&self.columns, values.first(), values.last())
        else {
            return Vec::new();
        };
        self.spare()
            .filter(|column| (first.saturating_sub(1)..last + 2).contains(column))
            .filter(|column| times.of_other_variables.binary_search(column).is_err())
            .collect()
    }
}

/// Takes the shape that was asked for; failing that, the fit's; failing that, what the names show.
fn choose(header: &Header<'_>, is_first_full: bool) -> Result<Columns, String> {
    let Request {
        options,
        earlier,
        needs_values,
        ..
    } = header.request;
    match options.layout.filter(|_| needs_values) {
        Some(Shape::Wide | Shape::Columns) if !is_first_full => {
            return Err("this row cannot be the header, since a row above it is as long; remove what is above it".to_owned());
        }
        Some(Shape::Wide) => return wide::columns(header, true),
        Some(Shape::Columns) => return transposed::columns(header),
        None if is_first_full && needs_values => {}
        _ => return long::columns(header),
    }
    let long = long::columns(header);
    let was_stated = earlier.is_some_and(|format| format.options.layout == Some(Shape::Wide));
    let has_times = wide::plain_times(header).len() >= numbered::FEWEST_TIMES;
    let has = |name: Option<&str>| name.is_some_and(|name| !header.named(name).is_empty());
    let has_earlier_time = has(earlier.and_then(|format| format.options.time.as_deref()));
    match earlier.map(Format::shape) {
        Some(Shape::Columns) if header.id() == Ok(None) => transposed::columns(header),
        _ if options.time.is_some() => long,
        Some(Shape::Long) if has_earlier_time && long.is_ok() => long,
        Some(Shape::Wide) if !has_times && has(Some("time")) && long.is_ok() => long,
        Some(Shape::Wide) => match wide::columns(header, was_stated) {
            Err(_) if !has_times && (long.is_ok() || !was_stated) => long,
            wide => wide,
        },
        _ if has_times && options.value.is_none() => wide::columns(header, false),
        _ => long,
    }
}

fn names_on(sheet: &Sheet, row: usize) -> Vec<String> {
    let unnamed = has_unnamed_row_names(sheet, row).then(String::new);
    let cells = sheet.row(row).cells().map(|cell| cell.text().into_owned());
    unnamed.into_iter().chain(cells).collect()
}

/// R's `write.table` gives its column of distinct row names no cell in the header.
fn has_unnamed_row_names(sheet: &Sheet, header: usize) -> bool {
    let rows = || {
        (header + 1..sheet.rows())
            .take(200)
            .map(|row| sheet.row(row))
    };
    let last = sheet.row(header).width();
    sheet.is_text
        && rows().all(|row| row.width() == last + 1 && !row.cell(last).is_empty())
        && rows().map(|row| row.cell(0).text()).all_unique()
        && rows().next().is_some()
}
