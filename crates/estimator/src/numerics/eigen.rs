//! The symmetric eigenproblem, by Householder reduction and implicit QL steps on vector rows.
//!
//! Cross-validation solves 65 of these for each fit. At such sizes nalgebra's solver, which cannot
//! choose its instructions at run time, took a third of the whole. It also returns NaN for steeply
//! graded matrices, such as one in the tests below.

use bytemuck::cast_slice_mut;
use pulp::{Arch, Simd, WithSimd};

use crate::numerics::lanes::{Eight, Lanes, add_multiple, entry};

const STEPS_PER_EIGENVALUE: usize = 60;

/// A square matrix whose rows are padded with zeros to whole vectors.
pub(crate) struct Matrix {
    size: usize,
    width: usize,
    vectors: Vec<Eight>,
}

impl Matrix {
    pub fn from_fn(size: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let width = size.div_ceil(8);
        let mut vectors = vec![Eight::ZERO; size * width];
        for (row, vectors) in vectors.chunks_exact_mut(width).enumerate() {
            for (column, slot) in cast_slice_mut(vectors)[..size].iter_mut().enumerate() {
                *slot = value(row, column);
            }
        }
        Self {
            size,
            width,
            vectors,
        }
    }

    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> f64 {
        entry(&self.vectors[row * self.width..], column)
    }

    /// The sum of the first `count` rows, weighted by `weights`, over as many columns as `sum` has.
    #[inline(always)]
    fn combine_rows<S: Simd>(&self, simd: S, weights: &[Eight], count: usize, sum: &mut [Eight]) {
        sum.fill(Eight::ZERO);
        for (row, vectors) in self
            .vectors
            .chunks_exact(self.width)
            .take(count)
            .enumerate()
        {
            add_multiple(simd, sum, entry(weights, row), vectors);
        }
    }
}

/// Unsorted eigenvalues, and their unit eigenvectors as rows; `None` if the matrix is not finite.
pub(crate) fn decompose(matrix: Matrix) -> Option<(Vec<f64>, Matrix)> {
    Arch::new().dispatch(matrix)
}

impl WithSimd for Matrix {
    type Output = Option<(Vec<f64>, Matrix)>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        // At unit size, no square below can overflow, and none that matters can underflow.
        let entries: &mut [f64] = cast_slice_mut(&mut self.vectors);
        let largest = entries.iter().map(|entry| entry.abs().to_bits()).max()?;
        let scale = f64::from_bits(largest).max(f64::MIN_POSITIVE);
        entries.iter_mut().for_each(|entry| *entry *= scale.recip());

        let (mut diagonal, mut links) = reduce(simd, &mut self);
        let mut basis = accumulate(simd, &self);
        diagonalise(simd, &mut diagonal, &mut links, &mut basis)?;
        diagonal.iter_mut().for_each(|value| *value *= scale);
        diagonal
            .iter()
            .all(|value| value.is_finite())
            .then_some((diagonal, basis))
    }
}

#[inline(always)]
fn rotate<S: Simd>(simd: S, upper: &mut [Eight], lower: &mut [Eight], sin: f64, cos: f64) {
    let (sin, minus_sin, cos) = (
        simd.splat_f64s(sin),
        simd.splat_f64s(-sin),
        simd.splat_f64s(cos),
    );
    for (upper, lower) in cast_slice_mut(upper).iter_mut().zip(cast_slice_mut(lower)) {
        (*upper, *lower) = (
            simd.mul_add_e_f64s(cos, *upper, simd.mul_f64s(minus_sin, *lower)),
            simd.mul_add_e_f64s(sin, *upper, simd.mul_f64s(cos, *lower)),
        );
    }
}

#[inline(always)]
fn dot(first: &[Eight], second: &[Eight]) -> f64 {
    first
        .iter()
        .zip(second)
        .fold(Eight::ZERO, |sum, (&a, &b)| sum + a * b)
        .0
        .iter()
        .sum()
}

/// Returns the diagonal of a tridiagonal form, and each entry's link to the next. Each row is
/// replaced by the mirror m that cleared it, scaled so that the reflection is I - m m'.
#[inline(always)]
fn reduce<S: Simd>(simd: S, matrix: &mut Matrix) -> (Vec<f64>, Vec<f64>) {
    let (size, width) = (matrix.size, matrix.width);
    let (mut diagonal, mut links) = (vec![0.0; size], vec![0.0; size]);
    let (mut mirror, mut image) = (vec![Eight::ZERO; width], vec![Eight::ZERO; width]);
    for last in (1..size).rev() {
        diagonal[last] = matrix.get(last, last);
        let used = last.div_ceil(8);
        let (mirror, image) = (&mut mirror[..used], &mut image[..used]);
        mirror.copy_from_slice(&matrix.vectors[last * width..][..used]);
        let (tail, end) = (&mut mirror[used - 1].0, (last - 1) % 8);
        tail[end + 1..].fill(0.0);

        let (squared, beside) = (dot(mirror, mirror), entry(mirror, last - 1));
        let length = squared.sqrt().copysign(beside);
        links[last - 1] = -length;
        mirror[used - 1].0[end] += length;
        let scale = if squared < 1e-200 {
            0.0
        } else {
            (squared + length * beside).sqrt().recip()
        };
        mirror
            .iter_mut()
            .for_each(|vector| *vector = *vector * Eight::splat(scale));
        matrix.vectors[last * width..][..used].copy_from_slice(mirror);

        matrix.combine_rows(simd, mirror, last, image);
        let overlap = dot(image, mirror) / 2.0;
        add_multiple(simd, image, -overlap, mirror);
        for (row, vectors) in matrix
            .vectors
            .chunks_exact_mut(width)
            .take(last)
            .enumerate()
        {
            add_multiple(simd, vectors, -entry(mirror, row), image);
            add_multiple(simd, vectors, -entry(image, row), mirror);
        }
    }
    diagonal[0] = matrix.get(0, 0);
    (diagonal, links)
}

