//! Numbers such as -999 that stand for a missing value.

use std::sync::LazyLock;

use anyhow::Result;
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::advice::Advice;
use roughcov_base::text::{as_written, count};

use crate::cells::{Cells, TimeKind};
use crate::source::Source;
use crate::subjects::{Series, Subjects};
use crate::written::dates;

/// The sizes of the usual codes, in increasing order: 9, 99, 98, 88, 99.9 and their like, and the
/// limits of integers.
static USUAL: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let mut codes = vec![9.0, 9.9, 9.99, 9.999, 999.25, 32_767.0, 32_768.0, 65_535.0];
    codes.extend([2_147_483_647.0, 2_147_483_648.0]);
    for digits in 2..=10 {
        let nines = 10_f64.powi(digits) - 1.0;
        codes.extend([0.0, 1.0, 2.0, 3.0].map(|less| nines - less));
        codes.extend([6.0, 7.0, 8.0].map(|digit| nines / 9.0 * digit));
        let with = |fraction| format!("{nines}.{fraction}").parse::<f64>();
        codes.extend(["9", "99", "999", "9999"].map(with).into_iter().flatten());
    }
    codes.sort_by(f64::total_cmp);
    codes
});
/// What stands for no date in Excel, SQL Server, SAS, Unix and many databases, in days since 1970.
const NO_DATES: [f64; 7] = [
    -25_569.0,
    -25_568.0,
    -25_567.0,
    -79_257.0,
    -3653.0,
    0.0,
    2_932_896.0,
];

fn is_usual(number: f64) -> bool {
    let size = number.abs();
    let is_listed = || USUAL.binary_search_by(|code| code.total_cmp(&size)).is_ok();
    // Climate and map files fill with 1e20, 9.96921e36 or -3.4e38.
    [-1.0, -7.0, -8.0].contains(&number) || size >= 1e19 || (size >= 9.0 && is_listed())
}

/// A distinct number, and how often it occurs.
type Run = (f64, usize);

fn runs(numbers: impl Iterator<Item = f64>) -> Vec<Run> {
    let mut all: Vec<f64> = numbers.collect();
    all.par_sort_unstable_by(f64::total_cmp);
    all.chunk_by(|a, b| a == b)
        .map(|run| (run[0], run.len()))
        .collect()
}

/// The runs that look like a code, and lie far from the others or are far more common.
fn suspects(runs: &[Run], looks_like_code: impl Fn(f64) -> bool, heaps_count: bool) -> Vec<Run> {
    let (codes, others): (Vec<Run>, Vec<Run>) = runs.iter().partition(|run| looks_like_code(run.0));
    let &[(low, _), _, .., (high, _)] = &others[..] else {
        return Vec::new();
    };
    let (range, spacing) = (high - low, (high - low) / (others.len() - 1) as f64);
    // Percentages run on through 96 to 99 without a gap.
    let reach = |end: f64, code: &Run| match (code.0 - end).abs() <= 2.0 * spacing {
        true => code.0,
        false => end,
    };
    let top = codes.iter().filter(|code| code.0 > high).fold(high, reach);
    let bottom = codes
        .iter()
        .rev()
        .filter(|code| code.0 < low)
        .fold(low, reach);
    let is_suspect = |&(code, times): &Run| {
        let gap = (bottom - code).max(code - top);
        let is_only_negative = code < 0.0 && low >= 0.0 && (times > 1 || code <= -9.0);
        let is_heap = || {
            let at = others.partition_point(|run| run.0 < code);
            let mut near = others[at.saturating_sub(10)..].iter().take(20);
            // Fractions that run right up to a heap at their end have met a limit.
            let beyond = (code - high).max(low - code);
            let has_fractions =
                2 * others.iter().filter(|run| run.0.fract() != 0.0).count() > others.len();
            let is_limit = (0.0..=3.0 * spacing).contains(&beyond) && has_fractions;
            code.abs() >= 99.0 && !is_limit && near.all(|run| run.0 == 0.0 || times >= 5 * run.1)
        };
        gap >= range
            || (is_only_negative && (code <= -99.0 || gap > 3.0 * spacing))
            || (heaps_count && times >= 3 && gap > (range / 4.0).max(3.0 * spacing))
            || (heaps_count && is_heap())
    };
    codes.into_iter().filter(is_suspect).collect()
}

/// Surveys code the reasons for no answer as -1, -2 and so on. They are not the low tail of the
/// values, which would run on from zero, thin out, and have fractions if the rest do.
fn negative_codes(runs: &[Run]) -> &[Run] {
    let (negative, others) = runs.split_at(runs.partition_point(|run| run.0 < 0.0));
    let total = |runs: &[Run]| runs.iter().map(|run| run.1).sum::<usize>();
    let is_whole = |run: &Run| run.0.fract() == 0.0;
    let is_code = |run: &Run| is_whole(run) && (run.0 >= -10.0 || is_usual(run.0));
    let (Some(lowest), &[(low, at_low), _, .., (high, _)]) = (negative.first(), others) else {
        return &[];
    };
    // A scale from -3 to 3 may leave out 0.
    let is_mirrored = lowest.0 == -high && negative.len() == others.len() - usize::from(low == 0.0);
    if !negative.iter().all(is_code)
        || is_mirrored
        || total(negative) < 3
        || total(negative) > total(others)
    {
        return &[];
    }
    let fractions = others.iter().filter(|run| !is_whole(run)).map(|run| run.1);
    let is_continuous = 4 * fractions.sum::<usize>() > 3 * total(others);
    // Each count against that of the next point of the scale, which may go in fives.
    let gaps = others.iter().tuple_windows().map(|(a, b)| b.0 - a.0);
    let step = gaps.fold(f64::INFINITY, f64::min).max(1.0);
    let is_heaped = negative.iter().any(|&(code, times)| {
        let above = runs.iter().find(|run| run.0 == code + step);
        times >= 5 + 3 * above.map_or(0, |run| run.1)
    });
    let skips_zero = low > 0.0 && (at_low >= 3 || low > 2.0) && total(negative) >= 5;
    match is_continuous || is_heaped || skips_zero {
        true => negative,
        false => &[],
    }
}

