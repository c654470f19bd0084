//! Times and values that are exactly equal.

use std::collections::HashMap;

use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::{count, rounded_ends};
use roughcov_estimator::Censoring;

use super::discrete;
use super::evidence::Evidence;
use crate::observations::{exact, observations};

/// Fewer subjects could start alike by chance.
const FEWEST_SUBJECTS: usize = 5;
/// A heap has at least this many values, and this share of all.
const LEAST_HEAP: (usize, f64) = (8, 0.01);
/// Rounding heaps up the neighbouring values too, so a heap must be this many times theirs.
const OVER_NEIGHBOURS: usize = 3;
/// Fewer distinct values are a coarse scale, whose ends are as common as they happen to be.
const FEWEST_DISTINCT: usize = 10;
/// Scattered times that were rounded meet by chance, in up to one observation of so many.
const RARE_REPEAT: usize = 500;

pub fn copied_rows(evidence: &Evidence<'_>) -> Option<String> {
    let copies = evidence.fit.copies.filter(|&copies| copies > 0)?;
    Some(format!(
        "left out {} with the same subject, time and value as another, which is more than chance allows; \
         if they are measurements of their own, give {}",
        count(copies, "copied row"),
        Advice::list("keep-copies", [])
    ))
}

pub fn repeated_times(evidence: &Evidence<'_>) -> Option<String> {
    let (mut repeats, mut copies) = (0, 0);
    for curve in &evidence.survey.measured.curves {
        for (before, after) in exact(curve).tuple_windows() {
            repeats += usize::from(before.0 == after.0);
            copies += usize::from(before == after);
        }
    }
    (copies > 0 || repeats * RARE_REPEAT > evidence.fit.observations).then(|| {
        let repeats = count(repeats, "observation");
        let effect = match copies > 0 && !evidence.is_smoother() {
            true => ", so any that are copies make the noise far too small",
            false => "",
        };
        let copies = if copies == 0 { "none".to_owned() } else { copies.to_string() };
        format!("a subject's time is repeated in {repeats}, {copies} with the same value too; each counts as a measurement of its own{effect}")
    })
}

/// The value that every subject starts with, if there is one.
fn first_value(evidence: &Evidence<'_>) -> Option<f64> {
    let firsts = evidence
        .subjects
        .observed()
        .filter_map(|(.., curve)| observations(curve).next());
    let (value, side) = firsts
        .map(|(_, value, side)| (value, side))
        .dedup()
        .exactly_one()
        .ok()?;
    (side == Censoring::Exact && evidence.fit.curves >= FEWEST_SUBJECTS).then_some(value)
}

pub fn common_first_value(evidence: &Evidence<'_>) -> Option<String> {
    let (fit, value) = (evidence.fit, first_value(evidence)?);
    let starts = || {
        evidence
            .subjects
            .observed()
            .map(|(.., curve)| curve.times()[0])
    };
    let is_settled = fit.input.from_first_visit
        || starts().all_equal()
        || starts().all(|time| fit.known_value(time).is_some());
    (!is_settled).then(|| {
        format!(
            "every subject's first value is {}, but at different times, so it is taken as a measurement and distorts the variance and the noise; \
             if the values are relative to the first visit, give {}",
            fit.transform.as_read(value),
            Advice::list("from-first-visit", [])
        )
    })
}

/// A ceiling or a floor.
pub fn heap_at_an_end(evidence: &Evidence<'_>) -> Option<String> {
    let (low, high) = evidence.values().minmax().into_option()?;
    let ends = [(high, "largest", "above"), (low, "smallest", "below")];
    // A limit just within a long number takes in the same values.
    let rounded = |end: f64| {
        let value = evidence.fit.transform.undo(end);
        let reach = (high - low).min(value.abs() / 10.0);
        match end == low {
            true => rounded_ends((value - reach, value), false).1,
            false => rounded_ends((value, value + reach), false).0,
        }
    };
    // With a limit on one side, the values next to it are as common as they happen to be.
    let censored = [evidence.fit.censored_above, evidence.fit.censored_below];
    let open = ends
        .into_iter()
        .zip(censored)
        .filter(|&(_, censored)| censored <= Some(0));
    let heaps = open.filter_map(|((end, name, flag), _)| {
        let (tied, shown) = (heap(evidence, end)?, evidence.fit.transform.as_read(end));
        let limit = Advice::set(flag, rounded(end)).to_string();
        Some((
            format!("{tied} values are exactly {shown}, the {name} of all"),
            limit,
        ))
    });
    let (heaps, mut remedies): (Vec<_>, Vec<_>) = heaps.unzip();
    remedies.extend(
        evidence
            .is_smoother()
            .then(|| Advice::set("estimator", "likelihood").to_string()),
    );
    // Counts heap up at 0 by nature.
    (!heaps.is_empty() && discrete::warning(evidence.subjects, evidence.fit.transform).is_none()).then(|| {
        format!(
            "{}. If that is a limit of what can be measured, the mean and variance are biased where it is reached, and the paths may seem rough; \
             to allow for it, give {}",
            heaps.join(", and "),
            remedies.join(" and ")
        )
    })
}

/// How many values are at `end`, if that is a heap.
fn heap(evidence: &Evidence<'_>, end: f64) -> Option<usize> {
    let least = LEAST_HEAP
        .0
        .max((LEAST_HEAP.1 * evidence.fit.observations as f64) as usize);
    // Some of a heap may have been taken for wrong.
    let all = evidence.subjects.curves.iter().flat_map(exact);
    let tied = all.filter(|&(_, value)| value == end).count();
    if tied < least {
        return None;
    }
    let distances = evidence.values().map(|value| (value - end).abs());
    let sorted = distances.sorted_unstable_by(f64::total_cmp);
    let others = sorted.dedup_with_count().skip(1).collect_vec();
    if others.len() < FEWEST_DISTINCT {
        return None;
    }
    // The reader has warned of a value that lies this far off, as a likely code.
    let is_apart = 2.0 * others[0].1 > others[others.len() - 1].1;
    let neighbours = others[..3].iter().map(|&(times, _)| times).max()?;
    let unexplained = tied_by_no_design(evidence, end);
    (!is_apart && unexplained >= least.max(OVER_NEIGHBOURS * neighbours)).then_some(tied)
}

/// How many values equal `value`, other than a usual start and at times when all subjects do.
fn tied_by_no_design(evidence: &Evidence<'_>, value: f64) -> usize {
    // Most subjects start at zero before a dose, and that is no limit of the assay.
    let starts = evidence.subjects.observed();
    let starts = starts.filter(|(.., curve)| curve.values()[0] == value);
    let is_start = 2 * starts.count() > evidence.fit.curves;
    let mut by_time: HashMap<u64, (usize, usize)> = HashMap::new();
    for curve in &evidence.subjects.curves {
        for (time, &own) in curve
            .times()
            .iter()
            .zip(curve.values())
            .skip(is_start.into())
        {
            let (tied, all) = by_time.entry(time.to_bits()).or_default();
            (*tied, *all) = (*tied + usize::from(own == value), *all + 1);
        }
    }
    let open = by_time
        .values()
        .filter(|&&(tied, all)| tied < all.max(FEWEST_SUBJECTS));
    open.map(|(tied, _)| tied).sum()
}
