//! The kernel-weighted sums that determine every local linear fit, computed without listing pairs.
//!
//! At a grid point s an observation (T, Z) has five *features*: with x = T - s and weight w, they
//! are w, w x, w x², w Z and w Z x. Summed over observations they are the moments of a line fit.
//! Each moment of a surface fit is a sum over pairs of one feature of the later observation times
//! one of the earlier.

mod banded;
mod exponential;
#[cfg(test)]
mod tests;

use crate::numerics::lanes::Lanes;
use crate::smoother::kernel::{Kernel, Scale};
use crate::smoother::sample::Batch;

const FEATURES: usize = 5;
const PAIR_MOMENTS: usize = 9;

/// The feature of the later and of the earlier observation in each moment of a surface fit:
/// the sums of 1, x, y, x², xy, y², P, Px and Py, for a product P at offsets (x, y).
const FACTORS: [(usize, usize); PAIR_MOMENTS] = [
    (0, 0),
    (1, 0),
    (0, 1),
    (2, 0),
    (1, 1),
    (0, 2),
    (3, 3),
    (4, 3),
    (3, 4),
];

pub(crate) type LineMoments = [f64; FEATURES];
pub(crate) type PairMoments = [f64; PAIR_MOMENTS];

/// Which pairs to sum, and where the sums are needed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pairing {
    /// The weight of an observation paired with itself, relative to an ordinary pair.
    pub self_weight: f64,
    /// Whether grid points above the diagonal are needed too.
    pub above_diagonal: bool,
}

/// A kernel at one bandwidth, on a grid over [0, 1].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    kernel: Kernel,
    scale: Scale,
    size: usize,
}

impl Window {
    pub fn new(kernel: Kernel, bandwidth: f64, size: usize) -> Self {
        let scale = Scale::new(bandwidth);
        Self {
            kernel,
            scale,
            size,
        }
    }

    pub fn bandwidth(self) -> f64 {
        self.scale.bandwidth
    }

    pub fn size(self) -> usize {
        self.size
    }

    /// Moments at each grid point, over curves with at least `fewest` observations.
    pub fn line_moments(self, batch: Batch<'_>, fewest: usize) -> Vec<LineMoments> {
        match self.kernel {
            Kernel::Exponential => exponential::line_moments(self, batch, fewest),
            _ => banded::line_moments(self, batch, fewest),
        }
    }

    /// Moments of the pairs (later, earlier) at each grid point (row, column), row by row.
    pub fn pair_moments(self, batch: Batch<'_>, pairing: Pairing) -> Vec<PairMoments> {
        match self.kernel {
            Kernel::Exponential => exponential::pair_moments(self, batch, pairing),
            _ => banded::pair_moments(self, batch, pairing),
        }
    }
}

#[inline(always)]
fn features<L: Lanes>(weight: L, offset: L, value: f64) -> [L; FEATURES] {
    let (tilted, value) = (weight * offset, L::splat(value));
    [
        weight,
        tilted,
        tilted * offset,
        weight * value,
        tilted * value,
    ]
}

#[inline(always)]
fn add_scaled<L: Lanes>(sum: &mut [L; FEATURES], term: &[L; FEATURES], factor: L) {
    for feature in 0..FEATURES {
        sum[feature] += term[feature] * factor;
    }
}

#[inline(always)]
fn pair_weight(observations: usize) -> f64 {
    2.0 / (observations as f64 * (observations - 1) as f64)
}

/// The moments of the same pairs with their two times swapped.
#[inline(always)]
pub(crate) fn transposed(moments: PairMoments) -> PairMoments {
    let [total, x, y, xx, xy, yy, p, px, py] = moments;
    [total, y, x, yy, xy, xx, p, py, px]
}

#[inline(always)]
pub(crate) fn plus<const N: usize>(left: [f64; N], right: [f64; N]) -> [f64; N] {
    std::array::from_fn(|index| left[index] + right[index])
}

/// The moments of disjoint sets of curves, taken together.
pub(crate) fn pooled<const N: usize>(parts: Vec<Vec<[f64; N]>>) -> Vec<[f64; N]> {
    let pool = |mut sum: Vec<[f64; N]>, part: Vec<[f64; N]>| {
        add_to(&mut sum, &part);
        sum
    };
    parts.into_iter().reduce(pool).unwrap_or_default()
}

/// The moments of every fold but one. Adding them avoids the cancellation in "all, less that one".
pub(crate) fn without_fold<const N: usize>(
    folds: &[Vec<[f64; N]>],
    held_out: usize,
) -> Vec<[f64; N]> {
    let mut sum = vec![[0.0; N]; folds[0].len()];
    for (_, fold) in folds
        .iter()
        .enumerate()
        .filter(|(index, _)| *index != held_out)
    {
        add_to(&mut sum, fold);
    }
    sum
}

fn add_to<const N: usize>(sum: &mut [[f64; N]], part: &[[f64; N]]) {
    for (slot, term) in sum.as_flattened_mut().iter_mut().zip(part.as_flattened()) {
        *slot += term;
    }
}
