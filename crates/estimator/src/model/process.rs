//! A weighted sum of members as one Markov process, in standardised units.

use nalgebra::DMatrix;

use super::basis::AllKnots;
use super::known::Known;
use super::ladder::{self, Ladder};
use super::member::Member;
use super::parts::{fractional, local, rough::Accumulated};
use super::path::{Path, Transition, dot};
use crate::numerics::cholesky::eigenpairs;
use crate::numerics::lanes::{Four, Lanes};
use crate::numerics::spline::{Splines, evaluate};
use crate::tuning::SHORT_LAG;

/// The states are two for each local part, one for each rough part, the ladder of each fractional part,
/// and one for each factor.
#[derive(Debug, Clone)]
pub(crate) struct Process {
    knots: AllKnots,
    members: Vec<Member>,
    known: Known,
    locals: Vec<local::Fitted>,
    /// Which member each rough part belongs to.
    rough: Vec<(usize, Accumulated)>,
    ladders: Vec<(usize, Ladder)>,
    /// Of the states after the local ones and before the factors.
    reversions: Vec<f64>,
    factors: Vec<Vec<f64>>,
}

impl Process {
    pub fn new(knots: &AllKnots, members: &[Member], known: &Known) -> Self {
        let rough_parts = || {
            (members.iter().enumerate()).filter_map(|(index, m)| Some((index, m.rough.as_ref()?)))
        };
        let ladder = |(index, it): (usize, &Member)| {
            Some((index, Ladder::new(it.fractional.as_ref()?.hurst)))
        };
        let ladders: Vec<_> = members.iter().enumerate().filter_map(ladder).collect();
        let rates = ladder::rates()
            .into_iter()
            .chain([0.0; ladder::STATES - ladder::RUNGS]);
        let rates = ladders.iter().flat_map(|_| rates.clone());
        Self {
            knots: knots.clone(),
            members: members.to_vec(),
            known: known.clone(),
            locals: members.iter().flat_map(|m| m.local.clone()).collect(),
            rough: rough_parts()
                .map(|(index, part)| (index, Accumulated::new(part, &knots.scale)))
                .collect(),
            reversions: rough_parts()
                .map(|(_, part)| part.reversion)
                .chain(rates)
                .collect(),
            ladders,
            factors: pooled_factors(members, knots.factor.size()),
        }
    }

    pub fn states(&self) -> usize {
        2 * self.locals.len() + self.reversions.len() + self.factors.len()
    }

    pub fn transition(&self, from: f64, to: f64) -> Transition {
        let (gap, knots) = (to - from, &self.knots.scale);
        let lags = self
            .locals
            .iter()
            .map(|part| part.rate * (part.position(to, knots) - part.position(from, knots)));
        let local = lags.flat_map(|lag| [(-lag).exp(), lag]);
        let rough = self
            .reversions
            .iter()
            .map(|reversion| (-reversion * gap).exp());
        let mut numbers = Vec::with_capacity(2 * self.locals.len() + self.reversions.len());
        local.chain(rough).for_each(|number| numbers.push(number));
        Transition {
            locals: self.locals.len(),
            numbers,
        }
    }

    pub fn path(&self, times: Vec<f64>) -> Path {
        self.path_with(times, &self.known)
    }

    fn path_with(&self, times: Vec<f64>, known: &Known) -> Path {
        let mut path = Path {
            states: self.states(),
            loadings: Vec::with_capacity(times.len() * self.states()),
            carried: Vec::with_capacity(times.len() * self.states()),
            ..Path::default()
        };
        let shares_knots = self.knots.factor == self.knots.scale;
        for (index, &time) in times.iter().enumerate() {
            let scale = self.knots.scale.at(time);
            let free = known.freedom(time).sqrt();
            let mut push = |loading: f64, variance: f64| {
                path.loadings.push(free * loading);
                path.carried.push(free * loading * variance);
            };
            for member in &self.members {
                if let Some(local) = &member.local {
                    push(local.scale(time, scale), member.weight);
                    push(0.0, 0.0);
                }
            }
            for (member, accumulated) in &self.rough {
                let member = &self.members[*member];
                if let Some(rough) = &member.rough {
                    let start = rough.start_variance * (-2.0 * rough.reversion * time).exp();
                    let loading = (evaluate(&rough.log_growth, scale) / 2.0).exp();
                    push(loading, member.weight * (start + accumulated.at(time)));
                }
            }
            for (weight, part, ladder) in self.fractional_parts() {
                let (time, sigma) = (
                    Four::splat(time),
                    (evaluate(&part.log_diffusion, scale) / 2.0).exp(),
                );
                let states = ladder.at(
                    (time, &ladder::decays(time)),
                    part.start_variance,
                    Four::splat(sigma),
                );
                for (loading, variance) in states.loading.iter().zip(states.variance) {
                    push(loading.0[0], weight * variance.0[0]);
                }
            }
            let shapes = match shares_knots {
                true => scale,
                false => self.knots.factor.at(time),
            };
            for factor in &self.factors {
                push(evaluate(factor, shapes), 1.0);
            }
            path.noise.push(self.noise_with(time, scale));
            path.moves
                .push(self.transition(times[index.saturating_sub(1)], time));
        }
        Path { times, ..path }
    }

