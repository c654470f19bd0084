//! Values that are exactly equal. A normal likelihood takes each tie as proof of a variance of
//! zero, and has no maximum; so rounding, copied rows and known values are told from measurements.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::{Censoring, Curve};
use crate::Error;

/// Ties that chance would give less often than this are no chance.
const BEYOND_CHANCE: f64 = 1e-3;
/// Even replicates whose only noise is their rounding differ this often.
const LEAST_DIFFERING: f64 = 0.25;
/// The step of the values is read from at most about this many of them.
const MOST_VALUES: usize = 20_000;

fn neighbours<'a>(curves: &'a [&Curve]) -> impl Iterator<Item = (f64, f64)> + Clone + 'a {
    let steps = |values: &'a [f64]| values.windows(2).map(|pair| pair[1] - pair[0]);
    curves
        .iter()
        .flat_map(move |curve| steps(curve.times()).zip(steps(curve.values())))
}

fn root_mean_square(values: impl Iterator<Item = f64>) -> f64 {
    let (count, norm) = values.fold((0.0, 0.0), |(count, norm), x| (count + 1.0, x.hypot(norm)));
    norm / f64::max(count, 1.0).sqrt()
}

/// The step that the values were recorded to, or 0 if they show none.
pub(crate) fn recording_step(curves: &[&Curve]) -> f64 {
    let count: usize = curves.iter().map(|curve| curve.len()).sum();
    let values = curves.iter().flat_map(|curve| curve.values()).copied();
    let mut values: Vec<f64> = values.step_by(count.div_ceil(MOST_VALUES)).collect();
    values.sort_unstable_by(f64::total_cmp);
    let rounding = 1e-12 * values[0].abs().max(values[values.len() - 1].abs());
    let gaps = values.windows(2).map(|pair| pair[1] - pair[0]);
    let gaps = gaps.filter(|&gap| gap > rounding);
    let step = gaps.clone().reduce(f64::min).unwrap_or(0.0);
    let is_multiple = |gap: f64| (gap / step - (gap / step).round()).abs() < 0.01;
    if gaps.clone().all(is_multiple) {
        step
    } else {
        0.0
    }
}

/// Rounding to a step d adds noise of sd d / sqrt(12) (Sheppard, 1898), unless subjects move so
/// little that each is rounded the same way every time.
pub(crate) fn rounding_sd(curves: &[&Curve], step: f64) -> f64 {
    if step == 0.0 {
        return 0.0;
    }
    let change = root_mean_square(neighbours(curves).map(|(_, change)| change));
    (step / 12.0_f64.sqrt()).min(change / 2.0)
}

/// How many rows repeat a subject's time and value, if that is more than chance allows; else 0.
pub(crate) fn copied_rows(curves: &[&Curve], step: f64) -> usize {
    let repeats = neighbours(curves).filter(|&(gap, _)| gap == 0.0);
    let copies_in = |curve: &&Curve| {
        (0..curve.len())
            .filter(|&index| curve.is_copy(index))
            .count()
    };
    let copies: usize = curves.iter().map(copies_in).sum();
    if copies == 0 {
        return 0;
    }
    let (mut pairs, mut tied) = (0.0, 0.0);
    for curve in curves {
        let (mut at_time, mut equal) = (0.0, 0.0);
        for (index, ends) in curve.times().windows(2).enumerate() {
            at_time = if ends[0] == ends[1] {
                at_time + 1.0
            } else {
                0.0
            };
            equal = if curve.is_copy(index + 1) {
                equal + 1.0
            } else {
                0.0
            };
            (pairs, tied) = (pairs + at_time, tied + equal);
        }
    }
    let differing = repeats
        .map(|(_, change)| change)
        .filter(|&change| change != 0.0);
    // Without true replicates, the noise may be well below the steps between visits.
    let spread = match differing.clone().count() {
        0..5 => root_mean_square(neighbours(curves).map(|(_, change)| change)) / 10.0,
        _ => root_mean_square(differing),
    };
    let chance = step / (spread * (2.0 * PI).sqrt()).max(f64::MIN_POSITIVE);
    let chance = chance.clamp(1e-9, 1.0 - LEAST_DIFFERING);
    // Chernoff's bound on the binomial tail. The chance is itself a guess, so it must be well exceeded.
    let share = tied / pairs;
    let term = |share: f64, chance: f64| share * (share.max(f64::MIN_POSITIVE) / chance).ln();
    let divergence = pairs * (term(share, chance) + term(1.0 - share, 1.0 - chance));
    let far_more = share > (2.0 * chance).min(chance.midpoint(1.0));
    if far_more && divergence > -BEYOND_CHANCE.ln() {
        copies
    } else {
        0
    }
}

