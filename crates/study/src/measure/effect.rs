//! A method's estimate and tests of a trial's effect, beside the truth.

use super::answer::Answer;
use super::truth::Actual;

/// A test rejects at a p-value up to this.
pub const TEST_LEVEL: f64 = 0.05;

/// The mean over time, and over the coefficients.
pub fn squared_error(fit: &Answer, actual: &Actual<'_>) -> Option<f64> {
    let (estimate, truth) = (
        fit.effect.as_ref()?.estimate.as_ref()?,
        &actual.effect.as_ref()?.values,
    );
    let size = actual.truth.grid.size();
    let pairs = estimate.chunks(size).zip(truth.chunks(size));
    let squares = pairs.map(|(estimate, truth)| actual.truth.squared_distance(estimate, truth));
    Some(squares.sum::<f64>() / (truth.len() / size) as f64)
}

pub fn rejects(p: Option<f64>) -> Option<f64> {
    Some((p? <= TEST_LEVEL).into())
}