fn warning(source: &Source, role: &str, found: &[Run], show: fn(f64) -> String) -> Option<String> {
    let codes = || found.iter().take(10).map(|run| show(run.0));
    // A flag needs every digit.
    let mut named = codes().map(|code| code.parse().map_or(code, as_written));
    (!found.is_empty()).then(|| {
        format!(
            "{} in {} {} {}, which stands out from the rest; if it is a code for a missing value, give {}",
            count(found.iter().take(10).map(|run| run.1).sum::<usize>(), role),
            source.sheet.file,
            if matches!(found, [(_, 1)]) { "is" } else { "are" },
            named.join(" or "),
            Advice::list("missing", codes())
        )
    })
}

fn show_number(number: f64) -> String {
    if number.abs() < 1e16 {
        (number + 0.0).to_string()
    } else {
        format!("{number:e}")
    }
}

pub fn among_values(source: &Source, subjects: &Subjects) -> Option<String> {
    // Sorting a million values would take as long as reading them, so first look for a reason to.
    let values = || subjects.series.iter().flat_map(Series::exact_values);
    let (low, high) = values().minmax().into_option()?;
    let is_repeated = |extreme: f64| values().filter(|&value| value == extreme).nth(2).is_some();
    let is_candidate =
        |value: f64| is_usual(value) && (value.abs() >= 99.0 || value == low || value == high);
    let has_whole_low = low < 0.0 && low.fract() == 0.0;
    if !values().any(is_candidate) && !has_whole_low && !is_repeated(low) && !is_repeated(high) {
        return None;
    }
    let runs = runs(values());
    let mut found = suspects(&runs, is_usual, true);
    for code in negative_codes(&runs) {
        if !found.contains(code) {
            found.push(*code);
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Any number can be a code, as 0 is among weights, if it recurs far from all the others.
    if let [first, second, _, _, .., next_to_last, last] = runs[..] {
        let ends = [(first, second.0, last.0), (last, next_to_last.0, first.0)];
        for (end, nearest, farthest) in ends {
            let is_far = (end.0 - nearest).abs() > (nearest - farthest).abs();
            if end.1 >= 3 && is_far && !found.contains(&end) {
                found.push(end);
            }
        }
    }
    warning(source, "value", &found, show_number)
}

pub fn among_times(
    source: &Source,
    cells: &Cells<'_>,
    subjects: &Subjects,
) -> Result<Option<String>> {
    let (looks_like_code, show): (fn(_) -> _, fn(_) -> _) = match cells.times.kind {
        _ if source.layout.columns.time().is_none() => return Ok(None),
        _ if cells.times.are_dates() => (|days: f64| NO_DATES.contains(&days), dates::show),
        TimeKind::Numbers => (
            |time: f64| !(-8.0..99.0).contains(&time) && is_usual(time),
            show_number,
        ),
        _ => return Ok(None),
    };
    let times = subjects.series.iter().flat_map(|series| &series.times);
    let ends = times.clone().minmax().into_option();
    if !ends.is_some_and(|(&first, &last)| looks_like_code(first) || looks_like_code(last)) {
        return Ok(None);
    }
    let found = suspects(&runs(times.copied()), looks_like_code, false);
    Ok(warning(source, "time", &found, show))
}

/// Says that a declared code was kept as an id or a time, where it did not stand apart.
pub fn kept(source: &Source, cells: &Cells<'_>, subjects: &Subjects) -> Result<Option<String>> {
    if !cells.missing.has_numbers() {
        return Ok(None);
    }
    let is_code = |number: &f64| cells.missing.is_value(*number);
    let columns = &source.layout.columns;
    let ids = subjects.ids.iter().filter_map(|id| id.parse().ok());
    let id = ids.filter(|_| columns.id().is_some()).find(is_code);
    let has_times = cells.times.kind == TimeKind::Numbers && columns.time().is_some();
    let times = subjects.series.iter().flat_map(|series| &series.times);
    let time = times.copied().filter(|_| has_times).find(is_code);
    let kept = [("id", id), ("time", time)].into_iter();
    let kept = kept
        .filter_map(|(role, code)| Some(format!("the {role} {}", as_written(code?))))
        .join(" and ");
    Ok((!kept.is_empty()).then(|| {
        format!(
            "{kept} in {} matched a missing code, but lay among the others and so stayed; write NA where one is missing",
            source.sheet.file
        )
    }))
}
