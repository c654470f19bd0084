//! The Gaussian likelihood of held-out curves, as a function of the noise variance.
//!
//! Each curve's covariance is made tridiagonal once, after which every noise variance costs time
//! linear in its length. Curves are taken eight at a time, one in each vector lane.

use super::tridiagonal::{Column, GROUP, Group, tridiagonalise};
use crate::condensed::{Row, condense};
use crate::lanes::{Lanes, vectorised};
use crate::sample::Batch;

/// The range searched for the noise variance, in units of the variance of the residuals.
const NOISE_RANGE: (f64, f64) = (1e-6, 2.0);
/// Enough golden-section steps to find the noise variance to 0.2%.
const SEARCH_STEPS: usize = 18;

/// The residual curves of a fold, condensed and in units of their overall spread.
pub(super) struct HeldOutFold {
    size: usize,
    rows: Vec<Row>,
    /// Where each curve's rows start and end, shortest first so that groups need little padding.
    curves: Vec<(usize, usize)>,
    observations: usize,
    noise_squares: f64,
}

impl HeldOutFold {
    pub fn new(residuals: Batch<'_>, size: usize, unit_variance: f64) -> Self {
        let scale = unit_variance.sqrt().recip();
        let (mut rows, mut curves) = (Vec::new(), Vec::new());
        let (mut observations, mut noise_squares) = (0, 0.0);
        for (times, values) in residuals.curves(1) {
            let start = rows.len();
            let row = |(&time, value): (&f64, &f64)| Row::at(time, value * scale, size);
            noise_squares += condense(times.iter().zip(values).map(row), &mut rows);
            observations += times.len();
            curves.push((start, rows.len()));
        }
        curves.sort_by_key(|(start, end)| end - start);
        Self {
            size,
            rows,
            curves,
            observations,
            noise_squares,
        }
    }

    /// The likelihood under a positive semi-definite `covariance`, given row by row.
    pub fn likelihood(&self, covariance: &[f64]) -> Likelihood {
        let mut columns = Vec::with_capacity(self.rows.len() / GROUP + 2 * self.size);
        let mut lengths = Vec::with_capacity(self.curves.len().div_ceil(GROUP));
        let mut matrix = Vec::new();
        vectorised(
            #[inline(always)]
            || {
                for group in self.curves.chunks(GROUP) {
                    let length = group
                        .iter()
                        .map(|(start, end)| end - start)
                        .max()
                        .unwrap_or(0);
                    self.fill_bordered(group, length, covariance, &mut matrix);
                    tridiagonalise(&mut matrix, length + 1, &mut columns);
                    lengths.push(length);
                }
            },
        );
        // Padding adds rows of pure noise that were never observed; this takes them out again.
        let noise_count = self.observations as f64 - (columns.len() * GROUP) as f64;
        Likelihood {
            columns,
            lengths,
            noise_count,
            noise_squares: self.noise_squares,
        }
    }

    /// Writes the lower triangle of each curve's covariance, with its values as a last row.
    #[inline(always)]
    fn fill_bordered(
        &self,
        group: &[(usize, usize)],
        length: usize,
        covariance: &[f64],
        matrix: &mut Vec<Group>,
    ) {
        let stride = length + 1;
        matrix.clear();
        matrix.resize(stride * stride, Group::ZERO);
        for (lane, &(start, end)) in group.iter().enumerate() {
            let rows = &self.rows[start..end];
            for (index, row) in rows.iter().enumerate() {
                for (entry, other) in matrix[index * stride..].iter_mut().zip(&rows[..=index]) {
                    entry.0[lane] = row.covariance(other, covariance, self.size);
                }
                matrix[length * stride + index].0[lane] = row.value;
            }
        }
    }
}

pub(super) struct Likelihood {
    columns: Vec<Column>,
    /// How many columns belong to each group of curves.
    lengths: Vec<usize>,
    noise_count: f64,
    noise_squares: f64,
}

