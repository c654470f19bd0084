//! Whether curves can determine a covariance at all.

use rayon::prelude::*;

use super::{Curve, Grid};
use crate::Error;

/// Below this many observations, handing work to other threads costs more than it saves.
pub(crate) const PARALLEL_FROM: usize = 20_000;

/// The curves that have observations, in canonical order, and the grid of their fit.
pub(crate) fn checked(
    curves: &[Curve],
    domain: Option<(f64, f64)>,
    grid_size: usize,
) -> Result<(Vec<&Curve>, Grid), Error> {
    let mut ordered: Vec<&Curve> = curves.iter().filter(|curve| !curve.is_empty()).collect();
    check_informative(&ordered)?;
    let (start, end) = domain.unwrap_or_else(|| time_range(&ordered));
    let grid = Grid::new(start, end, grid_size)?;
    if ordered.iter().map(|curve| curve.len()).sum::<usize>() >= PARALLEL_FROM {
        ordered.par_sort_unstable_by(|a, b| a.canonical_order(b));
    } else {
        ordered.sort_unstable_by(|a, b| a.canonical_order(b));
    }
    Ok((ordered, grid))
}

fn time_range(curves: &[&Curve]) -> (f64, f64) {
    curves
        .iter()
        .fold((f64::MAX, f64::MIN), |(start, end), curve| {
            (
                start.min(curve.times()[0]),
                end.max(curve.times()[curve.len() - 1]),
            )
        })
}

fn check_informative(curves: &[&Curve]) -> Result<(), Error> {
    if curves.len() < 2 {
        return Err(Error::TooFewCurves(curves.len()));
    }
    let with_pairs = curves
        .iter()
        .filter(|curve| curve.len() >= 2)
        .take(2)
        .count();
    if with_pairs < 2 {
        return Err(Error::TooFewPairs(with_pairs));
    }
    let mut distinct = Vec::new();
    for time in curves.iter().flat_map(|curve| curve.times()) {
        if distinct.len() == 3 {
            break;
        }
        if !distinct.contains(time) {
            distinct.push(*time);
        }
    }
    if distinct.len() < 3 {
        return Err(Error::TooFewTimes(distinct.len()));
    }
    let first = curves[0].values()[0];
    if curves
        .iter()
        .flat_map(|curve| curve.values())
        .all(|&value| value == first)
    {
        return Err(Error::ConstantValues(first));
    }
    Ok(())
}
