//! SAS transport files, of versions 5 and 8.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use roughcov_base::bad_input;

use super::bytes::{Bytes, TRUNCATED, text};
use super::clock::Clock;
use super::dataset::{Dataset, Field, Opened, Sink};
use crate::sheet::{Cell, Variable};

/// Everything is padded to lines of this many bytes.
const LINE: usize = 80;
const HEADING: &str = "HEADER RECORD*******";

struct Transport {
    bytes: Vec<u8>,
    /// Where each column lies in a row, and what it means unless it is text.
    slots: Vec<(Range<usize>, Option<Clock>)>,
    row_size: usize,
    rows: Range<usize>,
}

/// What a heading of this kind holds after its name, if one comes next.
fn heading<'a>(input: &mut Bytes<'a>, kind: &str) -> Option<&'a [u8]> {
    let is_next = { *input }.skips(&format!("{HEADING}{kind}"));
    is_next.then(|| input.take(LINE).ok()?.get(48..))?
}

fn number(digits: &[u8]) -> Result<usize> {
    text(digits, None).trim().parse().context(TRUNCATED)
}

pub fn open(file: &str, bytes: Vec<u8>) -> Result<Opened> {
    let mut input = Bytes::new(&bytes, true);
    let is_version_8 = bytes.get(20..25) == Some(b"LIBV8");
    input.take(3 * LINE)?;
    let size = number(&heading(&mut input, "MEMB").context(TRUNCATED)?[26..30])?;
    input.take(3 * LINE)?;
    let count = number(&heading(&mut input, "NAM").context(TRUNCATED)?[..10])?;
    ensure!(matches!(size, 136 | 140), TRUNCATED);
    let (mut fields, mut slots, mut row_size) = (Vec::new(), Vec::new(), 0);
    for _ in 0..count {
        let record = input.take(size)?;
        let (is_number, width) = (record[1] == 1, Bytes::new(&record[4..], true).count(2)?);
        ensure!(!is_number || (2..=8).contains(&width), TRUNCATED);
        let at = |range: Range<usize>| text(&record[range], None);
        let long_name = Some(at(88..120)).filter(|name| is_version_8 && !name.is_empty());
        fields.push(Field::new(
            &long_name.unwrap_or(at(8..16)),
            Variable::new(&at(16..56), []),
        ));
        slots.push((
            row_size..row_size + width,
            is_number.then(|| Clock::of_sas(&at(56..64))),
        ));
        row_size += width;
    }
    input.at = input.at.next_multiple_of(LINE);
    for (kind, texts) in [("LABELV8", 2), ("LABELV9", 4)] {
        let count =
            heading(&mut input, kind).map(|rest| rest.trim_ascii().split(|&it| it == b' ').next());
        for _ in 0..count.flatten().map_or(Ok(0), number)? {
            let column = input.count(2)?.wrapping_sub(1);
            let mut lengths = input.part(2 * texts)?;
            let texts: Result<Vec<_>> = (0..texts)
                .map(|_| Ok(text(input.take(lengths.count(2)?)?, None)))
                .collect();
            let texts = texts?;
            fields.get_mut(column).context(TRUNCATED)?.variable = Variable::new(&texts[1], []);
            if let (Some(format), Some(clock)) = (
                texts.get(2).filter(|it| !it.is_empty()),
                &mut slots[column].1,
            ) {
                *clock = Clock::of_sas(format);
            }
        }
        input.at = input.at.next_multiple_of(LINE);
    }
    heading(&mut input, "OBS").context(TRUNCATED)?;

    let (data, member) = (input.rest(), format!("{HEADING}MEMB"));
    if data
        .chunks(LINE)
        .any(|line| line.starts_with(member.as_bytes()))
    {
        return Err(bad_input!(
            "{file} holds several data sets; export the one to be read on its own"
        ));
    }
    // The count of rows is not stated: they end where only the last line's padding is left.
    ensure!(row_size > 0 && data.len().is_multiple_of(LINE), TRUNCATED);
    let filled = data
        .iter()
        .rposition(|&byte| byte != b' ')
        .map_or(0, |last| last + 1);
    let length = filled
        .max(data.len().saturating_sub(LINE - 1))
        .next_multiple_of(row_size);
    let rows = input.span(length, 1)?;
    Ok(Opened {
        fields,
        rows: Some(length / row_size),
        data: Box::new(Transport {
            bytes,
            slots,
            row_size,
            rows,
        }),
    })
}

/// IBM's hexadecimal floating point: a sign, a power of 16 and a fraction, which may be cut short.
fn ibm_number(bytes: &[u8]) -> f64 {
    let mut word = [0; 8];
    word[..bytes.len()].copy_from_slice(bytes);
    let (first, fraction) = (word[0], u64::from_be_bytes(word) << 8);
    if fraction == 0 {
        return if matches!(first, b'.' | b'_' | b'A'..=b'Z') {
            f64::NAN
        } else {
            0.0
        };
    }
    let size = fraction as f64 * 2_f64.powi(4 * (i32::from(first & 0x7f) - 64) - 64);
    if first >= 0x80 { -size } else { size }
}

impl Dataset for Transport {
    fn scan(&self, columns: &[usize], sink: Sink<'_>) -> Result<()> {
        for row in self.bytes[self.rows.clone()].chunks(self.row_size) {
            for (index, (range, clock)) in columns.iter().map(|&it| &self.slots[it]).enumerate() {
                match (&row[range.clone()], clock) {
                    (bytes, Some(clock)) => sink(index, clock.cell(ibm_number(bytes)))?,
                    (bytes, None) => sink(index, Cell::Text(&text(bytes, None)))?,
                }
            }
        }
        Ok(())
    }
}