    pub fn noise_variance(&self, time: f64) -> f64 {
        self.noise_with(time, self.knots.scale.at(time))
    }

    fn noise_with(&self, time: f64, scale: Splines) -> f64 {
        match self.known.value_at(time) {
            Some(_) => 0.0,
            None => self.average(scale, Member::noise_variance),
        }
    }

    pub fn squared_diffusion(&self, time: f64) -> f64 {
        self.average(self.knots.scale.at(time), Member::squared_diffusion)
    }

    /// The variance that the diffusion has built up. What is left of the rough part's value at
    /// the start is a smooth curve, and does not count.
    pub fn rough_variance(&self, time: f64) -> f64 {
        let scale = self.knots.scale.at(time);
        let parts = self.rough.iter().filter_map(|(member, accumulated)| {
            let member = &self.members[*member];
            let growth = evaluate(&member.rough.as_ref()?.log_growth, scale).exp();
            Some(member.weight * growth * accumulated.at(time))
        });
        let fractional = self.fractional_parts().map(|(weight, part, ladder)| {
            weight * evaluate(&part.log_diffusion, scale).exp() * ladder.variance(time)
        });
        self.known.freedom(time) * parts.chain(fractional).fold(0.0, |sum, part| sum + part)
    }

    /// The slope of C(s, t) in s just after t, over C(t, t), without any known values. A fractional part
    /// has no such slope, so its increments are taken over a short lag.
    pub fn drift(&self, time: f64) -> f64 {
        const STEP: f64 = 1e-6;
        // A scale that fans out has no slope at the start.
        let time = time.clamp(1e-3, 1.0 - STEP);
        let path = self.path_with(vec![time, time + STEP], &Known::default());
        let mut state = path.carried(0).to_vec();
        let ladders =
            2 * self.locals.len() + self.rough.len()..2 * self.locals.len() + self.reversions.len();
        state[ladders].fill(0.0);
        let before = dot(&state, path.loading(0));
        path.move_to(1).advance(&mut state);
        let fractional = self.fractional_parts().map(|(weight, part, ladder)| {
            let [now, next] = [time, time + STEP]
                .map(|it| evaluate(&part.log_diffusion, self.knots.scale.at(it)));
            let [past, short, both] =
                [time, SHORT_LAG, time + SHORT_LAG].map(|lag| ladder.variance(lag));
            weight
                * now.exp()
                * ((next - now) / STEP * (part.start_variance + past)
                    + (both - past - short) / SHORT_LAG)
                / 2.0
        });
        let slope = (dot(&state, path.loading(1)) - before) / STEP + fractional.sum::<f64>();
        slope / path.variances()[0].max(f64::MIN_POSITIVE)
    }

    /// The variance of the change over a short lag from a time, without any known values.
    pub fn short_change(&self, time: f64) -> f64 {
        let both = self
            .path_with(vec![time, time + SHORT_LAG], &Known::default())
            .covariance();
        both.trace() - 2.0 * both[(0, 1)]
    }

    fn fractional_parts(&self) -> impl Iterator<Item = (f64, &fractional::Fitted, &Ladder)> {
        self.ladders.iter().filter_map(|(member, ladder)| {
            let member = &self.members[*member];
            Some((member.weight, member.fractional.as_ref()?, ladder))
        })
    }

    fn average(&self, scale: Splines, of: impl Fn(&Member, Splines) -> f64) -> f64 {
        self.members.iter().map(|m| m.weight * of(m, scale)).sum()
    }
}

/// The members' factors, weighted. More of them than there are splines are merged into that many.
fn pooled_factors(members: &[Member], size: usize) -> Vec<Vec<f64>> {
    let weighted = members.iter().flat_map(|member| {
        let root = member.weight.sqrt();
        (member.factors.iter()).map(move |factor| factor.iter().map(|value| value * root).collect())
    });
    let factors: Vec<Vec<f64>> = weighted.collect();
    let product = |row: usize, column: usize| factors.iter().map(|f| f[row] * f[column]).sum();
    let merged = (factors.len() > size).then(|| eigenpairs(&DMatrix::from_fn(size, size, product)));
    let Some((variances, shapes)) = merged.flatten() else {
        return factors;
    };
    let scaled = |(shape, variance): (usize, &f64)| {
        let root = variance.max(0.0).sqrt();
        shapes.row(shape).iter().map(|value| value * root).collect()
    };
    variances.iter().enumerate().map(scaled).collect()
}
