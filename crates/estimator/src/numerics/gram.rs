//! Sums of the outer products of many rows. This is the densest arithmetic of a fit.

use bytemuck::{cast_slice, cast_slice_mut};
use nalgebra::DMatrix;

use crate::numerics::lanes::{Eight, Four, Processor, extend_with_zeros, multiplying};

/// Rows are padded with zeros to whole blocks of this many columns.
pub(crate) const BLOCK: usize = 4;
pub(crate) type Block = [Four; BLOCK];

/// Rows wait until about this many blocks have come, which the first-level cache holds.
const WAITING_BLOCKS: usize = 224;

#[derive(Default)]
pub(crate) struct Gram {
    columns: usize,
    width: usize,
    /// Blocks, each as two vectors so that they start on a line of the cache.
    waiting: Vec<Eight>,
    /// For each pair of blocks in the lower triangle, the products lane by lane.
    sums: Vec<[Block; BLOCK]>,
}

impl Gram {
    /// Starts again from zero.
    pub fn begin(&mut self, columns: usize) {
        (self.columns, self.width) = (columns, columns.div_ceil(BLOCK));
        self.waiting.clear();
        self.sums.clear();
        extend_with_zeros(&mut self.sums, self.width * (self.width + 1) / 2);
    }

    /// Rows of zeros for the caller to fill.
    pub fn rows(&mut self, count: usize) -> &mut [Block] {
        if self.waiting.len() / 2 + count * self.width > WAITING_BLOCKS {
            self.add_waiting();
        }
        let start = self.waiting.len();
        extend_with_zeros(&mut self.waiting, 2 * count * self.width);
        cast_slice_mut(&mut self.waiting[start..])
    }

    pub fn finish(&mut self) -> DMatrix<f64> {
        self.add_waiting();
        let mut gram = DMatrix::zeros(self.columns, self.columns);
        for row in 0..self.columns {
            for column in 0..=row {
                let pair = row / BLOCK * (row / BLOCK + 1) / 2 + column / BLOCK;
                let sum = self.sums[pair][row % BLOCK][column % BLOCK].sum();
                (gram[(row, column)], gram[(column, row)]) = (sum, sum);
            }
        }
        gram
    }

    fn add_waiting(&mut self) {
        let width = self.width.max(1);
        multiplying(
            #[inline(always)]
            |processor| {
                let waiting: &[Block] = cast_slice(&self.waiting);
                for rows in waiting.chunks((WAITING_BLOCKS / width).max(1) * width) {
                    let mut sums = self.sums.iter_mut();
                    for left in 0..width {
                        for (right, sums) in (0..=left).zip(&mut sums) {
                            let blocks = (width, left, right);
                            if processor.lanes > 4 {
                                add_products::<0, 4>(processor, rows, blocks, sums);
                            } else {
                                add_products::<0, 2>(processor, rows, blocks, sums);
                                add_products::<2, 2>(processor, rows, blocks, sums);
                            }
                        }
                    }
                }
            },
        );
        self.waiting.clear();
    }
}

/// Some columns of the left block against the right block: as many sums as stay in registers.
#[inline(always)]
fn add_products<const FIRST: usize, const COUNT: usize>(
    processor: Processor,
    mut rows: &[Block],
    (width, left, right): (usize, usize, usize),
    sums: &mut [Block; BLOCK],
) {
    assert!(left < width && right < width);
    let mut own: [Block; COUNT] = std::array::from_fn(|k| sums[FIRST + k]);
    while let Some((row, later)) = rows.split_at_checked(width) {
        for (own, &factor) in own.iter_mut().zip(&row[left][FIRST..]) {
            for column in 0..BLOCK {
                processor.add_product(&mut own[column], factor, row[right][column]);
            }
        }
        rows = later;
    }
    sums[FIRST..][..COUNT].copy_from_slice(&own);
}
