//! Groups that vary by different amounts, in a fit that gives them one covariance.

use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::significant;
use roughcov_estimator::{Curve, Predictor};
use statrs::statistics::Statistics;

use crate::sample::Ordered;
use crate::stored::StoredFit;

const SUBJECTS: usize = 2000;
const OBSERVATIONS: usize = 20_000;
/// Fewer say too little of how their own variances scatter.
const FEWEST_SUBJECTS: usize = 5;
/// The least ratio of variances that matters, and its normal score.
const MATERIAL: f64 = 1.7;
const CLEAR: f64 = 3.3;

/// Compares, between the levels of each factor, the subjects' mean squared innovations.
pub fn warning(fit: &StoredFit, predictor: &Predictor, curves: &Ordered<'_>) -> Option<String> {
    let coding = fit.coding().filter(|_| fit.variance_by.is_none())?;
    let of_subject = |curve: &Curve| {
        let residuals = predictor.normalised_residuals(curve).ok()?;
        let squares = residuals.iter().filter(|z| !z.is_nan()).map(|z| z * z);
        let square = squares.mean() * predictor.given(curve).ok()?.scale().powi(2);
        (square > 0.0).then(|| (coding.values(curve.covariates(0)), square))
    };
    let mut factors = coding
        .variables
        .iter()
        .enumerate()
        .filter(|(_, it)| !it.levels.is_empty() && !it.varies)
        .peekable();
    factors.peek()?;
    let sample = curves.sample(SUBJECTS, OBSERVATIONS).into_iter();
    let subjects = sample.filter_map(of_subject).collect_vec();
    factors.find_map(|(variable, coded)| {
        let of_level = |level: usize| {
            let members = subjects.iter().filter(|it| it.0[variable] == level as f64);
            let squares = members.map(|it| it.1).collect_vec();
            (squares.len() >= FEWEST_SUBJECTS).then(|| (level, (&squares).mean(), squares))
        };
        let levels = (0..coded.levels.len()).filter_map(of_level).collect_vec();
        let (low, high) = levels.iter().minmax_by(|a, b| a.1.total_cmp(&b.1)).into_option()?;
        // A small group's own scatter is unsure, so all levels share theirs.
        let relative = levels.iter().flat_map(|(_, mean, all)| all.iter().map(move |it| it / mean));
        let error = relative.std_dev() * ((low.2.len() as f64).recip() + (high.2.len() as f64).recip()).sqrt();
        let (ratio, pairs) = (high.1 / low.1, (levels.len() * (levels.len() - 1) / 2) as f64);
        (ratio > MATERIAL && ratio.ln() > (CLEAR * CLEAR + 2.0 * pairs.ln()).sqrt() * error).then(|| {
            format!(
                "{} {:?} varies about {} times as much as {:?}, in standard deviation, but they share one covariance, so tests and predictions may be off; give {}",
                coded.name(),
                coded.levels[high.0],
                significant(ratio.sqrt(), 2),
                coded.levels[low.0],
                Advice::set("variance-by", coded.name())
            )
        })
    })
}
