//! Excel and OpenDocument workbooks, and which of their sheets to read.

mod cells;
mod merged;
mod opendocument;

use std::io::{self, Cursor, Read};

use anyhow::Result;
use calamine::{Reader, SheetType, SheetVisible, Sheets, open_workbook_auto_from_rs};
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::suggestion;
use zip::ZipArchive;

use cells::{Filled, Grid, Value};

use super::content::{Content, ZIP};
use super::damage::blamed;
use crate::layout::Layout;
use crate::limits::{self, MOST_BYTES};
use crate::request::Request;
use crate::sheet::{Cell, Row, Sheet};
use crate::source::Source;
use crate::written::looks_like_time;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub fn open(file: &str, content: &Content, request: Request<'_>) -> Result<Source> {
    blamed(
        || read(file, content.bytes(), request),
        |cause| {
            bad_input!(
                "{file} is not a readable Excel workbook ({cause}); if it has a password, save it without one"
            )
        },
    )
}

fn read(file: &str, bytes: &[u8], request: Request<'_>) -> Result<Source> {
    if bytes.starts_with(ZIP) {
        check_archive(file, bytes)?;
    }
    let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes))?;
    let (name, mut grid) = choose_sheet(file, &mut workbook, is_stale(bytes), request)?;
    let mut regions = Vec::new();
    if let Sheets::Ods(ods) = &workbook {
        let position = ods
            .sheets_metadata()
            .iter()
            .position(|sheet| sheet.name == name);
        let extras = opendocument::extras(bytes, position.unwrap_or(0))?;
        let filled = |((row, column), text): (_, String)| Filled {
            row,
            column,
            value: Value::Text(text.into()),
        };
        grid.add(extras.broken.into_iter().map(filled).collect());
        regions = extras.merged;
    }
    let sheet = grid.sheet();
    let layout = Layout::find(&sheet, request)?;
    let has_gap =
        |row| (0..layout.names.len()).any(|column| sheet.row(row).cell(column).is_empty());
    // Finding the merged cells means reading the sheet again.
    if layout.data_rows(&sheet).any(has_gap) {
        regions.extend(match &mut workbook {
            Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(&name)?,
            Sheets::Xlsb(workbook) => workbook.merge_cells_by_sheet_name(&name)?,
            Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(&name)?,
            _ => Vec::new(),
        });
    }
    drop(sheet);
    let warning = merged::fill(&mut grid, regions, &layout)?;
    Ok(Source {
        warnings: Vec::from_iter(warning),
        ..Source::new(grid.sheet(), layout, format!("sheet {name:?}"))
    })
}

/// Whether an Excel workbook asks to be calculated when it is opened.
fn is_stale(bytes: &[u8]) -> bool {
    let settings = || {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
        io::read_to_string(archive.by_name("xl/workbook.xml").ok()?).ok()
    };
    settings().is_some_and(|xml| xml.contains(r#"fullCalcOnLoad="1""#))
}

fn check_archive(file: &str, bytes: &[u8]) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    let is_workbook = ["[Content_Types].xml", "content.xml"]
        .iter()
        .any(|name| archive.index_for_name(name).is_some());
    if !is_workbook {
        return Err(bad_input!(
            "{file} is a zip archive, and not an Excel workbook; unpack it, and name the file that holds the table"
        ));
    }
    if archive
        .decompressed_size()
        .is_some_and(|size| size > u128::from(MOST_BYTES))
    {
        return Err(limits::too_large_unpacked(file));
    }
    // The sizes that an archive states can be wrong.
    let mut allowed = MOST_BYTES;
    for index in 0..archive.len() {
        let size = io::copy(
            &mut archive.by_index(index)?.take(allowed + 1),
            &mut io::sink(),
        )?;
        allowed = allowed
            .checked_sub(size)
            .ok_or_else(|| limits::too_large_unpacked(file))?;
    }
    Ok(())
}

fn choose_sheet(
    file: &str,
    workbook: &mut Workbook<'_>,
    is_stale: bool,
    request: Request<'_>,
) -> Result<(String, Grid)> {
    let sheets = workbook.sheets_metadata().iter();
    let sheets = sheets
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned()
        .collect_vec();
    let names = || sheets.iter().map(|sheet| sheet.name.as_str());
    let named = |wanted: &String| {
        let alike = |name: &&str| name.trim().to_lowercase() == wanted.trim().to_lowercase();
        names()
            .find(|name| name == wanted)
            .or_else(|| names().find(alike))
    };
    let mut load = |name: &str| {
        let title = match sheets.len() {
            1 => file.to_owned(),
            _ => format!("{file}, sheet {name:?}"),
        };
        anyhow::Ok((
            name.to_owned(),
            Grid::read(&title, workbook, name, is_stale)?,
        ))
    };
    if let Some(wanted) = &request.options.sheet {
        return load(named(wanted).ok_or_else(|| {
            bad_input!(
                "{} is {wanted:?}{}, but the sheets of {file} are {}",
                Advice::name("sheet"),
                suggestion(wanted, names()),
                names().map(|name| format!("{name:?}")).join(", ")
            )
        })?);
    }
    let earlier = request
        .earlier_options()
        .and_then(|options| options.sheet.as_ref());
    if let Some(name) = earlier.and_then(named) {
        return load(name);
    }
    let (mut tables, mut filled) = (Vec::new(), None);
    for visible in sheets
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible)
    {
        let (name, grid) = load(&visible.name)?;
        if holds_data(&grid.sheet(), request) {
            tables.push((name, grid));
        } else if !grid.cells.is_empty() {
            filled.get_or_insert((name, grid));
        }
    }
    if tables.len() > 1 {
        let flags = tables.iter().map(|(name, _)| Advice::set("sheet", name));
        return Err(match request.needs_values {
            true => bad_input!(
                "several sheets of {file} hold data; choose with {}",
                flags.format(" or ")
            ),
            false => bad_input!(
                "several sheets of {file} hold data; save the times to predict at in a file of their own"
            ),
        });
    }
    tables
        .pop()
        .or(filled)
        .ok_or_else(|| bad_input!("{file} is empty"))
}

/// Tells a table from notes: it has a usable header, or several rows with several numbers.
fn holds_data(sheet: &Sheet, request: Request<'_>) -> bool {
    let is_number = |cell: &Cell<'_>| match cell {
        Cell::Text(text) => looks_like_time(text),
        _ => true,
    };
    let has_numbers = |row: &Row<'_>| row.cells().filter(is_number).nth(1).is_some();
    let rows = (0..sheet.rows().min(200)).map(|row| sheet.row(row));
    rows.filter(has_numbers).nth(2).is_some()
        || Layout::find(sheet, request).is_ok_and(|layout| layout.header_row + 1 < sheet.rows())
}
