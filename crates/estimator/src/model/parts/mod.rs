//! The terms of the covariance. Each has a file, with its formula, parameters, priors and
//! derivatives, and is listed in [`Layout`](super::layout::Layout).

pub(crate) mod factors;
pub(crate) mod fractional;
pub(crate) mod local;
pub(crate) mod noise;
pub(crate) mod rough;

use std::ops::Range;

use super::basis::{Bases, SCALE_SIZE};
use super::state::{Batch, Step, Visit};
use crate::numerics::lanes::{Four, Lanes};

const HALF: Four = Four([0.5; 4]);

/// One term of a curve's covariance V. Its methods for a visit must be `#[inline(always)]`, to be
/// compiled for the processor at hand.
pub(crate) trait Part {
    /// Works out what all visits share at these parameters.
    fn prepare(&mut self, _bases: &Bases, _parameters: &[f64]) {}

    /// Writes its loadings, transitions and variances into `step`.
    fn describe(&self, parameters: &[f64], visit: &Visit, shapes: &[Four], step: &mut Step);

    /// Adds (dV / d theta) u to `rows`: a row of `width` for each visit, and a column for each
    /// parameter. Running sums in both directions keep the cost linear.
    fn apply_derivatives(&self, to: &Solved, rows: &mut [Four], width: usize);

    /// Subtracts one visit's term of tr(V^-1 dV / d theta) / 2 from each of its `scores`.
    fn subtract_traces(&self, at: &Adjoint, scores: &mut [Four]);
}

/// Four filtered curves, with u = V^-1 times a column.
pub(crate) struct Solved<'a> {
    pub batch: Batch<'a>,
    pub steps: &'a [Step],
    /// The derivatives of the rough variance at each visit; empty without a rough part.
    pub rough: &'a [rough::Slopes],
    /// Empty without a fractional part.
    pub fractional: &'a [fractional::Step],
    pub vector: &'a [Four],
}

impl Solved<'_> {
    /// The visits from one end to the other, each with the step whose gap is crossed to reach it.
    #[inline(always)]
    fn sweep(&self, forwards: bool) -> impl Iterator<Item = (usize, &Step)> {
        let last = self.steps.len() - 1;
        (0..=last).map(move |count| {
            let index = if forwards { count } else { last - count };
            (
                index,
                &self.steps[(index + usize::from(!forwards)).min(last)],
            )
        })
    }
}

/// The derivatives of half the log determinant of V in what the parts wrote into one step.
pub(crate) struct Adjoint<'a> {
    pub step: &'a Step,
    pub visit: &'a Visit,
    pub shapes: &'a [Four],
    pub rough: Option<&'a rough::Slopes>,
    pub by_noise: Four,
    pub by_loading: &'a [Four],
    pub by_rough_variance: Four,
    pub by_local_lag: Four,
    pub by_rough_lag: Four,
}

impl Adjoint<'_> {
    /// In the logarithm of a factor on a state's variance.
    #[inline(always)]
    fn by_log_scale(&self, state: usize) -> Four {
        HALF * self.by_loading[state] * self.step.loading[state]
    }
}

#[inline(always)]
fn combine(parameters: &[f64], range: &Range<usize>, basis: &[Four]) -> Four {
    let mut sum = Four::ZERO;
    for (&parameter, &value) in parameters[range.clone()].iter().zip(basis) {
        sum += Four::splat(parameter) * value;
    }
    sum
}

/// A function on the scale basis. Its length is known, so the loop vanishes.
#[inline(always)]
fn on_scale(parameters: &[f64], range: &Range<usize>, visit: &Visit) -> Four {
    combine(
        parameters,
        &(range.start..range.start + SCALE_SIZE),
        &visit.scale,
    )
}

#[inline(always)]
fn subtract(scores: &mut [Four], range: &Range<usize>, weight: Four, basis: &[Four]) {
    for (score, &value) in scores[range.clone()].iter_mut().zip(basis) {
        *score -= weight * value;
    }
}
