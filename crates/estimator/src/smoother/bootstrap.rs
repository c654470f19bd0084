//! The uncertainty of a smoother: the variance of its estimates over resamples of whole subjects,
//! times n / (n - 1) (Efron and Tibshirani, 1993).

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::dynamics::NARROWING;
use crate::inference::{Bounds, Errors, Level, Variances};
use crate::observations::checked;
use crate::observations::grid::{locate, unit_point};
use crate::predict::{Source, Variant};
use crate::{Curve, Error, Estimator, Fit, FitError, Intervals, Progress};

/// So many resamples give a standard error to about 5%.
const RESAMPLES: u64 = 200;
/// The first so many are fitted again at a narrow width, for the triangle's slopes.
const NARROW_RESAMPLES: u64 = 48;
/// Resamples are fitted this many at a time, which bounds the memory.
const ROUND: u64 = 8;
/// Predictions keep a few resamples, on a coarse grid, to measure their own error by.
const KEPT: usize = 24;
const KEPT_GRID: usize = 21;

impl Estimator {
    pub(crate) fn resampled(
        &self,
        all: &[Curve],
        fit: &Fit,
        seed: u64,
        progress: &dyn Progress,
    ) -> Result<(Intervals, FitError), Error> {
        let (level, (start, end)) = (Level::new(self.level)?, fit.grid().domain());
        let (curves, _) = checked(all, Some((start, end)), fit.grid().size())?;
        let settings = (self.clone().domain(start, end).grid_size(fit.grid().size()))
            .bandwidth(fit.bandwidth())
            .mean_bandwidth(fit.mean_bandwidth())
            .always_score(false);
        let narrow = (settings.clone()).bandwidth(self.kernel.narrowed(fit.bandwidth(), NARROWING));
        let unbiased = |wide: &Fit, curves: &[Curve]| {
            Some((wide.dynamics.as_ref()?).unbiased(&narrow.fit(curves).ok()?.dynamics?))
        };
        let stream = |number| {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            rng.set_stream(number);
            rng
        };
        let resample = |number| {
            let mut rng = stream(number);
            let draw = |_| curves[rng.random_range(0..curves.len() as u64) as usize].clone();
            let drawn: Vec<Curve> = (0..curves.len()).map(draw).collect();
            let other = settings.fit(&drawn).ok()?;
            let slopes = (number < NARROW_RESAMPLES).then(|| unbiased(&other, &drawn));
            Some((other, slopes.flatten()))
        };

        let variances = variances_of(fit);
        let mut errors = Errors::new(fit.grid(), fit.mean(), &variances)?;
        // A resample varies by (n - 1) / n of what a new sample would.
        let weight = curves.len() as f64 / (curves.len() - 1) as f64;
        let factor = (weight / RESAMPLES as f64).sqrt();
        let mut variants = vec![coarse(fit, fit, 0.0, None)];
        let (mut fitted, mut tried, mut slopes) = (0, 0, Vec::new());
        while fitted < RESAMPLES {
            if !progress.proceed(fitted as f64 / RESAMPLES as f64) {
                return Err(Error::Cancelled);
            }
            if tried > 2 * RESAMPLES {
                return Err(Error::invalid(
                    "the number of subjects",
                    "enough for most resamples to be fitted",
                    curves.len(),
                ));
            }
            let numbers = tried..tried + ROUND.min(RESAMPLES - fitted);
            tried = numbers.end;
            let fits: Vec<_> = numbers.into_par_iter().map(resample).collect();
            for (other, own_slopes) in fits.into_iter().flatten() {
                slopes.extend(own_slopes);
                let change = other
                    .mean()
                    .iter()
                    .zip(fit.mean())
                    .map(|(a, b)| (a - b) * factor);
                errors.add_to_mean(DVector::from_iterator(fit.mean().len(), change));
                errors.add(&variances_of(&other).change_from(&variances, factor));
                if variants.len() <= KEPT {
                    variants.push(coarse(&other, fit, weight / KEPT as f64, Some(0)));
                }
                fitted += 1;
            }
        }
        let bounds = Bounds {
            level,
            subjects: curves.len() as f64,
            dispersion: 2.0,
            chi_squared: false,
        };
        let mut intervals = errors.intervals(bounds, &mut stream(u64::MAX));
        if let (Some(own), Some(centre), 2..) = (&fit.dynamics, unbiased(fit, all), slopes.len()) {
            [intervals.drift, intervals.diffusion] =
                own.intervals(&centre, &slopes, bounds).map(Some);
        }
        Ok((intervals, FitError(variants)))
    }
}

fn variances_of(fit: &Fit) -> Variances {
    let size = fit.grid().size();
    Variances {
        covariance: DMatrix::from_column_slice(size, size, fit.covariance()),
        noise: fit.noise_variance,
        noise_curve: DVector::zeros(0),
        drift: DVector::zeros(0),
        squared_diffusion: DVector::zeros(0),
    }
}

fn coarse(resampled: &Fit, fit: &Fit, weight: f64, against: Option<usize>) -> Variant {
    let size = fit.grid().size();
    let points = size.min(KEPT_GRID);
    let mut onto = DMatrix::zeros(points, size);
    for point in 0..points {
        let (cell, share) = locate(unit_point(point, points), size);
        (onto[(point, cell)], onto[(point, cell + 1)]) = (1.0 - share, share);
    }
    let covariance = &onto * variances_of(resampled).covariance * onto.transpose();
    let mean = onto * DVector::from_column_slice(resampled.mean());
    Variant {
        weight,
        against,
        group: None,
        source: Source::Grid {
            domain: fit.grid().domain(),
            mean: mean.data.into(),
            covariance: covariance.data.into(),
            noise_sd: fit.prediction_noise_sd(),
        },
    }
}
