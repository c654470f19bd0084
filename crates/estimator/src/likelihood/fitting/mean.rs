//! The mean given the covariance, by penalised generalised least squares (Henderson, 1975):
//! b = (X' V^-1 X + penalty)^-1 X' V^-1 y.

use nalgebra::{DMatrix, DVector};

use super::shrinkage::Marginal;
use crate::likelihood::panel::Panel;
use crate::likelihood::solver::MeanProblem;
use crate::model::basis::BENDS;
use crate::numerics::cholesky::Cholesky;
use crate::tuning::{Hyperprior, MEAN_BENDS};

#[derive(Debug, Clone)]
pub(in crate::likelihood) struct Mean {
    pub problem: MeanProblem,
    /// The same in the coordinates of the basis.
    gradient: DVector<f64>,
    information: DMatrix<f64>,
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
    /// In the panel's own basis.
    pub fn of(panel: &Panel, problem: MeanProblem, precision: f64) -> Option<Self> {
        Self::new(
            problem,
            &panel.bases.mean.shapes,
            &panel.pilot.coordinates,
            precision,
        )
    }

    /// `pilot` has the pilot mean's coordinates in the basis of these `shapes`.
    pub fn new(
        problem: MeanProblem,
        shapes: &DMatrix<f64>,
        pilot: &DVector<f64>,
        precision: f64,
    ) -> Option<Self> {
        let information = shapes.transpose() * &problem.information * shapes;
        Self::solve(
            shapes.tr_mul(&problem.gradient),
            information,
            problem,
            pilot,
            precision,
        )
    }

    fn solve(
        gradient: DVector<f64>,
        information: DMatrix<f64>,
        problem: MeanProblem,
        pilot: &DVector<f64>,
        precision: f64,
    ) -> Option<Self> {
        let (mut curvature, mut pull) = (information.clone(), gradient.clone());
        let mut value = problem.value;
        for (bend, pilot) in pilot.iter().enumerate().skip(BENDS) {
            curvature[(bend, bend)] += precision;
            pull[bend] -= precision * pilot;
            value -= precision * pilot * pilot / 2.0;
        }
        let curvature = Cholesky::new(curvature)?;
        let shift = curvature.solve(&pull);
        value += shift.dot(&pull) / 2.0;
        value.is_finite().then_some(Self {
            problem,
            gradient,
            information,
            precision,
            shift,
            curvature,
            value,
        })
    }

    /// A first penalty, under which the pilot mean is a typical draw.
    pub fn first_precision(pilot: &DVector<f64>) -> f64 {
        let bends = pilot.rows_range(BENDS..);
        bends.len() as f64 / bends.norm_squared().max(1.0)
    }

    /// The same problem under the penalty that it supports, and its log evidence.
    pub fn relearn(self, pilot: &DVector<f64>) -> Option<(Self, f64)> {
        let bends = BENDS..self.shift.len();
        let coordinates = pilot + &self.shift;
        let spread = self.curvature.spread().block(bends.clone());
        // A mean that is all but exact needs a ladder that reaches it.
        let ladder = Hyperprior {
            usual: MEAN_BENDS.usual.max(coordinates.amax()),
            ..MEAN_BENDS
        };
        let Marginal {
            precision,
            evidence,
            ..
        } = ladder.learn(
            self.precision,
            coordinates.rows_range(bends.clone()),
            &spread,
        )?;
        let occam =
            bends.len() as f64 * self.precision.ln() / 2.0 - self.curvature.half_log_determinant();
        let evidence = self.value + occam + evidence;
        Some((
            Self::solve(
                self.gradient,
                self.information,
                self.problem,
                pilot,
                precision,
            )?,
            evidence,
        ))
    }

    /// In standard errors.
    pub fn squared_distance_from(&self, other: &Self) -> f64 {
        let apart = &self.shift - &other.shift;
        apart.dot(&(&self.information * &apart))
    }

    /// Spline coefficients, counted from the pilot mean.
    pub fn coefficients(&self, panel: &Panel) -> Vec<f64> {
        panel.bases.mean.coefficients(self.shift.as_slice())
    }
}
