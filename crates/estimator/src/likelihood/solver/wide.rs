//! The filter and its backward pass for a model with a fractional part, whose ladder adds more states
//! than those keep in registers. The recursions are the same, on the lower triangles of the matrices.

use crate::model::ladder::{self, States};
use crate::model::layout::Layout;
use crate::model::parts::{Adjoint, fractional};
use crate::model::state::{
    Batch, MOST_FACTORS, MOST_STATES, MOVING, SLOPE, Step, VALUE, add_multiple, dot,
};
use crate::numerics::gram::{BLOCK, Block};
use crate::numerics::lanes::{Four, Lanes, vectorised};

/// The local value and slope come first, then the ladder's states, and then the factors' scores.
pub(super) const LADDER: usize = 2;
const FACTORS: usize = LADDER + ladder::STATES;
pub(super) const MOST: usize = FACTORS + MOST_FACTORS;
pub(super) type Long = [Four; MOST];
const ONE: Four = Four([1.0; 4]);

#[derive(Default)]
pub(super) struct Wide {
    pub steps: Vec<fractional::Step>,
    pub states: usize,
    /// A row of `states` for each visit.
    loadings: Vec<Four>,
    gains: Vec<Four>,
    /// Before each visit and after the last, the states' covariance less their prior one.
    learned: Vec<Four>,
}

/// One visit of either filter. All states after the local pair only decay.
pub(super) struct Stage<'a> {
    pub loading: &'a [Four],
    pub gain: &'a [Four],
    pub decays: Long,
    /// Before any observation.
    pub variances: Long,
}

impl<'a> Stage<'a> {
    #[inline(always)]
    pub fn new(
        (loading, gain): (&'a [Four], &'a [Four]),
        decays: &[Four],
        variances: &[Four],
    ) -> Self {
        Self {
            loading,
            gain,
            decays: padded(decays),
            variances: padded(variances),
        }
    }
}

/// Entries for the first states after the pair, and ones for all others.
#[inline(always)]
fn padded(some: &[Four]) -> Long {
    let mut all = [ONE; MOST];
    all[LADDER..][..some.len()].copy_from_slice(some);
    all
}

/// The transition into a visit, or its transpose.
struct Move<'a> {
    usual: &'a Step,
    decays: Long,
    is_back: bool,
}

impl Move<'_> {
    #[inline(always)]
    fn of_pair(&self, value: Four, slope: Four) -> (Four, Four) {
        let moving = [value, slope, Four::ZERO];
        let [value, slope, _] = if self.is_back {
            self.usual.retreat(moving)
        } else {
            self.usual.advance(moving)
        };
        (value, slope)
    }

    #[inline(always)]
    fn apply(&self, state: &mut Long) {
        (state[VALUE], state[SLOPE]) = self.of_pair(state[VALUE], state[SLOPE]);
        (LADDER..LADDER + ladder::RUNGS).for_each(|rung| state[rung] *= self.decays[rung]);
    }

    /// To both sides of a triangle, which becomes `to`.
    #[inline(always)]
    fn transform(&self, from: &[Four], to: &mut [Four], states: usize) {
        let (upper, lower) = (
            self.of_pair(from[0], from[1]),
            self.of_pair(from[1], from[2]),
        );
        (to[0], to[1]) = self.of_pair(upper.0, lower.0);
        to[2] = self.of_pair(upper.1, lower.1).1;
        for row in LADDER..states.min(MOST) {
            let (from, to) = (
                &from[triangle(row)..][..=row],
                &mut to[triangle(row)..][..=row],
            );
            let (decay, pair) = (self.decays[row], self.of_pair(from[VALUE], from[SLOPE]));
            (to[VALUE], to[SLOPE]) = (decay * pair.0, decay * pair.1);
            for column in LADDER..row + 1 {
                let mut entry = from[column];
                entry *= decay * self.decays[column];
                to[column] = entry;
            }
        }
    }
}

