//! Exact moments for the exponential kernel, from sums over grid cells and recursive sweeps.
//!
//! The weight of an observation at a distant grid point is its weight at the nearer edge of its
//! cell, times a constant decay for each further step. So features are summed once at the two edges
//! of each cell, then carried leftwards from the left edges and rightwards from the right edges.

use std::array::from_fn;

use super::{FACTORS, FEATURES, LineMoments, PAIR_MOMENTS, PairMoments, Pairing, Window};
use super::{add_scaled, features, pair_weight, plus, transposed};
use crate::numerics::lanes::{Four, Lanes, vectorised};
use crate::observations::grid::locate;
use crate::smoother::sample::Batch;

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// One number for each choice of edges, at index `2 * later edge + earlier edge`.
type Corners = Four;
type Features = [Corners; FEATURES];
type CellPair = [Corners; PAIR_MOMENTS];

#[derive(Clone, Copy)]
struct Cells {
    size: usize,
    step: f64,
    /// Decay lengths per cell.
    rate: f64,
    /// The factor by which a weight falls over one cell.
    decay: f64,
}

impl Cells {
    fn new(window: Window) -> Self {
        let size = window.size;
        let step = 1.0 / (size - 1) as f64;
        let rate = step / window.scale.decay_length();
        let decay = (-rate).exp();
        Self {
            size,
            step,
            rate,
            decay,
        }
    }

    /// The features of an observation at its cell's edges, laid out for the earlier of a pair.
    #[inline(always)]
    fn features(self, share: f64, value: f64) -> Features {
        let left = (-self.rate * share).exp();
        // A division is cheaper than a second exponential, unless the decay has underflowed.
        let right = if self.decay > 1e-200 {
            self.decay / left
        } else {
            (self.rate * (share - 1.0)).exp()
        };
        let weight = Four([left, right, left, right]);
        let offset =
            (Corners::splat(share) - Four([0.0, 1.0, 0.0, 1.0])) * Corners::splat(self.step);
        features(weight, offset, value)
    }

    /// How offsets change when moments from an edge are carried one step further from it.
    #[inline(always)]
    fn shift(self, edge: usize) -> f64 {
        if edge == LEFT { self.step } else { -self.step }
    }

    #[inline(always)]
    fn carry_line(self, moments: LineMoments, edge: usize) -> LineMoments {
        let ([total, x, xx, z, zx], shift) = (moments, self.shift(edge));
        let moved = x + shift * total;
        [total, moved, xx + shift * (x + moved), z, zx + shift * z].map(|sum| sum * self.decay)
    }

    /// Carries pair moments one step along the later time's axis.
    #[inline(always)]
    fn carry_later(self, moments: PairMoments, edge: usize) -> PairMoments {
        let [total, x, y, xx, xy, yy, p, px, py] = moments;
        let [total, x, xx, p, px] = self.carry_line([total, x, xx, p, px], edge);
        let [y, xy, yy, py] = [y, xy + self.shift(edge) * y, yy, py].map(|sum| sum * self.decay);
        [total, x, y, xx, xy, yy, p, px, py]
    }

    #[inline(always)]
    fn carry_earlier(self, moments: PairMoments, edge: usize) -> PairMoments {
        transposed(self.carry_later(transposed(moments), edge))
    }
}

/// Turns sums at the edges of the first `filled` cells into sums at every grid point.
#[inline(always)]
fn sweep<const N: usize>(
    points: &mut [[f64; N]],
    filled: usize,
    at_edge: impl Fn(usize, usize) -> [f64; N],
    carry: impl Fn([f64; N], usize) -> [f64; N],
) {
    let mut carried = [0.0; N];
    points[0] = carried;
    for (cell, point) in points[1..].iter_mut().enumerate() {
        carried = carry(carried, RIGHT);
        if cell < filled {
            carried = plus(carried, at_edge(cell, RIGHT));
        }
        *point = carried;
    }
    carried = [0.0; N];
    for (cell, point) in points[..filled].iter_mut().enumerate().rev() {
        carried = plus(carry(carried, LEFT), at_edge(cell, LEFT));
        *point = plus(*point, carried);
    }
}

