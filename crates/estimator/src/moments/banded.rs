//! Exact moments for any kernel, as a matrix product of each observation's features with the
//! running sum of the features before it. Only the band that the kernel reaches is computed.

use std::array::from_fn;
use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use super::{FACTORS, FEATURES, LineMoments, PAIR_MOMENTS, PairMoments, Pairing, Window};
use super::{add_scaled, features, pair_weight};
use crate::grid::unit_point;
use crate::lanes::{Eight, Lanes, vectorised};
use crate::sample::Batch;

/// Grid points in a tile: the widest vector there is.
const TILE: usize = 8;
/// Observations in one matrix product, few enough for its operands to stay in cache.
const CHUNK: usize = 96;

type Tile = Eight;
type Features = [Tile; FEATURES];
/// The band of a waiting observation, and where its tiles start in the two operands.
type Queued = (Range<usize>, usize);

/// The grid, padded to whole tiles.
struct Tiles {
    window: Window,
    points: Vec<Tile>,
}

impl Tiles {
    fn new(window: Window) -> Self {
        let tile = |tile: usize| Eight(from_fn(|lane| unit_point(tile * TILE + lane, window.size)));
        let points = (0..window.size.div_ceil(TILE)).map(tile).collect();
        Self { window, points }
    }

    /// The grid points where an observation can have weight. Both ends rise with the time.
    #[inline(always)]
    fn band(&self, time: f64) -> Range<usize> {
        let reach = self.window.kernel.reach(self.window.bandwidth());
        let cells = (self.window.size - 1) as f64;
        let point = |time: f64| (time.clamp(0.0, 1.0) * cells) as u32 as usize;
        point(time - reach)..point(time + reach) + 1
    }

    #[inline(always)]
    fn features(&self, tile: usize, time: f64, value: f64) -> Features {
        let offset = Tile::splat(time) - self.points[tile];
        let mut weight = Tile::ZERO;
        self.window
            .kernel
            .weigh(self.window.scale, &offset.0, &mut weight.0);
        features(weight, offset, value)
    }
}

#[inline(always)]
fn tiles_of(band: &Range<usize>) -> Range<usize> {
    band.start / TILE..band.end.div_ceil(TILE)
}

/// Reads one grid point out of tiled sums.
fn untile<const N: usize>(tiles: &[[Tile; N]], point: usize) -> [f64; N] {
    let tile = &tiles[point / TILE];
    from_fn(|moment| tile[moment].0[point % TILE])
}

pub(super) fn line_moments(window: Window, batch: Batch<'_>, fewest: usize) -> Vec<LineMoments> {
    let tiles = Tiles::new(window);
    let mut sums = vec![[Tile::ZERO; FEATURES]; tiles.points.len()];
    vectorised(
        #[inline(always)]
        || {
            for (times, values) in batch.curves(fewest) {
                let weight = Tile::splat(1.0 / times.len() as f64);
                for (&time, &value) in times.iter().zip(values) {
                    for tile in tiles_of(&tiles.band(time)) {
                        add_scaled(&mut sums[tile], &tiles.features(tile, time, value), weight);
                    }
                }
            }
        },
    );
    (0..window.size).map(|point| untile(&sums, point)).collect()
}

pub(super) fn pair_moments(window: Window, batch: Batch<'_>, pairing: Pairing) -> Vec<PairMoments> {
    let tiles = Tiles::new(window);
    let width = tiles.points.len();
    let sums = Arch::new().dispatch(Product {
        batch,
        pairing,
        queued: Vec::with_capacity(CHUNK),
        later: vec![[Tile::ZERO; FEATURES]; CHUNK * width],
        earlier: vec![[Tile::ZERO; FEATURES]; CHUNK * width],
        sums: vec![[Tile::ZERO; PAIR_MOMENTS]; window.size.next_multiple_of(2) * width],
        tiles,
    });
    let mut points = vec![[0.0; PAIR_MOMENTS]; window.size * window.size];
    for (row, (points, sums)) in points
        .chunks_exact_mut(window.size)
        .zip(sums.chunks(width))
        .enumerate()
    {
        let needed = if pairing.above_diagonal {
            window.size
        } else {
            row + 1
        };
        for (column, point) in points[..needed].iter_mut().enumerate() {
            *point = untile(sums, column);
        }
    }
    points
}