/// The entries in so many rows of a lower triangle.
#[inline(always)]
fn triangle(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

/// A symmetric matrix times a vector.
#[inline(always)]
fn times(lower: &[Four], vector: &[Four]) -> Long {
    let mut product = [Four::ZERO; MOST];
    for (row, &own) in vector.iter().enumerate().take(MOST) {
        let entries = &lower[triangle(row)..][..=row];
        let mut sum = entries[row] * own;
        for column in 0..row {
            sum += entries[column] * vector[column];
            product[column] += entries[column] * own;
        }
        product[row] = sum;
    }
    product
}

/// The columns of a symmetric matrix for the local value and slope.
#[inline(always)]
fn pair_columns(lower: &[Four], states: usize) -> [Long; 2] {
    let mut columns = [[Four::ZERO; MOST]; 2];
    for row in 0..states.min(MOST) {
        // The slope's first entry stands in the next row.
        (columns[VALUE][row], columns[SLOPE][row]) =
            (lower[triangle(row)], lower[triangle(row) + 1]);
    }
    columns
}

impl Wide {
    #[inline(always)]
    fn moves<'a>(&self, usual: &'a Step, index: usize, is_back: bool) -> Move<'a> {
        Move {
            usual,
            decays: padded(&self.steps[index].decays),
            is_back,
        }
    }

    /// Adds the prior covariance times `vector`. Only the ladder's variances differ from one.
    #[inline(always)]
    fn add_prior(&self, index: usize, sum: &mut Long, vector: &[Four]) {
        let variances = &self.steps[index].states.variance;
        for (state, (sum, &value)) in sum.iter_mut().zip(vector).enumerate() {
            let variance = variances.get(state.wrapping_sub(LADDER));
            *sum += variance.map_or(value, |&variance| variance * value);
        }
    }

    /// The loadings and the gains of a visit.
    #[inline(always)]
    pub fn at(&self, index: usize) -> (&[Four], &[Four]) {
        let range = index * self.states..(index + 1) * self.states;
        (&self.loadings[range.clone()], &self.gains[range])
    }

    /// `usual` are described, and get their precisions. Only a backward pass needs the history.
    pub fn learn(&mut self, usual: &mut [Step], usual_states: usize, keeps_history: bool) {
        let states = (FACTORS + usual_states - MOVING).min(MOST);
        let (size, length) = (triangle(states), usual.len());
        self.states = states;
        self.loadings.clear();
        self.gains.clear();
        let mut history = std::mem::take(&mut self.learned);
        history.resize(
            if keeps_history { length + 1 } else { 2 } * size,
            Four::ZERO,
        );
        history[..size].fill(Four::ZERO);
        vectorised(
            #[inline(always)]
            || {
                for (index, step) in usual.iter_mut().enumerate() {
                    let start = if keeps_history { index * size } else { 0 };
                    let (mut before, mut learned) = history[start..].split_at_mut(size);
                    if !keeps_history && index % 2 == 1 {
                        (before, learned) = (learned, before);
                    }
                    self.moves(step, index, false)
                        .transform(before, learned, states);

                    let mut loading = [Four::ZERO; MOST];
                    loading[..LADDER].copy_from_slice(&step.loading[..LADDER]);
                    loading[LADDER..FACTORS].copy_from_slice(&self.steps[index].states.loading);
                    loading[FACTORS..].copy_from_slice(&step.loading[MOVING..]);
                    let loading = &loading[..states];
                    let mut gain = times(learned, loading);
                    self.add_prior(index, &mut gain, loading);
                    let gain = &mut gain[..states];
                    step.observe(dot(gain, loading));
                    gain.iter_mut().for_each(|it| *it *= step.precision);
                    for (row, &weight) in gain.iter().enumerate() {
                        let entries = &mut learned[triangle(row)..][..=row];
                        add_multiple(entries, Four::ZERO - weight, gain);
                    }
                    self.loadings.extend_from_slice(loading);
                    self.gains.extend_from_slice(gain);
                }
            },
        );
        self.learned = history;
    }

    /// One visit's turn of multiplying a block of columns by the inverse of L.
    #[inline(always)]
    pub fn whiten_block(&self, step: &Step, index: usize, block: &mut Block, state: &mut [Block]) {
        let ((loadings, gains), mut surprise) = (self.at(index), *block);
        let (values, slopes) = state.split_at_mut(SLOPE);
        for (value, slope) in values[VALUE].iter_mut().zip(&mut slopes[0]) {
            [*value, *slope, _] = step.advance([*value, *slope, Four::ZERO]);
        }
        for (values, &decay) in state[LADDER..].iter_mut().zip(&self.steps[index].decays) {
            values.iter_mut().for_each(|value| *value *= decay);
        }
        for (values, &loading) in state.iter().zip(loadings) {
            (0..BLOCK).for_each(|column| surprise[column] -= loading * values[column]);
        }
        (0..BLOCK).for_each(|column| surprise[column] *= step.precision);
        for (values, &gain) in state.iter_mut().zip(gains) {
            (0..BLOCK).for_each(|column| values[column] += gain * surprise[column]);
        }
        *block = surprise;
    }

    /// Multiplies one column by the inverse of V.
    pub fn solve(&self, usual: &[Step], column: &mut [Four]) {
        vectorised(
            #[inline(always)]
            || {
                let mut state = [Four::ZERO; MOST];
                for (index, (step, value)) in usual.iter().zip(column.iter_mut()).enumerate() {
                    let (loading, gain) = self.at(index);
                    self.moves(step, index, false).apply(&mut state);
                    *value = (*value - dot(&state, loading)) * step.precision;
                    add_multiple(&mut state, *value, gain);
                }
                state = [Four::ZERO; MOST];
                for (index, (step, value)) in usual.iter().zip(column.iter_mut()).enumerate().rev()
                {
                    let (loading, gain) = self.at(index);
                    *value = (*value - dot(&state, gain)) * step.precision;
                    add_multiple(&mut state, *value, loading);
                    self.moves(step, index, true).apply(&mut state);
                }
            },
        );
    }

    /// As [`subtract_traces`](super::trace::subtract_traces).
    pub fn subtract_traces(
        &self,
        usual: &[Step],
        layout: &Layout,
        batch: Batch,
        scores: &mut [Four],
    ) {
        let (states, size) = (self.states.min(MOST), triangle(self.states));
        let half = Four::splat(0.5);
        let mut both = vec![Four::ZERO; 2 * size];
        vectorised(
            #[inline(always)]
            || {
                let (mut later, mut spare) = both.split_at_mut(size);
                for (index, (step, visit)) in usual.iter().zip(batch.visits).enumerate().rev() {
                    let (loading, gain) = self.at(index);
                    let (before, learned) = self.learned[index * size..].split_at(size);
                    let mut pull = times(later, gain);
                    let pull = &mut pull[..states];
                    pull.iter_mut().for_each(|it| *it *= step.precision);
                    let own = step.precision * (step.precision + dot(pull, gain));
                    let mut by_loading = times(learned, pull);
                    self.add_prior(index, &mut by_loading, pull);
                    for state in 0..states {
                        by_loading[state] *= Four::splat(-1.0);
                        by_loading[state] += step.precision * gain[state];
                        pull[state] = half * own * loading[state] - pull[state];
                    }
                    for row in 0..states {
                        let entries = later[triangle(row)..][..=row].iter_mut();
                        let (own_loading, own_pull) = (loading[row], pull[row]);
                        for (entry, (&loading, &pull)) in entries.zip(loading.iter().zip(&*pull)) {
                            *entry += own_loading * pull + own_pull * loading;
                        }
                    }

                    let (back, mut by_local_lag) = (self.moves(step, index, true), Four::ZERO);
                    if layout.local.is_some() {
                        let (mut weights, before) =
                            (pair_columns(later, states), pair_columns(before, states));
                        back.apply(&mut weights[VALUE]);
                        back.apply(&mut weights[SLOPE]);
                        for row in 0..states {
                            by_local_lag += step.by_local_lag(
                                [weights[VALUE][row], weights[SLOPE][row]],
                                &[before[VALUE][row], before[SLOPE][row]],
                            );
                        }
                    }
                    back.transform(later, spare, states);
                    (later, spare) = (spare, later);

                    let adjoint = Adjoint {
                        step,
                        visit,
                        shapes: batch.shapes_at(index),
                        rough: None,
                        by_noise: half * own,
                        by_loading: &by_loading,
                        by_rough_variance: Four::ZERO,
                        by_local_lag,
                        by_rough_lag: Four::ZERO,
                    };
                    pull.iter_mut().zip(loading).for_each(|(it, &by)| *it *= by);
                    pass_on(layout, &self.steps[index], adjoint, pull, scores);
                }
            },
        );
    }
}

/// Gives each part its share of derivatives that are in the order of these states.
#[inline(always)]
pub(super) fn pass_on(
    layout: &Layout,
    step: &fractional::Step,
    adjoint: Adjoint,
    by_variance: &[Four],
    scores: &mut [Four],
) {
    let by = States {
        loading: std::array::from_fn(|k| adjoint.by_loading[LADDER + k]),
        variance: std::array::from_fn(|k| by_variance[LADDER + k]),
    };
    if let Some(part) = &layout.fractional {
        part.subtract_traces((adjoint.visit, step), &by, scores);
    }
    let mut usual = [Four::ZERO; MOST_STATES];
    usual[..LADDER].copy_from_slice(&adjoint.by_loading[..LADDER]);
    usual[MOVING..].copy_from_slice(&adjoint.by_loading[FACTORS..]);
    let by_loading = &usual;
    layout.subtract_traces(
        &Adjoint {
            by_loading,
            ..adjoint
        },
        scores,
    );
}
