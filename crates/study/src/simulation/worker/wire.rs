//! Lists of numbers in messages. Python would spend milliseconds on the digits of one covariance,
//! so its functions get bytes in Base64, and leave those of a reply in a file.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;
use serde_json::{Value, json};

use super::child::LONGEST_LINE;
use crate::config::{Language, WorkerCommand};

/// How lists are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Wire {
    Digits,
    Bytes,
}

impl Wire {
    pub fn of(command: &WorkerCommand) -> Self {
        match command.function {
            Some((Language::Python, _)) => Self::Bytes,
            _ => Self::Digits,
        }
    }

    pub fn list(self, numbers: &[f64]) -> Value {
        match self {
            Self::Digits => numbers.into(),
            Self::Bytes => {
                let bytes = Vec::from_iter(numbers.iter().map(|number| number.to_le_bytes()));
                json!({"bytes": STANDARD.encode(bytes.as_flattened())})
            }
        }
    }

    pub fn rows(self, numbers: &[f64], width: usize) -> Value {
        match self {
            Self::Digits => numbers.chunks(width).collect(),
            Self::Bytes => {
                let mut list = self.list(numbers);
                list["width"] = width.into();
                list
            }
        }
    }
}

/// The finite numbers in a value, however deeply they are listed: R writes a list of one as a number.
pub fn numbers(value: &Value) -> Option<Vec<f64>> {
    fn gather(value: &Value, all: &mut Vec<f64>) -> Option<()> {
        match value {
            Value::Array(items) => items.iter().try_for_each(|item| gather(item, all))?,
            Value::Object(packed) => {
                let bytes = left_in_a_file(packed.get("bytes")?)?;
                all.extend(
                    bytes
                        .as_chunks()
                        .0
                        .iter()
                        .map(|&word| f64::from_le_bytes(word)),
                );
            }
            number => all.push(number.as_f64()?),
        }
        Some(())
    }
    let mut all = Vec::new();
    gather(value, &mut all)?;
    all.iter().all(|number| number.is_finite()).then_some(all)
}

fn left_in_a_file(place: &Value) -> Option<Vec<u8>> {
    let (path, start, length): (&str, u64, u64) = Deserialize::deserialize(place).ok()?;
    let mut file = File::open(path).ok()?;
    file.seek(SeekFrom::Start(start)).ok()?;
    let mut bytes = vec![0; length.min(LONGEST_LINE) as usize];
    file.read_exact(&mut bytes).ok().map(|()| bytes)
}

/// A function on a grid of `size` points.
pub fn function(name: &str, value: &Value, size: usize) -> Result<Vec<f64>, String> {
    sized(value, size)
        .map_err(|found| format!("`{name}` must be a list of {size} numbers, but {found}"))
}

/// A covariance on a grid of `size` points, row by row.
pub fn surface(value: &Value, size: usize) -> Result<Vec<f64>, String> {
    let mut rows = value
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_array);
    let found = match rows.find(|row| row.len() != size) {
        Some(row) => Err(format!("has one of {}", row.len())),
        None => sized(value, size * size),
    };
    found.map_err(|found| {
        format!("`covariance` must be {size} lists of {size} numbers, but {found}")
    })
}

fn sized(value: &Value, size: usize) -> Result<Vec<f64>, String> {
    match numbers(value) {
        Some(all) if all.len() == size => Ok(all),
        Some(all) => Err(format!("has {} in all", all.len())),
        None if value.is_null() => Err("is missing".to_owned()),
        None => Err("holds something that is not a finite number".to_owned()),
    }
}
