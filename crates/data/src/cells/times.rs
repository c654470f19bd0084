//! The kind of times that a table has. Its first time decides, and the others must be alike.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;

use super::date_order;
use super::missing::Missing;
use crate::format::Format;
use crate::layout::Columns;
use crate::options::DateOrder;
use crate::request::Request;
use crate::sheet::Cell;
use crate::source::{Place, Role, Source};
use crate::written::dates::WrittenDate;
use crate::written::labels::{DAYS, HOURS, Labelled};
use crate::written::numbers::{NOT_A_NUMBER, NumberStyle, in_range};
use crate::written::{clock, looks_like_time, packed};

/// The years 1000 to 9999. Databases write "infinity" as a date far beyond them.
const DAYS_OF_DATES: std::ops::Range<f64> = -354_285.0..2_932_897.0;

#[derive(PartialEq)]
pub enum TimeKind {
    Numbers,
    /// Numbers with the same words around each.
    Labelled {
        prefix: String,
        suffix: String,
        /// A hyphen in every time, as in week-1, joins the parts and is no minus sign.
        is_hyphenated: bool,
    },
    Hours,
    Durations,
    Dates(DateOrder),
    /// Such as 20200331.
    PackedDates(DateOrder),
}

pub struct Times {
    pub kind: TimeKind,
    pub unit: Option<&'static str>,
    /// The order within the dates, if they depend on one.
    pub order: Option<DateOrder>,
    /// The first time as it was written, if there is one.
    pub example: Option<String>,
}

impl Times {
    pub fn infer(
        source: &Source,
        request: Request<'_>,
        missing: &Missing,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let first = first_time(source, missing);
        let mut times = Self {
            kind: TimeKind::Numbers,
            unit: None,
            order: None,
            example: first.map(|(_, cell)| cell.text().into_owned()),
        };
        let Some((place, first)) = first else {
            return Ok(times);
        };
        let text = first.text();
        match first {
            Cell::Days(_) => (times.kind, times.unit) = (TimeKind::Durations, Some(DAYS)),
            _ if clock::hours(&text).is_some() => {
                (times.kind, times.unit) = (TimeKind::Hours, Some(HOURS));
            }
            _ if is_date(first) => {
                let (order, matters) = date_order::infer(source, request, missing, warnings)?;
                (times.kind, times.order) = (TimeKind::Dates(order), matters.then_some(order));
            }
            Cell::Text(text) if !looks_like_time(text) => times.take_label(source, missing, text),
            _ => match (packed_order(source, request, &text), &source.layout.columns) {
                (Some(order), _) => times.kind = TimeKind::PackedDates(order),
                (None, Columns::Wide { times: wide, .. }) => times.unit = wide.unit,
                (None, _) => {}
            },
        }
        if matches!(times.kind, TimeKind::Labelled { .. }) && times.unit.is_none() {
            warnings.push(format!(
                "{} and the other times were read as the numbers in them; if those only count visits, the visits are taken to be evenly spaced",
                source.about(place)
            ));
        }
        Ok(times)
    }

    /// Takes the words around the number in `first`, if they are words.
    fn take_label(&mut self, source: &Source, missing: &Missing, first: &str) {
        let Some((cut, _)) = cut(first) else {
            return;
        };
        let is_word = |text: &str| {
            let is_plain = |c: char| c.is_alphabetic() || " _.+()%°".contains(c);
            text.chars().all(is_plain)
        };
        // In Nov-19 the number could be a day or a year.
        let is_month = |text: &str| {
            text.trim_matches(['-', ' '])
                .parse::<chrono::Month>()
                .is_ok()
        };
        if ![cut.prefix, cut.suffix]
            .iter()
            .all(|text| is_word(text) && !is_month(text))
        {
            return;
        }
        let has_bare_number = source.survey(Role::Time, |found: &mut bool, _, cell| {
            let lacks_hyphen =
                |text| self::cut(text).is_some_and(|(cut, _)| !cut.number.starts_with('-'));
            *found = *found
                || (!missing.is_spelt(cell)
                    && matches!(cell, Cell::Text(text) if lacks_hyphen(text)));
        });
        self.unit = cut.unit();
        self.kind = TimeKind::Labelled {
            prefix: cut.prefix.trim().to_owned(),
            suffix: cut.singular_suffix().to_owned(),
            is_hyphenated: cut.prefix.ends_with(char::is_alphabetic)
                && !has_bare_number.contains(&true),
        };
    }

    pub fn are_dates(&self) -> bool {
        matches!(self.kind, TimeKind::Dates(_) | TimeKind::PackedDates(_))
    }

    pub fn have_numerals(&self) -> bool {
        matches!(self.kind, TimeKind::Numbers | TimeKind::Labelled { .. })
    }

