//! Turns the arrays of a Parquet or Feather column into cells, by its logical type.

use std::fmt::{Display, Write};

use anyhow::{Context, Result, bail};
use itertools::Itertools;
use polars_arrow::array::{
    Array, BinaryArray, BinaryViewArray, BooleanArray, FixedSizeBinaryArray, PrimitiveArray,
    Utf8Array, Utf8ViewArray,
};
use polars_arrow::datatypes::{ArrowDataType as Type, TimeUnit};
use polars_arrow::types::{NativeType, i256};
use polars_parquet::read::{PhysicalType, PrimitiveLogicalType};

use super::periods::Period;
use crate::sheet::{Cell, Texts, TypedColumn};
use crate::written::numbers::as_written;
use crate::written::{clock, dates};

/// The mean month of the Gregorian calendar.
const DAYS_PER_MONTH: f64 = 365.2425 / 12.0;
/// Larger integers would be rounded, and as ids they could then be pooled.
const LARGEST_EXACT: u128 = 1 << 53;

type Arrays<'a> = &'a [Box<dyn Array>];

pub struct ColumnType {
    /// What polars is asked to decode it as.
    pub read_as: Type,
    fixed: Option<FixedBytes>,
    /// If its integers count pandas periods.
    frequency: Option<String>,
}

/// The meanings of a fixed number of bytes that are decoded here.
#[derive(Clone, Copy)]
enum FixedBytes {
    HalfFloat,
    Interval,
    Uuid,
}

impl ColumnType {
    /// `own` is polars' reading of the Parquet type, and `noted` the type that Arrow stored.
    pub fn new(
        own: &Type,
        physical: PhysicalType,
        logical: Option<PrimitiveLogicalType>,
        noted: Option<&Type>,
    ) -> Self {
        let fixed = match (own, logical) {
            (_, Some(PrimitiveLogicalType::Float16)) => Some(FixedBytes::HalfFloat),
            (_, Some(PrimitiveLogicalType::Uuid)) => Some(FixedBytes::Uuid),
            (Type::Interval(_), _) => Some(FixedBytes::Interval),
            _ => None,
        };
        let read_as = match (own, physical, noted) {
            (Type::Interval(_), ..) => Type::FixedSizeBinary(12),
            (Type::Utf8View, ..) => Type::BinaryView,
            (Type::Int64, _, Some(Type::Duration(unit))) => Type::Duration(*unit),
            // In nanoseconds, Spark's timestamps would overflow outside the years 1678 to 2262.
            (_, PhysicalType::Int96, _) => Type::Timestamp(TimeUnit::Microsecond, None),
            (&Type::Decimal(precision, scale), PhysicalType::FixedLenByteArray(17..), _) => {
                Type::Decimal256(precision, scale)
            }
            _ => own.clone(),
        };
        Self {
            read_as,
            fixed,
            frequency: None,
        }
    }

    #[cfg(feature = "packages")]
    pub fn of_arrow(stored: &Type) -> Self {
        let is_uuid = matches!(stored, Type::Extension(it) if it.name == "arrow.uuid");
        Self {
            read_as: stored.to_storage().clone(),
            fixed: is_uuid.then_some(FixedBytes::Uuid),
            frequency: None,
        }
    }

    pub fn with_periods(self, frequency: Option<String>) -> Self {
        Self { frequency, ..self }
    }

    pub fn is_number(&self) -> bool {
        !matches!(self.read_as, Type::BinaryView | Type::FixedSizeBinary(_))
    }

    pub fn text_bytes(arrays: Arrays<'_>) -> u64 {
        let bytes = |array: &dyn Array| {
            let any = array.as_any();
            let text = any.downcast_ref().map(BinaryViewArray::total_bytes_len);
            let text = text.or(any.downcast_ref().map(Utf8ViewArray::total_bytes_len));
            let fixed = |array: &FixedSizeBinaryArray| array.values().len();
            text.or(any.downcast_ref().map(fixed)).unwrap_or(0) as u64
        };
        arrays.iter().map(|array| bytes(array.as_ref())).sum()
    }

