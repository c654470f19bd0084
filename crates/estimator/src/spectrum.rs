//! Solves the integral of C(s, t) phi(t) dt = lambda phi(s) by quadrature (Ramsay and Silverman, 2005).

use crate::numerics::eigen::{Matrix, decompose};
use crate::{Error, Grid};

/// Eigenvalues and eigenfunctions of a covariance, taken as an integral operator.
///
/// Integrals use trapezoid weights. Each eigenfunction has unit L2 norm and a positive integral;
/// where that integral vanishes, its first value of at least half its peak is positive.
#[derive(Debug, Clone)]
pub struct Spectrum {
    eigenvalues: Vec<f64>,
    /// One after another, in the order of the eigenvalues.
    eigenfunctions: Vec<f64>,
}

impl Spectrum {
    /// Decomposes a symmetric `covariance`, given row by row on `grid`.
    ///
    /// # Errors
    /// If the matrix has the wrong size, is not finite or is not symmetric.
    pub fn new(grid: &Grid, covariance: &[f64]) -> Result<Self, Error> {
        check_symmetric(covariance, grid.size())?;
        Self::with_weights(&grid.weights(), covariance)
    }

    pub(crate) fn with_weights(weights: &[f64], covariance: &[f64]) -> Result<Self, Error> {
        let size = weights.len();
        let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
        let weighted = Matrix::from_fn(size, |row, column| {
            roots[row] * roots[column] * covariance[row * size + column]
        });
        let (values, vectors) = decompose(weighted).ok_or(Error::Numerical(
            "the eigenvalues of the covariance did not converge",
        ))?;

        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        let mut eigenfunctions = vec![0.0; size * size];
        for (function, &index) in eigenfunctions.chunks_exact_mut(size).zip(&order) {
            for (point, (value, root)) in function.iter_mut().zip(&roots).enumerate() {
                *value = vectors.get(index, point) / root;
            }
            orient(function, weights);
        }
        let eigenvalues = order.iter().map(|&index| values[index]).collect();
        Ok(Self {
            eigenvalues,
            eigenfunctions,
        })
    }

    /// The eigenvalues, largest first. Negative ones are left as they are.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// The eigenfunctions on the grid, in the order of their eigenvalues.
    pub fn eigenfunctions(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.eigenfunctions.chunks_exact(self.eigenvalues.len())
    }

    /// Each positive eigenvalue as a share of their sum.
    pub fn variance_explained(&self) -> Vec<f64> {
        let total: f64 = self.positive().map(|(value, _)| value).sum();
        self.positive().map(|(value, _)| value / total).collect()
    }

    pub(crate) fn positive(&self) -> impl Iterator<Item = (f64, &[f64])> {
        let pairs = self.eigenvalues.iter().copied().zip(self.eigenfunctions());
        pairs.take_while(|(value, _)| *value > 0.0)
    }

    /// The covariance with its negative eigenvalues set to zero, row by row.
    pub(crate) fn positive_part(&self) -> Vec<f64> {
        let size = self.eigenvalues.len();
        let mut covariance = vec![0.0; size * size];
        for (value, function) in self.positive() {
            for (row, first) in covariance.chunks_exact_mut(size).zip(function) {
                for (entry, second) in row.iter_mut().zip(function) {
                    *entry += value * first * second;
                }
            }
        }
        covariance
    }
}

fn orient(function: &mut [f64], weights: &[f64]) {
    let (mut integral, mut mass) = (0.0, 0.0);
    for (value, weight) in function.iter().zip(weights) {
        integral += value * weight;
        mass += value.abs() * weight;
    }
    let sign = if integral.abs() > 1e-8 * mass {
        integral
    } else {
        let peak = function
            .iter()
            .fold(0.0, |peak, value| value.abs().max(peak));
        function
            .iter()
            .copied()
            .find(|value| value.abs() >= peak / 2.0)
            .unwrap_or(1.0)
    };
    if sign < 0.0 {
        function.iter_mut().for_each(|value| *value = -*value);
    }
}

fn check_symmetric(covariance: &[f64], size: usize) -> Result<(), Error> {
    const NAME: &str = "the covariance";
    if covariance.len() != size * size {
        let received = format!("{} numbers", covariance.len());
        return Err(Error::invalid(NAME, format!("{size} by {size}"), received));
    }
    if let Some(entry) = covariance.iter().find(|entry| !entry.is_finite()) {
        return Err(Error::invalid(NAME, "finite", entry));
    }
    let largest = covariance
        .iter()
        .fold(0.0, |largest, entry| entry.abs().max(largest));
    for row in 0..size {
        for column in 0..row {
            let (below, above) = (
                covariance[row * size + column],
                covariance[column * size + row],
            );
            if (below - above).abs() > 1e-8 * largest {
                let received =
                    format!("{below} on one side of the diagonal and {above} on the other");
                return Err(Error::invalid(NAME, "symmetric", received));
            }
        }
    }
    Ok(())
}
