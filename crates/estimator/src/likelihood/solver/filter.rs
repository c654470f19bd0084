//! The Kalman filter (Durbin and Koopman, 2012) of four curves, which factors their covariance as
//! V = L L'. With innovations v and their variances F, L^-1 y = v / sqrt(F) and log |V| = the sum of
//! log F.

use std::array::from_fn;
use std::ops::Range;

use super::wide::{Stage, Wide};
use crate::model::layout::{Layout, each_part};
use crate::model::parts::Part;
use crate::model::state::{Batch, MOST_STATES, MOVING, State, Step, dot};
use crate::numerics::gram::{BLOCK, Block};
use crate::numerics::lanes::{
    Four, Lanes, Processor, extend_with_zeros, multiplying, prefetch, vectorised,
};

/// So many precisions can be multiplied without overflow.
const PRODUCT_LENGTH: usize = 16;

const VISITS_AHEAD: usize = 8;

/// Vectorises `$work` for the usual numbers of `$states`, whose loops then vanish, and for any.
macro_rules! unrolled {
    ($states:ident, $work:expr) => {
        unrolled!($states, $work, 4 5)
    };
    ($states:ident, $work:expr, $($count:literal)+) => {
        match $states {
            $($count => vectorised(#[inline(always)] || { let $states: usize = $count; $work }),)+
            _ => vectorised(#[inline(always)] || $work),
        }
    };
}
pub(super) use unrolled;

#[derive(Default)]
pub(super) struct Filter {
    pub steps: Vec<Step>,
    /// Whether a backward pass will follow.
    keeps_history: bool,
    pub states: usize,
    /// After each visit, the states' covariance less their prior one: `states` rows of `states`.
    pub learned: Vec<Four>,
    /// It takes over if the model has a fractional part.
    pub wide: Wide,
    carried: Vec<Block>,
    /// That of L, once it has been worked out.
    inverse: Vec<Block>,
}

impl Filter {
    /// For a new model, since each part writes only its own entries of a step.
    pub fn begin(&mut self, keeps_history: bool) {
        self.steps.clear();
        self.keeps_history = keeps_history;
    }

    pub fn run(&mut self, layout: &Layout, parameters: &[f64], batch: Batch) {
        let (states, length) = (layout.states(), batch.visits.len());
        self.states = states;
        self.wide.steps.clear();
        self.inverse.clear();
        self.steps.resize(length, bytemuck::Zeroable::zeroed());
        vectorised(
            #[inline(always)]
            || {
                for (index, (step, visit)) in self.steps.iter_mut().zip(batch.visits).enumerate() {
                    // These may belong to the next batch. Lines use only the first two shapes.
                    let ahead = index + VISITS_AHEAD;
                    prefetch(batch.visits, ahead);
                    (0..2).for_each(|k| prefetch(batch.shapes, ahead * batch.width + k));
                    each_part!(part in [&layout] {
                        part.describe(parameters, visit, batch.shapes_at(index), step);
                    });
                }
                if let Some(part) = &layout.fractional {
                    for visit in batch.visits {
                        self.wide.steps.push(part.describe(parameters, visit));
                    }
                }
            },
        );
        if self.is_wide() {
            return (self.wide).learn(&mut self.steps, states, self.keeps_history);
        }
        if self.keeps_history {
            self.learned.resize(length * states * states, Four::ZERO);
        }
        unrolled!(states, self.learn(states));
    }

    pub fn is_wide(&self) -> bool {
        !self.wide.steps.is_empty()
    }

    #[inline(always)]
    fn learn(&mut self, states: usize) {
        assert!((MOVING..=MOST_STATES).contains(&states));
        let mut learned = [[Four::ZERO; MOST_STATES]; MOST_STATES];
        for (index, step) in self.steps.iter_mut().enumerate() {
            transform(&mut learned, states, |moving| step.advance(moving));
            let mut variance = Four::ZERO;
            for (state, row) in learned[..states].iter().enumerate() {
                let prior = step.times_prior(state, step.loading[state]);
                step.gain[state] = prior + dot(&row[..states], &step.loading);
                variance += step.gain[state] * step.loading[state];
            }
            step.observe(variance);
            for gain in &mut step.gain[..states] {
                *gain *= step.precision;
            }
            for (row, &weight) in learned[..states].iter_mut().zip(&step.gain) {
                (0..states).for_each(|column| row[column] -= weight * step.gain[column]);
            }
            if self.keeps_history {
                let history = &mut self.learned[index * states * states..][..states * states];
                for (kept, row) in history.chunks_exact_mut(states).zip(&learned) {
                    kept.copy_from_slice(&row[..states]);
                }
            }
        }
    }

    /// Half the log determinant of V, over the four curves.
    pub fn half_log_determinant(&self) -> f64 {
        let logarithm = |steps: &[Step]| {
            let product = steps.iter().fold(Four::splat(1.0), |p, s| p * s.precision);
            (product.0[0] * product.0[1]).ln() + (product.0[2] * product.0[3]).ln()
        };
        -self
            .steps
            .chunks(PRODUCT_LENGTH)
            .map(logarithm)
            .sum::<f64>()
    }

    /// Multiplies columns by the inverse of L. `rows` has a row for each visit.
    pub fn whiten(&mut self, rows: &mut [Block]) {
        self.whiten_stretch(0..self.steps.len(), rows);
    }

    /// The same for some of the visits, which follow those of the call before.
    pub fn whiten_stretch(&mut self, visits: Range<usize>, rows: &mut [Block]) {
        let length = self.steps.len();
        if visits.len() < length {
            return self.whiten_recursively(visits, rows, false);
        }
        let (width, inverse_width) = (rows.len() / length, length.div_ceil(BLOCK));
        // For short curves it is quicker to whiten the identity, and multiply by that. For one block
        // and visit, the product costs about `length`.
        let recursion = 10 * self.all_states();
        let setting_up = usize::from(self.inverse.is_empty()) * inverse_width.div_ceil(2);
        if setting_up * recursion + width * length >= width * recursion {
            return self.whiten_recursively(visits, rows, false);
        }
        if self.inverse.is_empty() {
            let mut inverse = std::mem::take(&mut self.inverse);
            extend_with_zeros(&mut inverse, length * inverse_width);
            for (visit, row) in inverse.chunks_exact_mut(inverse_width).enumerate() {
                row.as_flattened_mut()[visit] = Four::splat(1.0);
            }
            self.whiten_recursively(visits, &mut inverse, true);
            self.inverse = inverse;
        }
        multiply_triangular(&self.inverse, rows, length);
    }

    #[inline(always)]
    pub fn stage(&self, index: usize) -> Stage<'_> {
        let (step, states) = (&self.steps[index], self.states);
        match self.wide.steps.get(index) {
            Some(own) => Stage::new(self.wide.at(index), &own.decays, &own.states.variance),
            None => Stage::new(
                (&step.loading[..states], &step.gain[..states]),
                &[step.rough_decay],
                &[step.rough_variance],
            ),
        }
    }

    pub fn all_states(&self) -> usize {
        if self.is_wide() {
            self.wide.states
        } else {
            self.states
        }
    }

    fn whiten_recursively(
        &mut self,
        visits: Range<usize>,
        rows: &mut [Block],
        is_triangular: bool,
    ) {
        let (states, width) = (self.all_states(), rows.len() / visits.len());
        if visits.start == 0 {
            self.carried.clear();
            extend_with_zeros(&mut self.carried, states * width);
        }
        unrolled!(states, {
            for (index, row) in visits.clone().zip(rows.chunks_exact_mut(width)) {
                let step = &self.steps[index];
                let used = if is_triangular {
                    index / BLOCK + 1
                } else {
                    width
                };
                for (place, block) in row[..used].iter_mut().enumerate() {
                    let state = &mut self.carried[place * states..][..states];
                    if states > MOST_STATES {
                        self.wide.whiten_block(step, index, block, state);
                    } else {
                        whiten_block(step, block, state);
                    }
                }
            }
        });
    }

    /// Multiplies one column by the inverse of V.
    pub fn solve(&self, column: &mut [Four]) {
        if self.is_wide() {
            return self.wide.solve(&self.steps, column);
        }
        let states = self.states.min(MOST_STATES);
        unrolled!(states, {
            let mut state: State = [Four::ZERO; MOST_STATES];
            for (step, value) in self.steps.iter().zip(column.iter_mut()) {
                [state[0], state[1], state[2]] = step.advance([state[0], state[1], state[2]]);
                *value = (*value - dot(&state[..states], &step.loading)) * step.precision;
                (0..states).for_each(|k| state[k] += step.gain[k] * *value);
            }
            state = [Four::ZERO; MOST_STATES];
            for (step, value) in self.steps.iter().zip(column.iter_mut()).rev() {
                *value = (*value - dot(&state[..states], &step.gain)) * step.precision;
                (0..states).for_each(|k| state[k] += step.loading[k] * *value);
                [state[0], state[1], state[2]] = step.retreat([state[0], state[1], state[2]]);
            }
        });
    }
}

#[inline(always)]
fn whiten_block(step: &Step, block: &mut Block, state: &mut [Block]) {
    let (moving, scores) = state.split_at_mut(MOVING);
    let mut surprise = *block;
    for (scores, &loading) in scores.iter().zip(&step.loading[MOVING..]) {
        for column in 0..BLOCK {
            surprise[column] -= loading * scores[column];
        }
    }
    for column in 0..BLOCK {
        let now = step.advance([moving[0][column], moving[1][column], moving[2][column]]);
        let expected = step.loading[0] * now[0] + step.loading[2] * now[2];
        surprise[column] = (surprise[column] - expected) * step.precision;
        for k in 0..MOVING {
            moving[k][column] = now[k] + step.gain[k] * surprise[column];
        }
    }
    for (scores, &gain) in scores.iter_mut().zip(&step.gain[MOVING..]) {
        for column in 0..BLOCK {
            scores[column] += gain * surprise[column];
        }
    }
    *block = surprise;
}

fn multiply_triangular(lower: &[Block], rows: &mut [Block], length: usize) {
    multiplying(
        #[inline(always)]
        |processor| match processor.lanes {
            ..=4 => multiply_by_bands::<2>(processor, lower, rows, length),
            _ => multiply_by_bands::<4>(processor, lower, rows, length),
        },
    );
}

/// From the last row up, with as many rows at once as stay in registers.
#[inline(always)]
fn multiply_by_bands<const ROWS: usize>(
    processor: Processor,
    lower: &[Block],
    rows: &mut [Block],
    length: usize,
) {
    let (width, lower_width) = (rows.len() / length, lower.len() / length);
    for last in (0..length).rev().step_by(ROWS) {
        // The first row stands in for any above it.
        let visits: [usize; ROWS] = from_fn(|k| last.saturating_sub(k));
        let weights: [&[Four]; ROWS] =
            from_fn(|k| &lower[visits[k] * lower_width..].as_flattened()[..last + 1]);
        for block in 0..width {
            let mut sums = [[Four::ZERO; BLOCK]; ROWS];
            for earlier in 0..last + 1 {
                let term = rows[earlier * width + block];
                for (sum, weights) in sums.iter_mut().zip(weights) {
                    for column in 0..BLOCK {
                        processor.add_product(&mut sum[column], weights[earlier], term[column]);
                    }
                }
            }
            (0..ROWS).for_each(|k| rows[visits[k] * width + block] = sums[k]);
        }
    }
}

/// Applies a map of the moving states to both sides of a symmetric matrix.
#[inline(always)]
pub(super) fn transform(
    matrix: &mut [State; MOST_STATES],
    states: usize,
    map: impl Fn([Four; MOVING]) -> [Four; MOVING],
) {
    for row in &mut matrix[..states] {
        [row[0], row[1], row[2]] = map([row[0], row[1], row[2]]);
    }
    let [first, second, third, factors @ ..] = matrix;
    for column in 0..MOVING {
        [first[column], second[column], third[column]] =
            map([first[column], second[column], third[column]]);
    }
    for (factor, row) in (MOVING..states).zip(factors) {
        [first[factor], second[factor], third[factor]] = [row[0], row[1], row[2]];
    }
}
