//! How fast errors fall with n.

use itertools::Itertools;

use crate::config::{CellKey, MethodLabel, Study};
use crate::simulation::Truths;
use crate::store::rows::{RateRow, SummaryRow};

pub const METRICS: [&str; 2] = ["hs_error", "sup_error"];
const FEWEST_SIZES: usize = 3;

/// A rate for each group of `summaries` that differ only in n.
pub fn rates(study: &Study, truths: &Truths, summaries: &[SummaryRow]) -> Vec<RateRow> {
    let group_of = |row: &&SummaryRow| {
        (
            CellKey {
                n: 0,
                ..row.cell.clone()
            }
            .id(),
            row.method.clone(),
            row.metric.clone(),
        )
    };
    let usable = || {
        summaries
            .iter()
            .filter(|row| row.mean.is_some_and(|mean| mean > 0.0))
    };
    let groups = usable().into_group_map_by(group_of);
    let rate = |group: &Vec<&SummaryRow>| {
        let largest = group
            .iter()
            .max_by_key(|row| row.cell.n)
            .filter(|_| group.len() >= FEWEST_SIZES)?;
        let cell = study.cells.iter().find(|cell| cell.key == largest.cell)?;
        let method = study
            .methods
            .iter()
            .find(|method| method.label.name == largest.method)?;
        let points: Vec<_> = group
            .iter()
            .filter_map(|row| Some((row.cell.n as f64, row.mean?, row.mc_se)))
            .collect();
        let (slope, se) = log_log_slope(&points);
        let is_gaussian = cell.process.gaussian
            && CellKey::is_plain("paths", &cell.key.paths)
            && CellKey::is_plain("arm_sd", &cell.key.arm_sd);
        Some(RateRow {
            cell: largest.cell.clone(),
            method: largest.method.clone(),
            metric: largest.metric.clone(),
            slope,
            se: se.filter(|_| !cell.is_coupled),
            theory: theory(&method.label, &largest.cell),
            fully_observed: (is_gaussian && largest.metric == "hs_error")
                .then(|| truths.of(cell).fully_observed_error(cell.key.n)),
        })
    };
    usable()
        .map(|row| group_of(&row))
        .unique()
        .filter_map(|key| rate(&groups[&key]))
        .collect()
}

/// Least squares on points (n, mean, standard error). Cells are independent, so the slope's Monte
/// Carlo error follows from theirs.
fn log_log_slope(points: &[(f64, f64, Option<f64>)]) -> (f64, Option<f64>) {
    let centre = points.iter().map(|(n, ..)| n.ln()).sum::<f64>() / points.len() as f64;
    let spread: f64 = points.iter().map(|(n, ..)| (n.ln() - centre).powi(2)).sum();
    let weight = |n: f64| (n.ln() - centre) / spread;
    let slope = points
        .iter()
        .map(|&(n, mean, _)| weight(n) * mean.ln())
        .sum();
    let variance: Option<f64> = points
        .iter()
        .map(|&(n, mean, se)| Some((weight(n) * se? / mean).powi(2)))
        .sum();
    (slope, variance.map(f64::sqrt))
}

/// The power of n in the bound of Theorem 1, logarithms aside, for a bandwidth h ∝ n^-a. The bias
/// falls as h²; the noise as n^-1/2 while r h ≥ 1 (dense), and as n^-1/2 / h beyond (sparse).
fn theory(method: &MethodLabel, cell: &CellKey) -> Option<f64> {
    let exponent = method.bandwidth_exponent;
    let bandwidth = method.bandwidth.filter(|_| exponent > 0.0)? * (cell.n as f64).powf(-exponent);
    let noise = if cell.r as f64 * bandwidth >= 1.0 {
        0.5
    } else {
        0.5 - exponent
    };
    Some(-noise.min(2.0 * exponent))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_gives_its_exponent() {
        let points = [1.0, 2.0, 3.0]
            .map(f64::exp)
            .map(|n| (n, 3.0 / n.sqrt(), Some(0.3 / n.sqrt())));
        let (slope, se) = log_log_slope(&points);
        assert!((slope + 0.5).abs() < 1e-12);
        assert!((se.unwrap() - 0.1 / 2f64.sqrt()).abs() < 1e-12);
    }
}