impl Likelihood {
    /// The sum over curves of ln det Σ + y'Σ⁻¹y, where Σ includes the noise.
    pub fn deviance(&self, noise_variance: f64) -> f64 {
        let mut total =
            self.noise_count * noise_variance.ln() + self.noise_squares / noise_variance;
        vectorised(
            #[inline(always)]
            || {
                let noise = Lanes::splat(noise_variance);
                let mut rest = &self.columns[..];
                for &length in &self.lengths {
                    let (columns, later) = rest.split_at(length);
                    rest = later;
                    // Eliminating towards the border leaves y'Σ⁻¹y as the last thing eliminated.
                    let (mut determinant, mut eliminated) = (Group::splat(1.0), Group::ZERO);
                    for column in columns.iter().rev() {
                        let pivot = column.diagonal + noise - eliminated;
                        determinant = determinant * pivot;
                        eliminated = column.link_squared / pivot;
                    }
                    for lane in 0..GROUP {
                        total += determinant.0[lane].ln() + eliminated.0[lane];
                    }
                }
            },
        );
        total
    }
}

/// The noise variance that minimises `deviance`, with that minimum.
pub(super) fn profile_noise(deviance: impl Fn(f64) -> f64) -> (f64, f64) {
    let golden = (5f64.sqrt() - 1.0) / 2.0;
    let evaluate = |log_noise: f64| (log_noise, deviance(log_noise.exp()));
    // The best point so far always lies nearer to `near`, which may be either end.
    let (mut near, mut far) = (NOISE_RANGE.1.ln(), NOISE_RANGE.0.ln());
    let mut best = evaluate(far + golden * (near - far));
    for _ in 0..SEARCH_STEPS {
        let trial = evaluate(near + golden * (far - near));
        if trial.1 < best.1 {
            (near, best) = (best.0, trial);
        } else {
            (near, far) = (trial.0, near);
        }
    }
    (best.0.exp(), best.1)
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Curve;
    use crate::grid::unit_point;
    use crate::sample::Sample;

    #[test]
    fn deviance_agrees_with_a_dense_cholesky_factor() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut curve = |length: usize| {
            let times: Vec<f64> = (0..length)
                .map(|_| f64::from(rng.random_range(0..=40)) / 40.0)
                .collect();
            let values: Vec<f64> = (0..length).map(|_| rng.random_range(-1.0..1.0)).collect();
            Curve::new(&times, &values).unwrap()
        };
        let curves: Vec<Curve> = (0..60).map(|index| curve(1 + index % 25)).collect();
        let (sample, _) = Sample::new(&curves, Some((0.0, 1.0)), 9).unwrap();
        let brownian: Vec<f64> = (0..81)
            .map(|index| unit_point((index / 9).min(index % 9), 9))
            .collect();

        for fold in sample.folds(sample.values()) {
            let mut expected = 0.0;
            for (times, values) in fold.curves(1) {
                let hats = DMatrix::from_fn(times.len(), 9, |row, point| {
                    (1.0 - (8.0 * times[row] - point as f64).abs()).max(0.0)
                });
                let signal = &hats * DMatrix::from_row_slice(9, 9, &brownian) * hats.transpose();
                let noise = DMatrix::identity(times.len(), times.len()) * 0.2;
                let factor = (signal + noise).cholesky().unwrap();
                let values = DVector::from_column_slice(values);
                expected += factor.ln_determinant() + values.dot(&factor.solve(&values));
            }
            let deviance = HeldOutFold::new(fold, 9, 1.0)
                .likelihood(&brownian)
                .deviance(0.2);
            assert!(
                (deviance - expected).abs() < 1e-9,
                "{deviance} against {expected}"
            );
        }
    }

    #[test]
    fn profile_finds_the_variance_of_white_noise() {
        for variance in [1e-5, 0.03, 1.0] {
            let (found, _) = profile_noise(|noise| noise.ln() + variance / noise);
            assert!(
                (found / variance - 1.0).abs() < 2e-3,
                "{found} against {variance}"
            );
        }
    }
}
