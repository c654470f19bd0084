//! The records before an SPSS file's rows, which describe its variables.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::Encoding;
use itertools::Itertools;

use crate::files::packages::bytes::{Bytes, TRUNCATED, text};
use crate::files::packages::clock::Clock;
use crate::files::packages::dataset::{Declared, Field};
use crate::sheet::Variable;

/// The subtypes of the extension records that matter here.
const MACHINE: i32 = 3;
const LONG_NAMES: i32 = 13;
const VERY_LONG_TEXTS: i32 = 14;
const ENCODING: i32 = 20;
const LONG_TEXT_LABELS: i32 = 21;
const LONG_TEXT_MISSING: i32 = 22;
/// A very long text takes a variable for each stretch of this many bytes.
const SEGMENT: usize = 252;

type Codes<'a> = Vec<&'a [u8]>;
/// Codes, each with its label.
type Labels<'a> = Vec<(&'a [u8], &'a [u8])>;

struct Record<'a> {
    name: &'a [u8],
    label: &'a [u8],
    /// 0 for a number.
    width: usize,
    start: usize,
    format: u8,
    /// Negative if the first two codes are a range.
    missing_count: i32,
    missing: &'a [u8],
    label_set: Option<usize>,
}

/// How to read one column out of a row.
pub struct Slot {
    /// Where its text lies. Empty for a number.
    pub texts: Vec<Range<usize>>,
    pub start: usize,
    pub clock: Clock,
    pub missing: Declared,
}

#[derive(Default)]
pub struct Dictionary<'a> {
    records: Vec<Record<'a>>,
    label_sets: Vec<Labels<'a>>,
    extensions: HashMap<i32, &'a [u8]>,
    is_big_endian: bool,
    pub row_size: usize,
}

impl<'a> Dictionary<'a> {
    pub fn read(input: &mut Bytes<'a>) -> Result<Self> {
        let mut this = Self {
            is_big_endian: input.is_big_endian,
            ..Self::default()
        };
        loop {
            match input.int()? {
                2 => this.read_variable(input)?,
                3 => this.read_labels(input)?,
                6 => {
                    let lines = input.count(4)?;
                    input.span(lines, 80)?;
                }
                7 => {
                    let (subtype, size, count) = (input.int()?, input.count(4)?, input.count(4)?);
                    this.extensions
                        .insert(subtype, input.take(size.saturating_mul(count))?);
                }
                999 => return input.int().map(|_| this),
                _ => bail!(TRUNCATED),
            }
        }
    }

    fn read_variable(&mut self, input: &mut Bytes<'a>) -> Result<()> {
        let (width, has_label, missing_count) = (input.int()?, input.int()?, input.int()?);
        let (format, _, name) = (input.int()?, input.int()?, input.take(8)?);
        ensure!(
            (-1..=255).contains(&width) && matches!(missing_count, -3 | -2 | 0..=3),
            TRUNCATED
        );
        let label = if has_label == 1 {
            input.counted(4)?
        } else {
            &[]
        };
        input.take(label.len().next_multiple_of(4) - label.len())?;
        let missing = input.take(8 * missing_count.unsigned_abs() as usize)?;
        // A width of -1 only carries on the text before it.
        if let Ok(width) = usize::try_from(width) {
            let (start, format) = (self.row_size, (format >> 16) as u8);
            self.records.push(Record {
                name,
                label,
                width,
                start,
                format,
                missing_count,
                missing,
                label_set: None,
            });
        }
        self.row_size += 8;
        Ok(())
    }

    fn read_labels(&mut self, input: &mut Bytes<'a>) -> Result<()> {
        let mut labels = Vec::new();
        for _ in 0..input.count(4)? {
            let (code, label) = (input.take(8)?, input.counted(1)?);
            input.take(7 - label.len() % 8)?;
            labels.push((code, label));
        }
        ensure!(input.int()? == 4, TRUNCATED);
        for _ in 0..input.count(4)? {
            let position = input.count(4)?;
            let found = self
                .records
                .binary_search_by_key(&position, |it| it.start / 8 + 1);
            self.records[found.ok().context(TRUNCATED)?].label_set = Some(self.label_sets.len());
        }
        self.label_sets.push(labels);
        Ok(())
    }

