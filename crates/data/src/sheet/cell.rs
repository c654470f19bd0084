use std::borrow::Cow;

use crate::written::{clock, dates};

/// What a cell holds. Only text is open to interpretation: the others come from typed sources.
#[derive(Clone, Copy, PartialEq)]
pub enum Cell<'a> {
    Text(&'a str),
    Number(f64),
    /// Days since 1970-01-01.
    Date(f64),
    /// As a date, but always shown with its time of day.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    Timestamp(f64),
    /// A time of day, or a time that has elapsed.
    Hours(f64),
    /// A duration.
    Days(f64),
}

/// Makes a cell of a number.
pub type Kind = fn(f64) -> Cell<'static>;

impl<'a> Cell<'a> {
    pub const EMPTY: Self = Self::Text("");

    /// Empty for NaN.
    pub fn of(number: f64, kind: Kind) -> Self {
        if number.is_nan() {
            Self::EMPTY
        } else {
            kind(number)
        }
    }

    #[cfg(feature = "packages")]
    pub fn as_number(self) -> Option<(f64, Kind)> {
        Some(match self {
            Self::Text(_) => return None,
            Self::Number(number) => (number, Cell::Number),
            Self::Date(days) => (days, Cell::Date),
            Self::Timestamp(days) => (days, Cell::Timestamp),
            Self::Hours(hours) => (hours, Cell::Hours),
            Self::Days(days) => (days, Cell::Days),
        })
    }

    pub fn is_empty(self) -> bool {
        matches!(self, Self::Text(""))
    }

    pub fn text(self) -> Cow<'a, str> {
        match self {
            Self::Text(text) => text.into(),
            Self::Number(number) | Self::Days(number) => number.to_string().into(),
            Self::Date(days) => dates::show(days).into(),
            Self::Timestamp(days) => dates::instant(days)
                .map_or(days.to_string(), |instant| instant.to_string())
                .into(),
            Self::Hours(hours) => clock::show(hours).into(),
        }
    }
}
