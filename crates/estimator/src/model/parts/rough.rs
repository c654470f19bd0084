//! Rough variation: g(t) R(t), where dR = -beta R dt + sigma(t) dW from a normal start.
//!
//! For s <= t, C(s, t) = g(s) g(t) v(s) exp(-beta (t - s)), with v the variance of R, and with
//! log sigma^2 and log g^2 splines. Brownian motion has beta = 0 and g = 1; otherwise this is an
//! Ornstein-Uhlenbeck process. The parameters describe g and g sigma, so that the drift, g' / g - beta,
//! and the diffusion each have a prior of their own.

use std::array::from_fn;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Adjoint, HALF, Part, Solved, combine, subtract};
use crate::model::basis::{Bases, SCALE_SIZE};
use crate::model::cells::{CELLS, Passage, cell_middles, cell_of};
use crate::model::prior::Prior;
use crate::model::state::{ROUGH, Step, Visit};
use crate::numerics::lanes::{Four, Lanes, one_by_one};
use crate::numerics::spline::{Knots, evaluate};
use crate::tuning;

/// v depends on the logarithms of sigma^2, of the start's variance and of beta, in that order.
const ROUGH_PARAMETERS: usize = SCALE_SIZE + 2;
const START: usize = SCALE_SIZE;
const REVERSION: usize = SCALE_SIZE + 1;

/// The derivatives of v in those parameters.
pub(crate) type Slopes = [Four; ROUGH_PARAMETERS];

#[derive(Debug, Clone)]
pub(crate) struct Rough {
    /// The parameters of v. The first is the level of log sigma^2.
    pub of_variance: Range<usize>,
    /// Empty for Brownian motion. It has no level, which sigma sets.
    log_growth: Range<usize>,
    reversion: f64,
    cells: Vec<Cell>,
}

/// The derivatives of the rough variance at the start of a cell, and of sigma^2 within it. A
/// level's derivative is the thing itself.
#[derive(Debug, Clone, Copy)]
struct Cell {
    variance: [f64; ROUGH_PARAMETERS],
    diffusion: [f64; SCALE_SIZE],
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fitted {
    /// The logarithm of sigma^2.
    pub log_diffusion: Vec<f64>,
    pub start_variance: f64,
    pub reversion: f64,
    /// The logarithm of g^2.
    pub log_growth: Vec<f64>,
}

impl Rough {
    pub fn new(prior: &mut Prior, drifting: bool) -> Self {
        let first = prior
            .log_variance_curve("diffusion", tuning::DIFFUSION)
            .start;
        prior.log_variance("start", tuning::START);
        if drifting {
            prior.log_rate("reversion", tuning::REVERSION);
        }
        Self {
            of_variance: first..prior.size(),
            log_growth: if drifting {
                prior.log_ratio_curve("growth")
            } else {
                0..0
            },
            reversion: 0.0,
            cells: Vec::new(),
        }
    }

    pub fn fitted(&self, bases: &Bases, parameters: &[f64]) -> Fitted {
        let own = &parameters[self.of_variance.clone()];
        let growth = [&[0.0], &parameters[self.log_growth.clone()]].concat();
        Fitted {
            log_diffusion: bases.scale.coefficients(&self.log_diffusion(parameters)),
            start_variance: own[START].exp(),
            reversion: self.reversion_at(parameters),
            log_growth: bases.scale.coefficients(&growth),
        }
    }

    /// The coordinates of log sigma^2.
    fn log_diffusion(&self, parameters: &[f64]) -> [f64; SCALE_SIZE] {
        let mut own: [f64; SCALE_SIZE] = from_fn(|k| parameters[self.of_variance.start + k]);
        for (own, growth) in own[1..]
            .iter_mut()
            .zip(&parameters[self.log_growth.clone()])
        {
            *own -= growth;
        }
        own
    }

    fn reversion_at(&self, parameters: &[f64]) -> f64 {
        let own = &parameters[self.of_variance.clone()];
        own.get(REVERSION).map_or(0.0, |x| x.exp())
    }

