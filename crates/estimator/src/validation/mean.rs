use super::{best, ladder};
use crate::grid::interpolate;
use crate::moments::{Window, without_fold};
use crate::sample::{Batch, Sample};
use crate::{Error, Kernel, line};

/// The bandwidth with the least held-out squared error, each curve weighing the same.
pub(crate) fn choose_mean_bandwidth(
    sample: &Sample,
    kernel: Kernel,
    size: usize,
) -> Result<f64, Error> {
    let folds = sample.folds(sample.values());
    let scored = sample.map(&ladder(kernel), |&bandwidth| {
        let means = training_means(sample, Window::new(kernel, bandwidth, size))?;
        let errors = folds
            .iter()
            .zip(&means)
            .map(|(&fold, mean)| squared_error(fold, mean));
        Some((bandwidth, errors.sum::<f64>()))
    });
    Ok(best(scored.into_iter().flatten(), |&(_, error)| error)?.0)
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

fn squared_error(fold: Batch<'_>, mean: &[f64]) -> f64 {
    let of_curve = |(times, values): (&[f64], &[f64])| {
        let squared = |(&time, value): (&f64, &f64)| (value - interpolate(mean, time)).powi(2);
        times.iter().zip(values).map(squared).sum::<f64>() / times.len() as f64
    };
    fold.curves(1).map(of_curve).sum()
}
