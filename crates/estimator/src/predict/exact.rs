//! A model given one subject's observations. A Kalman filter gives V^-1 (y - mu) in time linear in
//! their number.

use std::sync::Arc;

use crate::model::path::{Path, dot};
use crate::numerics::lanes::vectorised;
use crate::{Curve, Error, Model};

/// A normal observation that stands in for one that is not. It is in the data's units.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Site {
    pub value: f64,
    /// The noise variance is multiplied by the first of these, and has the second added.
    pub inflation: f64,
    pub extra: f64,
}

impl Site {
    pub fn exact(value: f64) -> Self {
        Self {
            value,
            inflation: 1.0,
            extra: 0.0,
        }
    }

    /// Whether it is neither a limit nor a wrong value.
    pub fn is_exact(&self) -> bool {
        self.extra == 0.0
    }
}

/// What the other sites say of one observation: its leave-one-out prediction (Rasmussen and
/// Williams, 2006), with the variances of the curve and of ordinary noise.
#[derive(Clone, Copy)]
pub(crate) struct Cavity {
    pub expected: f64,
    pub curve: f64,
    pub noise: f64,
    /// The site's own distance from it, in standard deviations.
    pub standardised: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Posterior {
    model: Arc<Model>,
    /// The process at the observations that the model counts.
    pub seen: Path,
    /// The mean at each, with the effects of the subject's covariates.
    pub means: Vec<f64>,
    pub sites: Vec<Site>,
    /// The Kalman filter: for each observation, how far one standardised surprise moves each
    /// state, and one over the surprise's standard deviation.
    gains: Vec<f64>,
    precisions: Vec<f64>,
    /// The inverse of the observations' covariance, times their residuals.
    solved: Vec<f64>,
    /// Each residual less what the earlier ones foretold, over the standard deviation of that.
    pub normalised: Vec<f64>,
}

impl Posterior {
    pub fn new(model: &Arc<Model>, curve: &Curve, sites: Vec<Site>) -> Result<Self, Error> {
        let times = curve.times().iter().map(|&time| model.clock.to_unit(time));
        let times: Vec<f64> = times.collect::<Result<_, _>>()?;
        if !curve.is_empty() {
            model.check_covariates(curve.covariates(0))?;
        }
        let mean =
            |(index, &time)| model.mean_at(time) + model.effect_at(time, curve.covariates(index));
        let mut posterior = Self {
            model: Arc::clone(model),
            means: times.iter().enumerate().map(mean).collect(),
            seen: model.process.path(times),
            sites,
            gains: Vec::new(),
            precisions: Vec::new(),
            solved: Vec::new(),
            normalised: Vec::new(),
        };
        posterior.refilter();
        Ok(posterior)
    }

    /// Takes up a change in the sites.
    pub fn refilter(&mut self) {
        let (model, seen) = (&self.model, &self.seen);
        (self.gains, self.precisions) = filter(seen, |index| self.site_noise(index));
        let residual = |(mean, site): (&f64, &Site)| (site.value - mean) / model.stored.scale;
        let mut solved: Vec<f64> = self.means.iter().zip(&self.sites).map(residual).collect();
        self.whiten(&mut solved);
        self.normalised.clone_from(&solved);
        let mut state = vec![0.0; seen.states];
        for (index, value) in solved.iter_mut().enumerate().rev() {
            *value = (*value - dot(&state, self.gain(index))) * self.precisions[index];
            add_multiple(&mut state, *value, seen.loading(index));
            seen.move_to(index).retreat(&mut state);
        }
        self.solved = solved;
    }

    fn site_noise(&self, index: usize) -> f64 {
        let Site {
            inflation, extra, ..
        } = self.sites[index];
        self.seen.noise[index] * inflation
            + extra / self.model.stored.scale / self.model.stored.scale
    }

    /// What the earlier sites say of one observation.
    pub fn foretold(&self, index: usize) -> Cavity {
        let (unit, sd) = (self.model.stored.scale, self.precisions[index].recip());
        Cavity {
            expected: self.sites[index].value - unit * sd * self.normalised[index],
            curve: unit * unit * (sd * sd - self.site_noise(index)).max(0.0),
            noise: unit * unit * self.seen.noise[index],
            standardised: self.normalised[index],
        }
    }

    /// A bound on each site's distance from its cavity, which needs no backward pass of matrices.
    pub fn furthest(&self) -> f64 {
        let each = self.solved.iter().zip(&self.precisions);
        each.fold(0.0, |most, (solved, precision)| {
            (solved / precision).abs().max(most)
        })
    }

