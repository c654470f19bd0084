//! The mean and the effects given the covariance, by penalised generalised least squares (Henderson,
//! 1975): b = (X' V^-1 X + penalty)^-1 X' V^-1 y.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::shrinkage::Marginal;
use crate::likelihood::panel::Panel;
use crate::likelihood::problem::MeanProblem;
use crate::model::blocks::Blocks;
use crate::numerics::cholesky::Cholesky;
use crate::tuning::{Hyperprior, MEAN_BENDS};

/// The bends of each block that has any, and the precision that they are held with.
pub(in crate::likelihood) type Penalties = Vec<(Range<usize>, f64)>;

#[derive(Debug, Clone)]
pub(in crate::likelihood) struct Mean {
    pub problem: MeanProblem,
    /// The same in the coordinates of the blocks.
    pub gradient: DVector<f64>,
    pub information: DMatrix<f64>,
    pub penalties: Penalties,
    /// The coordinates, counted from the pilot mean.
    pub shift: DVector<f64>,
    /// The inverse of their posterior covariance.
    pub curvature: Cholesky,
    /// The log-likelihood less the penalty.
    pub value: f64,
}

impl Mean {
    /// In the panel's own blocks.
    pub fn of(panel: &Panel, problem: MeanProblem, penalties: &Penalties) -> Option<Self> {
        Self::new(
            problem,
            &panel.blocks,
            &panel.pilot.coordinates,
            penalties.clone(),
        )
    }

    /// `pilot` has the pilot mean's coordinates in these blocks.
    pub fn new(
        problem: MeanProblem,
        blocks: &Blocks,
        pilot: &DVector<f64>,
        penalties: Penalties,
    ) -> Option<Self> {
        let information = blocks.shapes.transpose() * &problem.information * &blocks.shapes;
        Self::solve(
            blocks.shapes.tr_mul(&problem.gradient),
            information,
            problem,
            pilot,
            penalties,
        )
    }

    fn solve(
        gradient: DVector<f64>,
        information: DMatrix<f64>,
        problem: MeanProblem,
        pilot: &DVector<f64>,
        penalties: Penalties,
    ) -> Option<Self> {
        let (mut curvature, mut pull) = (information.clone(), gradient.clone());
        let mut value = problem.value;
        for (bends, precision) in &penalties {
            for bend in bends.clone() {
                curvature[(bend, bend)] += precision;
                pull[bend] -= precision * pilot[bend];
                value -= precision * pilot[bend] * pilot[bend] / 2.0;
            }
        }
        let curvature = Cholesky::new(curvature)?;
        let shift = curvature.solve(&pull);
        value += shift.dot(&pull) / 2.0;
        value.is_finite().then_some(Self {
            problem,
            gradient,
            information,
            penalties,
            shift,
            curvature,
            value,
        })
    }

    /// First penalties, under which the pilot mean is a typical draw.
    pub fn first_penalties(blocks: &Blocks, pilot: &DVector<f64>) -> Penalties {
        let typical = |bends: Range<usize>| {
            let squares = pilot.rows_range(bends.clone()).norm_squared().max(1.0);
            (bends.clone(), bends.len() as f64 / squares)
        };
        blocks.penalised().map(typical).collect()
    }

    /// The penalty on each coordinate.
    pub fn precisions(&self) -> DVector<f64> {
        let mut precisions = DVector::zeros(self.shift.len());
        for (bends, precision) in &self.penalties {
            precisions.rows_range_mut(bends.clone()).fill(*precision);
        }
        precisions
    }

    /// The effective number of its coordinates.
    pub fn freedom(&self) -> f64 {
        let posterior = self.curvature.spread().block(0..self.shift.len());
        posterior.dot(&self.information)
    }

    /// What the data say of each of the penalties.
    fn marginals(&self, pilot: &DVector<f64>) -> Option<Vec<Marginal>> {
        let (coordinates, spread) = (pilot + &self.shift, self.curvature.spread());
        // A mean that is all but exact needs a ladder that reaches it.
        let ladder = Hyperprior {
            usual: MEAN_BENDS.usual.max(coordinates.amax()),
            ..MEAN_BENDS
        };
        let learn = |(bends, precision): &(Range<usize>, f64)| {
            ladder.learn(
                *precision,
                coordinates.rows_range(bends.clone()),
                &spread.block(bends.clone()),
            )
        };
        self.penalties.iter().map(learn).collect()
    }

    /// The same problem under the penalties that it supports, and its log evidence.
    pub fn relearn(mut self, pilot: &DVector<f64>) -> Option<(Self, f64)> {
        let (marginals, mut evidence) = (
            self.marginals(pilot)?,
            self.value - self.curvature.half_log_determinant(),
        );
        for ((bends, precision), marginal) in self.penalties.iter_mut().zip(marginals) {
            evidence += bends.len() as f64 * precision.ln() / 2.0 + marginal.evidence;
            *precision = marginal.precision;
        }
        Some((
            Self::solve(
                self.gradient,
                self.information,
                self.problem,
                pilot,
                self.penalties,
            )?,
            evidence,
        ))
    }

    /// In standard errors.
    pub fn squared_distance_from(&self, other: &Self) -> f64 {
        let apart = &self.shift - &other.shift;
        apart.dot(&(&self.information * &apart))
    }

    /// A coefficient for each of the solver's columns, counted from the pilot mean.
    pub fn coefficients(&self, panel: &Panel) -> Vec<f64> {
        (&panel.blocks.shapes * &self.shift).data.into()
    }
}
