//! The ways in which one cell can spell a number, a date, a time of day or a missing value.

pub mod censored;
pub mod clock;
pub mod dates;
pub mod labels;
pub mod missing;
pub mod numbers;
pub mod packed;
pub mod status;

use itertools::Itertools;

use dates::WrittenDate;
use numbers::NumberStyle;

use crate::options::Decimal;

/// What a workbook's cell holds if its formula has no result.
pub const UNCALCULATED: &str = "#UNCALCULATED!";

/// Such as `#REF!`, `#NAME?` or `Err:502`.
pub fn is_error_code(text: &str) -> bool {
    let is_libre = || {
        text.strip_prefix("Err:")
            .is_some_and(|code| code.parse::<u16>().is_ok())
    };
    (text.starts_with('#') && text.ends_with(['!', '?'])) || is_libre()
}

/// An id with its digits masked, so that S01 and S17 are alike.
pub fn id_pattern(id: &str) -> String {
    let masked = id.chars().map(|c| if c.is_ascii_digit() { '0' } else { c });
    masked.dedup().collect()
}

/// A value without its sign of a limit, and without status letters.
pub fn numeral(text: &str) -> &str {
    let text = censored::split(text).1;
    status::split(text).map_or(text, |(figure, _)| figure)
}

/// Whether the text is a number, a date or a time of day, under any options.
pub fn looks_like_time(text: &str) -> bool {
    [Decimal::Point, Decimal::Comma]
        .into_iter()
        .any(|mark| NumberStyle::stated(mark).parse(text).is_ok())
        || WrittenDate::parse(text).is_some()
        || clock::hours(text).is_some()
}

/// Reads one time as a fit counts it: a number, a time of day in hours, or a date in days since
/// 1970-01-01. A date that could be read in two ways gives `None`.
pub fn parse_bound(text: &str) -> Option<f64> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .or_else(|| WrittenDate::parse(text)?.certain_days())
        .or_else(|| clock::hours(text))
}

/// Reads a date that is written without a zone, for a caller that knows the zone. It is NaN if it
/// could be read in two ways, and `None` for any other text.
#[doc(hidden)]
pub fn parse_wall_clock(text: &str) -> Option<f64> {
    let date = WrittenDate::parse(text.trim()).filter(|date| !date.has_zone)?;
    Some(date.certain_days().unwrap_or(f64::NAN))
}
