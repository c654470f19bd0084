use std::sync::{Arc, OnceLock};

use super::draw::draw;
use super::engine::{Engine, Feature, Given};
use super::fit_error::Rival;
use super::gridded::Gridded;
use super::{FitError, Prediction, Robust, WrongValue};
use crate::model::Path;
use crate::model::tails::Tails;
use crate::observations::Hole;
use crate::{Curve, Error, Grid, Model, Spectrum};

/// A slope is the rate over this share of the domain. Over less, its variance would be rounding.
const SHORT_WINDOW: f64 = 1e-4;

/// Predicts curves and their scores by conditional expectation.
///
/// From estimates on a grid it uses the whole positive part of the covariance, interpolated
/// linearly. From a [`Model`] it uses the exact times.
#[derive(Debug, Clone)]
pub struct Predictor {
    engine: Engine,
    spectrum: Spectrum,
    /// For the integrals that give scores: the model and then each group's along the grid, and its weights.
    paths: Vec<Path>,
    weights: Vec<f64>,
    rivals: Vec<Rival>,
}

impl Predictor {
    /// A predictor from stored estimates; [`Fit::predictor`](crate::Fit::predictor) makes one from
    /// a fit. `covariance` is given row by row.
    ///
    /// # Errors
    /// If the sizes disagree, a number is not finite or `noise_sd` is negative.
    pub fn new(grid: Grid, mean: &[f64], covariance: &[f64], noise_sd: f64) -> Result<Self, Error> {
        let (gridded, spectrum) = Gridded::new(grid, mean, covariance, noise_sd)?;
        Ok(Self {
            engine: Engine::Gridded(Arc::new(gridded)),
            spectrum,
            paths: Vec::new(),
            weights: grid.weights(),
            rivals: Vec::new(),
        })
    }

    /// A predictor from a model. Its scores refer to the spectrum on `grid_size` points.
    ///
    /// # Errors
    /// If the size is out of range, or the eigenvalues do not converge.
    pub fn from_model(model: &Model, grid_size: usize) -> Result<Self, Error> {
        let (start, end) = model.domain();
        let grid = Grid::new(start, end, grid_size)?;
        let models = [model]
            .into_iter()
            .chain((0..).map_while(|group| model.group(group)));
        let paths: Vec<Path> = models
            .map(|it| it.process.path(grid.unit_points()))
            .collect();
        let covariance = paths[0]
            .covariance()
            .map(|entry| model.in_squared_units(entry));
        Ok(Self {
            engine: Engine::Exact(Arc::new(model.clone())),
            spectrum: Spectrum::new(&grid, covariance.as_slice())?,
            paths,
            weights: grid.weights(),
            rivals: Vec::new(),
        })
    }

    /// Makes predictions report [`Prediction::fit_se`] too.
    ///
    /// # Errors
    /// If `error` was stored and is damaged.
    pub fn with_fit_error(self, error: &FitError) -> Result<Self, Error> {
        let rivals = error.rivals()?;
        Ok(Self { rivals, ..self })
    }

    /// The components that scores refer to.
    pub fn spectrum(&self) -> &Spectrum {
        &self.spectrum
    }

    /// Each residual of a curve less what the earlier ones foretold, over the standard deviation of
    /// that. Under the model they are independent standard normal. It is NaN for an observation that
    /// the model does not count, a limit or a wrong value, and for all if the predictor has no [`Model`].
    ///
    /// # Errors
    /// If a time is outside the domain.
    pub fn normalised_residuals(&self, curve: &Curve) -> Result<Vec<f64>, Error> {
        let Engine::Exact(model) = &self.engine else {
            return Ok(vec![f64::NAN; curve.len()]);
        };
        let robust = Robust::new(model, curve)?;
        let mut residuals = vec![f64::NAN; curve.len()];
        for (place, &index) in robust.counted.iter().enumerate() {
            residuals[index] = robust.normalised(place).unwrap_or(f64::NAN);
        }
        Ok(residuals)
    }