    /// The part of a time that has a decimal mark.
    pub fn numeral<'a>(&self, text: &'a str) -> Option<&'a str> {
        match self.kind {
            TimeKind::Numbers => Some(text),
            _ => cut(text).map(|(cut, _)| cut.number),
        }
    }

    /// The error completes a sentence about the cell.
    pub fn parse(&self, cell: Cell<'_>, numbers: NumberStyle) -> Result<f64, &'static str> {
        match (&self.kind, cell) {
            (TimeKind::Numbers, Cell::Text(text)) => numbers.parse(text).map_err(|problem| {
                if problem == NOT_A_NUMBER {
                    no_number(cell)
                } else {
                    problem
                }
            }),
            (TimeKind::Numbers, Cell::Number(time))
            | (TimeKind::Hours, Cell::Hours(time))
            | (TimeKind::Durations, Cell::Days(time)) => in_range(time),
            (TimeKind::Numbers, _) => Err(no_number(cell)),
            (TimeKind::Hours, Cell::Date(_)) => Err(
                "is not a time of day like the others in its column; in a workbook, 24 hours or more need the format [h]:mm",
            ),
            (TimeKind::Hours, _) => clock::hours(&cell.text())
                .ok_or("is not a time of day like the others in its column"),
            (TimeKind::Durations, _) => Err("is not a duration like the others in its column"),
            (TimeKind::Dates(order), _) => match cell {
                Cell::Text(text) => WrittenDate::parse(text).and_then(|date| date.days(*order)),
                Cell::Date(days) | Cell::Timestamp(days) => {
                    DAYS_OF_DATES.contains(&days).then_some(days)
                }
                _ => None,
            }
            .ok_or("is not a date like the others in its column"),
            (TimeKind::PackedDates(order), _) => {
                let digits = cell.text().parse().ok();
                let days = digits.and_then(|digits| packed::days(digits, *order));
                days.ok_or("is not a date such as 20200331")
            }
            (
                TimeKind::Labelled {
                    prefix,
                    suffix,
                    is_hyphenated,
                },
                _,
            ) => {
                let text = cell.text();
                let is_alike = |(cut, _): &(Labelled<'_>, f64)| {
                    cut.prefix.trim().eq_ignore_ascii_case(prefix)
                        && cut.singular_suffix().eq_ignore_ascii_case(suffix)
                };
                let (cut, fraction) = cut(&text)
                    .filter(is_alike)
                    .ok_or("is not a number with the same words around it as the first time")?;
                Ok(numbers.parse(&cut.number[usize::from(*is_hyphenated)..])? + fraction)
            }
        }
    }

    /// Refuses times of another kind or unit than a fit's.
    pub fn check_against(&self, file: &str, fit: &Format) -> Result<()> {
        let kind = |dates, unit: Option<&str>| match unit {
            _ if dates => "dates".to_owned(),
            Some(unit) => format!("in {unit}"),
            None => "numbers".to_owned(),
        };
        let units_differ = match (self.unit, fit.unit.as_deref()) {
            (Some(own), Some(other)) => own != other,
            // A bare number can be in any unit, but only a clock's hours suit a time of day.
            (_, None) => self.kind == TimeKind::Hours,
            (None, _) => false,
        };
        if self.example.is_some() && (self.are_dates() != fit.dates || units_differ) {
            return Err(bad_input!(
                "the times in {file} are {}, but those of the fit were {}",
                kind(self.are_dates(), self.unit),
                kind(fit.dates, fit.unit.as_deref())
            ));
        }
        Ok(())
    }
}

fn first_time<'a>(source: &'a Source, missing: &Missing) -> Option<(Place, Cell<'a>)> {
    match source.layout.columns.time() {
        Some(column) => source
            .rows()
            .map(|row| ((row.index, column), row.cell(column)))
            .find(|(_, cell)| !missing.is_spelt(*cell)),
        None => source.header_times().first().copied(),
    }
}

fn is_date(cell: Cell<'_>) -> bool {
    match cell {
        Cell::Text(text) => WrittenDate::parse(text).is_some(),
        other => matches!(other, Cell::Date(_) | Cell::Timestamp(_)),
    }
}

/// Why a cell among numbers is none.
fn no_number(cell: Cell<'_>) -> &'static str {
    let text = cell.text();
    let has_month = || {
        text.split(['-', ' '])
            .any(|part| part.parse::<chrono::Month>().is_ok())
    };
    match () {
        () if is_date(cell) => "is a date, but the first time is a number",
        () if clock::hours(&text).is_some() => "is a time of day, but the first time is a number",
        () if text.contains(['/', ':']) || text.matches(['-', '.']).count() > 1 || has_month() => {
            "is neither a number nor a date such as 2020-03-31 or 2020-03-31 14:05:00"
        }
        () => NOT_A_NUMBER,
    }
}

/// Cuts a text around its only number. pandas follows whole days with a clock, as in
/// "3 days 06:00:00", which comes back as a fraction of a day.
fn cut(text: &str) -> Option<(Labelled<'_>, f64)> {
    let with_clock = text
        .rsplit_once(' ')
        .filter(|(days, _)| days.ends_with(" days"))
        .and_then(|(days, clock)| Some((days, clock::hours(clock)? / 24.0)));
    let (text, fraction) = with_clock.unwrap_or((text, 0.0));
    Some((Labelled::all(text).exactly_one().ok()?, fraction))
}

/// Digits are dates if the column's name says so, an order was given, or the fit's times were dates.
fn packed_order(source: &Source, request: Request<'_>, first: &str) -> Option<DateOrder> {
    let digits: f64 = first.parse().ok()?;
    let name = source
        .layout
        .columns
        .time()
        .map(|column| &source.layout.names[column]);
    let is_named = name.is_some_and(|name| name.to_lowercase().contains("date"));
    if is_named && (1e7..1e8).contains(&digits) && packed::days(digits, DateOrder::Ymd).is_some() {
        return Some(DateOrder::Ymd);
    }
    let earlier = request.earlier.filter(|fit| fit.dates);
    let earlier = earlier.map(|fit| [fit.options.date_order, Some(DateOrder::Ymd)]);
    let orders = earlier.into_iter().flatten().flatten();
    let mut orders = request.options.date_order.into_iter().chain(orders);
    orders.find(|&order| packed::days(digits, order).is_some_and(packed::is_plausible))
}