/// The times at which all who were observed have one value, beyond chance, each with that value.
pub(crate) fn common_values(curves: &[&Curve]) -> Result<Vec<(f64, f64)>, Error> {
    // For each time: the first value, the number of subjects, and whether they all agree.
    let mut seen: HashMap<u64, (f64, usize, bool)> = HashMap::new();
    let rounding = |value: f64| 1e-12 * value.abs();
    for curve in curves {
        for (index, (time, &value)) in curve.times().iter().zip(curve.values()).enumerate() {
            let (first, subjects, agree) = seen
                .entry((time + 0.0).to_bits())
                .or_insert((value, 0, true));
            *subjects += usize::from(index == 0 || curve.times()[index - 1] < *time);
            *agree &= (value - *first).abs() <= rounding(value)
                && curve.censoring_at(index) == Censoring::Exact;
        }
    }
    if seen
        .values()
        .all(|&(_, subjects, agree)| agree && subjects > 1)
    {
        return Err(Error::IdenticalCurves);
    }
    let shared = seen
        .values()
        .filter(|(_, subjects, _)| *subjects > 1)
        .count() as f64;
    let agreeing = seen
        .iter()
        .filter(|(_, (_, subjects, agree))| *agree && *subjects > 2);
    let agreeing: Vec<_> = agreeing
        .map(|(&time, &(value, subjects, _))| (f64::from_bits(time), value, subjects))
        .collect();
    if agreeing.is_empty() {
        return Ok(Vec::new());
    }
    // How likely two subjects are to tie: the share of equal pairs at other times, or of equal
    // neighbours where times are not shared.
    let mut others: Vec<(f64, f64)> = (curves.iter())
        .flat_map(|curve| {
            curve
                .times()
                .iter()
                .copied()
                .zip(curve.values().iter().copied())
        })
        .filter(|(time, _)| !matches!(seen[&(time + 0.0).to_bits()], (_, 3.., true)))
        .collect();
    others.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let pairs_in = |group: &[(f64, f64)]| (group.len() * (group.len() - 1) / 2) as f64;
    let (mut ties, mut pairs, mut before) = (1.0, 2.0, f64::NAN);
    for visit in others.chunk_by(|a, b| a.0 == b.0) {
        ties += visit.chunk_by(|a, b| a.1 == b.1).map(pairs_in).sum::<f64>()
            + f64::from(visit[0].1 == before);
        (pairs, before) = (pairs + pairs_in(visit) + 1.0, visit[0].1);
    }
    // A common start is no surprise, and needs no allowance for the search over times.
    let first = curves
        .iter()
        .fold(f64::MAX, |first, curve| first.min(curve.times()[0]));
    let is_sure = |time: f64, subjects: usize| {
        let allowed = if time == first {
            10.0 * BEYOND_CHANCE
        } else {
            BEYOND_CHANCE / shared
        };
        f64::powf(ties / pairs, subjects as f64 - 1.0) < allowed
    };
    let mut known: Vec<_> = (agreeing.into_iter())
        .filter_map(|(time, value, subjects)| is_sure(time, subjects).then_some((time, value)))
        .collect();
    known.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(known)
}
