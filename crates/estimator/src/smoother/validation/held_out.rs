//! The Gaussian likelihood of held-out curves, at every noise variance of a fixed ladder.
//!
//! Each curve's covariance is made tridiagonal once, after which a noise variance costs time linear
//! in its length. Curves are taken eight at a time, one in each vector lane.

use std::array::from_fn;

use super::SCORING_GRID;
use super::noise::{Deviances, NOISE_LEVELS, noise_variances};
use super::tridiagonal::{Column, GROUP, Group, tridiagonalise};
use crate::numerics::lanes::{Eight, Lanes, vectorised};
use crate::observations::condensed::{Row, condense};
use crate::smoother::sample::Batch;

/// A row of the covariance, padded to whole vectors.
type Padded = [f64; SCORING_GRID.next_multiple_of(8)];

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

    /// The sum over curves of ln det Σ + y'Σ⁻¹y, where Σ is the positive semi-definite
    /// `covariance`, given row by row, plus noise.
    pub fn deviances(&self, covariance: &[f64]) -> Deviances {
        let pad = |row: &[f64]| from_fn(|point| row.get(point).copied().unwrap_or(0.0));
        let covariance: Vec<Padded> = covariance.chunks(self.size).map(pad).collect();
        let noises = noise_variances();
        let mut sums = [Sums::EMPTY; NOISE_LEVELS];
        let (mut matrix, mut columns, mut rows_taken) = (Vec::new(), Vec::new(), 0);
        vectorised(
            #[inline(always)]
            || {
                for group in self.curves.chunks(GROUP) {
                    let length = group
                        .iter()
                        .map(|(start, end)| end - start)
                        .max()
                        .unwrap_or(0);
                    self.fill_bordered(group, length, &covariance, &mut matrix);
                    columns.clear();
                    tridiagonalise(&mut matrix, length + 1, &mut columns);
                    for (sums, &noise) in sums.iter_mut().zip(&noises) {
                        sums.add(&columns, noise);
                    }
                    rows_taken += GROUP * length;
                }
            },
        );
        // Rows of pure noise were split off; padding added others that were never observed.
        let noise_rows = self.observations as f64 - rows_taken as f64;
        from_fn(|level| {
            sums[level].total()
                + noise_rows * noises[level].ln()
                + self.noise_squares / noises[level]
        })
    }

    /// Writes the lower triangle of each curve's covariance, with its values as a last row.
    #[inline(always)]
    fn fill_bordered(
        &self,
        group: &[(usize, usize)],
        length: usize,
        covariance: &[Padded],
        matrix: &mut Vec<Group>,
    ) {
        let stride = length + 1;
        matrix.clear();
        matrix.resize(stride * stride, Group::ZERO);
        for (lane, &(start, end)) in group.iter().take(GROUP).enumerate() {
            let rows = &self.rows[start..end];
            for (index, row) in rows.iter().enumerate() {
                let (left, right) = (&covariance[row.point], &covariance[row.point + 1]);
                let with_grid: Padded =
                    from_fn(|point| row.left * left[point] + row.right * right[point]);
                for (entry, other) in matrix[index * stride..].iter_mut().zip(&rows[..=index]) {
                    entry.0[lane] = other.apply(&with_grid);
                }
                matrix[length * stride + index].0[lane] = row.value;
            }
        }
    }
}

/// The deviance so far at one noise variance. Determinants are multiplied up, with their powers of
/// two kept apart, which saves a logarithm for each curve.
#[derive(Clone, Copy)]
struct Sums {
    mantissa: Group,
    exponent: Group,
    quadratic: Group,
}

impl Sums {
    const EMPTY: Self = Self {
        mantissa: Eight([1.0; GROUP]),
        exponent: Group::ZERO,
        quadratic: Group::ZERO,
    };

    #[inline(always)]
    fn add(&mut self, columns: &[Column], noise: f64) {
        const EXPONENT_BITS: u64 = 0x7ff << 52;
        // The determinants of the leading blocks. The last link is to the border, so it ends as
        // the squared length of y times the block before, which is det Σ times y'Σ⁻¹y.
        let (mut determinant, mut linked) = (Group::splat(1.0), Group::ZERO);
        for column in columns.iter().rev() {
            (determinant, linked) = (
                (column.diagonal + Group::splat(noise)) * determinant - linked,
                column.link_squared * determinant,
            );
        }
        self.quadratic += linked / determinant;
        let product = self.mantissa * determinant;
        self.mantissa = product.zip(Group::splat(1.0), |x, one| {
            f64::from_bits(x.to_bits() & !EXPONENT_BITS | one.to_bits())
        });
        self.exponent = self.exponent.zip(product, |sum, x| {
            sum + f64::from(((x.to_bits() & EXPONENT_BITS) >> 52) as i32 - 1023)
        });
    }

    fn total(&self) -> f64 {
        let sum = |lanes: Group| lanes.0.iter().sum::<f64>();
        self.mantissa.0.iter().product::<f64>().ln()
            + sum(self.exponent) * std::f64::consts::LN_2
            + sum(self.quadratic)
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Curve;
    use crate::observations::grid::unit_point;
    use crate::smoother::sample::Sample;

    const LEVEL: usize = 25;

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
                let noise = DMatrix::identity(times.len(), times.len()) * noise_variances()[LEVEL];
                let factor = (signal + noise).cholesky().unwrap();
                let values = DVector::from_column_slice(values);
                expected += factor.ln_determinant() + values.dot(&factor.solve(&values));
            }
            let deviance = HeldOutFold::new(fold, 9, 1.0).deviances(&brownian)[LEVEL];
            assert!(
                (deviance - expected).abs() < 1e-9,
                "{deviance} against {expected}"
            );
        }
    }
}
