use std::sync::{Arc, OnceLock};

use super::engine::{Engine, Given};
use super::fit_error::Rival;
use super::gridded::Gridded;
use super::{FitError, Robust, WrongValue};
use crate::Censoring;
use crate::model::Path;
use crate::model::tails::{Predictive, Scale, Tails};
use crate::{Curve, Error, Grid, Model, Spectrum};

/// Predicts curves and their scores by conditional expectation.
///
/// From estimates on a grid it uses the whole positive part of the covariance, interpolated
/// linearly. From a [`Model`] it uses the exact times.
#[derive(Debug, Clone)]
pub struct Predictor {
    engine: Engine,
    spectrum: Spectrum,
    /// A model along the grid, and the grid's weights, for the integrals that give its scores.
    path: Path,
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
            path: Path::default(),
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
        let path = model.process.path(grid.unit_points());
        let covariance = path.covariance().map(|entry| model.in_squared_units(entry));
        Ok(Self {
            engine: Engine::Exact(Arc::new(model.clone())),
            spectrum: Spectrum::new(&grid, covariance.as_slice())?,
            path,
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

    /// What is known of a subject given its observations. An empty curve gives the mean.
    ///
    /// # Errors
    /// If a time is outside the domain.
    pub fn given(&self, curve: &Curve) -> Result<Conditional<'_>, Error> {
        Ok(Conditional {
            predictor: self,
            given: self.engine.given(curve)?,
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
    /// Kept for its covariates, and for the rivals, which are conditioned only if a prediction is asked for.
    curve: Option<Curve>,
    rivals: OnceLock<Result<Vec<Given>, Error>>,
}

/// A predicted value with its standard errors.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// The conditional mean.
    pub value: f64,
    /// The standard error for the noise-free curve, taking the fit as known.
    pub curve_se: f64,
    /// The standard error for a new, noisy observation, taking the fit as known.
    pub observation_se: f64,
    /// The standard error that comes from the fit, if the predictor has a [`FitError`]. It is
    /// independent of the other two, so its square adds to theirs.
    pub fit_se: Option<f64>,
    scale: Scale,
    tails: Tails,
}

impl Prediction {
    /// The interval that holds the noise-free curve with probability `level`, between 0 and 1.
    /// Like the next two, it follows the fitted tails, and allows for [`Self::fit_se`].
    pub fn curve_interval(&self, level: f64) -> (f64, f64) {
        self.interval(
            level,
            Predictive {
                noise: 0.0,
                ..self.predictive(&[(1.0, 1.0)])
            },
        )
    }

    /// The interval that holds a new observation with probability `level`.
    pub fn observation_interval(&self, level: f64) -> (f64, f64) {
        self.interval(level, self.predictive(&self.tails.nodes()))
    }

    /// The log density of a new observation; or for a limit, the log probability beyond it. It is NaN
    /// at a time whose value is known.
    pub fn log_density(&self, value: f64, censoring: Censoring) -> f64 {
        let nodes = self.tails.nodes();
        self.tails
            .log_density(self.predictive(&nodes), value - self.value, censoring)
    }

    fn predictive<'a>(&self, nodes: &'a [(f64, f64)]) -> Predictive<'a> {
        let (curve, unit) = (self.curve_se.powi(2), self.scale.expected_variance());
        Predictive {
            scale: self.scale,
            curve: (curve + self.fit_se.unwrap_or(0.0).powi(2)) / unit,
            noise: (self.observation_se.powi(2) - curve).max(0.0) / unit,
            nodes,
        }
    }

    fn interval(&self, level: f64, predictive: Predictive) -> (f64, f64) {
        let reach = predictive.exceeded_by((1.0 - level) / 2.0);
        (self.value - reach, self.value + reach)
    }
}

impl Conditional<'_> {
    /// Predicts the curve at a time. Any covariates are those that the subject last had, or the
    /// average ones if it has no observations.
    ///
    /// # Errors
    /// If the time is outside the domain.
    pub fn at(&self, time: f64) -> Result<Prediction, Error> {
        self.predict(
            time,
            self.curve
                .as_ref()
                .map_or(&[], |curve| curve.covariates_by(time)),
        )
    }

    /// The same, with the covariates that the subject has then.
    ///
    /// # Errors
    /// Also if they are not as many as the model's.
    pub fn at_with(&self, time: f64, covariates: &[f64]) -> Result<Prediction, Error> {
        if let Engine::Exact(model) = &self.predictor.engine {
            model.check_covariates(covariates)?;
        }
        self.predict(time, covariates)
    }

    fn predict(&self, time: f64, covariates: &[f64]) -> Result<Prediction, Error> {
        let [value, variance, noise_variance] = self.given.at(time, covariates)?;
        let wary = self
            .curve
            .as_ref()
            .filter(|_| !self.predictor.rivals.is_empty());
        let fit_variance = wary.map(|curve| self.fit_variance(curve, (time, covariates), value));
        let (scale, tails) = match (&self.given, &self.predictor.engine) {
            (Given::Exact(robust), Engine::Exact(model)) => {
                (robust.scale, model.tails().unwrap_or(Tails::NORMAL))
            }
            _ => (Tails::NORMAL.scale(0, 0.0), Tails::NORMAL),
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
            path,
            weights,
            ..
        } = self.predictor;
        let deviations = match &self.given {
            Given::Exact(robust) => robust.posterior.deviations(path),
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

    fn fit_variance(
        &self,
        curve: &Curve,
        (time, covariates): (f64, &[f64]),
        value: f64,
    ) -> Result<f64, Error> {
        let rivals = &self.predictor.rivals;
        let condition = || {
            rivals
                .iter()
                .map(|rival| rival.engine.given_as(curve, &self.given))
                .collect()
        };
        let givens = self
            .rivals
            .get_or_init(condition)
            .as_ref()
            .map_err(Error::clone)?;
        let (mut values, mut variance) = (Vec::with_capacity(rivals.len()), 0.0);
        if let Engine::Exact(model) = &self.predictor.engine {
            let time = model.clock.to_unit(time)?;
            variance = model
                .stored
                .holes
                .iter()
                .fold(0.0, |sum, hole| sum + hole.variance_at(time));
        }
        for (rival, given) in rivals.iter().zip(givens) {
            let [own, ..] = given.at(time, covariates)?;
            let other: f64 = rival.against.map_or(value, |earlier| values[earlier]);
            variance += rival.weight * (own - other).powi(2);
            values.push(own);
        }
        Ok(variance)
    }
}
