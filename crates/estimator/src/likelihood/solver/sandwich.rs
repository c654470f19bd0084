//! How the subjects' scores for the mean scatter, s_i = X_i' V_i^-1 e_i, and how their sum depends on
//! the parameters of the covariance: d s / d theta = -X' V^-1 dV u.
//!
//! A subject draws the fit towards itself. So its score is multiplied by (I - M_i P)^-1/2, with M_i its
//! information and P the posterior covariance: the correction CR2 of Bell and McCaffrey (2002).

use nalgebra::DMatrix;

use super::columns::{self, rows_of};
use super::sums::Point;
use crate::model::state::{Batch, add_multiple, dot};
use crate::numerics::gram::{BLOCK, Block};
use crate::numerics::lanes::{Four, Lanes, vectorised};

/// The binomial series of that root. It is within 2% even for a group of two subjects.
const SERIES: [f64; 4] = [0.5, 0.375, 0.3125, 0.273_437_5];

pub(in crate::likelihood) struct Sandwich {
    /// The sum of the outer products of the corrected scores.
    pub scatter: DMatrix<f64>,
    /// A column for each parameter.
    pub slopes: DMatrix<f64>,
}

impl Point<'_> {
    /// Both arguments are in the solver's columns.
    pub fn sandwich(&self, mean: &[f64], posterior: &DMatrix<f64>) -> Sandwich {
        let (blocks, size) = (&self.panel.blocks, self.layout.size);
        let width = blocks.columns();
        let zeros =
            |columns: usize, rows: usize| vec![[Four::ZERO; BLOCK]; columns.div_ceil(BLOCK) * rows];
        let [scatter, slopes] = self.sum(false, |batches, work, [scatter, ..]| {
            scatter.begin(width);
            let mut slopes = vec![Four::ZERO; width * size];
            for batch in batches.iter() {
                let (mut design, mut changes) = (
                    zeros(width, batch.visits.len()),
                    zeros(size, batch.visits.len()),
                );
                work.begin(self, batch);
                work.solve(batch, self.residuals(batch, mean));
                work.add_quadratic(self, batch, &mut changes, &mut zeros(size, 1));
                columns::write(blocks, batch, &mut design);
                let mut term = vec![Four::ZERO; width];
                for (row, &solved) in rows_of(&mut design, batch).zip(&work.solved) {
                    add_multiple(&mut term, solved, row);
                }
                work.filter.whiten(&mut design);
                work.filter.whiten(&mut changes);
                let score = scatter.rows(1).as_flattened_mut();
                vectorised(
                    #[inline(always)]
                    || {
                        let rows = rows_of(&mut design, batch).zip(rows_of(&mut changes, batch));
                        for (row, changes) in rows {
                            for (slopes, &change) in slopes.chunks_exact_mut(width).zip(&*changes) {
                                add_multiple(slopes, change, row);
                            }
                        }
                        correct(&mut term, (&mut design, batch), posterior, score);
                    },
                );
            }
            [
                scatter.finish(),
                DMatrix::from_iterator(width, size, slopes.iter().map(|sum| sum.sum())),
            ]
        });
        Sandwich { scatter, slopes }
    }
}

/// Writes the corrected `term` into `score`, given the whitened design.
#[inline(always)]
fn correct(
    term: &mut [Four],
    (design, batch): (&mut [Block], Batch),
    posterior: &DMatrix<f64>,
    score: &mut [Four],
) {
    score[..term.len()].copy_from_slice(term);
    for weight in SERIES {
        let mut moved = vec![Four::ZERO; term.len()];
        for (column, &own) in posterior.as_slice().chunks_exact(term.len()).zip(&*term) {
            for (sum, &entry) in moved.iter_mut().zip(column) {
                *sum += Four::splat(entry) * own;
            }
        }
        term.fill(Four::ZERO);
        for row in rows_of(design, batch) {
            add_multiple(term, dot(row, &moved), row);
        }
        add_multiple(score, Four::splat(weight), term);
    }
}
