//! The Kalman filter (Durbin and Koopman, 2012) of four curves, which factors their covariance as
//! V = L L'. With innovations v and their variances F, L^-1 y = v / sqrt(F) and log |V| = the sum of
//! log F.

use super::wide::Wide;
use crate::model::layout::{Layout, each_part};
use crate::model::parts::Part;
use crate::model::state::{Batch, MOST_STATES, MOVING, State, Step, dot};
use crate::numerics::gram::{BLOCK, Block};
use crate::numerics::lanes::{Four, Lanes, vectorised};

/// So many precisions can be multiplied without overflow.
const PRODUCT_LENGTH: usize = 16;

#[derive(Default)]
pub(super) struct Filter {
    pub steps: Vec<Step>,
    pub states: usize,
    /// After each visit, the states' covariance less their prior one: `states` rows of `states`.
    pub learned: Vec<Four>,
    /// It takes over if the model has a fractional part.
    pub wide: Wide,
    carried: Vec<Block>,
    inverse: Vec<Block>,
}

impl Filter {
    pub fn run(&mut self, layout: &Layout, parameters: &[f64], batch: Batch) {
        let (states, length) = (layout.states(), batch.visits.len());
        self.states = states;
        if self.is_wide() != layout.fractional.is_some() {
            // The rough state of one is idle in the other.
            self.steps.clear();
        }
        self.wide.steps.clear();
        self.steps.resize(length, bytemuck::Zeroable::zeroed());
        self.learned.resize(length * states * states, Four::ZERO);
        vectorised(
            #[inline(always)]
            || {
                let width = batch.shapes.len() / length;
                for (index, (step, visit)) in self.steps.iter_mut().zip(batch.visits).enumerate() {
                    each_part!(part in [&layout] {
                     part.describe(parameters, visit, &batch.shapes[index * width..], step);
                    });
                }
                if let Some(part) = &layout.fractional {
                    for visit in batch.visits {
                        self.wide.steps.push(part.describe(parameters, visit));
                    }
                    return self.wide.learn(&mut self.steps, states);
                }
                macro_rules! unrolled {
                    ($($count:literal)+) => {
                        match states {
                            $($count => self.learn($count),)+
                            _ => self.learn(states),
                        }
                    };
                }
                unrolled!(3 4 5);
            },
        );
    }

    pub fn is_wide(&self) -> bool {
        !self.wide.steps.is_empty()
    }

    #[inline(always)]
    fn learn(&mut self, states: usize) {
        assert!((MOVING..=MOST_STATES).contains(&states));
        let mut learned = [[Four::ZERO; MOST_STATES]; MOST_STATES];
        let history = self.learned.chunks_exact_mut(states * states);
        for (step, history) in self.steps.iter_mut().zip(history) {
            transform(&mut learned, states, |moving| step.advance(moving));
            let mut variance = Four::ZERO;
            for (state, row) in learned[..states].iter().enumerate() {
                let prior = step.times_prior(state, step.loading[state]);
                step.gain[state] = prior + dot(&row[..states], &step.loading);
                variance += step.gain[state] * step.loading[state];
            }
            let variance = variance.zip(Four::ZERO, |a, b| if a < b { b } else { a }) + step.noise;
            step.precision = Four::splat(1.0) / variance.zip(variance, |a, _| a.sqrt());
            for gain in &mut step.gain[..states] {
                *gain = *gain * step.precision;
            }
            for row in 0..states {
                for column in 0..states {
                    learned[row][column] -= step.gain[row] * step.gain[column];
                    history[row * states + column] = learned[row][column];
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
        let length = self.steps.len();
        let inverse_width = length.div_ceil(BLOCK);
        if 2 * inverse_width > rows.len() / length || length > 24 {
            return self.whiten_recursively(rows);
        }
        // For short curves it is quicker to whiten the identity, and multiply by that.
        let mut inverse = std::mem::take(&mut self.inverse);
        inverse.clear();
        inverse.resize(length * inverse_width, [Four::ZERO; BLOCK]);
        for (visit, row) in inverse.chunks_exact_mut(inverse_width).enumerate() {
            row.as_flattened_mut()[visit] = Four::splat(1.0);
        }
        self.whiten_recursively(&mut inverse);
        multiply_triangular(&inverse, rows, length);
        self.inverse = inverse;
    }

    fn whiten_recursively(&mut self, rows: &mut [Block]) {
        if self.is_wide() {
            return self.wide.whiten(&self.steps, rows);
        }
        let (states, width) = (self.states, rows.len() / self.steps.len());
        self.carried.clear();
        self.carried.resize(states * width, [Four::ZERO; BLOCK]);
        vectorised(
            #[inline(always)]
            || {
                for (step, row) in self.steps.iter().zip(rows.chunks_exact_mut(width)) {
                    for (block, state) in row.iter_mut().zip(self.carried.chunks_exact_mut(states))
                    {
                        whiten_block(step, block, state);
                    }
                }
            },
        );
    }

    /// Multiplies one column by the inverse of V.
    pub fn solve(&self, column: &mut [Four]) {
        if self.is_wide() {
            return self.wide.solve(&self.steps, column);
        }
        let states = self.states.min(MOST_STATES);
        vectorised(
            #[inline(always)]
            || {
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
            },
        );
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
    let (width, lower_width) = (rows.len() / length, lower.len() / length);
    vectorised(
        #[inline(always)]
        || {
            for visit in (0..length).rev() {
                let weights = &lower[visit * lower_width..].as_flattened()[..=visit];
                for block in 0..width {
                    let mut sum = [Four::ZERO; BLOCK];
                    for (earlier, &weight) in weights.iter().enumerate() {
                        let term = &rows[earlier * width + block];
                        for column in 0..BLOCK {
                            sum[column] += weight * term[column];
                        }
                    }
                    rows[visit * width + block] = sum;
                }
            }
        },
    );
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