    /// The derivatives of the rough variance at a visit.
    #[inline(always)]
    pub fn write_slopes(&self, visit: &Visit, slopes: &mut Slopes) {
        let (kept, added) = self.passage(visit);
        for lane in one_by_one() {
            let cell = &self.cells[usize::from(visit.cell[lane])];
            let (kept, added, into_cell) = (kept.0[lane], added.0[lane], visit.into_cell.0[lane]);
            let mut own = cell.variance.map(|value| value * kept);
            own[REVERSION] += cell.diffusion[0] * (into_cell * kept - added)
                - 2.0 * self.reversion * into_cell * (own[0] + own[START]);
            (0..SCALE_SIZE).for_each(|k| own[k] += cell.diffusion[k] * added);
            (0..ROUGH_PARAMETERS).for_each(|k| slopes[k].0[lane] = own[k]);
        }
    }

    /// [`Passage::new`] from the start of the cell to the visit, in lanes.
    #[inline(always)]
    fn passage(&self, visit: &Visit) -> (Four, Four) {
        let one = Four::splat(1.0);
        if self.reversion == 0.0 {
            return (one, visit.into_cell);
        }
        let kept = (Four::splat(-2.0 * self.reversion) * visit.into_cell).exp();
        (kept, (one - kept) * Four::splat(0.5 / self.reversion))
    }

    #[inline(always)]
    fn apply_growth(&self, to: &Solved, rows: &mut [Four], width: usize) {
        for forwards in [true, false] {
            let mut passed = [Four::ZERO; SCALE_SIZE];
            for (index, crossed) in to.sweep(forwards) {
                let (step, scale) = (&to.steps[index], &to.batch.visits[index].scale);
                let (loading, scaled) = (
                    step.loading[ROUGH],
                    step.loading[ROUGH] * step.rough_variance,
                );
                // A covariance has the variance at the earlier of its times.
                let (gives, takes) = if forwards {
                    (scaled, loading)
                } else {
                    (loading, scaled)
                };
                let mut sums = [Four::ZERO; SCALE_SIZE];
                for k in 0..SCALE_SIZE {
                    let own = gives * to.vector[index] * scale[k];
                    passed[k] = crossed.rough_decay * passed[k];
                    sums[k] = passed[k] + HALF * own;
                    passed[k] += own;
                }
                let row = &mut rows[index * width..][self.log_growth.clone()];
                for (entry, k) in row.iter_mut().zip(1..SCALE_SIZE) {
                    *entry += HALF * takes * (sums[k] + scale[k] * sums[0]);
                }
            }
        }
    }
}

impl Part for Rough {
    fn prepare(&mut self, bases: &Bases, parameters: &[f64]) {
        let reversion = self.reversion_at(parameters);
        let width = 1.0 / CELLS as f64;
        let Passage { kept, added } = Passage::new(reversion, width);
        let mut variance = [0.0; ROUGH_PARAMETERS];
        variance[START] = parameters[self.of_variance.start + START].exp();
        let log_diffusion = self.log_diffusion(parameters);
        let cell = |scale: &[f64; SCALE_SIZE]| {
            let terms = scale.iter().zip(&log_diffusion);
            let square = terms.map(|(a, b)| a * b).sum::<f64>().exp();
            let diffusion = scale.map(|value| value * square);
            let cell = Cell {
                variance,
                diffusion,
            };
            let lost = 2.0 * reversion * width * kept * (variance[0] + variance[START]);
            variance = variance.map(|value| value * kept);
            (0..SCALE_SIZE).for_each(|k| variance[k] += diffusion[k] * added);
            variance[REVERSION] += square * (width * kept - added) - lost;
            cell
        };
        (self.reversion, self.cells) = (reversion, bases.cell_scales.iter().map(cell).collect());
    }

    #[inline(always)]
    fn describe(&self, parameters: &[f64], visit: &Visit, _: &[Four], step: &mut Step) {
        (step.loading[ROUGH], step.rough_decay) = (visit.scale[0], Four::splat(1.0));
        if self.reversion > 0.0 {
            let log_growth = combine(parameters, &self.log_growth, &visit.scale[1..]);
            step.loading[ROUGH] = visit.scale[0] * (HALF * log_growth).exp();
            step.rough_lag = Four::splat(self.reversion) * visit.gap;
            step.rough_decay = (Four::ZERO - step.rough_lag).exp();
        }
        let (kept, added) = self.passage(visit);
        for lane in one_by_one() {
            let cell = &self.cells[usize::from(visit.cell[lane])];
            let before = cell.variance[0] + cell.variance[START];
            step.rough_variance.0[lane] = before * kept.0[lane] + cell.diffusion[0] * added.0[lane];
        }
    }

