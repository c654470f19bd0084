//! Finds a subject's wrong values: those whose leave-one-out error is more probable under the broad
//! law of wrong values than under the model (Box and Tiao, 1968).

use std::f64::consts::TAU;

use super::{NO_WEIGHT, Robust};
use crate::model::tails::{Predictive, Scale, Tails};
use crate::predict::exact::{Cavity, Site};
use crate::{Curve, Model};

/// Closer to their predictions than this many standard deviations, no values are wrong.
pub(crate) const SUSPECT: f64 = 3.5;
/// No subject is so odd as to have values this many standard deviations from its others.
const GROSS: f64 = 30.0;
/// A wrong value makes those this near it look wrong too.
const NEIGHBOURS: usize = 4;

/// A value that lies too far from what the subject's other values predict, and does not count.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct WrongValue {
    /// Its position in the curve.
    pub index: usize,
    /// What the other values predict.
    pub expected: f64,
    /// The standard error of a value about that.
    pub se: f64,
}

impl Robust {
    pub(super) fn drop_wrong_values(&mut self, model: &Model, curve: &Curve, tails: &Tails) {
        // No value is further from its cavity than all innovations together are long.
        let squares: f64 = self.posterior.normalised.iter().map(|z| z * z).sum();
        let near = SUSPECT * tails.scale(curve.len(), 0.0).variance.sqrt();
        if squares < near * near {
            return;
        }
        let (nodes, before, values) = (tails.nodes(), self.posterior.sites.clone(), curve.values());
        let error = |index: usize, cavity: &Cavity| values[index] - cavity.expected;
        let is_wrong = |index: usize, cavity: &Cavity, scale: Scale| {
            let (error, sd) = (
                error(index, cavity),
                (scale.variance * (cavity.curve + cavity.noise)).sqrt(),
            );
            let predictive = Predictive {
                scale,
                curve: cavity.curve,
                noise: cavity.noise,
                nodes: &nodes,
            };
            error.abs() > SUSPECT * sd
                && tails.wrong_density(error, sd).ln() > predictive.log_density(error)
        };
        let exact = || (0..curve.len()).filter(|&index| before[index].is_exact());

        // Two wrong values can vouch for each other, so those far from everyone go first.
        let (seen, mut out) = (&self.posterior.seen, Vec::new());
        let alone: Vec<Cavity> = (seen
            .variances()
            .into_iter()
            .zip(&self.posterior.means)
            .zip(&seen.noise))
        .map(|((variance, &expected), &noise)| Cavity {
            expected,
            curve: model.in_squared_units(variance),
            noise: model.in_squared_units(noise),
            standardised: 0.0,
        })
        .collect();
        let far = |index: usize| {
            error(index, &alone[index]).abs() / (alone[index].curve + alone[index].noise).sqrt()
        };
        let (mut cavities, mut found) = (alone.clone(), Vec::new());
        if exact().any(|index| far(index) < SUSPECT) {
            found.extend(exact().filter(|&index| far(index) > 2.0 * SUSPECT));
        }
        if found.is_empty() && self.posterior.furthest() < near {
            return;
        }
        for round in 0.. {
            for &index in &found {
                let Cavity {
                    expected,
                    curve,
                    noise,
                    ..
                } = cavities[index];
                self.posterior.sites[index] = Site {
                    extra: NO_WEIGHT * (curve + noise),
                    ..Site::exact(expected)
                };
            }
            if !found.is_empty() {
                self.posterior.refilter();
            } else if round > 0 {
                break;
            }
            out.append(&mut found);
            cavities = self.posterior.cavities();
            let (scale, sites) = (self.scale_without(tails), &self.posterior.sites);
            let distance = |index: usize| {
                f64::from(sites[index].is_exact()) * cavities[index].standardised.abs()
            };
            found.extend(exact().filter(|&index| {
                let mut near =
                    index.saturating_sub(NEIGHBOURS)..(index + NEIGHBOURS + 1).min(curve.len());
                distance(index) > 0.0
                    && near.all(|other| (distance(other), other) <= (distance(index), index))
                    && is_wrong(index, &cavities[index], scale(Some(&cavities[index])))
            }));
        }
        if out.is_empty() {
            return;
        }

        // Each is judged again by the values that are left.
        let scale = self.scale_without(tails)(None);
        let se = |index: usize| {
            (scale.expected_variance() * (cavities[index].curve + cavities[index].noise)).sqrt()
        };
        let is_gross = |&index: &usize| error(index, &cavities[index]).abs() > GROSS * se(index);
        // Several values may be better explained by one odd subject, as rare as one wrong value,
        // with whatever scale suits it. Both are log densities in standard deviations.
        let (count, kept) = (
            curve.len() as f64,
            self.posterior.normalised.iter().map(|z| z * z).sum::<f64>(),
        );
        let rarity = |distance: f64| (tails.wrong_density(distance, 1.0) * TAU.sqrt()).ln();
        let as_odd = rarity(1.0) - count / 2.0 * ((squares / count).ln() + 1.0);
        let as_wrong = out
            .iter()
            .map(|&index| rarity(error(index, &cavities[index]) / se(index)))
            .sum::<f64>()
            - kept / 2.0;
        let is_odd = out.len() > 1
            && (out.len() == curve.len() || (as_odd > as_wrong && !out.iter().all(is_gross)));
        out.sort_unstable();
        for index in out {
            if !is_odd && is_wrong(index, &cavities[index], scale) {
                self.wrong.push(WrongValue {
                    index: self.counted[index],
                    expected: cavities[index].expected,
                    se: se(index),
                });
            } else {
                self.posterior.sites[index] = before[index];
            }
        }
        self.posterior.refilter();
    }
}
