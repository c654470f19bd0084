//! Takes a curve apart into its observations, and puts it together again.

use itertools::izip;
use roughcov_estimator::{Censoring, Curve, Error};

/// A time, a number, and what that says of the value.
pub type Observation = (f64, f64, Censoring);

pub fn observations(curve: &Curve) -> impl Iterator<Item = Observation> {
    let sides = curve
        .censoring()
        .iter()
        .copied()
        .chain(std::iter::repeat(Censoring::Exact));
    izip!(curve.times(), curve.values(), sides).map(|(&time, &value, side)| (time, value, side))
}

/// The times and values of the observations that are no limits.
pub fn exact(curve: &Curve) -> impl Iterator<Item = (f64, f64)> {
    observations(curve)
        .filter_map(|(time, value, side)| (side == Censoring::Exact).then_some((time, value)))
}

pub fn curve_of(observations: impl IntoIterator<Item = Observation>) -> Result<Curve, Error> {
    let (times, values, sides): (Vec<_>, Vec<_>, Vec<_>) = observations.into_iter().collect();
    Curve::censored(&times, &values, &sides)
}

/// Its rows of covariates, one after another.
pub fn covariates(curve: &Curve) -> Vec<f64> {
    (0..curve.len())
        .flat_map(|index| curve.covariates(index))
        .copied()
        .collect()
}

/// In a group, if it has one.
pub fn in_group(curve: Curve, group: Option<usize>) -> Curve {
    group.into_iter().fold(curve, Curve::in_group)
}

/// With its covariates and its group, after a `change` that keeps the order of the times.
pub fn changed(
    curve: &Curve,
    change: impl FnMut(Observation) -> Observation,
) -> Result<Curve, Error> {
    let changed = curve_of(observations(curve).map(change))?;
    in_group(changed, curve.group()).with_covariates(covariates(curve))
}
