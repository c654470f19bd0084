//! pandas stores a period as its count from 1970, and notes the frequency beside the column.

use anyhow::{Result, bail};
use polars_arrow::datatypes::ArrowDataType as Type;
use serde_json::Value;

use crate::sheet::Cell;
use crate::written::dates;

const MONTHS: &str = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC";
const WEEKDAYS: &str = "SUN MON TUE WED THU FRI SAT";

/// What pandas noted of a table.
pub struct PandasNotes(Value);

impl PandasNotes {
    pub fn new(json: Option<&str>) -> Self {
        Self(
            json.and_then(|json| serde_json::from_str(json).ok())
                .unwrap_or_default(),
        )
    }

    /// Such as "Q-DEC", if the column holds periods.
    pub fn frequency(&self, name: &str, noted: Option<&Type>) -> Option<String> {
        if let Some(Type::Extension(extension)) = noted
            && extension.name == "pandas.period"
        {
            let Self(notes) = Self::new(extension.metadata.as_deref());
            return Some(notes["freq"].as_str().unwrap_or_default().to_owned());
        }
        let columns = self.0["columns"].as_array()?;
        let column = columns.iter().find(|it| it["field_name"] == name)?;
        let frequency = column["numpy_type"].as_str()?.strip_prefix("period[")?;
        Some(frequency.strip_suffix(']')?.to_owned())
    }
}

#[derive(Clone, Copy)]
pub enum Period {
    /// The length of one, and the start of period 0.
    Months(i64, i64),
    Days(i64, i64),
    BusinessDays,
    Nanoseconds(i64),
}

impl Period {
    pub fn parse(frequency: &str) -> Result<Self> {
        let (unit, anchor) = frequency.split_once('-').unwrap_or((frequency, ""));
        let position = |names: &str| names.split(' ').position(|name| name == anchor);
        // A fiscal year is named for the year in which it ends.
        let year_start = position(MONTHS).map_or(0, |last| last as i64 - 11);
        Ok(
            match unit.trim_start_matches(|c: char| c.is_ascii_digit()) {
                "Y" | "A" | "YE" => Self::Months(12, year_start),
                "Q" | "QE" => Self::Months(3, year_start),
                "M" | "ME" => Self::Months(1, 0),
                "W" => Self::Days(7, position(WEEKDAYS).unwrap_or(0) as i64 - 10),
                "D" => Self::Days(1, 0),
                "B" => Self::BusinessDays,
                "h" | "H" => Self::Nanoseconds(3_600_000_000_000),
                "min" | "T" => Self::Nanoseconds(60_000_000_000),
                "s" | "S" => Self::Nanoseconds(1_000_000_000),
                "ms" | "L" => Self::Nanoseconds(1_000_000),
                "us" | "U" => Self::Nanoseconds(1000),
                "ns" | "N" => Self::Nanoseconds(1),
                _ => bail!("a column holds periods of the unknown frequency {frequency:?}"),
            },
        )
    }

    pub fn cell(self) -> fn(f64) -> Cell<'static> {
        match self {
            Self::Nanoseconds(_) => Cell::Timestamp,
            _ => Cell::Date,
        }
    }

    /// In days since 1970-01-01.
    pub fn start(self, ordinal: i64) -> f64 {
        let count = ordinal as f64;
        match self {
            _ if ordinal == i64::MIN => f64::NAN,
            Self::Months(length, first) => dates::month_start(count * length as f64 + first as f64),
            Self::Days(length, first) => count * length as f64 + first as f64,
            Self::BusinessDays => count + 2.0 * ((count + 3.0) / 5.0).floor(),
            Self::Nanoseconds(1) => dates::days_of(ordinal.div_euclid(1000)),
            Self::Nanoseconds(length) => dates::days_of(ordinal.saturating_mul(length / 1000)),
        }
    }
}
