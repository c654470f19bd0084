//! The rows of X, whose columns are those of the mean's [`Blocks`].

use std::slice::ChunksExactMut;

use crate::model::blocks::Blocks;
use crate::model::state::Batch;
use crate::numerics::gram::Block;
use crate::numerics::lanes::{Four, Lanes, vectorised};
use crate::numerics::spline::evaluate;

/// One for each visit.
pub(super) fn rows_of<'a>(rows: &'a mut [Block], batch: Batch) -> ChunksExactMut<'a, Four> {
    let entries = rows.as_flattened_mut();
    entries.chunks_exact_mut(entries.len() / batch.visits.len())
}

/// Into rows of zeros.
pub(super) fn write(blocks: &Blocks, batch: Batch, rows: &mut [Block]) {
    vectorised(
        #[inline(always)]
        || {
            for (index, (row, visit)) in rows_of(rows, batch).zip(batch.visits).enumerate() {
                for (lane, &first) in visit.first_mean_spline.iter().enumerate() {
                    let entries = &mut row[usize::from(first)..][..4];
                    (0..4).for_each(|k| entries[k].0[lane] = visit.mean_splines[lane][k]);
                }
                each_effect(blocks, batch, index, |column, value| row[column] += value);
            }
        },
    );
}

/// X times each set of coefficients, as a column of `rows`.
pub(super) fn write_fitted(blocks: &Blocks, batch: Batch, sets: &[Vec<f64>], rows: &mut [Block]) {
    vectorised(
        #[inline(always)]
        || {
            for (index, row) in rows_of(rows, batch).enumerate() {
                for (entry, coefficients) in row.iter_mut().zip(sets) {
                    *entry = fitted(blocks, batch, index, coefficients);
                }
            }
        },
    );
}

/// X times some coefficients, at one visit.
#[inline(always)]
pub(super) fn fitted(blocks: &Blocks, batch: Batch, index: usize, coefficients: &[f64]) -> Four {
    let (visit, mut sum) = (&batch.visits[index], Four::ZERO);
    for (lane, &first) in visit.first_mean_spline.iter().enumerate() {
        sum.0[lane] = evaluate(coefficients, (first.into(), visit.mean_splines[lane]));
    }
    each_effect(blocks, batch, index, |column, value| {
        sum += value * Four::splat(coefficients[column]);
    });
    sum
}

/// Tells each column after the mean's, with its entry at one visit.
#[inline(always)]
fn each_effect(blocks: &Blocks, batch: Batch, index: usize, mut tell: impl FnMut(usize, Four)) {
    let (covariates, mut level) = (
        &batch.covariates[index * blocks.widths.len()..],
        blocks.splines(),
    );
    for (&z, &width) in covariates.iter().zip(&blocks.widths) {
        for (column, &shape) in (level..).zip(&batch.shapes_at(index)[..width]) {
            tell(column, z * shape);
        }
        level += width;
    }
}
