//! Independent measurement error, of variance tau^2(t) = exp(a spline) + a floor.

use std::ops::Range;

use super::{Adjoint, Part, Solved, on_scale, subtract};
use crate::model::basis::SCALE_SIZE;
use crate::model::prior::Prior;
use crate::model::state::{Step, Visit};
use crate::numerics::lanes::{Four, Lanes};
use crate::tuning::NOISE;

/// The least floor, as a share of the variance. It keeps tied times from being singular.
pub(crate) const NOISE_FLOOR: f64 = 1e-8;

#[derive(Debug, Clone)]
pub(crate) struct Noise {
    pub log_variance: Range<usize>,
    pub floor: f64,
}

impl Noise {
    pub fn new(prior: &mut Prior, floor: f64) -> Self {
        let log_variance = prior.log_variance_curve("noise", NOISE);
        Self {
            log_variance,
            floor,
        }
    }
}

impl Part for Noise {
    #[inline(always)]
    fn describe(&self, parameters: &[f64], visit: &Visit, _: &[Four], step: &mut Step) {
        let present = visit.scale[0];
        step.free_noise = visit.inflation * on_scale(parameters, &self.log_variance, visit).exp();
        step.noise = present * (step.free_noise + visit.extra + Four::splat(self.floor))
            + (Four::splat(1.0) - present);
    }

    #[inline(always)]
    fn apply_derivatives(&self, to: &Solved, rows: &mut [Four], width: usize) {
        for (index, visit) in to.batch.visits.iter().enumerate() {
            let weight = to.steps[index].free_noise * to.vector[index];
            let row = &mut rows[index * width + self.log_variance.start..][..SCALE_SIZE];
            (0..SCALE_SIZE).for_each(|k| row[k] += weight * visit.scale[k]);
        }
    }

    #[inline(always)]
    fn subtract_traces(&self, at: &Adjoint, scores: &mut [Four]) {
        let weight = at.by_noise * at.step.free_noise;
        subtract(scores, &self.log_variance, weight, &at.visit.scale);
    }
}
