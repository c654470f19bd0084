//! Covariates that can be fitted, but may not be what was meant.

use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::as_written;
use roughcov_estimator::Curve;

use crate::coding::{Coded, Coding, FEW_VALUES};

/// Two lists are in one order if this share of neighbours are, among at least so many.
const ALIKE: (f64, usize) = (0.9, 8);
/// A number stands out if its distance from the others is so many times their range.
const APART: f64 = 3.0;

pub fn doubts(coding: &Coding, curves: &[Curve]) -> Vec<String> {
    let rows = curves
        .iter()
        .flat_map(|it| coding.history(it))
        .collect_vec();
    let of_variable = |(variable, coded): (usize, &Coded)| {
        let values = rows.iter().map(|row| row[variable]);
        match coded.levels[..] {
            [] => of_number(
                coded,
                &values.sorted_by(f64::total_cmp).dedup().collect_vec(),
            ),
            _ => of_factor(coded),
        }
    };
    let each = coding.variables.iter().enumerate();
    let each = each.filter_map(of_variable);
    each.chain(baselines(coding, curves)).collect()
}

/// `distinct` is sorted. With two values, a number and a factor give the same fit.
fn of_number(coded: &Coded, distinct: &[f64]) -> Option<String> {
    let (name, is_plain) = (coded.name(), coded.variable.function.is_none());
    let (first, second, before, last) = match *distinct {
        [first, second, .., before, last] if distinct.len() > FEW_VALUES => {
            (first, second, before, last)
        }
        [_, _, _, ..] if is_plain => {
            return Some(format!(
                "{name} has only {} values, and is taken as a number; write factor({name}) if they name groups, or I({name}^1) if not",
                distinct.len()
            ));
        }
        _ => return None,
    };
    let far = match () {
        () if second - first > APART * (last - second) => first,
        () if last - before > APART * (before - first) => last,
        () => return None,
    };
    Some(format!(
        "{name} has the value {}, so far from all others that it decides the effect; correct it, or name it in {} if it is a code for a missing value",
        as_written(far),
        Advice::name("missing")
    ))
}

fn of_factor(coded: &Coded) -> Option<String> {
    let letters = |level: &str| level.split_whitespace().join("").to_lowercase();
    let first = coded.levels.iter().duplicates_by(|it| letters(it)).next()?;
    let is_twin = |it: &&String| *it != first && letters(it) == letters(first);
    Some(format!(
        "{} has the levels {:?} and {first:?}, which differ only in case or spaces, and are taken as two groups",
        coded.name(),
        coded.levels.iter().find(is_twin)?
    ))
}

/// Warns of each covariate that ranks the subjects as their first values do. It would foretell those
/// exactly, and they would then decide its effect at all times.
fn baselines(coding: &Coding, curves: &[Curve]) -> Vec<String> {
    let observed = curves.iter().filter(|curve| !curve.is_empty());
    let starts = observed
        .map(|curve| (coding.values(curve.covariates(0)), curve.values()[0]))
        .collect_vec();
    let is_baseline = |variable: usize| {
        let pairs = starts
            .iter()
            .map(|(values, first)| (values[variable], *first));
        let sorted = pairs
            .sorted_by(|a, b| a.0.total_cmp(&b.0))
            .dedup()
            .collect_vec();
        let rising = sorted
            .windows(2)
            .filter(|two| two[0].0 < two[1].0 && two[0].1 < two[1].1);
        sorted.len() >= ALIKE.1 && rising.count() as f64 >= ALIKE.0 * (sorted.len() - 1) as f64
    };
    let suspects = coding
        .variables
        .iter()
        .enumerate()
        .filter(|(variable, coded)| !coded.varies && is_baseline(*variable));
    let warning = |(_, coded): (_, &Coded)| {
        format!(
            "{} seems to be each subject's first value, which is fitted too, so its effect and the others are distorted; \
             leave out the first visit with {}, or drop the term and give {}",
            coded.name(),
            Advice::name("trim"),
            Advice::name("same-start")
        )
    };
    suspects.map(warning).collect()
}