/// Multiplies the reflections together: the rows are the basis of the tridiagonal form.
#[inline(always)]
fn accumulate<S: Simd>(simd: S, mirrors: &Matrix) -> Matrix {
    let (size, width) = (mirrors.size, mirrors.width);
    let mut product = Matrix::from_fn(size, |row, column| f64::from(row == column));
    let mut image = vec![Eight::ZERO; width];
    for last in 1..size {
        let (mirror, image) = (
            &mirrors.vectors[last * width..],
            &mut image[..last.div_ceil(8)],
        );
        product.combine_rows(simd, mirror, last, image);
        for (row, vectors) in product
            .vectors
            .chunks_exact_mut(width)
            .take(last)
            .enumerate()
        {
            add_multiple(simd, vectors, -entry(mirror, row), image);
        }
    }
    Matrix::from_fn(size, |row, column| product.get(column, row))
}

#[inline(always)]
fn diagonalise<S: Simd>(
    simd: S,
    diagonal: &mut [f64],
    links: &mut [f64],
    basis: &mut Matrix,
) -> Option<()> {
    let (size, width) = (basis.size, basis.width);
    let negligible = f64::EPSILON
        * diagonal
            .iter()
            .chain(&*links)
            .fold(0.0, |largest, x| x.abs().max(largest));
    let (mut first, mut steps) = (0, 0);
    while first < size {
        // The last link is zero, so this ends.
        let last = first
            + links[first..]
                .iter()
                .position(|link| link.abs() <= negligible)?;
        if last == first {
            (first, steps) = (first + 1, 0);
            continue;
        }
        steps += 1;
        if steps > STEPS_PER_EIGENVALUE {
            return None;
        }
        // Wilkinson's shift: the eigenvalue of the leading 2 by 2 block that is nearer its corner.
        let slope = (diagonal[first + 1] - diagonal[first]) / (2.0 * links[first]);
        let shift =
            diagonal[first] - links[first] / (slope + (slope * slope + 1.0).sqrt().copysign(slope));
        let (mut sin, mut cos, mut moved, mut pivot) = (1.0, 1.0, 0.0, diagonal[last] - shift);
        for row in (first..last).rev() {
            let (bulge, link) = (sin * links[row], cos * links[row]);
            let length = (bulge * bulge + pivot * pivot).sqrt();
            links[row + 1] = length;
            (sin, cos) = if length > 1e-150 {
                (bulge / length, pivot / length)
            } else {
                (0.0, 1.0)
            };
            let below = diagonal[row + 1] - moved;
            let mixed = (diagonal[row] - below) * sin + 2.0 * cos * link;
            moved = sin * mixed;
            diagonal[row + 1] = below + moved;
            pivot = cos * mixed - link;

            let (upper, lower) = basis.vectors[row * width..][..2 * width].split_at_mut(width);
            rotate(simd, upper, lower, sin, cos);
        }
        diagonal[first] -= moved;
        (links[first], links[last]) = (pivot, 0.0);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn orthonormal_vectors_rebuild_easy_and_awkward_matrices() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for size in (1..=26).chain([51, 64, 101]) {
            let random = DMatrix::from_fn(size, size, |_, _| rng.random_range(-1.0..1.0));
            let rotation = random.clone().qr().q();
            let with_spectrum = |value: fn(i32) -> f64| {
                &rotation
                    * DMatrix::from_diagonal(&DVector::from_fn(size, |k, _| value(k as i32)))
                    * rotation.transpose()
            };
            let apart = |row: usize, column: usize| row.abs_diff(column) as f64;
            for matrix in [
                &random + random.transpose(),
                with_spectrum(|k| (-0.01f64).powi(k)),
                with_spectrum(|k| f64::from(k % 2)),
                DMatrix::identity(size, size) * 1e-120,
                DMatrix::from_fn(size, size, |row, column| {
                    f64::from(apart(row, column) == 1.0) * 1e90
                }),
                DMatrix::from_fn(size, size, |row, column| {
                    0.001f64.powi((row + column) as i32)
                }),
                DMatrix::from_fn(size, size, |row, column| {
                    (-(apart(row, column) / 30.0).powi(2)).exp()
                }),
                DMatrix::from_fn(size, size, |row, column| f64::from(row / 3 == column / 3)),
            ] {
                let (values, vectors) =
                    decompose(Matrix::from_fn(size, |row, column| matrix[(row, column)])).unwrap();
                let vectors = DMatrix::from_fn(size, size, |row, column| vectors.get(row, column));
                let rebuilt = vectors.transpose()
                    * DMatrix::from_diagonal(&DVector::from_column_slice(&values))
                    * &vectors;
                let tolerance = 1e-13 * matrix.norm();
                assert!((rebuilt - &matrix).amax() <= tolerance);
                assert!((&vectors * vectors.transpose()).is_identity(1e-13));
            }
        }
    }

    #[test]
    fn a_matrix_that_is_not_finite_has_no_decomposition() {
        for value in [f64::NAN, f64::INFINITY] {
            assert!(
                decompose(Matrix::from_fn(5, |row, column| if row + column == 3 {
                    value
                } else {
                    1.0
                }))
                .is_none()
            );
        }
    }
}