    fn extension(&self, subtype: i32) -> Bytes<'a> {
        Bytes::new(
            self.extensions.get(&subtype).unwrap_or(&&[][..]),
            self.is_big_endian,
        )
    }

    pub fn encoding(&self) -> Option<&'static Encoding> {
        let by_code_page = || {
            let mut machine = self.extension(MACHINE);
            machine.take(7 * 4).ok()?;
            Encoding::for_label(format!("windows-{}", machine.int().ok()?).as_bytes())
        };
        Encoding::for_label(self.extension(ENCODING).rest()).or_else(by_code_page)
    }

    /// The entries `SHORT=value` of an extension record.
    fn by_short_name(&self, subtype: i32) -> HashMap<&'a [u8], &'a [u8]> {
        let entry = |entry: &'a [u8]| entry.splitn(2, |&byte| byte == b'=').collect_tuple();
        self.extension(subtype)
            .rest()
            .split(|&byte| byte == b'\t')
            .filter_map(entry)
            .collect()
    }

    /// The labels and the missing values of texts over 8 bytes, by the name of their variable.
    fn of_long_texts(&self) -> Result<HashMap<&'a [u8], (Labels<'a>, Codes<'a>)>> {
        let mut all = HashMap::<_, (Vec<_>, Vec<_>)>::new();
        let mut input = self.extension(LONG_TEXT_LABELS);
        while !input.rest().is_empty() {
            let (name, _width) = (input.counted(4)?, input.int()?);
            for _ in 0..input.count(4)? {
                all.entry(name)
                    .or_default()
                    .0
                    .push((input.counted(4)?, input.counted(4)?));
            }
        }
        let mut input = self.extension(LONG_TEXT_MISSING);
        while !input.rest().is_empty() {
            let (name, count, size) = (input.counted(4)?, input.count(1)?, input.count(4)?);
            for index in 0..count {
                // Some writers state the size again before each value.
                if index > 0 && { input }.count(4).is_ok_and(|again| again == size) {
                    input.take(4)?;
                }
                all.entry(name).or_default().1.push(input.take(size)?);
            }
        }
        Ok(all)
    }

    pub fn columns(&self) -> Result<(Vec<Field>, Vec<Slot>)> {
        let encoding = self.encoding();
        let decode = |bytes| text(bytes, encoding).into_owned();
        let number = |bytes| {
            Bytes::new(bytes, self.is_big_endian)
                .double()
                .unwrap_or(f64::NAN)
        };
        let (names, widths) = (
            self.by_short_name(LONG_NAMES),
            self.by_short_name(VERY_LONG_TEXTS),
        );
        let mut long_texts = self.of_long_texts()?;
        let (mut fields, mut slots, mut sets) = (Vec::new(), Vec::new(), HashMap::new());
        let mut rest = &self.records[..];
        while let Some(record) = rest.first() {
            let short = record.name.trim_ascii_end();
            let name = *names.get(short).unwrap_or(&short);
            let width = widths
                .get(short)
                .and_then(|width| decode(width).parse::<usize>().ok());
            let segments;
            (segments, rest) = rest
                .split_at_checked(width.map_or(1, |width| width.div_ceil(SEGMENT).max(1)))
                .context(TRUNCATED)?;
            let texts = segments.iter().filter(|it| it.width > 0);
            let texts = texts.map(|it| it.start..it.start + it.width).collect_vec();
            ensure!(
                texts.iter().all(|range| range.end <= self.row_size),
                TRUNCATED
            );

            let (long_labels, long_missing) = long_texts.remove(name).unwrap_or_default();
            let (mut codes, mut missing) = (record.missing.chunks(8), Declared::default());
            if record.width > 0 {
                missing.texts = codes.chain(long_missing).map(decode).collect();
            } else {
                if record.missing_count < 0 {
                    missing.range = codes.by_ref().map(number).next_tuple();
                }
                missing.numbers = codes.map(number).collect();
            }
            let levels = |labels: &Labels<'a>| {
                let level = |&(code, label): &(&'a [u8], &'a [u8])| match record.width {
                    0 => (number(code).to_string(), decode(label)),
                    _ => (decode(code), decode(label)),
                };
                Variable::new("", labels.iter().map(level))
            };
            let variable = match record.label_set {
                Some(set) => sets
                    .entry(set)
                    .or_insert_with(|| levels(&self.label_sets[set]))
                    .clone(),
                None => levels(&long_labels),
            };
            let field = Field::new(&decode(name), variable.labelled(&decode(record.label)));
            fields.push(Field {
                missing: missing.clone(),
                ..field
            });
            slots.push(Slot {
                texts,
                start: record.start,
                clock: Clock::of_spss(record.format),
                missing,
            });
        }
        Ok((fields, slots))
    }
}
