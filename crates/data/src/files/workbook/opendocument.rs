//! What the reader of cells does not tell of an OpenDocument sheet.

use std::io::{BufReader, Cursor};

use anyhow::Result;
use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::written::UNCALCULATED;

#[derive(Default)]
pub struct Extras {
    pub merged: Vec<Dimensions>,
    /// The cells whose formula has no result, or an error for one.
    pub broken: Vec<((u32, u32), String)>,
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}

fn count(element: &BytesStart<'_>, name: &str) -> u32 {
    attribute(element, name)
        .and_then(|it| it.parse().ok())
        .unwrap_or(1)
        .max(1)
}

/// `sheet` counts from 0.
pub fn extras(bytes: &[u8], sheet: usize) -> Result<Extras> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    let mut reader =
        quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml")?));
    let (mut extras, mut buffer, mut sheets_begun) = (Extras::default(), Vec::new(), 0);
    let (mut row, mut next_row, mut column, mut error_at) = (0, 0_u32, 0_u32, None);
    while sheets_begun <= sheet + 1 {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer)? {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Text(text) if !text.trim().is_empty() => {
                extras
                    .broken
                    .extend(error_at.take().map(|at| (at, text.trim().to_owned())));
                continue;
            }
            Event::Eof => break,
            _ => continue,
        };
        match element.name().as_ref() {
            "table:table" => sheets_begun += 1,
            _ if sheets_begun != sheet + 1 => {}
            "table:table-row" => {
                (row, column) = (next_row, 0);
                next_row = row.saturating_add(count(&element, "table:number-rows-repeated"));
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let (start, has) = ((row, column), |name| attribute(&element, name).is_some());
                let last = |first: u32, name| first.saturating_add(count(&element, name) - 1);
                let end = (
                    last(row, "table:number-rows-spanned"),
                    last(column, "table:number-columns-spanned"),
                );
                extras
                    .merged
                    .extend((end.0 > row).then_some(Dimensions { start, end }));
                error_at = attribute(&element, "calcext:value-type")
                    .filter(|it| it == "error")
                    .map(|_| start);
                if has("table:formula") && !has("office:value-type") {
                    extras.broken.push((start, UNCALCULATED.to_owned()));
                }
                column = column.saturating_add(count(&element, "table:number-columns-repeated"));
            }
            _ => {}
        }
    }
    Ok(extras)
}
