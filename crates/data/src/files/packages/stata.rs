//! Stata's `.dta` files, in formats 110 to 119: those of Stata 7 and later.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use itertools::{Itertools, izip};

use super::bytes::{Bytes, TRUNCATED, text};
use super::clock::Clock;
use super::dataset::{Dataset, Field, Opened, Sink};
use crate::sheet::{Cell, Variable};
use crate::written::numbers::as_written;

#[derive(Clone, Copy)]
enum Storage {
    Text(usize),
    /// A key to text that is kept after the rows.
    LongText,
    Integer(usize),
    Float,
    Double,
}

impl Storage {
    fn of(code: usize, release: u8) -> Result<Self> {
        Ok(match (release, code) {
            (117.., 1..=2045) | (111..=115, 1..=244) => Self::Text(code),
            (110, 128..) => Self::Text(code - 127),
            (117.., 32_768) => Self::LongText,
            (117.., 65_530) | (111..=115, 251) | (110, 98) => Self::Integer(1),
            (117.., 65_529) | (111..=115, 252) | (110, 105) => Self::Integer(2),
            (117.., 65_528) | (111..=115, 253) | (110, 108) => Self::Integer(4),
            (117.., 65_527) | (111..=115, 254) | (110, 102) => Self::Float,
            (117.., 65_526) | (111..=115, 255) | (110, 100) => Self::Double,
            _ => bail!("a column has the unknown type {code}"),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::Text(size) | Self::Integer(size) => size,
            Self::Float => 4,
            Self::LongText | Self::Double => 8,
        }
    }
}

struct Stata {
    bytes: Vec<u8>,
    release: u8,
    is_big_endian: bool,
    /// Where each column starts in a row.
    slots: Vec<(usize, Storage, Clock)>,
    row_size: usize,
    rows: Range<usize>,
    /// By their variable and observation.
    long_texts: HashMap<(u64, u64), Range<usize>>,
}

/// From format 117, tags surround each section.
struct Sections<'a> {
    input: Bytes<'a>,
    release: u8,
}

