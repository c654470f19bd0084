//! Which subjects, components and bands a figure shows, in the report and in the packages alike.

use anyhow::Result;
use itertools::Itertools;
use roughcov_chart::Point;
use roughcov_estimator::Curve;

use crate::analysis::Analysis;
use crate::notes::Outlier;
use crate::predict::NORMAL_95;
use crate::sample::spread;
use crate::stored::StoredFit;

// The most that a figure draws of each.
pub const CURVES: usize = 150;
pub const SCORES: usize = 2000;
pub const COMPONENTS: usize = 4;
pub const OUTLIERS: usize = 4;
const POINTS_OF_A_CURVE: usize = 300;
/// Below this share of the variance, a component that gets no scores is not worth drawing.
const NEGLIGIBLE: f64 = 0.001;

pub fn outliers(analysis: &Analysis) -> impl Iterator<Item = &Outlier> {
    analysis.outliers().iter().take(OUTLIERS)
}

/// With their times counted from `origin`.
pub fn observations(curve: &Curve, origin: f64) -> Vec<Point> {
    let times = curve.times().iter().map(|at| at - origin);
    let all = times.zip(curve.values().iter().copied()).collect_vec();
    spread(&all, POINTS_OF_A_CURVE).copied().collect()
}

/// The components whose shapes are drawn.
pub fn components(fit: &StoredFit) -> impl Iterator<Item = usize> {
    let leading = 0..fit.variance_explained.len().min(COMPONENTS);
    leading.filter(|&index| index < fit.components || fit.variance_explained[index] >= NEGLIGIBLE)
}

/// The components of a scree plot.
pub fn scree(fit: &StoredFit) -> impl Iterator<Item = usize> {
    0..fit
        .variance_explained
        .len()
        .min((fit.components + 2).max(10))
}

/// A component's share of the variance in percent, and that of all up to it, against its order.
pub fn shares(fit: &StoredFit, index: usize) -> (Point, Point) {
    let (order, shares) = (index as f64 + 1.0, &fit.variance_explained[..=index]);
    (
        (order, 100.0 * shares[index]),
        (order, shares.iter().map(|share| 100.0 * share).sum()),
    )
}

/// The ends of the simultaneous band of an eigenfunction.
pub fn band(fit: &StoredFit, index: usize) -> Option<(&Vec<f64>, &Vec<f64>)> {
    let bands = &fit.intervals()?.eigenfunctions_band;
    bands.lower.get(index).zip(bands.upper.get(index))
}

/// Ends the name of a component that may be mixed with a neighbour.
pub fn doubt(fit: &StoredFit, index: usize) -> &'static str {
    if fit.is_entangled(index) {
        " (not distinct)"
    } else {
        ""
    }
}

/// Places the score on one component by its rank among `rows`.
pub fn ranked(rows: &[Vec<f64>], index: usize) -> impl Fn(&[f64]) -> Point {
    let sorted = rows
        .iter()
        .map(|row| row[index])
        .sorted_by(f64::total_cmp)
        .collect_vec();
    move |row| {
        (
            1.0 + sorted.partition_point(|&other| other < row[index]) as f64,
            row[index],
        )
    }
}

/// A subject's predicted curve on the grid, between its pointwise 95% limits.
pub fn predicted(analysis: &Analysis, id: &str, curve: &Curve) -> Result<[Vec<f64>; 3]> {
    let predictions = analysis.predict(id, curve, analysis.fit.grid.iter().copied())?;
    Ok([-1.0, 0.0, 1.0].map(|side| {
        let fit_errors = predictions.column("fit_se").chain(std::iter::repeat(0.0));
        let errors = predictions.column("curve_se").zip(fit_errors);
        let values = predictions.column("prediction").zip(errors);
        values
            .map(|(value, (own, fit))| value + side * NORMAL_95 * own.hypot(fit))
            .collect()
    }))
}
