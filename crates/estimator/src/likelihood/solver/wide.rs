//! The filter and its backward pass for a model with a fractional
//! part, whose ladder adds more states than those keep in registers. The recursions are the same.

use crate::model::ladder::{self, States};
use crate::model::layout::{Layout, each_part};
use crate::model::parts::{Adjoint, Part, fractional};
use crate::model::state::{Batch, MOST_STATES, SLOPE, State, Step, VALUE, dot};
use crate::numerics::gram::{BLOCK, Block};
use crate::numerics::lanes::{Four, Lanes, vectorised};

/// The ladder's states come first, and then the usual ones.
const USUAL: usize = ladder::STATES;
const MOST: usize = USUAL + MOST_STATES;
type Long = [Four; MOST];

#[derive(Default)]
pub(super) struct Wide {
    pub steps: Vec<fractional::Step>,
    states: usize,
    loadings: Vec<Long>,
    gains: Vec<Long>,
    /// After each visit, the states' covariance less their prior one.
    learned: Vec<Four>,
}

/// The transition into a visit, or its transpose.
#[derive(Clone, Copy)]
struct Move<'a> {
    usual: &'a Step,
    decays: &'a [Four; ladder::RUNGS],
    is_back: bool,
}

impl Move<'_> {
    #[inline(always)]
    fn of_pair(self, value: Four, slope: Four) -> (Four, Four) {
        let moving = [value, slope, Four::ZERO];
        let [value, slope, _] = if self.is_back {
            self.usual.retreat(moving)
        } else {
            self.usual.advance(moving)
        };
        (value, slope)
    }

    #[inline(always)]
    fn apply(self, state: &mut [Four]) {
        for (value, &decay) in state.iter_mut().zip(self.decays) {
            *value = *value * decay;
        }
        (state[USUAL + VALUE], state[USUAL + SLOPE]) =
            self.of_pair(state[USUAL + VALUE], state[USUAL + SLOPE]);
    }

    /// To each column of a matrix that has a row of `width` for each state.
    #[inline(always)]
    fn apply_down(self, matrix: &mut [Four], width: usize) {
        for (row, &decay) in matrix.chunks_exact_mut(width).zip(self.decays) {
            row.iter_mut().for_each(|entry| *entry = *entry * decay);
        }
        let (values, slopes) = matrix[(USUAL + VALUE) * width..].split_at_mut(width);
        for (value, slope) in values.iter_mut().zip(slopes) {
            (*value, *slope) = self.of_pair(*value, *slope);
        }
    }

    #[inline(always)]
    fn apply_to_both_sides(self, matrix: &mut [Four], states: usize) {
        matrix
            .chunks_exact_mut(states)
            .for_each(|row| self.apply(row));
        self.apply_down(matrix, states);
    }
}