impl<'a> Sections<'a> {
    fn read<T>(&mut self, tag: &str, read: impl FnOnce(&mut Bytes<'a>) -> Result<T>) -> Result<T> {
        if self.release < 117 {
            return read(&mut self.input);
        }
        self.input.expect(&format!("<{tag}>"))?;
        let content = read(&mut self.input)?;
        self.input.expect(&format!("</{tag}>")).map(|()| content)
    }

    fn texts(&mut self, tag: &str, count: usize, size: usize) -> Result<Vec<String>> {
        let all = self.read(tag, |input| input.take(count.saturating_mul(size)))?;
        Ok(all.chunks(size).map(|it| text(it, None).into()).collect())
    }

    /// Reads the header, and gives the counts of columns and rows.
    fn open(bytes: &'a [u8]) -> Result<(Self, usize, usize)> {
        let mut input = Bytes::new(bytes, false);
        let is_tagged = input.skips("<stata_dta><header><release>");
        ensure!(is_tagged || !input.skips("<stata_dta>"), TRUNCATED);
        let release = match is_tagged {
            true => text(input.take(3)?, None).parse().context(TRUNCATED)?,
            false => input.take(1)?[0],
        };
        ensure!(
            matches!((is_tagged, release), (false, 110..=115) | (true, 117..=119)),
            "its format is {release}, and only 110 to 119 are read; save it again with saveold, version(14)"
        );
        if !is_tagged {
            input.is_big_endian = input.take(3)?[0] == 1;
            let (columns, rows) = (input.count(2)?, input.count(4)?);
            input.take(81 + 18)?;
            return Ok((Self { input, release }, columns, rows));
        }
        input.expect("</release>")?;
        let mut this = Self { input, release };
        this.input.is_big_endian = this.read("byteorder", |it| it.take(3))? == b"MSF";
        let columns = this.read("K", |it| it.count(if release == 119 { 4 } else { 2 }))?;
        let rows = this.read("N", |it| it.count(if release == 117 { 4 } else { 8 }))?;
        this.read("label", |it| it.counted(if release == 117 { 1 } else { 2 }))?;
        this.read("timestamp", |it| it.counted(1))?;
        this.input.expect("</header>")?;
        this.read("map", |it| it.take(14 * 8))?;
        Ok((this, columns, rows))
    }

    fn skip_characteristics(&mut self) -> Result<()> {
        let is_tagged = self.release >= 117;
        self.read("characteristics", |input| {
            while is_tagged && input.skips("<ch>") {
                input.counted(4)?;
                input.expect("</ch>")?;
            }
            while !is_tagged && (input.count(1)?, input.counted(4)?.len()) != (0, 0) {}
            Ok(())
        })
    }

    fn long_texts(&mut self) -> Result<HashMap<(u64, u64), Range<usize>>> {
        let (mut all, release) = (HashMap::new(), self.release);
        self.read("strls", |input| {
            while release >= 117 && input.skips("GSO") {
                let key = (
                    input.unsigned(4)?,
                    input.unsigned(if release == 117 { 4 } else { 8 })?,
                );
                input.take(1)?;
                let length = input.count(4)?;
                all.insert(key, input.span(length, 1)?);
            }
            Ok(all)
        })
    }

    /// By the name of each set.
    fn value_labels(&mut self, name_size: usize) -> Result<HashMap<String, Variable>> {
        let (mut all, is_tagged) = (HashMap::new(), self.release >= 117);
        self.read("value_labels", |input| {
            while if is_tagged {
                input.skips("<lbl>")
            } else {
                !input.rest().is_empty()
            } {
                let length = input.count(4)?;
                let name = text(input.take(name_size)?, None).into_owned();
                input.take(3)?;
                all.insert(name, Variable::new("", levels(input.part(length)?)?));
                ensure!(!is_tagged || input.skips("</lbl>"), TRUNCATED);
            }
            Ok(all)
        })
    }
}

fn levels(mut table: Bytes<'_>) -> Result<Vec<(String, String)>> {
    let (count, length) = (table.count(4)?, table.count(4)?);
    let size = count.saturating_mul(4);
    let (mut offsets, mut codes, names) =
        (table.part(size)?, table.part(size)?, table.take(length)?);
    let (mut levels, mut total) = (Vec::new(), 0);
    for _ in 0..count {
        let name = text(names.get(offsets.count(4)?..).context(TRUNCATED)?, None);
        total += name.len();
        ensure!(total <= 4 * length + (1 << 20), "its value labels overlap");
        levels.push((codes.int()?, name.into_owned()));
    }
    let levels = levels.into_iter().sorted();
    Ok(levels
        .map(|(code, name)| (code.to_string(), name))
        .collect())
}

pub fn open(bytes: Vec<u8>) -> Result<Opened> {
    let (mut file, count, rows) = Sections::open(&bytes)?;
    let release = file.release;
    let (name_size, format_size, label_size) = match release {
        118.. => (129, 57, 321),
        114.. => (33, 49, 81),
        _ => (33, 12, 81),
    };
    let storages: Vec<_> = file.read("variable_types", |input| {
        let size = if release >= 117 { 2 } else { 1 };
        (0..count)
            .map(|_| Storage::of(input.count(size)?, release))
            .collect()
    })?;
    let names = file.texts("varnames", count, name_size)?;
    file.read("sortlist", |it| {
        it.span(count + 1, if release == 119 { 4 } else { 2 })
    })?;
    let formats = file.texts("formats", count, format_size)?;
    let set_names = file.texts("value_label_names", count, name_size)?;
    let labels = file.texts("variable_labels", count, label_size)?;
    file.skip_characteristics()?;
    let mut row_size = 0;
    let slot = |(storage, format): (Storage, &String)| {
        row_size += storage.size();
        (row_size - storage.size(), storage, Clock::of_stata(format))
    };
    let slots = storages.into_iter().zip(&formats).map(slot).collect();
    let span = file.read("data", |input| input.span(rows, row_size))?;
    let long_texts = file.long_texts()?;
    let sets = file.value_labels(name_size)?;
    let field = |(name, label, set): (&String, &String, &String)| {
        Field::new(
            name,
            sets.get(set).cloned().unwrap_or_default().labelled(label),
        )
    };
    let is_big_endian = file.input.is_big_endian;
    Ok(Opened {
        fields: izip!(&names, &labels, &set_names).map(field).collect(),
        rows: Some(rows),
        data: Box::new(Stata {
            bytes,
            release,
            is_big_endian,
            slots,
            row_size,
            rows: span,
            long_texts,
        }),
    })
}

impl Stata {
    fn long_text(&self, mut key: Bytes<'_>) -> Result<&[u8]> {
        let size = [4, 2, 3][usize::from(self.release - 117)];
        Ok(match (key.unsigned(size)?, key.unsigned(8 - size)?) {
            (0, 0) => &[],
            key => &self.bytes[self.long_texts.get(&key).context(TRUNCATED)?.clone()],
        })
    }

    /// The largest numbers of each type are the missing values `.` and `.a` to `.z`.
    fn number(&self, storage: Storage, mut input: Bytes<'_>) -> Result<f64> {
        let (number, first_missing) = match storage {
            Storage::Integer(size) => {
                let unused = 64 - 8 * size;
                let integer = (input.unsigned(size)? << unused) as i64 >> unused;
                let codes = if self.release >= 113 { 27 } else { 1 };
                (integer as f64, ((i64::MAX >> unused) + 1 - codes) as f64)
            }
            Storage::Float => match f32::from_bits(input.unsigned(4)? as u32) {
                whole if whole.fract() == 0.0 => (whole.into(), 2_f64.powi(127)),
                fraction => (as_written(fraction), f64::INFINITY),
            },
            _ => (input.double()?, 2_f64.powi(1023)),
        };
        Ok(if number < first_missing {
            number
        } else {
            f64::NAN
        })
    }
}

impl Dataset for Stata {
    fn scan(&self, columns: &[usize], sink: Sink<'_>) -> Result<()> {
        for row in self.bytes[self.rows.clone()].chunks(self.row_size) {
            for (index, &column) in columns.iter().enumerate() {
                let (start, storage, clock) = self.slots[column];
                let input = Bytes::new(&row[start..][..storage.size()], self.is_big_endian);
                match storage {
                    Storage::Text(_) => sink(index, Cell::Text(&text(input.rest(), None)))?,
                    Storage::LongText => {
                        sink(index, Cell::Text(&text(self.long_text(input)?, None)))?
                    }
                    _ => sink(index, clock.cell(self.number(storage, input)?))?,
                }
            }
        }
        Ok(())
    }
}
