//! The matrix product that turns terms into the moments of every grid point.
//!
//! A *term* has the weights of one later time along the rows, and the summed features of what came
//! before it along the columns.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

use super::tiles::{Features, TILE, Tile, Weights, tiles_of, untile};
use crate::smoother::moments::{FACTORS, PAIR_MOMENTS, PairMoments};

/// Terms in one product: few enough for a tile of each operand to stay in the first cache.
const QUEUE: usize = 48;

pub(super) struct Product {
    size: usize,
    above_diagonal: bool,
    queued: usize,
    /// For each row, a bit for each queued term that reaches it.
    reaching: Vec<u64>,
    /// The queued terms have nothing beyond this column.
    columns: usize,
    later: Vec<[Weights; QUEUE]>,
    /// The last two features also carry the later value, so that `later` needs none.
    earlier: Vec<[Features; QUEUE]>,
    /// For each tile of columns, the rows that are needed, from the last one up.
    sums: Vec<Vec<[Tile; PAIR_MOMENTS]>>,
}

impl Product {
    pub fn new(size: usize, above_diagonal: bool) -> Self {
        let tiles = size.div_ceil(TILE);
        let rows = |tile: usize| size - if above_diagonal { 0 } else { tile * TILE };
        Self {
            size,
            above_diagonal,
            queued: 0,
            reaching: vec![0; size],
            columns: 0,
            later: bytemuck::zeroed_vec(tiles),
            earlier: bytemuck::zeroed_vec(tiles),
            sums: (0..tiles).map(rows).map(bytemuck::zeroed_vec).collect(),
        }
    }

    /// How many tiles of columns a term for these rows needs.
    #[inline(always)]
    pub fn tiles_for(&self, rows: &Range<usize>) -> usize {
        match self.above_diagonal {
            true => self.earlier.len(),
            false => tiles_of(rows).end,
        }
    }

    /// Makes sure that `terms` more can be opened.
    #[inline(always)]
    pub fn reserve<S: Simd>(&mut self, simd: S, terms: usize) {
        if self.queued + terms > QUEUE {
            self.flush(simd);
        }
    }

    /// The term that will be opened next, and where its `earlier` can already be written.
    #[inline(always)]
    pub fn vacancy(&mut self) -> (usize, &mut [[Features; QUEUE]]) {
        (self.queued, &mut self.earlier)
    }

    /// Queues a term, which has nothing beyond `columns`. The caller then fills its `later` for the
    /// tiles of these rows, and its `earlier` for as many as [`tiles_for`](Self::tiles_for) says.
    #[inline(always)]
    pub fn open(&mut self, rows: Range<usize>, columns: usize) -> usize {
        let term = self.queued;
        self.queued += 1;
        self.columns = self.columns.max(columns);
        for terms in &mut self.reaching[rows] {
            *terms |= 1 << term;
        }
        term
    }

    #[inline(always)]
    pub fn later(&mut self, term: usize, tile: usize) -> &mut Weights {
        &mut self.later[tile][term]
    }

    #[inline(always)]
    pub fn earlier(&mut self, term: usize, tile: usize) -> &mut Features {
        &mut self.earlier[tile][term]
    }

    #[inline(always)]
    fn flush<S: Simd>(&mut self, simd: S) {
        let tiles = self.earlier.iter().zip(&mut self.sums);
        for (tile, (earlier, sums)) in tiles.take(self.columns.div_ceil(TILE)).enumerate() {
            for (row, sums) in (0..self.size).rev().zip(sums) {
                let (terms, later) = (self.reaching[row], &self.later[row / TILE]);
                let end = match self.above_diagonal {
                    true => self.columns,
                    false => row + 1,
                };
                for part in 0..TILE / S::F64_LANES {
                    if terms != 0 && tile * TILE + part * S::F64_LANES < end {
                        multiply(simd, terms, later, row % TILE, earlier, part, sums);
                    }
                }
            }
        }
        self.reaching.fill(0);
        (self.queued, self.columns) = (0, 0);
    }

    /// The moments of each grid point, row by row.
    #[inline(always)]
    pub fn finish<S: Simd>(mut self, simd: S) -> Vec<PairMoments> {
        self.flush(simd);
        let size = self.size;
        let mut points = vec![[0.0; PAIR_MOMENTS]; size * size];
        for (row, points) in points.chunks_exact_mut(size).enumerate() {
            let needed = if self.above_diagonal { size } else { row + 1 };
            for (points, sums) in points[..needed].chunks_mut(TILE).zip(&self.sums) {
                for (lane, point) in points.iter_mut().enumerate() {
                    *point = untile(&sums[size - 1 - row], lane);
                }
            }
        }
        points
    }
}

/// The hot loop: the moments of one row at one vector of columns, summed in registers.
#[inline(always)]
fn multiply<S: Simd>(
    simd: S,
    mut terms: u64,
    later: &[Weights; QUEUE],
    lane: usize,
    earlier: &[Features; QUEUE],
    part: usize,
    sums: &mut [Tile; PAIR_MOMENTS],
) {
    let mut block = [simd.splat_f64s(0.0); PAIR_MOMENTS];
    while terms != 0 {
        let term = terms.trailing_zeros() as usize;
        terms &= terms - 1;
        let (later, earlier) = (&later[term], &earlier[term]);
        for (sum, (first, second)) in block.iter_mut().zip(FACTORS) {
            let factor = simd.splat_f64s(later[first % later.len()].0[lane]);
            *sum = simd.mul_add_e_f64s(factor, cast_slice(&earlier[second].0)[part], *sum);
        }
    }
    for (tile, sum) in sums.iter_mut().zip(block) {
        let total = &mut cast_slice_mut(&mut tile.0)[part];
        *total = simd.add_f64s(*total, sum);
    }
}