#[inline(always)]
fn add_multiple(sum: &mut [Four], factor: Four, terms: &[Four]) {
    for (sum, &term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

impl Wide {
    #[inline(always)]
    fn moves<'a>(&'a self, usual: &'a Step, index: usize, is_back: bool) -> Move<'a> {
        let decays = &self.steps[index].decays;
        Move {
            usual,
            decays,
            is_back,
        }
    }

    /// The rough part's state is idle, so all the usual ones have a prior variance of one.
    #[inline(always)]
    fn times_prior(&self, index: usize, state: usize, value: Four) -> Four {
        let variances = &self.steps[index].states.variance;
        variances
            .get(state)
            .map_or(value, |&variance| variance * value)
    }

    /// `usual` are described, and get their precisions.
    #[inline(always)]
    pub fn learn(&mut self, usual: &mut [Step], usual_states: usize) {
        let states = USUAL + usual_states;
        let (size, length) = (states * states, usual.len());
        self.states = states;
        self.loadings.resize(length, [Four::ZERO; MOST]);
        self.gains.resize(length, [Four::ZERO; MOST]);
        let mut history = std::mem::take(&mut self.learned);
        history.resize(length * size, Four::ZERO);
        history[..size].fill(Four::ZERO);
        for (index, step) in usual.iter_mut().enumerate() {
            if index > 0 {
                history.copy_within((index - 1) * size..index * size, index * size);
            }
            let learned = &mut history[index * size..][..size];
            self.moves(step, index, false)
                .apply_to_both_sides(learned, states);
            let (mut loading, mut gain) = ([Four::ZERO; MOST], [Four::ZERO; MOST]);
            loading[..USUAL].copy_from_slice(&self.steps[index].states.loading);
            loading[USUAL..].copy_from_slice(&step.loading);
            for (state, row) in learned.chunks_exact(states).enumerate() {
                gain[state] = self.times_prior(index, state, loading[state]) + dot(row, &loading);
            }
            let variance = dot(&gain[..states], &loading).map(|it| it.max(0.0)) + step.noise;
            step.precision = Four::splat(1.0) / variance.map(f64::sqrt);
            gain[..states]
                .iter_mut()
                .for_each(|it| *it = *it * step.precision);
            for (row, &weight) in learned.chunks_exact_mut(states).zip(&gain) {
                add_multiple(row, Four::ZERO - weight, &gain);
            }
            (self.loadings[index], self.gains[index]) = (loading, gain);
        }
        self.learned = history;
    }

    /// Multiplies columns by the inverse of L. `rows` has a row for each visit.
    pub fn whiten(&self, usual: &[Step], rows: &mut [Block]) {
        let width = BLOCK * rows.len() / usual.len();
        let mut carried = vec![Four::ZERO; self.states * width];
        vectorised(
            #[inline(always)]
            || {
                let each = usual
                    .iter()
                    .zip(rows.as_flattened_mut().chunks_exact_mut(width));
                for (index, (step, row)) in each.enumerate() {
                    self.moves(step, index, false)
                        .apply_down(&mut carried, width);
                    for (state, &loading) in carried.chunks_exact(width).zip(&self.loadings[index])
                    {
                        add_multiple(row, Four::ZERO - loading, state);
                    }
                    row.iter_mut().for_each(|it| *it = *it * step.precision);
                    for (state, &gain) in carried.chunks_exact_mut(width).zip(&self.gains[index]) {
                        add_multiple(state, gain, row);
                    }
                }
            },
        );
    }

    /// Multiplies one column by the inverse of V.
    pub fn solve(&self, usual: &[Step], column: &mut [Four]) {
        vectorised(
            #[inline(always)]
            || {
                let state = &mut [Four::ZERO; MOST][..self.states];
                for (index, (step, value)) in usual.iter().zip(column.iter_mut()).enumerate() {
                    self.moves(step, index, false).apply(state);
                    *value = (*value - dot(state, &self.loadings[index])) * step.precision;
                    add_multiple(state, *value, &self.gains[index]);
                }
                state.fill(Four::ZERO);
                for (index, (step, value)) in usual.iter().zip(column.iter_mut()).enumerate().rev()
                {
                    *value = (*value - dot(state, &self.gains[index])) * step.precision;
                    add_multiple(state, *value, &self.loadings[index]);
                    self.moves(step, index, true).apply(state);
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
        let (states, width, half) = (
            self.states,
            batch.shapes.len() / usual.len(),
            Four::splat(0.5),
        );
        let learned_at = |visit: usize| {
            self.learned[visit * states * states..][..states * states].chunks_exact(states)
        };
        let mut later = vec![Four::ZERO; states * states];
        vectorised(
            #[inline(always)]
            || {
                let (mut pull, mut by_loading) = ([Four::ZERO; MOST], [Four::ZERO; MOST]);
                for (index, (step, visit)) in usual.iter().zip(batch.visits).enumerate().rev() {
                    let (gain, loading) = (&self.gains[index], &self.loadings[index]);
                    for (pull, row) in pull.iter_mut().zip(later.chunks_exact(states)) {
                        *pull = dot(row, gain) * step.precision;
                    }
                    let own = step.precision * (step.precision + dot(&pull[..states], gain));
                    for (state, row) in learned_at(index).enumerate() {
                        let spread = self.times_prior(index, state, pull[state]) + dot(row, &pull);
                        by_loading[state] = step.precision * gain[state] - spread;
                    }
                    for (pull, &loading) in pull[..states].iter_mut().zip(loading) {
                        *pull = half * own * loading - *pull;
                    }
                    for (state, row) in later.chunks_exact_mut(states).enumerate() {
                        add_multiple(row, loading[state], &pull);
                        add_multiple(row, pull[state], loading);
                    }
                    let back = self.moves(step, index, true);
                    later
                        .chunks_exact_mut(states)
                        .for_each(|row| back.apply(row));
                    let mut by_local_lag = Four::ZERO;
                    for (column, learned) in learned_at(index.saturating_sub(1))
                        .enumerate()
                        .filter(|_| index > 0)
                    {
                        let weights =
                            [VALUE, SLOPE].map(|row| later[(USUAL + row) * states + column]);
                        by_local_lag += step.by_local_lag(weights, &learned[USUAL..]);
                    }
                    back.apply_down(&mut later, states);

                    let usual_by_loading: State =
                        std::array::from_fn(|state| by_loading[USUAL + state]);
                    let adjoint = Adjoint {
                        step,
                        visit,
                        shapes: &batch.shapes[index * width..],
                        rough: None,
                        by_noise: half * own,
                        by_loading: &usual_by_loading,
                        by_rough_variance: Four::ZERO,
                        by_local_lag,
                        by_rough_lag: Four::ZERO,
                    };
                    each_part!(part in [&layout] { part.subtract_traces(&adjoint, scores) });
                    let by = States {
                        loading: std::array::from_fn(|state| by_loading[state]),
                        variance: std::array::from_fn(|state| loading[state] * pull[state]),
                    };
                    if let Some(part) = &layout.fractional {
                        part.subtract_traces((visit, &self.steps[index]), &by, scores);
                    }
                }
            },
        );
    }
}
