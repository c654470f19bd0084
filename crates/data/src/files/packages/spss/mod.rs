//! SPSS's `.sav` and `.zsav` files.

mod dictionary;

use std::io::{self, Read};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::Encoding;
use flate2::bufread::ZlibDecoder;

use dictionary::{Dictionary, Slot};

use super::bytes::{Bytes, TRUNCATED, text};
use super::dataset::{Dataset, Opened, Sink};
use crate::files::packing;

const SYSTEM_MISSING: f64 = f64::MIN;

struct Spss {
    /// The rows alone.
    bytes: Vec<u8>,
    is_big_endian: bool,
    /// What a small whole number's code exceeds it by, if the rows are coded.
    bias: Option<f64>,
    encoding: Option<&'static Encoding>,
    slots: Vec<Slot>,
    row_size: usize,
}

pub fn open(file: &str, mut bytes: Vec<u8>) -> Result<Opened> {
    let mut input = Bytes::new(&bytes, false);
    input.take(64)?;
    input.is_big_endian = !matches!(input.int()?, 2 | 3);
    let (_size, packing, weight) = (input.int()?, input.int()?, input.int()?);
    let (rows, bias) = (input.int()?, input.double()?);
    input.take(84)?;
    let dictionary = Dictionary::read(&mut input)?;
    let (mut fields, slots) = dictionary.columns()?;
    for (field, slot) in fields.iter_mut().zip(&slots) {
        field.is_weight = usize::try_from(weight) == Ok(slot.start / 8 + 1);
    }
    let (encoding, row_size) = (dictionary.encoding(), dictionary.row_size);
    let (is_big_endian, start) = (input.is_big_endian, input.at);
    match packing {
        0 | 1 => drop(bytes.drain(..start)),
        2 => {
            let (_, end, _) = (input.count(8)?, input.count(8)?, input.count(8)?);
            let blocks = bytes.get(input.at..end).context(TRUNCATED)?;
            bytes = packing::unpack(file, "SPSS", || Box::new(Blocks(ZlibDecoder::new(blocks))))?;
        }
        _ => bail!(TRUNCATED),
    }
    let bias = (packing > 0).then_some(bias);
    Ok(Opened {
        fields,
        rows: rows.try_into().ok(),
        data: Box::new(Spss {
            bytes,
            is_big_endian,
            bias,
            encoding,
            slots,
            row_size,
        }),
    })
}

/// zlib streams, one after another.
struct Blocks<'a>(ZlibDecoder<&'a [u8]>);

impl Read for Blocks<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, rest) = (self.0.read(buffer)?, *self.0.get_ref());
            if count > 0 || rest.is_empty() || buffer.is_empty() {
                return Ok(count);
            }
            self.0.reset(rest);
        }
    }
}

impl Spss {
    /// Eight codes at a time say what the next eight words of the rows are.
    fn decode_rows(&self, bias: f64, mut each: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut input = Bytes::new(&self.bytes, self.is_big_endian);
        let word = |number: f64| match self.is_big_endian {
            true => number.to_be_bytes(),
            false => number.to_le_bytes(),
        };
        let mut row = Vec::with_capacity(self.row_size);
        'rows: while !input.rest().is_empty() {
            for &code in input.take(8)? {
                match code {
                    0 => continue,
                    252 => break 'rows,
                    253 => row.extend(input.take(8)?),
                    254 => row.extend([b' '; 8]),
                    255 => row.extend(word(SYSTEM_MISSING)),
                    _ => row.extend(word(f64::from(code) - bias)),
                }
                if row.len() == self.row_size {
                    each(&row)?;
                    row.clear();
                }
            }
        }
        ensure!(row.is_empty(), TRUNCATED);
        Ok(())
    }
}

impl Dataset for Spss {
    fn scan(&self, columns: &[usize], sink: Sink<'_>) -> Result<()> {
        let mut joined = Vec::new();
        let each = |row: &[u8]| {
            ensure!(row.len() == self.row_size, TRUNCATED);
            for (index, slot) in columns.iter().map(|&it| &self.slots[it]).enumerate() {
                if slot.texts.is_empty() {
                    let number = Bytes::new(&row[slot.start..], self.is_big_endian).double()?;
                    let number = if number == SYSTEM_MISSING {
                        f64::NAN
                    } else {
                        number
                    };
                    sink(index, slot.clock.cell(slot.missing.number(number)))?;
                } else {
                    joined.clear();
                    slot.texts
                        .iter()
                        .for_each(|range| joined.extend_from_slice(&row[range.clone()]));
                    sink(index, slot.missing.text(&text(&joined, self.encoding)))?;
                }
            }
            Ok(())
        };
        match self.bias {
            Some(bias) => self.decode_rows(bias, each),
            None => self.bytes.chunks(self.row_size).try_for_each(each),
        }
    }
}
