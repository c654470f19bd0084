//! Conditions on a subject whose values are not all normal, by standing a normal *site* in for each.
//!
//! Each site follows from the cavity: what the subject's other values predict at its time. A limit
//! gets the site that gives the truncated normal's mean and variance, as in expectation propagation
//! (Minka, 2001). Heavy-tailed noise gets the variance that gives its posterior mean. A value that
//! is more probably wrong than not gets so much variance that it does not count.

mod wrong;
use std::sync::Arc;

pub(crate) use wrong::SUSPECT;
pub use wrong::WrongValue;

use super::exact::{Cavity, Posterior, Site};
use crate::model::tails::{Predictive, Scale, Tails};
use crate::numerics::student::mean_above;
use crate::{Censoring, Curve, Error, Model};

/// A site with this many times the cavity's variance says nothing.
pub(crate) const NO_WEIGHT: f64 = 1e6;
const NOISE_ROUNDS: usize = 4;
const LIMIT_ROUNDS: usize = 60;
/// Sites have settled when no limit's expected value moves by this share of its standard deviation.
const SETTLED: f64 = 1e-3;

/// A model given one subject.
#[derive(Debug, Clone)]
pub(crate) struct Robust {
    pub posterior: Posterior,
    /// The position in the curve of each observation that the model counts.
    pub counted: Vec<usize>,
    pub wrong: Vec<WrongValue>,
    pub scale: Scale,
    /// The observations that are counted.
    pub curve: Curve,
    pub tails: Tails,
}

impl Robust {
    pub fn new(model: &Arc<Model>, whole: &Curve) -> Result<Self, Error> {
        let model = model.of(whole)?;
        let tails = model.stored.tails.unwrap_or(Tails::NORMAL);
        let counted: Vec<usize> = (0..whole.len())
            .filter(|&index| model.measures(whole, index))
            .collect();
        let curve = whole.subset(|index| model.measures(whole, index));
        let sites = curve
            .values()
            .iter()
            .map(|&value| Site::exact(value))
            .collect();
        let posterior = Posterior::new(model, &curve, sites)?;
        let mut this = Self {
            scale: tails.scale(0, 0.0),
            posterior,
            counted,
            wrong: Vec::new(),
            curve: Curve::default(),
            tails,
        };
        this.settle_limits(&curve, &tails);
        if tails.wrong_share > 0.0 {
            this.drop_wrong_values(model, &curve, &tails);
        }
        if tails.noise_df.is_some() {
            this.weigh_noise(&tails);
        }
        if tails.noise_df.is_some() || !this.wrong.is_empty() {
            this.settle_limits(&curve, &tails);
        }
        this.scale = this.scale_without(&tails)(None);
        Ok(Self { curve, ..this })
    }

    /// Only for predicting: the same subject under another model.
    pub fn with(&self, posterior: Posterior) -> Self {
        Self {
            posterior,
            counted: Vec::new(),
            wrong: Vec::new(),
            curve: Curve::default(),
            ..*self
        }
    }

    /// The sum of each observation's log density given the earlier ones, whose sites stand in for them.
    pub fn log_density(&self) -> f64 {
        let (nodes, mut count, mut squares, mut sum) = (self.tails.nodes(), 0, 0.0, 0.0);
        for (index, value) in self.curve.values().iter().enumerate() {
            let Cavity {
                expected,
                curve,
                noise,
                standardised,
            } = self.posterior.foretold(index);
            let scale = self.tails.scale(count, squares);
            let predictive = Predictive {
                scale,
                curve,
                noise,
                nodes: &nodes,
            };
            sum += self.tails.log_density(
                predictive,
                value - expected,
                self.curve.censoring_at(index),
            );
            if self.posterior.sites[index].is_exact() {
                (count, squares) = (count + 1, squares + standardised * standardised);
            }
        }
        sum
    }

    /// The normalised residual of one of the observations that are counted, if it is exact.
    pub fn normalised(&self, place: usize) -> Option<f64> {
        let Posterior {
            sites, normalised, ..
        } = &self.posterior;
        sites[place]
            .is_exact()
            .then(|| normalised[place] / self.scale.variance.sqrt())
    }

    /// The scale that the exact values show, without the one in a cavity.
    fn scale_without<'a>(&self, tails: &'a Tails) -> impl Fn(Option<&Cavity>) -> Scale + use<'a> {
        let exact = self
            .posterior
            .sites
            .iter()
            .zip(&self.posterior.normalised)
            .filter(|(site, _)| site.is_exact());
        let (count, squares) = exact.fold((0, 0.0), |(count, squares), (_, z)| {
            (count + 1, squares + z * z)
        });
        move |cavity| match cavity {
            None => tails.scale(count, squares),
            Some(cavity) => {
                tails.scale(count - 1, (squares - cavity.standardised.powi(2)).max(0.0))
            }
        }
    }

    fn settle_limits(&mut self, curve: &Curve, tails: &Tails) {
        let (mut share, mut last) = (1.0, f64::MAX);
        for round in 0..if curve.censoring().is_empty() {
            0
        } else {
            LIMIT_ROUNDS
        } {
            let (scale, mut moved) = (self.scale_without(tails)(None), 0.0_f64);
            for (index, cavity) in self.posterior.cavities().into_iter().enumerate() {
                let side = match curve.censoring_at(index) {
                    Censoring::Exact => continue,
                    Censoring::Below => -1.0,
                    Censoring::Above => 1.0,
                };
                let (site, variance) = (
                    &mut self.posterior.sites[index],
                    cavity.curve + cavity.noise,
                );
                let sd = (scale.variance * variance).sqrt();
                let limit = side * (curve.values()[index] - cavity.expected) / sd;
                let mean = mean_above(limit);
                let learned =
                    (mean * (mean - limit)).clamp(NO_WEIGHT.recip(), 1.0 - NO_WEIGHT.recip());
                // Neighbouring limits all move at once, and each would do the work of all.
                let before = variance / (variance + site.extra);
                let shift = before * (site.value - cavity.expected);
                let change = side * sd * mean - shift;
                let learned = before + share * (learned - before);
                site.value = cavity.expected + (shift + share * change) / learned;
                site.extra = variance * (1.0 - learned) / learned;
                moved = moved.max((change / sd).abs());
            }
            self.posterior.refilter();
            if moved < SETTLED && round > 0 {
                break;
            }
            share = if round == 0 || moved > last {
                (0.7 * share).max(0.1)
            } else {
                share
            };
            last = moved;
        }
    }

    fn weigh_noise(&mut self, tails: &Tails) {
        let nodes = tails.nodes();
        for round in 0..NOISE_ROUNDS {
            let (cavities, scale) = (self.posterior.cavities(), self.scale_without(tails));
            let sites = self.posterior.sites.iter_mut().zip(&cavities);
            for (site, cavity) in sites.filter(|(site, _)| site.is_exact()) {
                let predictive = Predictive {
                    scale: scale(Some(cavity)),
                    curve: cavity.curve,
                    noise: cavity.noise,
                    nodes: &nodes,
                };
                let (_, precision) = predictive.weigh(site.value - cavity.expected);
                let inflation = ((precision.recip() - cavity.curve) / cavity.noise).max(nodes[0].0);
                // Neighbours that disagree would otherwise take turns to be ignored.
                site.inflation = if round == 0 {
                    inflation
                } else {
                    (site.inflation * inflation).sqrt()
                };
            }
            self.posterior.refilter();
        }
    }
}