pub(super) fn line_moments(window: Window, batch: Batch<'_>, fewest: usize) -> Vec<LineMoments> {
    let cells = Cells::new(window);
    let mut sums = vec![[Corners::ZERO; FEATURES]; cells.size - 1];
    vectorised(
        #[inline(always)]
        || {
            for (times, values) in batch.curves(fewest) {
                let weight = Corners::splat(1.0 / times.len() as f64);
                for (&time, &value) in times.iter().zip(values) {
                    let (cell, share) = locate(time, cells.size);
                    add_scaled(&mut sums[cell], &cells.features(share, value), weight);
                }
            }
        },
    );
    let mut points = vec![[0.0; FEATURES]; cells.size];
    sweep(
        &mut points,
        sums.len(),
        |cell, edge| from_fn(|feature| sums[cell][feature].0[edge]),
        |moments, edge| cells.carry_line(moments, edge),
    );
    points
}

pub(super) fn pair_moments(window: Window, batch: Batch<'_>, pairing: Pairing) -> Vec<PairMoments> {
    let cells = Cells::new(window);
    let sums = vectorised(
        #[inline(always)]
        || sum_cell_pairs(cells, batch, pairing.self_weight),
    );
    // Not vectorised: the compiler would use gathers here, which are three times slower.
    spread(cells, &sums)
}

/// Where a later cell's row starts in the packed triangle of cell pairs.
#[inline(always)]
fn row_start(cell: usize) -> usize {
    cell * (cell + 1) / 2
}

/// Lays features out for the later of a pair, and applies the curve's weight.
#[inline(always)]
fn as_later(features: &Features, weight: f64) -> Features {
    let mut later = *features;
    for feature in &mut later {
        let [left, right, ..] = feature.0;
        *feature = Four([left, left, right, right]) * Corners::splat(weight);
    }
    later
}

#[inline(always)]
fn add_products(sum: &mut CellPair, later: &Features, earlier: &Features) {
    for (slot, (first, second)) in sum.iter_mut().zip(FACTORS) {
        *slot += later[first] * earlier[second];
    }
}

#[inline(always)]
fn sum_cell_pairs(cells: Cells, batch: Batch<'_>, self_weight: f64) -> Vec<CellPair> {
    let mut sums = vec![[Corners::ZERO; PAIR_MOMENTS]; row_start(cells.size - 1)];
    // The cells that one curve occupies, with its features summed in each.
    let mut occupied: Vec<(usize, Features)> = Vec::with_capacity(cells.size);
    for (times, values) in batch.curves(2) {
        let weight = pair_weight(times.len());
        occupied.clear();
        for (&time, &value) in times.iter().zip(values) {
            let (cell, share) = locate(time, cells.size);
            let features = cells.features(share, value);
            let within = &mut sums[row_start(cell) + cell];
            if self_weight > 0.0 {
                add_products(
                    within,
                    &as_later(&features, weight * self_weight),
                    &features,
                );
            }
            match occupied.last_mut() {
                Some((last, running)) if *last == cell => {
                    add_products(within, &as_later(&features, weight), running);
                    add_scaled(running, &features, Corners::splat(1.0));
                }
                _ => occupied.push((cell, features)),
            }
        }
        for (index, (cell, features)) in occupied.iter().enumerate() {
            let later = as_later(features, weight);
            let row = &mut sums[row_start(*cell)..];
            for (earlier_cell, earlier) in &occupied[..index] {
                add_products(&mut row[*earlier_cell], &later, earlier);
            }
        }
    }
    sums
}

/// Sweeps each row of cell pairs along the earlier axis, and carries the rows along the later one.
fn spread(cells: Cells, sums: &[CellPair]) -> Vec<PairMoments> {
    let size = cells.size;
    let mut points = vec![[0.0; PAIR_MOMENTS]; size * size];
    let mut swept = vec![[0.0; PAIR_MOMENTS]; size];
    for later_edge in [LEFT, RIGHT] {
        let mut carried = vec![[0.0; PAIR_MOMENTS]; size];
        for step in 0..size - 1 {
            let cell = if later_edge == LEFT {
                size - 2 - step
            } else {
                step
            };
            let row = &sums[row_start(cell)..];
            sweep(
                &mut swept,
                cell + 1,
                #[inline(always)]
                |earlier, edge| from_fn(|moment| row[earlier][moment].0[2 * later_edge + edge]),
                #[inline(always)]
                |moments, edge| cells.carry_earlier(moments, edge),
            );
            let target = &mut points[(cell + later_edge) * size..][..size];
            for ((point, carried), swept) in target.iter_mut().zip(&mut carried).zip(&swept) {
                *carried = plus(cells.carry_later(*carried, later_edge), *swept);
                *point = plus(*point, *carried);
            }
        }
    }
    points
}