    #[inline(always)]
    fn apply_derivatives(&self, to: &Solved, rows: &mut [Four], width: usize) {
        let (first, count) = (self.of_variance.start, self.of_variance.len());
        let reverts = count == ROUGH_PARAMETERS;
        let mut earlier = [Four::ZERO; ROUGH_PARAMETERS];
        let (mut plain, mut lagged) = (Four::ZERO, Four::ZERO);
        for (index, step) in to.steps.iter().enumerate() {
            let loading = step.loading[ROUGH];
            let weight = loading * to.vector[index];
            let row = &mut rows[index * width + first..][..count];
            for ((entry, sum), &derivative) in
                row.iter_mut().zip(&mut earlier).zip(&to.rough[index])
            {
                *sum = step.rough_decay * *sum + derivative * weight;
                *entry += loading * *sum;
            }
            if reverts {
                lagged = step.rough_decay * (lagged + step.rough_lag * plain);
                plain = step.rough_decay * plain + step.rough_variance * weight;
                row[count - 1] -= loading * lagged;
            }
        }
        (plain, lagged) = (Four::ZERO, Four::ZERO);
        for (index, step) in to.steps.iter().enumerate().rev() {
            let loading = step.loading[ROUGH];
            let row = &mut rows[index * width + first..][..count];
            for (entry, &derivative) in row.iter_mut().zip(&to.rough[index]) {
                *entry += loading * plain * derivative;
            }
            if reverts {
                row[count - 1] -= loading * step.rough_variance * lagged;
            }
            plain += loading * to.vector[index];
            lagged = step.rough_decay * (lagged + step.rough_lag * plain);
            plain = step.rough_decay * plain;
        }
        if reverts {
            self.apply_growth(to, rows, width);
            for row in rows.chunks_exact_mut(width).take(to.steps.len()) {
                for (growth, diffusion) in self.log_growth.clone().zip(first + 1..) {
                    let by_diffusion = row[diffusion];
                    row[growth] -= by_diffusion;
                }
            }
        }
    }

    #[inline(always)]
    fn subtract_traces(&self, at: &Adjoint, scores: &mut [Four]) {
        subtract(
            scores,
            &self.log_growth,
            at.by_log_scale(ROUGH),
            &at.visit.scale[1..],
        );
        if let Some(slopes) = at.rough {
            subtract(scores, &self.of_variance, at.by_rough_variance, slopes);
            subtract(
                scores,
                &self.log_growth,
                Four::ZERO - at.by_rough_variance,
                &slopes[1..],
            );
        }
        if let Some(score) = scores[self.of_variance.clone()].get_mut(REVERSION) {
            *score -= at.by_rough_lag * at.step.rough_lag;
        }
    }
}

/// The variance that the diffusion has built up by any time.
#[derive(Debug, Clone)]
pub(crate) struct Accumulated {
    reversion: f64,
    /// For each cell, the variance at its start and sigma^2 within it.
    cells: Vec<(f64, f64)>,
}

impl Accumulated {
    pub fn new(rough: &Fitted, knots: &Knots) -> Self {
        let Passage { kept, added } = Passage::new(rough.reversion, 1.0 / CELLS as f64);
        let mut variance = 0.0;
        let cell = |middle| {
            let square = evaluate(&rough.log_diffusion, knots.at(middle)).exp();
            let before = variance;
            variance = variance * kept + square * added;
            (before, square)
        };
        Self {
            reversion: rough.reversion,
            cells: cell_middles().map(cell).collect(),
        }
    }

    pub fn at(&self, time: f64) -> f64 {
        let (cell, into_cell) = cell_of(time);
        let (before, square) = self.cells[cell];
        let Passage { kept, added } = Passage::new(self.reversion, into_cell);
        before * kept + square * added
    }
}
