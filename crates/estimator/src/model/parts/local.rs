//! Smooth local variation: a Matérn process with one derivative, on a scale a(t) that changes.
//!
//! C(s, t) = a(s) a(t) (1 + x) exp(-x), with x = rate |t - s| and log a^2 a spline. Its value and
//! slope are Markov (Hartikainen and Särkkä, 2010). On an uneven design, lags may be read on its clock.
//! If it fans out, a^2 is also multiplied by the time.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Adjoint, HALF, Part, Solved, on_scale, subtract};
use crate::model::basis::{Bases, SCALE_SIZE};
use crate::model::prior::Prior;
use crate::model::state::{Step, VALUE, Visit};
use crate::numerics::lanes::{Four, Lanes};
use crate::numerics::spline::{Knots, Splines, evaluate};
use crate::tuning::{LOCAL, RATE};

#[derive(Debug, Clone)]
pub(crate) struct Local {
    log_variance: Range<usize>,
    log_rate: Range<usize>,
    on_the_clock: bool,
    fans_out: bool,
    rate: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fitted {
    pub log_variance: Vec<f64>,
    pub rate: f64,
    /// If lags are not in time: the clock that they are on, as a spline on the scale's knots.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clock: Option<Vec<f64>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fans_out: bool,
}

/// What multiplies a(t) if it fans out. It is 1 in the middle.
#[inline(always)]
fn fan(time: f64) -> f64 {
    (2.0 * time).sqrt()
}

impl Fitted {
    /// a(t), given the scale's splines there.
    pub fn scale(&self, time: f64, splines: Splines) -> f64 {
        let scale = (evaluate(&self.log_variance, splines) / 2.0).exp();
        if self.fans_out {
            scale * fan(time)
        } else {
            scale
        }
    }

    /// Where a time lies on this part's own scale of lags.
    pub fn position(&self, time: f64, knots: &Knots) -> f64 {
        self.clock
            .as_ref()
            .map_or(time, |clock| evaluate(clock, knots.at(time)))
    }
}

impl Local {
    pub fn new(prior: &mut Prior, on_the_clock: bool, fans_out: bool) -> Self {
        Self {
            log_variance: prior.log_variance_curve("local", LOCAL),
            log_rate: prior.log_rate("rate", RATE),
            on_the_clock,
            fans_out,
            rate: 0.0,
        }
    }

    pub fn fitted(&self, bases: &Bases, parameters: &[f64]) -> Fitted {
        Fitted {
            log_variance: bases
                .scale
                .coefficients(&parameters[self.log_variance.clone()]),
            rate: parameters[self.log_rate.start].exp(),
            clock: bases.clock.clone().filter(|_| self.on_the_clock),
            fans_out: self.fans_out,
        }
    }
}

impl Part for Local {
    fn prepare(&mut self, _: &Bases, parameters: &[f64]) {
        self.rate = parameters[self.log_rate.start].exp();
    }

    #[inline(always)]
    fn describe(&self, parameters: &[f64], visit: &Visit, _: &[Four], step: &mut Step) {
        let log_variance = on_scale(parameters, &self.log_variance, visit);
        step.loading[VALUE] = visit.scale[0] * (HALF * log_variance).exp();
        if self.fans_out {
            step.loading[VALUE] *= visit.time().map(fan);
        }
        step.local_lag = Four::splat(self.rate)
            * if self.on_the_clock {
                visit.clock_gap
            } else {
                visit.gap
            };
        step.local_decay = (Four::ZERO - step.local_lag).exp();
    }

    #[inline(always)]
    fn apply_derivatives(&self, to: &Solved, rows: &mut [Four], width: usize) {
        for forwards in [true, false] {
            // Sums over the visits passed of exp(-x) and x exp(-x), x being the lag to them.
            let (mut near, mut far) = ([Four::ZERO; SCALE_SIZE], [Four::ZERO; SCALE_SIZE]);
            let mut squared = Four::ZERO;
            for (index, crossed) in to.sweep(forwards) {
                let (lag, decay) = (crossed.local_lag, crossed.local_decay);
                let (loading, scale) = (
                    to.steps[index].loading[VALUE],
                    &to.batch.visits[index].scale,
                );
                let weight = loading * to.vector[index];
                squared = decay * (squared + lag * (far[0] + far[0] + lag * near[0]));
                rows[index * width + self.log_rate.start] -= loading * squared;
                let row = &mut rows[index * width + self.log_variance.start..][..SCALE_SIZE];
                // Each direction takes half of the diagonal.
                let mut plain = Four::ZERO;
                for k in 0..SCALE_SIZE {
                    let own = weight * scale[k];
                    far[k] = decay * (far[k] + lag * near[k]);
                    near[k] = decay * near[k];
                    let sum = near[k] + far[k] + HALF * own;
                    near[k] += own;
                    if k == 0 {
                        plain = sum;
                    }
                    row[k] += HALF * loading * (sum + scale[k] * plain);
                }
            }
        }
    }

    #[inline(always)]
    fn subtract_traces(&self, at: &Adjoint, scores: &mut [Four]) {
        subtract(
            scores,
            &self.log_variance,
            at.by_log_scale(VALUE),
            &at.visit.scale,
        );
        scores[self.log_rate.start] -= at.by_local_lag * at.step.local_lag;
    }
}