struct Product<'a> {
    batch: Batch<'a>,
    pairing: Pairing,
    tiles: Tiles,
    queued: Vec<Queued>,
    later: Vec<Features>,
    earlier: Vec<Features>,
    sums: Vec<[Tile; PAIR_MOMENTS]>,
}

impl WithSimd for Product<'_> {
    type Output = Vec<[Tile; PAIR_MOMENTS]>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let width = self.tiles.points.len();
        let self_weight = Tile::splat(self.pairing.self_weight);
        let mut running = vec![[Tile::ZERO; FEATURES]; width];
        for (times, values) in self.batch.curves(2) {
            let weight = Tile::splat(pair_weight(times.len()));
            running.fill([Tile::ZERO; FEATURES]);
            for (index, (&time, &value)) in times.iter().zip(values).enumerate() {
                let (band, start) = (self.tiles.band(time), self.queued.len() * width);
                // Below the diagonal, no column beyond the band is ever read.
                let needed = if self.pairing.above_diagonal {
                    width
                } else {
                    tiles_of(&band).end
                };
                self.earlier[start..][..needed].copy_from_slice(&running[..needed]);
                for tile in tiles_of(&band) {
                    let features = self.tiles.features(tile, time, value);
                    add_scaled(&mut running[tile], &features, weight);
                    if self.pairing.self_weight > 0.0 {
                        add_scaled(
                            &mut self.earlier[start + tile],
                            &features,
                            weight * self_weight,
                        );
                    }
                    self.later[start + tile] = features;
                }
                if index > 0 || self.pairing.self_weight > 0.0 {
                    self.queued.push((band, start));
                }
                if self.queued.len() == CHUNK {
                    self.flush(simd);
                }
            }
        }
        self.flush(simd);
        self.sums
    }
}

impl Product<'_> {
    #[inline(always)]
    fn flush<S: Simd>(&mut self, simd: S) {
        // Sorted, the observations that reach a row are consecutive.
        self.queued
            .sort_unstable_by_key(|(band, start)| (band.start, band.end, *start));
        // Two rows need eighteen accumulators, which only fit in 32 registers.
        if S::REGISTER_COUNT >= 32 {
            self.multiply::<S, 2>(simd);
        } else {
            self.multiply::<S, 1>(simd);
        }
        self.queued.clear();
    }

    #[inline(always)]
    fn multiply<S: Simd, const ROWS: usize>(&mut self, simd: S) {
        let width = self.tiles.points.len();
        for row in (0..self.tiles.window.size).step_by(ROWS) {
            let first = self.queued.partition_point(|(band, _)| band.end <= row);
            let last = self
                .queued
                .partition_point(|(band, _)| band.start < row + ROWS);
            let reaching @ [.., (latest, _)] = &self.queued[first..last] else {
                continue;
            };
            let columns = if self.pairing.above_diagonal {
                latest.end
            } else {
                row + ROWS
            };
            for column in (0..columns).step_by(S::F64_LANES) {
                let block =
                    product::<S, ROWS>(simd, reaching, &self.later, &self.earlier, row, column);
                for (offset, sums) in block.into_iter().enumerate() {
                    let targets = &mut self.sums[(row + offset) * width + column / TILE];
                    for (target, sum) in targets.iter_mut().zip(sums) {
                        let target =
                            &mut cast_slice_mut(&mut target.0)[column % TILE / S::F64_LANES];
                        *target = simd.add_f64s(*target, sum);
                    }
                }
            }
        }
    }
}

/// The hot loop: the moments of `ROWS` rows at one vector of columns, summed in registers.
#[inline(always)]
fn product<S: Simd, const ROWS: usize>(
    simd: S,
    reaching: &[Queued],
    later: &[Features],
    earlier: &[Features],
    row: usize,
    column: usize,
) -> [[S::f64s; PAIR_MOMENTS]; ROWS] {
    let (later, earlier) = (&later[row / TILE..], &earlier[column / TILE..]);
    let mut block = [[simd.splat_f64s(0.0); PAIR_MOMENTS]; ROWS];
    for &(_, start) in reaching {
        let (later, earlier) = (&later[start], &earlier[start]);
        for (offset, sums) in block.iter_mut().enumerate() {
            for (sum, (first, second)) in sums.iter_mut().zip(FACTORS) {
                let factor = simd.splat_f64s(later[first].0[(row + offset) % TILE]);
                let term = cast_slice(&earlier[second].0)[column % TILE / S::F64_LANES];
                *sum = simd.mul_add_e_f64s(factor, term, *sum);
            }
        }
    }
    block
}