    /// From the diagonal of the inverse of V, which a backward pass gives.
    pub fn cavities(&self) -> Vec<Cavity> {
        let (seen, states, unit) = (&self.seen, self.seen.states.max(1), self.model.stored.scale);
        // The information that later observations hold on the state.
        let (mut later, mut pull) = (vec![0.0; states * states], vec![0.0; states]);
        let mut cavities = Vec::with_capacity(seen.len());
        vectorised(
            #[inline(always)]
            || {
                for index in (0..seen.len()).rev() {
                    let (gain, loading) = (self.gain(index), seen.loading(index));
                    let precision = self.precisions[index];
                    pull.fill(0.0);
                    for (row, gain) in later.chunks_exact(states).zip(gain) {
                        add_multiple(&mut pull, gain * precision, row);
                    }
                    let own = precision * (precision + dot(&pull, gain));
                    add_multiple(&mut pull, -own / 2.0, loading);
                    let rows = later.chunks_exact_mut(states).zip(loading).zip(&pull);
                    for ((row, &weight), &pulled) in rows {
                        for ((entry, pull), loading) in row.iter_mut().zip(&pull).zip(loading) {
                            *entry -= weight * pull + pulled * loading;
                        }
                    }
                    seen.move_to(index).transform(&mut later, states, -1.0);
                    cavities.push(Cavity {
                        expected: self.sites[index].value - unit * self.solved[index] / own,
                        curve: unit * unit * (own.recip() - self.site_noise(index)).max(0.0),
                        noise: unit * unit * seen.noise[index],
                        standardised: self.solved[index] / own.sqrt(),
                    });
                }
            },
        );
        cavities.reverse();
        cavities
    }

    /// The curve's conditional mean and variance, and the variance of the noise.
    pub fn at(&self, time: f64, covariates: &[f64]) -> Result<[f64; 3], Error> {
        let (value, cross, target) = self.towards(time, covariates)?;
        let variance = dot(target.loading(0), target.carried(0)) - dot(&cross, &cross);
        let [variance, noise] =
            [variance.max(0.0), target.noise[0]].map(|v| self.model.in_squared_units(v));
        Ok([value, variance, noise])
    }

    /// The same for its change between two times, over their distance. That has no noise.
    pub fn rate(&self, from: (f64, &[f64]), to: (f64, &[f64])) -> Result<[f64; 3], Error> {
        let (first, earlier, start) = self.towards(from.0, from.1)?;
        let (last, mut cross, end) = self.towards(to.0, to.1)?;
        add_multiple(&mut cross, -1.0, &earlier);
        let both = self
            .model
            .process
            .path(vec![start.times[0], end.times[0]])
            .covariance();
        let variance = both.trace() - 2.0 * both[(0, 1)] - dot(&cross, &cross);
        let (variance, length) = (
            self.model.in_squared_units(variance.max(0.0)),
            to.0 - from.0,
        );
        Ok([(last - first) / length, variance / length / length, 0.0])
    }

    /// The conditional mean at a time, L^-1 times its covariance with the observations, and the process there.
    fn towards(&self, time: f64, covariates: &[f64]) -> Result<(f64, Vec<f64>, Path), Error> {
        let (model, time) = (&self.model, self.model.clock.to_unit(time)?);
        let target = model.process.path(vec![time]);
        let mut cross = vec![0.0; self.seen.len()];
        self.reach(&target, |index, covariance| cross[index] = covariance);
        let value = model.mean_at(time)
            + model.effect_at(time, covariates)
            + model.stored.scale * dot(&cross, &self.solved);
        self.whiten(&mut cross);
        Ok((value, cross, target))
    }

    /// The values that would have these normalised residuals: the mean plus L times them.
    pub fn values_with(&self, normalised: &[f64]) -> Vec<f64> {
        let mut state = vec![0.0; self.seen.states];
        let value = |(index, &z): (usize, &f64)| {
            self.seen.move_to(index).advance(&mut state);
            let deviation = dot(&state, self.seen.loading(index)) + z / self.precisions[index];
            add_multiple(&mut state, z, self.gain(index));
            self.means[index] + self.model.stored.scale * deviation
        };
        normalised.iter().enumerate().map(value).collect()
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

fn filter(seen: &Path, noise: impl Fn(usize) -> f64) -> (Vec<f64>, Vec<f64>) {
    let states = seen.states.max(1);
    let mut gains = Vec::with_capacity(seen.len() * states);
    let mut precisions = Vec::with_capacity(seen.len());
    // What the observations so far take off the states' covariance is the sum of the outer products of
    // their gains. For a short curve it is less work to keep those apart than to form the sum.
    let is_short = seen.len() < 2 * states;
    let mut learned = match is_short {
        true => Vec::with_capacity(seen.len() * states),
        false => vec![0.0; states * states],
    };
    vectorised(
        #[inline(always)]
        || {
            for index in 0..seen.len() {
                gains.extend_from_slice(seen.carried(index));
                let (gain, loading) = (&mut gains[index * seen.states..], seen.loading(index));
                if is_short {
                    for earlier in learned.chunks_exact_mut(states) {
                        seen.move_to(index).advance(earlier);
                        add_multiple(gain, -dot(earlier, loading), earlier);
                    }
                } else {
                    seen.move_to(index).transform(&mut learned, states, 1.0);
                    // The matrix is symmetric, and a sum of its rows is quicker than their products.
                    for (row, &weight) in learned.chunks_exact(states).zip(loading) {
                        add_multiple(gain, weight, row);
                    }
                }
                let precision = (dot(gain, loading).max(0.0) + noise(index)).sqrt().recip();
                gain.iter_mut().for_each(|gain| *gain *= precision);
                if is_short {
                    learned.extend_from_slice(gain);
                } else {
                    for (row, &weight) in learned.chunks_exact_mut(states).zip(&*gain) {
                        add_multiple(row, -weight, gain);
                    }
                }
                precisions.push(precision);
            }
        },
    );
    (gains, precisions)
}

#[inline(always)]
fn add_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut()
        .zip(term)
        .for_each(|(sum, term)| *sum += factor * term);
}
