//! Rough variation with a free Hurst index H: sigma(t) times fractional Brownian motion from a normal
//! start (Mandelbrot and Van Ness, 1968), with log sigma^2 a spline. H is a logistic function of its
//! parameter. It takes the place of the [rough part](super::rough), with the states of a [`Ladder`].

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{HALF, Solved, on_scale, subtract};
use crate::model::basis::{Bases, SCALE_SIZE};
use crate::model::ladder::{LEVEL, Ladder, RUNGS, STATES, States, decays};
use crate::model::prior::Prior;
use crate::model::state::Visit;
use crate::numerics::lanes::{Four, Lanes};
use crate::tuning;

/// The ends of H.
pub(crate) const HURST: (f64, f64) = (0.05, 0.95);
/// The derivative in H is a central difference over this step of its parameter.
const STEP: f64 = 1e-4;

#[derive(Debug, Clone)]
pub(crate) struct Fractional {
    pub log_variance: Range<usize>,
    log_start: usize,
    pub logit_hurst: usize,
    start: f64,
    /// At H, and a step above and below it.
    ladders: [Ladder; 3],
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fitted {
    /// The logarithm of sigma^2.
    pub log_diffusion: Vec<f64>,
    /// In units of sigma^2.
    pub start_variance: f64,
    pub hurst: f64,
}

/// The part at one visit.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(crate) struct Step {
    pub states: States,
    /// Over the gap before the visit.
    pub decays: [Four; RUNGS],
    left: [Four; RUNGS],
}

pub(crate) fn hurst_of(logit: f64) -> f64 {
    HURST.0 + (HURST.1 - HURST.0) / (1.0 + (-logit).exp())
}

impl Fractional {
    /// It shares its names with the rough part, so that each can start from the other.
    pub fn new(prior: &mut Prior) -> Self {
        Self {
            log_variance: prior.log_variance_curve("diffusion", tuning::DIFFUSION),
            log_start: prior.log_variance("start", tuning::FRACTIONAL_START).start,
            logit_hurst: prior.log_rate("hurst", tuning::HURST).start,
            start: 0.0,
            ladders: Default::default(),
        }
    }

    pub fn fitted(&self, bases: &Bases, parameters: &[f64]) -> Fitted {
        Fitted {
            log_diffusion: bases
                .scale
                .coefficients(&parameters[self.log_variance.clone()]),
            start_variance: self.start_at(parameters),
            hurst: hurst_of(parameters[self.logit_hurst]),
        }
    }

    fn start_at(&self, parameters: &[f64]) -> f64 {
        parameters[self.log_start].exp()
    }

    pub fn prepare(&mut self, parameters: &[f64]) {
        let ladder = |step| Ladder::new(hurst_of(parameters[self.logit_hurst] + step));
        (self.start, self.ladders) = (self.start_at(parameters), [0.0, STEP, -STEP].map(ladder));
    }

    #[inline(always)]
    pub fn describe(&self, parameters: &[f64], visit: &Visit) -> Step {
        let scale = visit.scale[0] * (HALF * on_scale(parameters, &self.log_variance, visit)).exp();
        let left = decays(visit.time());
        Step {
            states: self.ladders[0].at((visit.time(), &left), self.start, scale),
            decays: decays(visit.gap),
            left,
        }
    }

    /// A step above H, and a step below.
    #[inline(always)]
    fn beside(&self, visit: &Visit, step: &Step) -> [States; 2] {
        let (when, scale) = ((visit.time(), &step.left), step.states.loading[LEVEL]);
        [
            self.ladders[1].at(when, self.start, scale),
            self.ladders[2].at(when, self.start, scale),
        ]
    }

    /// As [`Part::apply_derivatives`](super::Part::apply_derivatives).
    #[inline(always)]
    pub fn apply_derivatives(&self, to: &Solved, rows: &mut [Four], width: usize) {
        let mut start = Four::ZERO;
        for (step, &value) in to.fractional.iter().zip(to.vector) {
            start += Four::splat(self.start) * step.states.loading[LEVEL] * value;
        }
        let last = to.fractional.len() - 1;
        for forwards in [true, false] {
            // V times u, times each scale's basis; and then V times u a step to either side of H.
            let mut passed = [[Four::ZERO; STATES]; SCALE_SIZE + 2];
            for count in 0..=last {
                let index = if forwards { count } else { last - count };
                let (step, visit) = (&to.fractional[index], &to.batch.visits[index]);
                let crossed = &to.fractional[(index + usize::from(!forwards)).min(last)].decays;
                let (beside, mut sums) = (self.beside(visit, step), [Four::ZERO; SCALE_SIZE + 2]);
                for (k, (passed, sum)) in passed.iter_mut().zip(&mut sums).enumerate() {
                    let (states, value) = match k.checked_sub(SCALE_SIZE) {
                        None => (&step.states, to.vector[index] * visit.scale[k]),
                        Some(side) => (&beside[side], to.vector[index]),
                    };
                    *sum = carry(passed, states, crossed, value, forwards);
                }
                let row = &mut rows[index * width..];
                for (k, entry) in row[self.log_variance.clone()].iter_mut().enumerate() {
                    *entry += HALF * (sums[k] + visit.scale[k] * sums[0]);
                }
                row[self.logit_hurst] +=
                    (sums[SCALE_SIZE] - sums[SCALE_SIZE + 1]) * Four::splat(0.5 / STEP);
                row[self.log_start] = step.states.loading[LEVEL] * start;
            }
        }
    }

    /// Given the derivatives of half the log determinant in one visit's loadings and variances.
    #[inline(always)]
    pub fn subtract_traces(
        &self,
        (visit, step): (&Visit, &Step),
        by: &States,
        scores: &mut [Four],
    ) {
        let ([above, below], mut by_scale, mut by_hurst) =
            (self.beside(visit, step), Four::ZERO, Four::ZERO);
        for state in 0..STATES {
            by_scale += HALF * by.loading[state] * step.states.loading[state];
            by_hurst += by.loading[state] * (above.loading[state] - below.loading[state])
                + by.variance[state] * (above.variance[state] - below.variance[state]);
        }
        subtract(scores, &self.log_variance, by_scale, &visit.scale);
        scores[self.logit_hurst] -= by_hurst * Four::splat(0.5 / STEP);
        scores[self.log_start] -= by.variance[LEVEL] * Four::splat(self.start);
    }
}

/// One visit of a running sum, which gives its row of a triangle of V times a column. Each direction
/// takes half of the diagonal.
#[inline(always)]
fn carry(
    passed: &mut [Four; STATES],
    states: &States,
    crossed: &[Four; RUNGS],
    value: Four,
    forwards: bool,
) -> Four {
    for (passed, &decay) in passed.iter_mut().zip(crossed) {
        *passed *= decay;
    }
    let mut sum = Four::ZERO;
    for ((passed, &loading), &variance) in
        passed.iter_mut().zip(&states.loading).zip(&states.variance)
    {
        // A covariance has the variance at the earlier of its times.
        let (gives, takes) = if forwards {
            (loading * variance, loading)
        } else {
            (loading, loading * variance)
        };
        let own = gives * value;
        sum += takes * (*passed + HALF * own);
        *passed += own;
    }
    sum
}
