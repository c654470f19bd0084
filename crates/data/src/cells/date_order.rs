//! Works out the order within a table's dates, and refuses dates that it cannot be sure of.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;

use super::missing::Missing;
use crate::options::DateOrder::{self, Dmy, Mdy, Ymd};
use crate::request::Request;
use crate::sheet::Cell;
use crate::source::{Place, Role, Source};
use crate::written::dates::{self, WrittenDate};

/// Two-digit years that seem to span more than this have more likely been put in the wrong century.
const LONGEST_SHORT_SPAN: f64 = 60.0 * 365.25;

/// How the dates fare under one order.
#[derive(Clone, Copy, Default)]
struct Reading {
    first_failure: Option<Place>,
    /// The first date that this order reads, and otherwise than day first.
    first_difference: Option<Place>,
    /// The first and last of the dates with two-digit years.
    short_range: Option<(f64, f64)>,
}

impl Reading {
    fn merge(self, later: Self) -> Self {
        let ranges = self.short_range.into_iter().chain(later.short_range);
        Self {
            first_failure: self.first_failure.or(later.first_failure),
            first_difference: self.first_difference.or(later.first_difference),
            short_range: ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))),
        }
    }

    fn short_span(self) -> f64 {
        self.short_range.map_or(0.0, |(first, last)| last - first)
    }
}

#[derive(Default)]
struct Evidence {
    readings: [Reading; 3],
    /// The first text whose meaning depends on the order, with no custom to settle it.
    first_open: Option<Place>,
    has_typed_dates: bool,
}

impl Evidence {
    fn add(&mut self, place: Place, cell: Cell<'_>) {
        let Cell::Text(text) = cell else {
            return self.has_typed_dates = true;
        };
        let starts_with_year = matches!(
            text.as_bytes(),
            [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'-', ..]
        );
        let Some(date) = (!starts_with_year)
            .then(|| WrittenDate::parse(text))
            .flatten()
        else {
            return;
        };
        let days = DateOrder::ALL.map(|order| date.days(order));
        let is_open = !date.is_day_first_by_custom && !days.iter().all_equal();
        self.first_open = self.first_open.or(is_open.then_some(place));
        for (reading, own) in self.readings.iter_mut().zip(days) {
            *reading = reading.merge(Reading {
                first_failure: own.is_none().then_some(place),
                first_difference: (is_open && own.is_some() && own != days[0]).then_some(place),
                short_range: own.filter(|_| date.has_short_year).map(|day| (day, day)),
            });
        }
    }

    fn merge(self, later: Self) -> Self {
        Self {
            readings: std::array::from_fn(|order| {
                self.readings[order].merge(later.readings[order])
            }),
            first_open: self.first_open.or(later.first_open),
            has_typed_dates: self.has_typed_dates || later.has_typed_dates,
        }
    }
}

/// The order, and whether the dates depend on it.
pub fn infer(
    source: &Source,
    request: Request<'_>,
    missing: &Missing,
    warnings: &mut Vec<String>,
) -> Result<(DateOrder, bool)> {
    let evidence = source.survey(Role::Time, |evidence: &mut Evidence, place, cell| {
        if !missing.is_spelt(cell) {
            evidence.add(place, cell);
        }
    });
    let evidence = evidence
        .into_iter()
        .fold(Evidence::default(), Evidence::merge);
    let reading = |order: DateOrder| evidence.readings[order as usize];
    let fits = |order: &DateOrder| reading(*order).first_failure.is_none();
    let earlier = request
        .earlier_options()
        .and_then(|options| options.date_order);
    let order = match request.options.date_order.or(earlier.filter(fits)) {
        Some(order) => order,
        None => choose(source, &evidence.readings, warnings)?,
    };
    if reading(order).short_span() > LONGEST_SHORT_SPAN {
        let (first, last) = reading(order).short_range.unwrap_or_default();
        return Err(bad_input!(
            "the years in {} have two digits, and would run from {} to {}; write them in full",
            source.sheet.file,
            dates::show(first),
            dates::show(last)
        ));
    }
    if let (Some(place), true) = (evidence.first_open, evidence.has_typed_dates) {
        warnings.push(format!(
            "{} is text among true dates; a spreadsheet leaves that behind when it swaps the day and month of the others, so check them",
            source.about(place)
        ));
    }
    Ok((order, evidence.first_open.is_some()))
}

fn choose(
    source: &Source,
    readings: &[Reading; 3],
    warnings: &mut Vec<String>,
) -> Result<DateOrder> {
    let reading = |order: DateOrder| readings[order as usize];
    let fits = |order: DateOrder| reading(order).first_failure.is_none();
    let year_first = reading(Ymd).first_difference.filter(|_| fits(Ymd));
    let [dmy, mdy, ymd] = DateOrder::ALL.map(DateOrder::flag);
    let order = match (
        fits(Dmy),
        fits(Mdy),
        reading(Mdy).first_difference,
        year_first,
    ) {
        (true, true, Some(place), _) => {
            let last = year_first.map_or(String::new(), |_| format!(" or {ymd}"));
            return Err(bad_input!(
                "{} could have the day or the month first; give {dmy} or {mdy}{last}",
                source.about(place)
            ));
        }
        (true, ..) => Dmy,
        (_, true, ..) => Mdy,
        // A mistyped day can also make a date that only fits with the year first.
        (.., Some(_)) => {
            let place = reading(Dmy).first_failure.max(reading(Mdy).first_failure);
            return Err(bad_input!(
                "{} is a date like the others only if the year comes first; correct it, or give {ymd}",
                source.about(place.unwrap_or_default())
            ));
        }
        // The order that lasts longer is right, and its first failure will be reported.
        _ if reading(Dmy).first_failure >= reading(Mdy).first_failure => return Ok(Dmy),
        _ => return Ok(Mdy),
    };
    if let Some(place) = year_first {
        let (about, flag) = (source.about(place), order.flag());
        if reading(Ymd).short_span() <= reading(order).short_span() {
            return Err(bad_input!(
                "{about} could have the year first or last; give {flag} or {ymd}"
            ));
        }
        warnings.push(format!(
            "{about} was read with the year last, but it could come first; settle it with {flag} or {ymd}"
        ));
    }
    Ok(order)
}
