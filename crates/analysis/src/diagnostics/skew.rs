//! Whether the logarithms of the values are closer to normal.

use itertools::Itertools;
use roughcov_estimator::{Censoring, Curve};
use statrs::distribution::{Continuous, ContinuousCDF, Normal};
use statrs::statistics::Statistics;

use super::strata::{Typical, cut};
use crate::observations::{Observation, observations};

/// In standard deviations. A value whose logarithm lies this far off is wrong, and not skewed.
const WILD: f64 = 6.0;
/// Steps of EM, which is enough while most values are exact.
const ROUNDS: usize = 20;

/// How much logarithms raise the normal log-likelihood of positive values, per observation.
///
/// This is Box and Cox's comparison, with a line and a variance for each stretch of time.
pub fn gain_from_logarithms(sample: &[&Curve]) -> f64 {
    // One wild subject is an outlier, and no reason to change the scale.
    let peak = |curve: &&&Curve| Statistics::max(curve.values());
    let largest = sample
        .iter()
        .position_max_by(|a, b| peak(a).total_cmp(&peak(b)));
    let others = sample
        .iter()
        .enumerate()
        .filter(|(index, _)| Some(*index) != largest);
    let all = others
        .flat_map(|(_, curve)| observations(curve))
        .collect_vec();
    let mut numbered = (0..)
        .zip(&all)
        .map(|(index, one)| (one.0, f64::from(index)))
        .collect_vec();
    let gains = cut(&mut numbered, 20).into_iter().map(|group| {
        gain(
            group
                .iter()
                .map(|&(_, index)| all[index as usize])
                .collect(),
        )
    });
    gains.sum::<f64>() / all.len() as f64
}

/// Of one stretch, in order of time.
fn gain(mut group: Vec<Observation>) -> f64 {
    let is_exact = |one: &&Observation| one.2 == Censoring::Exact;
    if 2 * group.iter().filter(is_exact).count() < group.len() {
        return 0.0;
    }
    let point = |one: &Observation| (one.0, one.1.ln());
    let typical = Typical::of(&group.iter().map(point).collect_vec());
    group.retain(|one| typical.deviation(point(one)).abs() <= WILD * typical.sd);
    let moved = group
        .iter()
        .map(|&(time, value, side)| (time, value.ln(), side))
        .collect_vec();
    let jacobian: f64 = moved.iter().filter(is_exact).map(|one| -one.1).sum();
    let gain = log_likelihood(&moved) + jacobian - log_likelihood(&group);
    // Where all subjects start alike, both variances are only rounding.
    if typical.sd > 1e-10 && gain.is_finite() {
        gain
    } else {
        0.0
    }
}

/// Of normal values around a line, at its maximum. EM fills in those beyond a limit.
fn log_likelihood(group: &[Observation]) -> f64 {
    let (normal, count) = (Normal::standard(), group.len() as f64);
    let (times, mut filled): (Vec<f64>, Vec<f64>) = group.iter().map(|one| (one.0, one.1)).unzip();
    let (centre, spread) = (times.iter().mean(), times.iter().population_variance());
    let is_censored = group.iter().any(|one| one.2 != Censoring::Exact);
    let (mut unseen, mut total) = (0.0, 0.0);
    for _ in 0..if is_censored { ROUNDS } else { 1 } {
        let slope = match times.first() < times.last() {
            true => times.iter().population_covariance(filled.iter()) / spread,
            false => 0.0,
        };
        let level = filled.iter().mean();
        let variance =
            filled.iter().population_variance() - slope * slope * spread + unseen / count;
        let sd = variance.sqrt();
        (unseen, total) = (0.0, 0.0);
        for (&(time, value, side), filled) in group.iter().zip(&mut filled) {
            let mean = level + slope * (time - centre);
            let sign = if side == Censoring::Below { -1.0 } else { 1.0 };
            let z = sign * (value - mean) / sd;
            if side == Censoring::Exact {
                total += normal.ln_pdf(z) - sd.ln();
            } else {
                let hazard = normal.pdf(z) / normal.sf(z);
                *filled = mean + sign * sd * hazard;
                unseen += variance * (1.0 + hazard * (z - hazard));
                total += normal.sf(z).ln();
            }
        }
    }
    total
}
