//! Finds the header: the row whose names suit the request, and the rows below it.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;

use super::columns::Columns;
use super::found::Layout;
use super::header::Header;
use super::looks::{Looks, figures, filled};
use super::names::TIME;
use crate::request::Request;
use crate::sheet::Sheet;

/// How far down a header is looked for, below titles and settings.
pub const HEADER_WITHIN: usize = 1000;
/// The search ends sooner after this many rows of numbers, and so does one by names alone.
const ROWS_TRIED: usize = 50;
const SAMPLE_ROWS: usize = 200;
/// Settings can look like a table for a row or two.
const CONVINCING_ROWS: usize = 3;

/// A row that may be the header, and its layout or why it has none.
type Attempt = (usize, Result<Layout, String>);

impl Layout {
    pub fn find(sheet: &Sheet, request: Request<'_>) -> Result<Self> {
        if sheet.rows() == 0 {
            return Err(bad_input!("{} is empty", sheet.file));
        }
        if let Some(number) = request.selection.header_row {
            return stated(sheet, number, request);
        }
        if let Some(layout) = remembered(sheet, request) {
            return Ok(layout);
        }
        let width = |attempt: &Attempt| filled(sheet.row(attempt.0));
        let (row, found) = match above_data(sheet, request) {
            Some(confirmed @ (_, Ok(_))) => confirmed,
            refused => {
                let named = by_names(sheet, request);
                let is_wider = |refused: &Attempt| width(refused) > width(&named);
                refused.filter(is_wider).unwrap_or(named)
            }
        };
        found.map_err(|problem| sheet.error(row, problem))
    }
}

/// Takes the row with this number in its file for the header.
fn stated(sheet: &Sheet, number: u32, request: Request<'_>) -> Result<Layout> {
    let (file, flag) = (&sheet.file, Advice::name("header-row"));
    if !sheet.has_header_row() {
        return Err(bad_input!("{file} names its own columns; leave out {flag}"));
    }
    let row = (0..sheet.rows()).find(|&row| sheet.number(row) >= number as usize);
    let row = row.filter(|&row| sheet.number(row) == number as usize);
    let row = row.ok_or_else(|| bad_input!("{flag} is {number}, but {file} has nothing there"))?;
    let names = names_on(sheet, row);
    let layout = Layout::of(row, &Header::new(&names, request), true);
    Ok(Layout {
        id_is_named: true,
        is_confirmed: true,
        ..layout.map_err(|problem| sheet.error(row, problem))?
    })
}

/// The header on the row that the fit's was on, if it has the fit's column of ids or times.
fn remembered(sheet: &Sheet, request: Request<'_>) -> Option<Layout> {
    let fit = request.earlier?;
    let layout = stated(sheet, fit.selection.header_row?, request).ok()?;
    let names = fit.options.id.iter().chain(&fit.options.time);
    let mut names = names.chain(&fit.id_columns);
    names
        .any(|name| layout.names.contains(name))
        .then_some(layout)
}

