//! Numbers and times as the summary, the findings and the figures show them.

use roughcov_base::advice::Advice;
use roughcov_base::text::significant;
use roughcov_estimator::Interval;

use crate::stored::StoredFit;

pub fn short(value: f64) -> String {
    significant(value, 3)
}

pub fn percent(share: f64) -> String {
    match 100.0 * share.abs() {
        1e-9..0.05 => "< 0.1%".to_owned(),
        percent => format!("{percent:.1}%"),
    }
}

/// Such as "0.25 to 0.35", if the interval has that entry.
pub fn ends(interval: &Interval, index: usize, show: impl Fn(f64) -> String) -> Option<String> {
    let (&lower, &upper) = interval.lower.get(index).zip(interval.upper.get(index))?;
    Some(format!("{} to {}", show(lower), show(upper)))
}

/// A value, and its interval if it has one.
pub fn with_interval(
    fit: &StoredFit,
    value: f64,
    interval: Option<&Interval>,
    index: usize,
    show: impl Fn(f64) -> String,
) -> String {
    match interval.and_then(|interval| ends(interval, index, &show)) {
        Some(ends) => format!("{} ({} interval {ends})", show(value), fit.level_label()),
        None => show(value),
    }
}

/// Two values, with enough digits to tell them apart where they lie far from zero.
pub fn range_of((low, high): (f64, f64)) -> String {
    let shown = telling_apart((low, high));
    format!("{} to {}", shown(low), shown(high))
}

/// Shows values with enough digits for the differences within a range.
pub fn telling_apart((low, high): (f64, f64)) -> impl Fn(f64) -> String + Copy {
    let extra = (low.abs().max(high.abs()) / (high - low).abs())
        .log10()
        .clamp(0.0, 6.0);
    move |value| match value.abs() < 1e-9 * (high - low).abs() {
        true => "0".to_owned(),
        false => significant(value, 3 + extra as usize),
    }
}

/// The same as [`when`], for times that need not be exact.
pub fn about_when(fit: &StoredFit, (first, last): (f64, f64)) -> String {
    let (start, end) = fit.domain();
    let decimals = (3.0 - (end - start).log10()).ceil().max(0.0) as usize;
    let rounded = |time: f64| match end - start {
        // Dates go to the day or to the minute.
        30.0.. if fit.input.dates => time.round(),
        0.1.. if fit.input.dates && !fit.input.from_first_visit => (1440.0 * time).round() / 1440.0,
        _ => format!("{time:.decimals$}").parse().unwrap_or(time),
    };
    when(fit, (rounded(first), rounded(last)))
}

/// Such as "at time 3" or "from 3 to 8".
pub fn when(fit: &StoredFit, (first, last): (f64, f64)) -> String {
    let span = fit.input.span((first, last));
    match span.split_once(" to ") {
        Some((_, time)) if first == last => format!("at time {time}"),
        _ => format!("from {span}"),
    }
}

/// Advises to take a value as missing, unless it has too many decimals to be a code.
pub fn as_missing(shown: &str) -> Option<Advice> {
    (!shown.contains('…')).then(|| Advice::set("missing", shown))
}

/// Such as `subject "a"`, or `subject "a" (one of 3 such)`.
pub fn one_of_subjects(id: &str, subjects: usize) -> String {
    match subjects {
        1 => format!("subject {id:?}"),
        _ => format!("subject {id:?} (one of {subjects} such)"),
    }
}
