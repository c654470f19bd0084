//! A model given one subject's observations. A Kalman filter gives V^-1 (y - mu) in time linear in
//! their number.

use std::f64::consts::TAU;
use std::sync::Arc;

use crate::model::path::{Path, dot};
use crate::{Curve, Error, Model};

#[derive(Debug, Clone)]
pub(crate) struct Posterior {
    model: Arc<Model>,
    /// The process at the observations that the model counts.
    pub seen: Path,
    /// The Kalman filter: for each observation, how far one standardised surprise moves each
    /// state, and one over the surprise's standard deviation.
    gains: Vec<f64>,
    precisions: Vec<f64>,
    /// The inverse of the observations' covariance, times their residuals.
    solved: Vec<f64>,
    /// Each residual less what the earlier ones foretold, over the standard deviation of that.
    pub normalised: Vec<f64>,
    pub log_density: f64,
}

impl Posterior {
    pub fn new(model: &Arc<Model>, curve: &Curve) -> Result<Self, Error> {
        let curve = curve.subset(|index| model.measures(curve, index));
        let times = curve.times().iter().map(|&time| model.clock.to_unit(time));
        let seen = model.process.path(times.collect::<Result<_, _>>()?);
        let scale = model.stored.scale;
        let residual = |(&time, value): (&f64, &f64)| (value - model.mean_at(time)) / scale;
        let mut solved: Vec<f64> = seen
            .times
            .iter()
            .zip(curve.values())
            .map(residual)
            .collect();
        let (gains, precisions) = filter(&seen);
        let mut posterior = Self {
            model: Arc::clone(model),
            seen,
            gains,
            precisions,
            solved: Vec::new(),
            normalised: Vec::new(),
            log_density: 0.0,
        };

        posterior.whiten(&mut solved);
        posterior.normalised.clone_from(&solved);
        let constant = scale.ln() + TAU.ln() / 2.0;
        posterior.log_density = (solved.iter().zip(&posterior.precisions))
            .fold(0.0, |sum, (white, precision)| {
                sum + precision.ln() - white * white / 2.0 - constant
            });
        let mut state = vec![0.0; posterior.seen.states];
        for (index, value) in solved.iter_mut().enumerate().rev() {
            *value = (*value - dot(&state, posterior.gain(index))) * posterior.precisions[index];
            add_multiple(&mut state, *value, posterior.seen.loading(index));
            posterior.seen.move_to(index).retreat(&mut state);
        }
        Ok(Self {
            solved,
            ..posterior
        })
    }

    /// The curve's conditional mean and variance, and the variance of the noise.
    pub fn at(&self, time: f64) -> Result<[f64; 3], Error> {
        let (model, time) = (&self.model, self.model.clock.to_unit(time)?);
        let target = model.process.path(vec![time]);
        let mut cross = vec![0.0; self.seen.len()];
        self.reach(&target, |index, covariance| cross[index] = covariance);
        let value = model.mean_at(time) + model.stored.scale * dot(&cross, &self.solved);
        self.whiten(&mut cross);
        let variance = dot(target.loading(0), target.carried(0)) - dot(&cross, &cross);
        let [variance, noise] =
            [variance.max(0.0), target.noise[0]].map(|v| model.in_squared_units(v));
        Ok([value, variance, noise])
    }

    /// The conditional mean less the overall one, along a path that spans the domain.
    pub fn deviations(&self, along: &Path) -> Vec<f64> {
        let (seen, process) = (&self.seen, &self.model.process);
        let mut deviations = vec![0.0; along.len()];
        let (mut state, mut term) = (vec![0.0; seen.states], vec![0.0; seen.states]);
        let mut next = 0;
        for (point, &time) in along.times.iter().enumerate() {
            along.move_to(point).advance(&mut state);
            while next < seen.len() && seen.times[next] <= time {
                term.copy_from_slice(seen.carried(next));
                process
                    .transition(seen.times[next], time)
                    .advance(&mut term);
                add_multiple(&mut state, self.solved[next], &term);
                next += 1;
            }
            deviations[point] = dot(&state, along.loading(point));
        }
        state.fill(0.0);
        for (point, &time) in along.times.iter().enumerate().rev() {
            while next > 0 && seen.times[next - 1] > time {
                next -= 1;
                term.copy_from_slice(seen.loading(next));
                process
                    .transition(time, seen.times[next])
                    .retreat(&mut term);
                add_multiple(&mut state, self.solved[next], &term);
            }
            deviations[point] += dot(&state, along.carried(point));
            deviations[point] *= self.model.stored.scale;
            along.move_to(point).retreat(&mut state);
        }
        deviations
    }

    /// Tells the covariance of each observation with the one time of `target`.
    fn reach(&self, target: &Path, mut tell: impl FnMut(usize, f64)) {
        let (seen, process, time) = (&self.seen, &self.model.process, target.times[0]);
        let first_later = seen.times.partition_point(|&seen| seen <= time);
        let mut state = target.carried(0).to_vec();
        for index in first_later..seen.len() {
            match index == first_later {
                true => process
                    .transition(time, seen.times[index])
                    .advance(&mut state),
                false => seen.move_to(index).advance(&mut state),
            }
            tell(index, dot(&state, seen.loading(index)));
        }
        state.copy_from_slice(target.loading(0));
        for index in (0..first_later).rev() {
            match index + 1 == first_later {
                true => process
                    .transition(seen.times[index], time)
                    .retreat(&mut state),
                false => seen.move_to(index + 1).retreat(&mut state),
            }
            tell(index, dot(&state, seen.carried(index)));
        }
    }

    fn whiten(&self, column: &mut [f64]) {
        let mut state = vec![0.0; self.seen.states];
        for (index, value) in column.iter_mut().enumerate() {
            self.seen.move_to(index).advance(&mut state);
            *value = (*value - dot(&state, self.seen.loading(index))) * self.precisions[index];
            add_multiple(&mut state, *value, self.gain(index));
        }
    }

    fn gain(&self, index: usize) -> &[f64] {
        &self.gains[index * self.seen.states..][..self.seen.states]
    }
}

fn filter(seen: &Path) -> (Vec<f64>, Vec<f64>) {
    let states = seen.states;
    let (mut gains, mut precisions) = (Vec::with_capacity(seen.len() * states), Vec::new());
    // The states' covariance given the observations so far, less their prior one.
    let mut learned = vec![0.0; states * states];
    for index in 0..seen.len() {
        let (transition, loading) = (seen.move_to(index), seen.loading(index));
        transition.advance_rows(&mut learned, states, states);
        let rows = learned.chunks_exact_mut(states.max(1));
        gains.extend(rows.zip(seen.carried(index)).map(|(row, prior)| {
            transition.advance(row);
            prior + dot(row, loading)
        }));
        let gain = &mut gains[index * states..];
        let precision = (dot(gain, loading).max(0.0) + seen.noise[index])
            .sqrt()
            .recip();
        gain.iter_mut().for_each(|gain| *gain *= precision);
        for (row, &weight) in learned.chunks_exact_mut(states.max(1)).zip(&*gain) {
            add_multiple(row, -weight, gain);
        }
        precisions.push(precision);
    }
    (gains, precisions)
}

fn add_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut()
        .zip(term)
        .for_each(|(sum, term)| *sum += factor * term);
}