    /// Draws a new subject at the times of `design`, with its covariates and in its group, from the
    /// fitted tails. Each `stream` of a seed is independent.
    ///
    /// # Errors
    /// If a time is outside the domain, or the predictor has no [`Model`].
    pub fn draw(&self, design: &Curve, seed: u64, stream: u64) -> Result<Vec<f64>, Error> {
        match &self.engine {
            Engine::Exact(model) => draw(model, design, [seed, stream]),
            Engine::Gridded(_) => Err(Error::invalid("the fit", "by likelihood", "not")),
        }
    }

    /// What is known of a subject given its observations. An empty curve gives the mean.
    ///
    /// # Errors
    /// If a time is outside the domain.
    pub fn given(&self, curve: &Curve) -> Result<Conditional<'_>, Error> {
        Ok(Conditional {
            predictor: self,
            given: self.engine.given(curve)?,
            group: curve.group().filter(|_| self.paths.len() > 1),
            curve: (!self.rivals.is_empty() || !curve.covariates(0).is_empty())
                .then(|| curve.clone()),
            rivals: OnceLock::new(),
        })
    }
}

/// The distribution of one subject's curve, given its observations.
#[derive(Debug, Clone)]
pub struct Conditional<'a> {
    predictor: &'a Predictor,
    given: Given,
    group: Option<usize>,
    /// Kept for its covariates, and for the rivals, which are conditioned only if a prediction is asked for.
    curve: Option<Curve>,
    rivals: OnceLock<Result<Vec<Option<Given>>, Error>>,
}

