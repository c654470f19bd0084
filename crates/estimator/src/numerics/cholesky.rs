//! Cholesky factors in vector code. A fit takes hundreds, and nalgebra's cannot choose their
//! instructions at run time.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::numerics::lanes::vectorised;

/// A positive definite matrix as L L'.
#[derive(Debug, Clone)]
pub(crate) struct Cholesky(DMatrix<f64>);

impl Cholesky {
    /// Reads the lower triangle. `None` unless the matrix is finite and positive definite.
    pub fn new(mut matrix: DMatrix<f64>) -> Option<Self> {
        let size = matrix.nrows();
        let entries = matrix.as_mut_slice();
        vectorised(
            #[inline(always)]
            || {
                for column in 0..size {
                    let (done, rest) = entries.split_at_mut(column * size);
                    rest[..column].fill(0.0);
                    let current = &mut rest[column..size];
                    for earlier in done.chunks_exact(size) {
                        subtract_multiple(current, earlier[column], &earlier[column..]);
                    }
                    if !(current[0] > 0.0 && current[0].is_finite()) {
                        return None;
                    }
                    let scale = current[0].sqrt().recip();
                    current.iter_mut().for_each(|entry| *entry *= scale);
                }
                Some(())
            },
        )?;
        Some(Self(matrix))
    }

    pub fn half_log_determinant(&self) -> f64 {
        (0..self.0.nrows()).map(|k| self.0[(k, k)].ln()).sum()
    }

    pub fn solve(&self, target: &DVector<f64>) -> DVector<f64> {
        let mut solution = target.clone();
        self.0.solve_lower_triangular_unchecked_mut(&mut solution);
        self.0
            .tr_solve_lower_triangular_unchecked_mut(&mut solution);
        solution
    }

    pub fn spread(&self) -> Spread {
        let size = self.0.nrows();
        let mut root = DMatrix::identity(size, size);
        let (lower, columns) = (self.0.as_slice(), root.as_mut_slice());
        vectorised(
            #[inline(always)]
            || {
                for (pivot, factor) in lower.chunks_exact(size).enumerate() {
                    let scale = factor[pivot].recip();
                    for column in columns.chunks_exact_mut(size).take(pivot + 1) {
                        column[pivot] *= scale;
                        let solved = column[pivot];
                        subtract_multiple(&mut column[pivot + 1..], solved, &factor[pivot + 1..]);
                    }
                }
            },
        );
        Spread { root }
    }
}

/// A covariance matrix as root' root: each row of the root is an independent source of error.
#[derive(Debug, Clone)]
pub(crate) struct Spread {
    pub root: DMatrix<f64>,
}

impl Spread {
    pub fn block(&self, range: Range<usize>) -> DMatrix<f64> {
        let (size, columns) = (self.root.nrows(), self.root.as_slice());
        let mut block = DMatrix::zeros(range.len(), range.len());
        for (row, later) in range.clone().enumerate() {
            // The root is lower triangular.
            let tail = |column: usize| &columns[column * size..][later..size];
            for (column, earlier) in (range.start..=later).enumerate() {
                let terms = tail(later).iter().zip(tail(earlier));
                let sum = terms.map(|(a, b)| a * b).sum();
                (block[(row, column)], block[(column, row)]) = (sum, sum);
            }
        }
        block
    }

    pub fn times(&self, vector: &DVector<f64>) -> DVector<f64> {
        self.root.tr_mul(&(&self.root * vector))
    }

    /// `matrix` in the coordinates of the independent sources.
    pub fn standardise(&self, matrix: &DMatrix<f64>) -> DMatrix<f64> {
        &self.root * matrix * self.root.transpose()
    }
}

#[inline(always)]
fn subtract_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum -= factor * term;
    }
}

/// The eigenvalues of a symmetric matrix, unsorted, and their unit eigenvectors as rows.
pub(crate) fn eigenpairs(matrix: &DMatrix<f64>) -> Option<(Vec<f64>, DMatrix<f64>)> {
    let size = matrix.nrows();
    if let &[only] = matrix.as_slice() {
        return only
            .is_finite()
            .then(|| (vec![only], DMatrix::identity(1, 1)));
    }
    let lower = |row: usize, column: usize| matrix[(row.max(column), row.min(column))];
    let (values, vectors) =
        crate::numerics::eigen::decompose(crate::numerics::eigen::Matrix::from_fn(size, lower))?;
    let vectors = DMatrix::from_fn(size, size, |row, column| vectors.get(row, column));
    Some((values, vectors))
}

/// A matrix R with R R' the positive part of a symmetric one. It is the symmetric root, which
/// changes smoothly with the matrix where eigenvectors need not.
pub(crate) fn square_root(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let (values, vectors) = eigenpairs(matrix)?;
    let roots = DVector::from_iterator(values.len(), values.iter().map(|v| v.max(0.0).sqrt()));
    Some(vectors.transpose() * DMatrix::from_diagonal(&roots) * vectors)
}
