//! A kernel's weights at the grid points, eight at a time.

use std::array::from_fn;
use std::hint::black_box;
use std::ops::Range;

use pulp::Simd;

use crate::numerics::lanes::{Eight, Four, Lanes, add_multiple};
use crate::observations::grid::unit_point;
use crate::smoother::kernel::Kernel;
use crate::smoother::moments::{FEATURES, Window};

/// Grid points in a tile: the widest vector there is.
pub(super) const TILE: usize = 8;

pub(super) type Tile = Eight;
pub(super) type Features = [Tile; FEATURES];
/// The features that depend on the time alone: w, w x and w x².
pub(super) type Weights = [Tile; 3];

/// A tabulated weight is corrected by at most e to this power, so it underflows near where it should.
const LARGEST_CORRECTION: f64 = 24.0;

/// The grid, padded to whole tiles.
pub(super) struct Tiles {
    pub window: Window,
    points: Vec<Tile>,
    reach: f64,
    method: Method,
}

/// How weights are computed. An exponential for each grid point would take longer than the product,
/// so the weights of the nearest grid point come from a table, and are corrected for the way there.
enum Method {
    Formula,
    Gaussian(Table),
    /// The tables of the central formula and of the tails.
    Spliced([Table; 2]),
}

/// A weight for each whole number of steps, from the most negative.
struct Table(Vec<f64>);

impl Table {
    fn new(size: usize, exponent: impl Fn(f64) -> f64) -> Self {
        let weight = |index: usize| exponent(unit_point(index.abs_diff(size - 1), size)).exp();
        Self((0..2 * size + TILE).map(weight).collect())
    }

    /// `skipped` is the number of grid points after the one whose weights are wanted.
    #[inline(always)]
    fn tile(&self, skipped: usize, tile: usize) -> Tile {
        let weights = &self.0[skipped + tile * TILE..][..TILE];
        Eight(from_fn(|lane| weights[lane]))
    }
}

impl Tiles {
    pub fn new(window: Window) -> Self {
        let Window {
            kernel,
            scale,
            size,
        } = window;
        let tile = |tile: usize| Eight(from_fn(|lane| unit_point(tile * TILE + lane, size)));
        let (bandwidth, step) = (scale.bandwidth, unit_point(1, size));
        let reach = kernel.reach(bandwidth);
        let method = match kernel {
            Kernel::Gaussian if step / 2.0 * reach <= LARGEST_CORRECTION * bandwidth.powi(2) => {
                Method::Gaussian(Table::new(size, |x| -0.5 * (x / bandwidth).powi(2)))
            }
            Kernel::Spliced if step / 2.0 <= LARGEST_CORRECTION * scale.decay_length() => {
                let lengths = [bandwidth, scale.decay_length()];
                Method::Spliced(lengths.map(|length| Table::new(size, |x| -x / length)))
            }
            _ => Method::Formula,
        };
        Self {
            window,
            points: (0..size.div_ceil(TILE)).map(tile).collect(),
            reach,
            method,
        }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.points.len()
    }

    pub fn points(&self) -> &[f64] {
        &bytemuck::cast_slice(&self.points)[..self.window.size]
    }

    /// The grid points where an observation can have weight. Both ends rise with the time.
    #[inline(always)]
    pub fn band(&self, time: f64) -> Range<usize> {
        let cells = (self.window.size - 1) as f64;
        let point = |time: f64| ((time * cells) as u32 as usize).min(self.window.size - 1);
        point(time - self.reach)..point(time + self.reach) + 1
    }

    /// Shows `take` the weights of a time in each of some tiles, which its band must touch.
    #[inline(always)]
    pub fn weigh(&self, time: f64, tiles: Range<usize>, mut take: impl FnMut(usize, Weights)) {
        let Window {
            kernel,
            scale,
            size,
        } = self.window;
        let offsets = |tile: usize| Tile::splat(time) - self.points[tile];
        let spread =
            |weight: Tile, offset: Tile| [weight, weight * offset, weight * offset * offset];
        let nearest = || {
            let point = (time * (size - 1) as f64 + 0.5) as u32 as usize;
            (size - 1 - point, time - self.points()[point])
        };
        let inverse = scale.inverse;
        match &self.method {
            // Named, so that the loop does not ask which kernel it has.
            Method::Formula if kernel == Kernel::Epanechnikov => {
                for tile in tiles {
                    let weight = Kernel::Epanechnikov.weigh(scale, offsets(tile));
                    take(tile, spread(weight, offsets(tile)));
                }
            }
            Method::Formula => {
                for tile in tiles {
                    take(
                        tile,
                        spread(kernel.weigh(scale, offsets(tile)), offsets(tile)),
                    );
                }
            }
            Method::Gaussian(table) => {
                // x² is (x - u)² + u (2 x - u), and the last part is linear along the grid.
                let (skipped, rest) = nearest();
                let slope = rest * inverse * inverse;
                let exponent =
                    (Tile::splat(rest / 2.0) - offsets(tiles.start)) * Tile::splat(slope);
                let mut correction = exponent.exp_to_zero();
                let growth = Tile::splat((correction.0[TILE / 2] / correction.0[0]).powi(2));
                for tile in tiles {
                    take(
                        tile,
                        spread(table.tile(skipped, tile) * correction, offsets(tile)),
                    );
                    correction = correction * growth;
                }
            }
            Method::Spliced(tables) => {
                let (skipped, rest) = nearest();
                let (gentle, steep) = (rest * inverse, rest * scale.steepness);
                // Seeing how they are made and used, the compiler would take them one at a time.
                let exponents = black_box(Four([-gentle, gentle, -steep, steep]));
                let Four(corrections) = black_box(exponents.exp());
                for tile in tiles {
                    let offsets = offsets(tile);
                    let side = |formula: usize| {
                        let (after, before) =
                            (corrections[2 * formula], corrections[2 * formula + 1]);
                        tables[formula].tile(skipped, tile)
                            * offsets.map(|x| if x >= 0.0 { after } else { before })
                    };
                    let (central, tail) = (side(0), side(1));
                    let weight = Eight(from_fn(|lane| {
                        let (central, tail) = (central.0[lane], tail.0[lane]);
                        if Kernel::Spliced.is_central(scale, offsets.0[lane]) {
                            central
                        } else {
                            tail
                        }
                    }));
                    take(tile, spread(weight, offsets));
                }
            }
        }
    }
}

/// Adds the features of an observation, given its weight and its value times that weight.
#[inline(always)]
pub(super) fn add_visit<S: Simd>(
    simd: S,
    sum: &mut Features,
    weights: &Weights,
    amounts: [f64; 2],
) {
    let (plain, valued) = sum.split_at_mut(weights.len());
    add_multiple(simd, plain, amounts[0], weights);
    add_multiple(simd, valued, amounts[1], weights);
}

#[inline(always)]
pub(super) fn tiles_of(band: &Range<usize>) -> Range<usize> {
    band.start / TILE..band.end.div_ceil(TILE)
}

/// Reads one grid point out of the sums of its tile.
#[inline(always)]
pub(super) fn untile<const N: usize>(tile: &[Tile; N], point: usize) -> [f64; N] {
    from_fn(|moment| tile[moment].0[point % TILE])
}