impl Conditional<'_> {
    /// Predicts the curve at a time. Any covariates are those that the subject last had, or the
    /// average ones if it has no observations.
    ///
    /// # Errors
    /// If the time is outside the domain.
    pub fn at(&self, time: f64) -> Result<Prediction, Error> {
        self.predict(Feature::Value((time, self.covariates_by(time))))
    }

    /// The change in the curve from one time to a later one, over the time between them. If they are
    /// the same it is the slope, which only a [smooth model](Model::smooth) has.
    ///
    /// # Errors
    /// If a time is outside the domain, or the predictor has no suitable [`Model`].
    pub fn rate(&self, from: f64, to: f64) -> Result<Prediction, Error> {
        let (first, last) = (self.covariates_by(from), self.covariates_by(to));
        match &self.predictor.engine {
            _ if from < to => self.predict(Feature::Rate((from, first), (to, last))),
            Engine::Exact(model)
                if from == to && model.stored.members.iter().all(|it| !it.is_rough()) =>
            {
                model.clock.to_unit(from)?;
                let (start, end) = model.domain();
                let step = SHORT_WINDOW * (end - start) / 2.0;
                let (from, to) = ((from - step).max(start), (to + step).min(end));
                self.predict(Feature::Rate((from, first), (to, first)))
            }
            _ => Err(Error::invalid(
                "the second time",
                format!("after {from}"),
                to,
            )),
        }
    }

    fn covariates_by(&self, time: f64) -> &[f64] {
        self.curve.as_ref().map_or(&[], |it| it.covariates_by(time))
    }

    /// The same, with the covariates that the subject has then.
    ///
    /// # Errors
    /// Also if they are not as many as the model's.
    pub fn at_with(&self, time: f64, covariates: &[f64]) -> Result<Prediction, Error> {
        if let Engine::Exact(model) = &self.predictor.engine {
            model.check_covariates(covariates)?;
        }
        self.predict(Feature::Value((time, covariates)))
    }

    fn predict(&self, feature: Feature) -> Result<Prediction, Error> {
        let [value, variance, noise_variance] = self.given.of(feature)?;
        let wary = self
            .curve
            .as_ref()
            .filter(|_| !self.predictor.rivals.is_empty());
        let fit_variance = wary.map(|curve| self.fit_variance(curve, feature, value));
        let (scale, tails) = match &self.given {
            Given::Exact(robust) => (robust.scale, robust.tails),
            Given::Gridded(_) => (Tails::NORMAL.scale(0, 0.0), Tails::NORMAL),
        };
        Ok(Prediction {
            value,
            scale,
            tails,
            curve_se: (scale.expected_variance() * variance).sqrt(),
            observation_se: (scale.expected_variance() * (variance + noise_variance)).sqrt(),
            fit_se: fit_variance.transpose()?.map(f64::sqrt),
        })
    }

    /// The expected score on each component with a positive eigenvalue, in their order.
    pub fn scores(&self) -> impl Iterator<Item = f64> {
        let Predictor {
            spectrum,
            paths,
            weights,
            ..
        } = self.predictor;
        let deviations = match &self.given {
            Given::Exact(robust) => robust
                .posterior
                .deviations(&paths[self.group.map_or(0, |it| it + 1)]),
            Given::Gridded(_) => Vec::new(),
        };
        spectrum
            .positive()
            .map(move |(eigenvalue, function)| match &self.given {
                Given::Gridded(given) => given.score(eigenvalue, function),
                Given::Exact(_) => (deviations.iter().zip(function).zip(weights))
                    .map(|((deviation, value), weight)| deviation * value * weight)
                    .sum(),
            })
    }

    /// How many times as much as the average subject this one varies, as far as its values show.
    /// It is 1 unless subjects have scales of their own.
    pub fn scale(&self) -> f64 {
        match &self.given {
            Given::Exact(robust) => robust.scale.expected_variance().sqrt(),
            Given::Gridded(_) => 1.0,
        }
    }

    /// The values that do not count, in the order of the curve.
    pub fn wrong_values(&self) -> &[WrongValue] {
        match &self.given {
            Given::Exact(robust) => &robust.wrong,
            Given::Gridded(_) => &[],
        }
    }

    /// The log density of the subject's observations, for comparing fits on new curves. It follows
    /// the fitted tails, and a limit gives the log probability beyond it.
    pub fn log_density(&self) -> f64 {
        match &self.given {
            Given::Gridded(given) => given.log_density,
            Given::Exact(robust) => robust.log_density(),
        }
    }

    fn fit_variance(&self, curve: &Curve, feature: Feature, value: f64) -> Result<f64, Error> {
        let Predictor {
            rivals,
            paths,
            engine,
            ..
        } = self.predictor;
        let condition = |rival: &Rival| {
            let applies = self.group.is_none() || rival.group == self.group;
            (applies.then(|| rival.engine.given_as(curve, &self.given))).transpose()
        };
        let givens = self
            .rivals
            .get_or_init(|| rivals.iter().map(condition).collect());
        // A curve in no group hears from the rivals of all.
        let groups = self.group.map_or(paths.len().max(2) - 1, |_| 1) as f64;
        let mut values = Vec::with_capacity(rivals.len());
        let mut variance = match engine {
            Engine::Exact(model) => left_open(model, feature)?,
            Engine::Gridded(_) => 0.0,
        };
        for (rival, given) in rivals.iter().zip(givens.as_ref().map_err(Error::clone)?) {
            let own = given.as_ref().map_or(Ok([value; 3]), |it| it.of(feature))?[0];
            let other: f64 = rival.against.map_or(value, |earlier| values[earlier]);
            variance += rival.weight * (own - other).powi(2) / groups;
            values.push(own);
        }
        Ok(variance)
    }
}

/// The variance that comes from the holes of the design.
fn left_open(model: &Model, feature: Feature) -> Result<f64, Error> {
    let (holes, unit) = (model.stored.holes.iter(), |time| model.clock.to_unit(time));
    Ok(match feature {
        Feature::Value((time, _)) => {
            let time = unit(time)?;
            holes.fold(0.0, |sum, hole| sum + hole.variance_at(time))
        }
        Feature::Rate((from, _), (to, _)) => {
            let (length, from, to) = (to - from, unit(from)?, unit(to)?);
            let of_change = |hole: &Hole| match to - from > 2.0 * SHORT_WINDOW {
                true => hole.variance_between(from, to),
                false => (hole.slope_error(from.midpoint(to)) * (to - from)).powi(2),
            };
            holes.map(of_change).sum::<f64>() / length / length
        }
    })
}
