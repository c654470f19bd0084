//! One predicted number, and its distribution.

use crate::Censoring;
use crate::model::tails::{Predictive, Scale, Tails};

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
    /// The standard error that comes from the fit, if the predictor has a [`FitError`](crate::FitError). It is
    /// independent of the other two, so its square adds to theirs.
    pub fit_se: Option<f64>,
    pub(super) scale: Scale,
    pub(super) tails: Tails,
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

    /// The probability that a new observation is below a value.
    pub fn probability_below(&self, value: f64) -> f64 {
        self.predictive(&self.tails.nodes())
            .above(self.value - value)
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
