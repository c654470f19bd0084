//! Draws a curve as a design observes it.

use rand::{Rng, RngExt};

use super::Design;
use crate::gaussian::standard_normal;
use crate::{Process, Start};

/// One simulated curve.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Observed {
    /// The times, in increasing order.
    pub times: Vec<f64>,
    /// The path plus noise at each time.
    pub values: Vec<f64>,
}

impl Design {
    /// Simulates one curve.
    pub fn observe(&self, process: &dyn Process, rng: &mut dyn Rng) -> Observed {
        self.observe_at(self.draw_times(rng), process, &mut [rng])
    }

    /// The steps of [`observe`](Self::observe) that follow the times. Each of the five takes the
    /// next of `streams`, so that with five, what one draws cannot move the others.
    #[doc(hidden)]
    pub fn observe_at(
        &self,
        mut times: Vec<f64>,
        process: &dyn Process,
        streams: &mut [&mut dyn Rng],
    ) -> Observed {
        let [path, scale, noise, wrong, leaving] = std::array::from_fn(|step| step % streams.len());
        let mut values = process.sample(&times, streams[path]);
        if let Some(scale) = self.paths.sample_scale(streams[scale]) {
            for (&time, value) in times.iter().zip(&mut values) {
                let mean = process.mean(time);
                *value = mean + scale * (*value - mean);
            }
        }
        self.add_noise(&times, &mut values, streams[noise]);
        let (first, mean) = (values[0], |time| self.start.mean(process, time));
        for (&time, value) in times.iter().zip(&mut values) {
            if self.is_common(time) {
                *value = mean(time);
            } else if self.start == Start::Change {
                *value = self.rounded(*value - first);
            }
        }
        self.record(&times, &mut values, streams[wrong]);
        if self.dropout_slope != 0.0 {
            let leaves_before = |&next: &usize| {
                // As with plain dropout, the time before the first visit counts too.
                let gap = times[next] - if next == 1 { 0.0 } else { times[next - 1] };
                let odds = (-gap * (-self.dropout).ln_1p()).exp_m1();
                let excess = values[next - 1] - mean(times[next - 1]);
                let log_odds = odds.ln() + self.dropout_slope * excess;
                streams[leaving].random::<f64>() < 1.0 / (1.0 + (-log_odds).exp())
            };
            let kept = (1..times.len()).find(leaves_before).unwrap_or(times.len());
            times.truncate(kept);
            values.truncate(kept);
        }
        Observed { times, values }
    }

    /// The times of one curve, in increasing order: the first step of [`observe`](Self::observe).
    /// Dropout that depends on the values is still to come.
    pub fn draw_times(&self, rng: &mut dyn Rng) -> Vec<f64> {
        let (mut times, attended) = self.draw_visits(rng);
        times.truncate(attended);
        times
    }

    /// As [`draw_times`](Self::draw_times), but all that were planned, and how many were attended.
    #[doc(hidden)]
    pub fn draw_visits(&self, rng: &mut dyn Rng) -> (Vec<f64>, usize) {
        // A setting that is off draws nothing, so that adding settings changes no other design.
        let spread = ((self.r_spread * f64::from(self.r)).round() as u32).min(self.r - 1);
        let count = if spread == 0 {
            self.r
        } else {
            rng.random_range(self.r - spread..=self.r + spread)
        };
        let mut times = match &self.visits {
            Some(visits) => visits.sample(count as usize, rng),
            None => self.times.sample(count as usize, rng),
        };
        if self.gap_jitter > 0.0 {
            let gaps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
            for (index, time) in times[1..].iter_mut().enumerate() {
                let gap = gaps[index].min(*gaps.get(index + 1).unwrap_or(&1.0));
                *time = reflected(*time + self.gap_jitter * gap * rng.random_range(-1.0..1.0));
            }
        }
        if self.jitter > 0.0 {
            for time in &mut times {
                *time = reflected(*time + self.jitter * standard_normal(rng));
            }
        }
        times.sort_unstable_by(f64::total_cmp);
        if self.start != Start::Free {
            times[0] = 0.0;
        }
        let mut attended = times.len();
        if self.dropout > 0.0 && self.dropout_slope == 0.0 {
            let leaves = (-rng.random::<f64>()).ln_1p() / (-self.dropout).ln_1p();
            attended = times.partition_point(|&time| time <= leaves).max(1);
        }
        (times, attended)
    }

    /// Adds noise to a path's `values` at `times`, and rounds them, as [`observe`](Self::observe)
    /// does.
    pub fn add_noise(&self, times: &[f64], values: &mut [f64], rng: &mut dyn Rng) {
        for (&time, value) in times.iter().zip(values) {
            *value = self.rounded(*value + self.added_sd(time) * self.noise.sample(rng));
        }
    }

    /// Makes some of the noisy `values` wrong, and holds all to the limits, as
    /// [`observe`](Self::observe) does.
    pub fn record(&self, times: &[f64], values: &mut [f64], rng: &mut dyn Rng) {
        for (&time, value) in times.iter().zip(values) {
            let can_be_wrong = self.wrong_share > 0.0 && !self.is_common(time);
            if can_be_wrong && rng.random_bool(self.wrong_share) {
                *value *= self.wrong_factor;
            }
            *value = value.clamp(self.below, self.above);
        }
    }

    fn rounded(&self, value: f64) -> f64 {
        // Adding zero turns -0 into 0.
        let steps = (value / self.rounding).round() + 0.0;
        match self.rounding {
            step if !(steps.is_finite() && step.is_normal()) => value,
            // 3 / 10 is 0.3, but 3 × 0.1 is not.
            step if step < 1.0 => steps / step.recip(),
            step => steps * step,
        }
    }
}

fn reflected(time: f64) -> f64 {
    let folded = time.rem_euclid(2.0);
    folded.min(2.0 - folded)
}
