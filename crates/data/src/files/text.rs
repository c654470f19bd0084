//! Text files: their encoding and delimiter, and one sheet from one or more of them.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;
use roughcov_base::text::decode;

use super::content::Content;
use super::part::{Keyed, Part};
use super::{delimited, encodings};
use crate::layout::{HEADER_WITHIN, Layout};
use crate::limits;
use crate::options::Delimiter;
use crate::request::Request;
use crate::sheet::{Block, Origin, Sheet, TextRows};
use crate::source::Source;

/// Enough rows to find the header and to judge a delimiter by.
const SAMPLE_ROWS: usize = 200;

pub fn open(file: &str, parts: Vec<Part>, request: Request<'_>) -> Result<Source> {
    let mut sheet = Sheet::new(file, true);
    let mut delimiter = request.options.delimiter;
    let (mut first_header, mut cells) = (None, 0);
    let mut warnings = Vec::new();
    for mut part in parts {
        let title = part.title(file);
        let content = part.take_content();
        let text = text_of(&title, content, &mut warnings)?;
        let delimiter = *delimiter.get_or_insert_with(|| choose_delimiter(&title, &text, request));
        let (mut lines, mut has_header) = (0, false);
        for piece in delimited::read(&title, &text, delimiter)? {
            let (origin, block) = (part.origin(lines), piece.rows);
            lines += piece.lines;
            cells += block.cell_count();
            if part.name.is_none() {
                sheet.push(block, origin);
                continue;
            }
            let is_header = !has_header && block.rows() > 0;
            if is_header {
                has_header = true;
                let own =
                    (0..block.width(0)).map(|column| block.cell(0, column).text().into_owned());
                let names = part
                    .keys
                    .iter()
                    .map(|key| key.0.clone())
                    .chain(own)
                    .collect_vec();
                if sheet.rows() == 0 {
                    let header = TextRows::header(names.iter().map(String::as_str));
                    sheet.push(header, Origin::default());
                }
                let (first, expected) = first_header.get_or_insert((title.clone(), names.clone()));
                if *expected != names {
                    return Err(bad_input!(
                        "{first} and {title} do not start with the same header, so they are not parts of one table; name one file, or write each part with a header"
                    ));
                }
            }
            let keyed = Keyed {
                keys: part.keys.iter().map(|key| key.1.clone()).collect(),
                skipped: usize::from(is_header),
                block,
            };
            sheet.push(keyed, origin);
        }
        limits::check_size(file, sheet.rows(), cells)?;
    }
    let layout = Layout::find(&sheet, request)?;
    let kind = format!("{:?}-separated", delimiter.unwrap_or(Delimiter::Comma));
    Ok(Source {
        delimiter,
        warnings,
        ..Source::new(sheet, layout, kind.to_lowercase())
    })
}

/// Its lines end with `\n` or `\r\n`.
fn text_of(file: &str, content: Content, warnings: &mut Vec<String>) -> Result<String> {
    let has_zero = |bytes: &[u8]| bytes[..bytes.len().min(4096)].contains(&0);
    let has_lone_return = |text: &str| {
        let bytes = text.as_bytes();
        let pairs = bytes.iter().zip(bytes.get(1..).unwrap_or_default());
        // Without a branch, this runs many bytes at a time.
        pairs.fold(false, |found, (&a, &b)| {
            found | ((a == b'\r') & (b != b'\n'))
        })
    };
    let mut text = match content {
        // Plain UTF-8 is neither copied nor changed.
        Content::Bytes(bytes) if !has_zero(&bytes) => match String::from_utf8(bytes) {
            Ok(text) if !has_lone_return(&text) => text,
            Ok(text) => decode(text.as_bytes()),
            Err(error) => {
                let (text, warning) = encodings::decode_mixed(file, error.as_bytes());
                warnings.extend(warning);
                text
            }
        },
        other => decode(other.bytes()),
    };
    if has_zero(text.as_bytes()) {
        return Err(bad_input!(
            "{file} is a binary file; save the table as CSV, Parquet or an Excel workbook"
        ));
    }
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    // MS-DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(text)
}

/// The first delimiter under which there is a header above data; failing that, a header; failing
/// that, the first that splits the rows.
fn choose_delimiter(file: &str, text: &str, request: Request<'_>) -> Delimiter {
    let start = |delimiter: Delimiter, rows: usize| {
        let mut sheet = Sheet::new(file, true);
        let rows = delimited::read_start(file, text, delimiter, rows).ok()?;
        sheet.push(rows, Origin::default());
        Some(sheet)
    };
    let sample = |delimiter: Delimiter| {
        let sheet = start(delimiter, SAMPLE_ROWS)?;
        let is_split = |row: usize| sheet.row(row).width() > 1;
        let split = (0..sheet.rows()).filter(|&row| is_split(row)).count();
        let splits = split > 0 && (2 * split >= sheet.rows() || is_split(sheet.rows() - 1));
        splits.then(|| (delimiter, Layout::find(&sheet, request).is_ok()))
    };
    let earlier = request
        .earlier_options()
        .and_then(|options| options.delimiter);
    let all = || earlier.into_iter().chain(Delimiter::ALL);
    let stated = request.selection.header_row.map_or(0, |row| row as usize);
    for rows in [SAMPLE_ROWS, SAMPLE_ROWS + HEADER_WITHIN.max(stated)] {
        let has_table = |&delimiter: &Delimiter| {
            let layout = start(delimiter, rows).and_then(|it| Layout::find(&it, request).ok());
            layout.is_some_and(|layout| layout.is_confirmed)
        };
        // Spaces split any text, so they need more than a chance row of words above numbers.
        let mut marks =
            all().filter(|&it| it != Delimiter::Space || !text.contains([',', ';', '\t']));
        if let Some(delimiter) = marks.find(has_table) {
            return delimiter;
        }
    }
    let mut splitting = Vec::new();
    for (delimiter, has_header) in all().filter_map(sample) {
        if has_header {
            return delimiter;
        }
        splitting.push(delimiter);
    }
    let plausible = splitting.iter().find(|&&found| found != Delimiter::Space);
    *plausible.or(splitting.first()).unwrap_or(&Delimiter::Comma)
}