    pub fn convert(&self, arrays: Arrays<'_>) -> Result<TypedColumn> {
        let micros = |ticks: i64, unit: TimeUnit| match unit {
            TimeUnit::Nanosecond => ticks.div_euclid(1000),
            unit => ticks.saturating_mul(1_000_000 / ticks_per_second(unit)),
        };
        if let (Some(frequency), Type::Int64) = (&self.frequency, &self.read_as) {
            let period = Period::parse(frequency)?;
            return numbers(arrays, period.cell(), |ordinal| period.start(ordinal));
        }
        macro_rules! text_of {
            ($array:ty, $push:expr) => {
                Ok(texts(
                    typed::<$array>(arrays)?
                        .into_iter()
                        .flat_map(<$array>::iter),
                    $push,
                ))
            };
        }
        match (&self.read_as, self.fixed) {
            (Type::Int8, _) => integers::<i8>(arrays),
            (Type::Int16, _) => integers::<i16>(arrays),
            (Type::Int32, _) => integers::<i32>(arrays),
            (Type::Int64, _) => integers::<i64>(arrays),
            (Type::UInt8, _) => integers::<u8>(arrays),
            (Type::UInt16, _) => integers::<u16>(arrays),
            (Type::UInt32, _) => integers::<u32>(arrays),
            (Type::UInt64, _) => integers::<u64>(arrays),
            (Type::Decimal(_, 0), _) => integers::<i128>(arrays),
            (Type::Decimal(_, scale), _) => decimals::<i128>(arrays, *scale),
            (Type::Decimal32(_, scale), _) => decimals::<i32>(arrays, *scale),
            (Type::Decimal64(_, scale), _) => decimals::<i64>(arrays, *scale),
            (Type::Decimal256(_, scale), _) => decimals::<i256>(arrays, *scale),
            (Type::Float32, _) => numbers(arrays, Cell::Number, as_written::<f32>),
            (Type::Float64, _) => numbers(arrays, Cell::Number, |number: f64| number),
            (Type::Date32, _) => numbers(arrays, Cell::Date, |days: i32| days.into()),
            (Type::Date64, _) => numbers(arrays, Cell::Date, |millis: i64| {
                dates::days_of(micros(millis, TimeUnit::Millisecond))
            }),
            // Whatever time zone it is shown in, the instant itself is in UTC.
            (Type::Timestamp(unit, _), _) => numbers(arrays, Cell::Timestamp, |ticks: i64| {
                dates::days_of(micros(ticks, *unit))
            }),
            (Type::Time32(unit), _) => numbers(arrays, Cell::Hours, |ticks: i32| {
                clock::hours_of(micros(ticks.into(), *unit))
            }),
            (Type::Time64(unit), _) => numbers(arrays, Cell::Hours, |ticks: i64| {
                clock::hours_of(micros(ticks, *unit))
            }),
            (Type::Duration(unit), _) => numbers(arrays, Cell::Days, |ticks: i64| {
                ticks as f64 / (ticks_per_second(*unit) as f64 * dates::SECONDS_PER_DAY)
            }),
            (Type::Boolean, _) => text_of!(BooleanArray, push_shown),
            (Type::BinaryView, _) => text_of!(BinaryViewArray, push_bytes),
            (Type::Binary, _) => text_of!(BinaryArray<i32>, push_bytes),
            (Type::LargeBinary, _) => text_of!(BinaryArray<i64>, push_bytes),
            (Type::Utf8View, _) => text_of!(Utf8ViewArray, Texts::push),
            (Type::Utf8, _) => text_of!(Utf8Array<i32>, Texts::push),
            (Type::LargeUtf8, _) => text_of!(Utf8Array<i64>, Texts::push),
            (Type::FixedSizeBinary(_), meaning) => {
                let arrays = typed::<FixedSizeBinaryArray>(arrays)?;
                let cells = arrays.into_iter().flat_map(FixedSizeBinaryArray::iter);
                let (kind, number): (fn(_) -> _, fn(_) -> _) = match meaning {
                    Some(FixedBytes::HalfFloat) => (Cell::Number, half_float),
                    Some(FixedBytes::Interval) => (Cell::Days, interval),
                    Some(FixedBytes::Uuid) => return Ok(texts(cells, push_uuid)),
                    None => return Ok(texts(cells, push_bytes)),
                };
                let numbers = cells.map(|bytes| bytes.map_or(f64::NAN, number));
                Ok(TypedColumn::Numbers(numbers.collect(), kind))
            }
            (Type::Null, _) => Ok(TypedColumn::Blank),
            (other, _) => bail!("a column has the unknown type {other:?}"),
        }
    }
}

