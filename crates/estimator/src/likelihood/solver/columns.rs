//! The rows of X, whose columns are those of the mean's [`Blocks`].

use crate::model::blocks::Blocks;
use crate::model::state::Batch;
use crate::numerics::gram::Block;
use crate::numerics::lanes::{Four, Lanes};
use crate::numerics::spline::evaluate;

/// One for each visit.
pub(super) fn rows_of<'a>(
    rows: &'a mut [Block],
    batch: Batch,
) -> impl Iterator<Item = &'a mut [Four]> {
    let entries = rows.as_flattened_mut();
    entries.chunks_exact_mut(entries.len() / batch.visits.len())
}

/// Into rows of zeros.
pub(super) fn write(blocks: &Blocks, batch: Batch, rows: &mut [Block]) {
    for (index, (row, visit)) in rows_of(rows, batch).zip(batch.visits).enumerate() {
        for (lane, &first) in visit.first_mean_spline.iter().enumerate() {
            let entries = &mut row[usize::from(first)..][..4];
            (0..4).for_each(|k| entries[k].0[lane] = visit.mean_splines[lane][k]);
        }
        let entries = row[blocks.splines()..].iter_mut();
        entries
            .zip(of_effects(blocks, batch, index))
            .for_each(|(entry, value)| *entry = value);
    }
}

/// X times some coefficients, at one visit.
pub(super) fn fitted(blocks: &Blocks, batch: Batch, index: usize, coefficients: &[f64]) -> Four {
    let visit = &batch.visits[index];
    let mean = Four(std::array::from_fn(|lane| {
        let first = usize::from(visit.first_mean_spline[lane]);
        evaluate(coefficients, (first, visit.mean_splines[lane]))
    }));
    let effects = of_effects(blocks, batch, index).zip(&coefficients[blocks.splines()..]);
    effects.fold(mean, |sum, (value, &coefficient)| {
        sum + value * Four::splat(coefficient)
    })
}

fn of_effects<'a>(
    blocks: &'a Blocks,
    batch: Batch<'a>,
    index: usize,
) -> impl Iterator<Item = Four> + 'a {
    let covariates = &batch.covariates[index * blocks.widths.len()..];
    covariates
        .iter()
        .zip(&blocks.widths)
        .flat_map(move |(&z, &width)| {
            let shapes = &batch.shapes[index * (batch.shapes.len() / batch.visits.len())..];
            shapes[..width].iter().map(move |&shape| z * shape)
        })
}
