//! Sums of the outer products of many rows. This is the densest arithmetic of a fit.

use nalgebra::DMatrix;

use crate::numerics::lanes::{Four, vectorised};

/// Rows are padded with zeros to whole blocks of this many columns.
pub(crate) const BLOCK: usize = 4;
pub(crate) type Block = [Four; BLOCK];

/// Rows wait until about this many blocks have come, which the first-level cache holds.
const WAITING_BLOCKS: usize = 224;

pub(crate) struct Gram {
    columns: usize,
    width: usize,
    waiting: Vec<Block>,
    /// For each pair of blocks in the lower triangle, the products lane by lane.
    sums: Vec<[Block; BLOCK]>,
}

impl Gram {
    pub fn new(columns: usize) -> Self {
        let width = columns.div_ceil(BLOCK);
        Self {
            columns,
            width,
            waiting: Vec::new(),
            sums: vec![[[Four::ZERO; BLOCK]; BLOCK]; width * (width + 1) / 2],
        }
    }

    /// Rows of zeros for the caller to fill.
    pub fn rows(&mut self, count: usize) -> &mut [Block] {
        if self.waiting.len() + count * self.width > WAITING_BLOCKS {
            self.add_waiting();
        }
        let start = self.waiting.len();
        self.waiting
            .resize(start + count * self.width, [Four::ZERO; BLOCK]);
        &mut self.waiting[start..]
    }

    pub fn finish(mut self) -> DMatrix<f64> {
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
        vectorised(
            #[inline(always)]
            || {
                for rows in self.waiting.chunks((WAITING_BLOCKS / width).max(1) * width) {
                    let mut sums = self.sums.iter_mut();
                    for left in 0..width {
                        for (right, sums) in (0..=left).zip(&mut sums) {
                            add_products::<0>(rows, width, (left, right), sums);
                            add_products::<2>(rows, width, (left, right), sums);
                        }
                    }
                }
            },
        );
        self.waiting.clear();
    }
}

/// Two columns of the left block against the right block: eight sums, which stay in registers.
#[inline(always)]
fn add_products<const FIRST: usize>(
    rows: &[Block],
    width: usize,
    (left, right): (usize, usize),
    sums: &mut [Block; BLOCK],
) {
    assert!(left < width && right < width);
    let (mut upper, mut lower, mut rows) = (sums[FIRST], sums[FIRST + 1], rows);
    while let Some((row, later)) = rows.split_at_checked(width) {
        for column in 0..BLOCK {
            upper[column] += row[left][FIRST] * row[right][column];
            lower[column] += row[left][FIRST + 1] * row[right][column];
        }
        rows = later;
    }
    (sums[FIRST], sums[FIRST + 1]) = (upper, lower);
}