fn ticks_per_second(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

fn typed<A: 'static>(arrays: Arrays<'_>) -> Result<Vec<&A>> {
    let arrays = arrays.iter().map(|array| array.as_any().downcast_ref());
    arrays
        .collect::<Option<_>>()
        .context("a column is not of the type that it states")
}

fn primitives<T: NativeType>(arrays: Arrays<'_>) -> Result<impl Iterator<Item = Option<T>>> {
    let arrays = typed::<PrimitiveArray<T>>(arrays)?.into_iter();
    Ok(arrays.flat_map(|array| array.iter().map(Option::<&T>::copied)))
}

fn numbers<T: NativeType>(
    arrays: Arrays<'_>,
    kind: fn(f64) -> Cell<'static>,
    number: impl Fn(T) -> f64,
) -> Result<TypedColumn> {
    let numbers = primitives(arrays)?.map(|cell| cell.map_or(f64::NAN, &number));
    Ok(TypedColumn::Numbers(numbers.collect(), kind))
}

fn integers<T: NativeType + Into<i128> + Display>(arrays: Arrays<'_>) -> Result<TypedColumn> {
    let is_exact = |integer: T| integer.into().unsigned_abs() <= LARGEST_EXACT;
    if primitives(arrays)?.flatten().all(is_exact) {
        numbers(arrays, Cell::Number, |integer: T| {
            integer.into() as i64 as f64
        })
    } else {
        Ok(texts(primitives::<T>(arrays)?, push_shown))
    }
}

/// Text if a double would round any of them, so that large ids stay apart.
fn decimals<T: NativeType + Display>(arrays: Arrays<'_>, scale: usize) -> Result<TypedColumn> {
    let written = |unscaled: T| {
        let text = unscaled.to_string();
        let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
        let digits = format!("{digits:0>width$}", width = scale.min(100) + 1);
        let (whole, fraction) = digits.split_at(digits.len() - scale.min(100));
        format!("{sign}{whole}.{fraction}")
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned()
    };
    let number = |unscaled: T| as_written(format_args!("{unscaled}e-{scale}"));
    let all: Vec<_> = primitives(arrays)?
        .map(|cell| cell.map_or(f64::NAN, number))
        .collect();
    Ok(
        match all
            .iter()
            .any(|number| number.abs() >= LARGEST_EXACT as f64)
        {
            true => texts(
                primitives(arrays)?.map(|cell| cell.map(written)),
                push_shown,
            ),
            false => TypedColumn::Numbers(all, Cell::Number),
        },
    )
}

fn half_float(bytes: &[u8]) -> f64 {
    as_written(half::f16::from_le_bytes([bytes[0], bytes[1]]).to_f32())
}

/// In days, from its months, days and milliseconds.
fn interval(bytes: &[u8]) -> f64 {
    let part = |index: usize| f64::from(i32::from_le_bytes(bytes.as_chunks().0[index]));
    let millis = f64::from(u32::from_le_bytes(bytes.as_chunks().0[2]));
    part(0) * DAYS_PER_MONTH + part(1) + millis / (1e3 * dates::SECONDS_PER_DAY)
}

fn texts<T>(cells: impl Iterator<Item = Option<T>>, push: fn(&mut Texts, T)) -> TypedColumn {
    let mut texts = Texts::with_capacity(0);
    for cell in cells {
        match cell {
            Some(cell) => push(&mut texts, cell),
            None => texts.push(""),
        }
    }
    TypedColumn::Text(texts)
}

fn push_shown<T: Display>(texts: &mut Texts, cell: T) {
    texts.push(&cell.to_string());
}

/// Some writers do not mark their strings, so bytes are text whenever they can be.
fn push_bytes(texts: &mut Texts, bytes: &[u8]) {
    let is_printable = |text: &&str| !text.contains(|c: char| c.is_control() && !c.is_whitespace());
    match std::str::from_utf8(bytes).ok().filter(is_printable) {
        Some(text) => texts.push(text),
        None => texts.push(&format!("0x{}", hexadecimal(bytes))),
    }
}

fn push_uuid(texts: &mut Texts, bytes: &[u8]) {
    let groups = [0..4, 4..6, 6..8, 8..10, 10..16].map(|group| hexadecimal(&bytes[group]));
    texts.push(&groups.iter().join("-"));
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}
