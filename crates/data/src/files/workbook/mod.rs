//! Excel and OpenDocument workbooks, and which of their sheets to read.

mod cells;

use std::io::{self, Cursor, Read};

use anyhow::Result;
use calamine::{Reader, SheetType, SheetVisible, Sheets, open_workbook_auto_from_rs};
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::suggestion;
use roughcov_base::{BadInput, bad_input, catch_panic};
use zip::ZipArchive;

use super::content::{Content, ZIP};
use crate::layout::Layout;
use crate::limits::{self, MOST_BYTES};
use crate::request::Request;
use crate::sheet::{Cell, Row, Sheet};
use crate::source::Source;
use crate::written::looks_like_time;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub fn open(file: &str, content: &Content, request: Request<'_>) -> Result<Source> {
    let cause = match catch_panic(|| read(file, content.bytes(), request)) {
        Ok(Err(error)) if !error.is::<BadInput>() => format!("{error:#}"),
        Ok(result) => return result,
        Err(message) => message,
    };
    Err(bad_input!(
        "{file} is not a readable Excel workbook ({cause}); if it has a password, save it without one"
    ))
}

fn read(file: &str, bytes: &[u8], request: Request<'_>) -> Result<Source> {
    if bytes.starts_with(ZIP) {
        check_archive(file, bytes)?;
    }
    let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes))?;
    let (name, sheet) = choose_sheet(file, &mut workbook, request)?;
    let layout = Layout::find(&sheet, request)?;
    Ok(Source::new(sheet, layout, format!("sheet {name:?}")))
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
    request: Request<'_>,
) -> Result<(String, Sheet)> {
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
        anyhow::Ok((name.to_owned(), cells::read(&title, workbook, name)?))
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
        let (name, sheet) = load(&visible.name)?;
        if holds_data(&sheet, request) {
            tables.push((name, sheet));
        } else if sheet.rows() > 0 {
            filled.get_or_insert((name, sheet));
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