/// The first header with a convincing table below it, or else the one with the largest. Failing
/// that, the widest row that stands above numbers.
fn above_data(sheet: &Sheet, request: Request<'_>) -> Option<Attempt> {
    let (mut best, mut refused): (Option<(usize, Layout)>, Option<Attempt>) = (None, None);
    let (mut widest, mut widest_numbers, mut numeric_rows, mut resume) = (0, 0, 0, 0);
    for index in 0..(sheet.rows() - 1).min(HEADER_WITHIN) {
        let (row, next) = (sheet.row(index), sheet.row(index + 1));
        let (width, is_numeric) = (filled(row), figures(row) > 1);
        // Numbers below a row that is as wide are more likely its data than a header of times.
        let is_covered = is_numeric && (widest + 1 >= width || 2 * widest_numbers > width);
        widest = widest.max(width);
        if is_numeric {
            (widest_numbers, numeric_rows) = (widest_numbers.max(width), numeric_rows + 1);
        }
        if numeric_rows > ROWS_TRIED {
            break;
        }
        if index < resume || width < 2 || 2 * width <= filled(next) {
            continue;
        }
        let names = names_on(sheet, index);
        let header = Header::new(&names, request);
        let is_named = matches!(header.id(), Ok(Some(_))) || header.usual(&TIME).contains(&0);
        match Layout::of(index, &header, is_named || !is_covered) {
            Ok(layout) => {
                let (rows, is_convincing) = data_below(sheet, &layout);
                let size = rows * layout.columns.values().len().max(1);
                resume = index + 1 + rows;
                if size > best.as_ref().map_or(0, |best| best.0) {
                    best = Some((size, layout));
                }
                if is_convincing {
                    break;
                }
            }
            Err(problem) => {
                let is_wider = |other: &Attempt| width > filled(sheet.row(other.0));
                if !is_covered && figures(next) > 1 && refused.as_ref().is_none_or(is_wider) {
                    refused = Some((index, Err(problem)));
                }
            }
        }
    }
    // A pair of settings is no table, if a wider one follows whose header is at fault.
    let is_dwarfed = |layout: &Layout| {
        let is_beyond =
            |row| row > layout.header_row && filled(sheet.row(row)) > 2 * layout.names.len();
        !data_below(sheet, layout).1 && refused.as_ref().is_some_and(|it| is_beyond(it.0))
    };
    match best.filter(|(_, layout)| !is_dwarfed(layout)) {
        Some((_, layout)) => Some((
            layout.header_row,
            Ok(Layout {
                is_confirmed: true,
                ..layout
            }),
        )),
        None => refused,
    }
}

/// How many rows of data follow the header, and whether they could be nothing else.
fn data_below(sheet: &Sheet, layout: &Layout) -> (usize, bool) {
    let looks = Looks::new(&layout.columns);
    let first = layout.header_row + 1 + usize::from(layout.has_units(sheet));
    let rows = (first..sheet.rows())
        .take(SAMPLE_ROWS)
        .map(|row| sheet.row(row));
    let rows = rows
        .take_while(|&row| filled(row) < 2 * layout.names.len())
        .take_while(|&row| looks.is_data(row) || looks.lacks_values(row))
        .filter(|&row| looks.is_data(row))
        .collect_vec();
    let is_convincing = match layout.columns {
        Columns::Long { .. } => layout.id_is_named && !rows.is_empty(),
        Columns::Wide { .. } => rows.len() >= CONVINCING_ROWS,
        Columns::Transposed { .. } => {
            rows.iter()
                .filter(|&&row| looks.has_plain_time(row))
                .count()
                >= CONVINCING_ROWS
        }
    };
    (rows.len(), is_convincing)
}

/// For a table with no rows, or whose first rows are at fault.
fn by_names(sheet: &Sheet, request: Request<'_>) -> Attempt {
    let widths = (0..sheet.rows().min(SAMPLE_ROWS))
        .map(|row| sheet.row(row).width())
        .counts();
    let usual_width = widths
        .into_iter()
        .max_by_key(|&(width, rows)| (rows, width))
        .map_or(0, |(width, _)| width);
    let mut complaint = None;
    for row in 0..sheet.rows().min(ROWS_TRIED) {
        let (names, filled) = (names_on(sheet, row), filled(sheet.row(row)));
        let header = Header::new(&names, request);
        // Only the first row of full width can be a wide header: later ones are data.
        let is_first_full = complaint.is_none() && filled > 1 && 2 * filled > usual_width;
        match Layout::of(row, &header, is_first_full) {
            Ok(layout) => return (row, Ok(layout)),
            // A row that has a usual column name is more likely the header than a title is.
            Err(problem)
                if is_first_full
                    || (header.is_familiar()
                        && complaint.as_ref().is_none_or(|(_, _, familiar)| !familiar)) =>
            {
                complaint = Some((row, problem, header.is_familiar()));
            }
            Err(_) => {}
        }
    }
    let wanted = match request.needs_values {
        true => "id, time and value",
        false => "id and time",
    };
    let fallback = format!("there is no header with columns for the {wanted}");
    let (row, problem, _) = complaint.unwrap_or((0, fallback, false));
    (row, Err(problem))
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
