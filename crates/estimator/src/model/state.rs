//! The parts as one state-space model (Durbin and Koopman, 2012), for four curves at once:
//!
//! y_j = z_j' x_j + e_j, and x_j = T_j x_(j-1) + an innovation,
//!
//! with loadings z and transitions T that the parts fill in.

use std::ops::Range;

use super::basis::SCALE_SIZE;
use super::cells::CELLS;
use crate::numerics::lanes::Four;

pub(crate) const LANES: usize = 4;
/// The most lines and free factors that one model has, together.
pub(crate) const MOST_FACTORS: usize = 7;

/// The state is the local variation, its scaled slope, the rough part, and the factors' scores.
pub(crate) const VALUE: usize = 0;
pub(crate) const SLOPE: usize = 1;
pub(crate) const ROUGH: usize = 2;
pub(crate) const MOVING: usize = 3;
pub(crate) const MOST_STATES: usize = MOVING + MOST_FACTORS;

pub(crate) type State = [Four; MOST_STATES];

/// One observation from each of four curves. A lane whose curve has ended holds zeros.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(crate) struct Visit {
    /// The time since the curve's last observation.
    pub gap: Four,
    /// The same on the design's clock.
    pub clock_gap: Four,
    pub value: Four,
    /// The noise variance is multiplied by the first of these, and has the second added.
    pub inflation: Four,
    pub extra: Four,
    /// The scale basis. Its level is 1 in the lanes that hold an observation.
    pub scale: [Four; SCALE_SIZE],
    pub into_cell: Four,
    pub mean_splines: [[f64; 4]; LANES],
    pub first_mean_spline: [u8; LANES],
    pub cell: [u8; LANES],
}

impl Visit {
    #[inline(always)]
    pub fn time(&self) -> Four {
        Four(self.cell.map(|cell| f64::from(cell) / CELLS as f64)) + self.into_cell
    }
}

/// Four curves of much the same length.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub visits: &'a [Visit],
    /// The first `width` shapes of the factor basis at each visit.
    pub shapes: &'a [Four],
    pub width: usize,
    /// The coded covariates at each visit.
    pub covariates: &'a [Four],
}

impl<'a> Batch<'a> {
    pub fn part(self, visits: Range<usize>) -> Self {
        let of = |all: &'a [Four]| {
            let width = all.len() / self.visits.len();
            &all[visits.start * width..visits.end * width]
        };
        Self {
            shapes: of(self.shapes),
            covariates: of(self.covariates),
            visits: &self.visits[visits],
            ..self
        }
    }

    #[inline(always)]
    pub fn shapes_at(&self, index: usize) -> &'a [Four] {
        &self.shapes[index * self.width..][..self.width]
    }
}

/// The model at one visit, and what the filter learns there.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(crate) struct Step {
    /// What the observation takes of each state.
    pub loading: State,
    pub noise: Four,
    /// The noise variance above its floor.
    pub free_noise: Four,
    pub rough_variance: Four,
    /// The gap since the last visit times the local variation's rate, and exp(-that).
    pub local_lag: Four,
    pub local_decay: Four,
    /// The same for the rough part's reversion.
    pub rough_lag: Four,
    pub rough_decay: Four,
    /// How far one standardised surprise moves each state.
    pub gain: State,
    /// One over the standard deviation of the surprise.
    pub precision: Four,
}

impl Step {
    /// Carries the moving states over the gap before this visit.
    #[inline(always)]
    pub fn advance(&self, [value, slope, rough]: [Four; MOVING]) -> [Four; MOVING] {
        let push = self.local_lag * (value + slope);
        let decay = self.local_decay;
        [
            decay * (value + push),
            decay * (slope - push),
            self.rough_decay * rough,
        ]
    }

    /// Sets the precision, given the curve's variance at this visit after the earlier ones.
    #[inline(always)]
    pub fn observe(&mut self, variance: Four) {
        let variance = variance.map(|it| if it < 0.0 { 0.0 } else { it }) + self.noise;
        self.precision = Four([1.0; LANES]) / variance.map(f64::sqrt);
    }

    /// The transpose of [`Self::advance`].
    #[inline(always)]
    pub fn retreat(&self, [value, slope, rough]: [Four; MOVING]) -> [Four; MOVING] {
        let push = self.local_lag * (value - slope);
        let decay = self.local_decay;
        [
            decay * (value + push),
            decay * (slope + push),
            self.rough_decay * rough,
        ]
    }

    /// One column's term of a trace's derivative in the local lag, from the `weights` that later visits
    /// put on the value and the slope, and what was `learned` of them.
    #[inline(always)]
    pub fn by_local_lag(&self, weights: [Four; 2], learned: &[Four]) -> Four {
        let (value, slope) = (learned[VALUE], learned[SLOPE]);
        let push = self.local_lag * (value + slope);
        self.local_decay
            * (weights[VALUE] * (slope - push) + weights[SLOPE] * (push - value - slope - slope))
    }

    /// Each state's variance before any observation. The states are uncorrelated then.
    #[inline(always)]
    pub fn times_prior(&self, state: usize, value: Four) -> Four {
        if state == ROUGH {
            self.rough_variance * value
        } else {
            value
        }
    }
}

#[inline(always)]
pub(crate) fn dot(first: &[Four], second: &[Four]) -> Four {
    let mut sum = Four::ZERO;
    for (&a, &b) in first.iter().zip(second) {
        sum += a * b;
    }
    sum
}

#[inline(always)]
pub(crate) fn add_multiple(sum: &mut [Four], factor: Four, terms: &[Four]) {
    for (sum, &term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}
