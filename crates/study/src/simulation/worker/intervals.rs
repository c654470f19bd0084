//! The intervals in a worker's reply.

use std::ops::RangeInclusive;

use serde_json::Value;

use super::wire::numbers;
use crate::measure::{Bounds, Intervals};

pub const KEYS: &str = "level mean mean_band variance variance_band covariance diffusion drift hurst \
    noise_sd noise_sd_curve eigenvalues eigenfunctions_band";

/// For a grid of `size` points.
pub fn read(value: &Value, size: usize) -> Result<Intervals, String> {
    let level = value["level"]
        .as_f64()
        .filter(|&level| 0.0 < level && level < 1.0);
    let level = level.ok_or("`intervals` must hold a `level` between 0 and 1, such as 0.95")?;
    let mut known = 0;
    let mut named = |name: &str, lengths| {
        let given = Some(&value[name]).filter(|value| !value.is_null());
        known += usize::from(given.is_some());
        given.map(|value| bounds(name, value, lengths)).transpose()
    };
    let intervals = Intervals {
        level,
        mean: named("mean", size..=size)?,
        mean_band: named("mean_band", size..=size)?,
        variance: named("variance", size..=size)?,
        variance_band: named("variance_band", size..=size)?,
        covariance: named("covariance", size * size..=size * size)?,
        diffusion: named("diffusion", size..=size)?,
        drift: named("drift", size..=size)?,
        hurst: named("hurst", 1..=1)?,
        noise_sd: named("noise_sd", 1..=1)?,
        noise_sd_curve: named("noise_sd_curve", size..=size)?,
        eigenvalues: named("eigenvalues", 1..=size)?,
        eigenfunctions_band: named("eigenfunctions_band", 0..=size * size)?,
        ..Intervals::default()
    };
    let bands = intervals.eigenfunctions_band.as_ref();
    if bands.is_some_and(|bands| bands.lower.len() % size != 0) {
        return Err(format!(
            "`intervals.eigenfunctions_band` must hold lists of {size} numbers"
        ));
    }
    if known == 0 {
        return Err(
            "`intervals` must hold an estimand, such as `mean` or `eigenvalues`".to_owned(),
        );
    }
    Ok(intervals)
}

fn bounds(name: &str, value: &Value, lengths: RangeInclusive<usize>) -> Result<Bounds, String> {
    let side = |side: &str| numbers(&value[side]).filter(|values| lengths.contains(&values.len()));
    match side("lower").zip(side("upper")) {
        Some((lower, upper)) if lower.len() == upper.len() => {
            if lower.iter().zip(&upper).any(|(lower, upper)| lower > upper) {
                return Err(format!(
                    "`intervals.{name}` has a lower end above its upper end"
                ));
            }
            Ok(Bounds { lower, upper })
        }
        _ => Err(format!(
            "`intervals.{name}` must hold `lower` and `upper`, each of {}{} numbers",
            if lengths.start() == lengths.end() {
                ""
            } else {
                "up to "
            },
            lengths.end()
        )),
    }
}
