//! SAS data sets, `.sas7bdat`. Their value labels are in a catalogue of their own, which is not read.

use std::ops::ControlFlow;

use anyhow::{Context, Result, ensure};
use encoding_rs::Encoding;
use sas7bdat::{ColumnMeta, Endianness, LogicalType};

use super::bytes::{Bytes, TRUNCATED, text};
use super::clock::Clock;
use super::dataset::{Dataset, Field, Opened, Sink};
use crate::sheet::{Cell, Variable};

struct Sas(sas7bdat::Dataset);

pub fn open(bytes: Vec<u8>) -> Result<Opened> {
    let data = sas7bdat::Dataset::from_bytes(bytes)?;
    let field = |column: &ColumnMeta| {
        Field::new(
            &column.name,
            Variable::new(column.label.as_deref().unwrap_or_default(), []),
        )
    };
    let about = data.metadata();
    Ok(Opened {
        fields: data.columns().iter().map(field).collect(),
        rows: Some(
            about
                .row_count
                .saturating_sub(about.deleted_row_count)
                .try_into()?,
        ),
        data: Box::new(Sas(data)),
    })
}

/// A number may keep only its leading bytes. Every missing value is a NaN.
fn number(bytes: &[u8], is_big_endian: bool) -> Result<f64> {
    ensure!((1..=8).contains(&bytes.len()), TRUNCATED);
    let leading = Bytes::new(bytes, is_big_endian).unsigned(bytes.len())?;
    Ok(f64::from_bits(leading << (64 - 8 * bytes.len())))
}

impl Dataset for Sas {
    fn scan(&self, columns: &[usize], sink: Sink<'_>) -> Result<()> {
        let about = self.0.metadata();
        let is_big_endian = about.endianness == Endianness::Big;
        let encoding = about
            .encoding
            .as_ref()
            .and_then(|it| Encoding::for_label(it.as_bytes()));
        let slot = |column: &ColumnMeta| {
            let is_text = matches!(
                column.logical_type,
                LogicalType::String | LogicalType::Bytes
            );
            let clock = Clock::of_sas(column.format.as_deref().unwrap_or_default());
            let start = column.offset as usize;
            (
                start..start + column.physical_width as usize,
                (!is_text).then_some(clock),
            )
        };
        let slots: Vec<_> = columns
            .iter()
            .map(|&it| slot(&self.0.columns()[it]))
            .collect();
        let mut each = |row: &[u8]| {
            for (index, (range, clock)) in slots.iter().enumerate() {
                let bytes = row.get(range.clone()).context(TRUNCATED)?;
                match clock {
                    Some(clock) => sink(index, clock.cell(number(bytes, is_big_endian)?))?,
                    None => sink(index, Cell::Text(&text(bytes, encoding)))?,
                }
            }
            Ok(())
        };
        let mut outcome = Ok(());
        self.0.visit_raw_rows(|row| {
            outcome = each(row.bytes);
            Ok(if outcome.is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            })
        })?;
        outcome
    }
}
