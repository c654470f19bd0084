//! The mean given the covariance, by penalised generalised least squares (Henderson, 1975):
//! b = (X' V^-1 X + penalty)^-1 X' V^-1 y.

use nalgebra::DVector;

use super::shrinkage::Marginal;
use crate::likelihood::panel::Panel;
use crate::likelihood::solver::MeanProblem;
use crate::model::basis::BENDS;
use crate::numerics::cholesky::Cholesky;
use crate::tuning::{Hyperprior, MEAN_BENDS};

#[derive(Debug, Clone)]
pub(in crate::likelihood) struct Mean {
    pub problem: MeanProblem,
    /// The penalty on the bends.
    pub precision: f64,
    /// The coordinates, counted from the pilot mean.
    pub shift: DVector<f64>,
    /// The inverse of their posterior covariance.
    pub curvature: Cholesky,
    /// The log-likelihood less the penalty.
    pub value: f64,
}

impl Mean {
    pub fn new(panel: &Panel, problem: MeanProblem, precision: f64) -> Option<Self> {
        let (mut curvature, mut pull) = (problem.information.clone(), problem.gradient.clone());
        let mut value = problem.value;
        for (bend, pilot) in panel.pilot.iter().enumerate().skip(BENDS) {
            curvature[(bend, bend)] += precision;
            pull[bend] -= precision * pilot;
            value -= precision * pilot * pilot / 2.0;
        }
        let curvature = Cholesky::new(curvature)?;
        let shift = curvature.solve(&pull);
        value += shift.dot(&pull) / 2.0;
        value.is_finite().then_some(Self {
            problem,
            precision,
            shift,
            curvature,
            value,
        })
    }

    /// A first penalty, under which the pilot mean is a typical draw.
    pub fn first_precision(panel: &Panel) -> f64 {
        let bends = panel.pilot.rows_range(BENDS..);
        bends.len() as f64 / bends.norm_squared().max(1.0)
    }

    /// The same problem under the penalty that it supports, and its log evidence.
    pub fn relearn(self, panel: &Panel) -> Option<(Self, f64)> {
        let bends = BENDS..self.shift.len();
        let coordinates = &panel.pilot + &self.shift;
        let spread = self.curvature.spread().block(bends.clone());
        // A mean that is all but exact needs a ladder that reaches it.
        let ladder = Hyperprior {
            usual: MEAN_BENDS.usual.max(coordinates.amax()),
            ..MEAN_BENDS
        };
        let Marginal {
            precision,
            evidence,
        } = ladder.learn(
            self.precision,
            coordinates.rows_range(bends.clone()),
            &spread,
        )?;
        let occam =
            bends.len() as f64 * self.precision.ln() / 2.0 - self.curvature.half_log_determinant();
        let evidence = self.value + occam + evidence;
        Some((Self::new(panel, self.problem, precision)?, evidence))
    }

    /// Spline coefficients, counted from the pilot mean.
    pub fn coefficients(&self, panel: &Panel) -> Vec<f64> {
        panel.bases.mean.coefficients(self.shift.as_slice())
    }
}
