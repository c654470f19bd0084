//! What integrating the mean out adds to the gradient: the sum of u' dV u / 2, with u = V^-1 X times each
//! independent error of the mean (Patterson and Thompson, 1971).
//!
//! Let a be what the earlier visits' u carry into the state, and b what the later ones' do. The sums of
//! u a, u b and u^2 over the errors give the derivatives in each step's noise, loadings and lags, so no
//! error is ever multiplied by the derivative in each parameter.

use nalgebra::DVector;

use super::columns::{self, rows_of};
use super::sums::{Point, Work, across_lanes};
use super::wide::{LADDER, Long, MOST, pass_on};
use crate::model::parts::Adjoint;
use crate::model::state::{Batch, ROUGH, SLOPE, VALUE, add_multiple, dot};
use crate::numerics::gram::{BLOCK, Block};
use crate::numerics::lanes::{Four, Lanes, extend_with_zeros, keep_lanes, vectorised};

impl Point<'_> {
    pub fn restriction_gradient(&self, errors: &[Vec<f64>]) -> DVector<f64> {
        let [gradient] = self.sum(false, |batches, work, _| {
            let (mut rows, mut scores) = (Vec::new(), vec![Four::ZERO; self.layout.size]);
            for batch in batches.iter() {
                work.begin(self, batch);
                rows.clear();
                extend_with_zeros(&mut rows, batch.visits.len() * errors.len().div_ceil(BLOCK));
                columns::write_fitted(&self.panel.blocks, batch, errors, &mut rows);
                work.filter.whiten(&mut rows);
                vectorised(
                    #[inline(always)]
                    || {
                        let later = work.go_back(batch, &mut rows);
                        work.go_forward(self, batch, (&mut rows, &later), &mut scores);
                    },
                );
            }
            [across_lanes(&scores)]
        });
        -gradient.column(0)
    }
}

impl Work {
    /// Turns whitened rows into those of u, and gives each visit's sums of u b.
    #[inline(always)]
    fn go_back(&self, batch: Batch, rows: &mut [Block]) -> Vec<Four> {
        let (states, width) = (
            self.filter.all_states(),
            rows.len() * BLOCK / batch.visits.len(),
        );
        let mut carried = vec![Four::ZERO; states * width];
        let mut sums = vec![Four::ZERO; states * batch.visits.len()];
        for (index, row) in rows_of(rows, batch).enumerate().rev() {
            let (step, stage) = (&self.filter.steps[index], self.filter.stage(index));
            for (carried, &gain) in carried.chunks_exact(width).zip(stage.gain) {
                add_multiple(row, Four::ZERO - gain, carried);
            }
            row.iter_mut().for_each(|value| *value *= step.precision);
            for (state, carried) in carried.chunks_exact_mut(width).enumerate() {
                sums[index * states + state] = dot(row, carried);
                add_multiple(carried, stage.loading[state], row);
            }
            carry(&mut carried, width, &stage.decays, |pair| {
                step.retreat(pair)
            });
        }
        sums
    }

    /// Subtracts the derivatives from `scores`, as the parts do for the traces.
    #[inline(always)]
    fn go_forward(
        &self,
        point: &Point,
        batch: Batch,
        (rows, later): (&mut [Block], &[Four]),
        scores: &mut [Four],
    ) {
        let (states, half) = (self.filter.all_states(), Four::splat(0.5));
        let width = rows.len() * BLOCK / batch.visits.len();
        let mut carried = vec![Four::ZERO; states * width];
        // A lag separates the pairs of visits that lie on either side of it, so these are running sums.
        let (mut by_local_lag, mut by_rough_lag) = (Four::ZERO, Four::ZERO);
        for (index, (row, later)) in (rows_of(rows, batch).zip(later.chunks(states))).enumerate() {
            let (step, stage) = (&self.filter.steps[index], self.filter.stage(index));
            carry(&mut carried, width, &stage.decays, |pair| {
                step.advance(pair)
            });
            let squares = dot(row, row);
            let [mut earlier, mut by_loading, mut by_variance] = [[Four::ZERO; MOST]; 3];
            for (state, carried) in carried.chunks_exact_mut(width).enumerate() {
                let (loading, variance) = (stage.loading[state], stage.variances[state]);
                earlier[state] = dot(row, carried);
                by_loading[state] = earlier[state] + variance * (later[state] + squares * loading);
                by_variance[state] = loading * (later[state] + half * squares * loading);
                add_multiple(carried, variance * loading, row);
            }
            let adjoint = Adjoint {
                step,
                visit: &batch.visits[index],
                shapes: batch.shapes_at(index),
                rough: self.rough.get(index),
                by_noise: half * squares,
                by_loading: &by_loading,
                by_rough_variance: by_variance[ROUGH],
                by_local_lag,
                by_rough_lag,
            };
            match self.filter.wide.steps.get(index) {
                Some(own) => pass_on(&point.layout, own, adjoint, &by_variance, scores),
                None => point.layout.subtract_traces(&adjoint, scores),
            }
            by_local_lag -= step.loading[VALUE] * (earlier[SLOPE] + later[SLOPE]);
            by_rough_lag +=
                step.loading[ROUGH] * (earlier[ROUGH] - step.rough_variance * later[ROUGH]);
        }
    }
}

/// Takes a row of `width` for each state across a gap.
#[inline(always)]
fn carry(rows: &mut [Four], width: usize, decays: &Long, moved: impl Fn([Four; 3]) -> [Four; 3]) {
    let (pair, others) = rows.split_at_mut(LADDER * width);
    let (values, slopes) = pair.split_at_mut(width);
    for (value, slope) in values.iter_mut().zip(slopes) {
        keep_lanes();
        [*value, *slope, _] = moved([*value, *slope, Four::ZERO]);
    }
    for (row, &decay) in others.chunks_exact_mut(width).zip(&decays[LADDER..]) {
        row.iter_mut().for_each(|value| *value *= decay);
    }
}
