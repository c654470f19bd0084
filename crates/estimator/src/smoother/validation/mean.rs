//! The mean's bandwidth, by the squared error of held-out curves (Rice and Silverman, 1991).

use super::{best, ladder};
use crate::observations::grid::interpolate;
use crate::smoother::line;
use crate::smoother::moments::{Window, without_fold};
use crate::smoother::sample::{Batch, Sample};
use crate::{Error, Kernel};

/// By how many standard errors a narrower dip in the error must beat a wider one.
const CONVINCING: f64 = 2.0;

struct Candidate {
    bandwidth: f64,
    means: Vec<Vec<f64>>,
    error: f64,
}

/// The bandwidth with the least held-out squared error, each curve weighing the same.
///
/// The error can dip twice, as when visits cluster or their timing depends on the subject. A narrow
/// dip then gives a ragged mean for a gain that is mostly chance, so the widest dip is taken that
/// is not convincingly worse than the lowest.
pub(crate) fn choose_mean_bandwidth(
    sample: &Sample,
    kernel: Kernel,
    size: usize,
) -> Result<f64, Error> {
    let folds = sample.folds(sample.values());
    let scored = sample.map(&ladder(kernel), |&bandwidth| {
        let means = training_means(sample, Window::new(kernel, bandwidth, size))?;
        let error = curve_errors(&folds, &means).sum();
        Some(Candidate {
            bandwidth,
            means,
            error,
        })
    });
    let scored: Vec<Candidate> = scored.into_iter().flatten().collect();
    let lowest = best(&scored, |candidate| candidate.error)?;
    let is_dip = |rung: &usize| {
        let around = &scored[rung.saturating_sub(1)..scored.len().min(rung + 2)];
        around
            .iter()
            .all(|other| scored[*rung].error <= other.error)
    };
    let is_close = |dip: &&Candidate| {
        let count = sample.curve_count() as f64;
        let excess = dip.error - lowest.error;
        let pairs = curve_errors(&folds, &dip.means).zip(curve_errors(&folds, &lowest.means));
        let squares: f64 = pairs.map(|(a, b)| (a - b - excess / count).powi(2)).sum();
        excess <= CONVINCING * (squares * count / (count - 1.0)).sqrt()
    };
    let mut dips = (0..scored.len()).filter(is_dip).map(|rung| &scored[rung]);
    Ok(dips.find(is_close).unwrap_or(lowest).bandwidth)
}

/// The mean fitted without each fold in turn.
pub(super) fn training_means(sample: &Sample, window: Window) -> Option<Vec<Vec<f64>>> {
    let moments = sample.map(&sample.folds(sample.values()), |&fold| {
        window.line_moments(fold, 1)
    });
    (0..moments.len())
        .map(|fold| Some(line::solve(&without_fold(&moments, fold))?.values))
        .collect()
}

/// The mean squared error of each curve, under the mean that was fitted without it.
fn curve_errors(folds: &[Batch<'_>], means: &[Vec<f64>]) -> impl Iterator<Item = f64> {
    folds.iter().zip(means).flat_map(|(fold, mean)| {
        fold.curves(1).map(|(times, values)| {
            let squared = |(&time, value): (&f64, &f64)| (value - interpolate(mean, time)).powi(2);
            times.iter().zip(values).map(squared).sum::<f64>() / times.len() as f64
        })
    })
}
