//! One step towards the top of the restricted likelihood, l(theta) - log |X' V^-1 X + penalty| / 2
//! (Patterson and Thompson, 1971), with the mean and the factors' shapes in X.
//!
//! Both are fitted to the noise a little, so the variances come out too small, and a factor's penalty
//! shrinks its size along with its bends. Integrating them out undoes both.

use nalgebra::{DMatrix, DVector};

use crate::likelihood::fitting::Candidate;
use crate::likelihood::panel::Panel;
use crate::likelihood::solver::Point;
use crate::numerics::cholesky::{Cholesky, square_root};
use crate::tuning::{FACTORS_MATTER_BELOW, MEAN_MATTERS_BELOW};

/// The candidate's parameters without the bias. The mean's errors are in the solver's columns.
pub(super) fn unbiased(
    panel: &Panel,
    candidate: &Candidate,
    mean_errors: &DMatrix<f64>,
) -> DVector<f64> {
    let stepped = |shape_errors: Option<&DMatrix<f64>>| {
        &candidate.parameters + newton_step(panel, candidate, mean_errors, shape_errors)
    };
    match candidate.layout.structure.factors {
        0 if panel.curves < MEAN_MATTERS_BELOW * (1 + panel.blocks.widths.len()) => stepped(None),
        1.. if panel.curves < FACTORS_MATTER_BELOW => {
            let factors = Factors::new(panel, candidate);
            let mut parameters = stepped(factors.shape_errors().as_ref());
            for (index, range) in candidate.free_factors() {
                let mut factor = parameters.rows_range_mut(range.clone());
                factor *= 1.0 + factors.reliability(index) * candidate.shrinkage(range);
            }
            parameters
        }
        _ => candidate.parameters.clone(),
    }
}

/// The lines and free factors of a candidate, in the coordinates of the factors' basis.
struct Factors<'a> {
    candidate: &'a Candidate,
    columns: DMatrix<f64>,
    /// What an average curve says of a function that is added to it.
    information: DMatrix<f64>,
}

impl<'a> Factors<'a> {
    fn new(panel: &Panel, candidate: &'a Candidate) -> Self {
        let ranges = &candidate.layout.factors.ranges;
        let coordinate = |row: usize, column: usize| {
            let index = ranges[column].clone().nth(row);
            index.map_or(0.0, |index| candidate.parameters[index])
        };
        Self {
            candidate,
            columns: DMatrix::from_fn(panel.bases.factor.size(), ranges.len(), coordinate),
            information: &candidate.derivatives.factor_scores.expected / panel.curves as f64,
        }
    }

    /// The share of the variance of a factor's scores that the curves reveal.
    fn reliability(&self, index: usize) -> f64 {
        let factor = self.columns.column(index);
        factor.dot(&(&self.information * factor)).clamp(0.0, 1.0)
    }

    /// Independent errors in the shapes, as columns. Turning or stretching the factors among
    /// themselves fits no noise, so that part is left out.
    fn shape_errors(&self) -> Option<DMatrix<f64>> {
        let size = self.columns.nrows();
        let mut spread = DMatrix::zeros(size, size);
        for (index, range) in self.candidate.free_factors() {
            spread += self.candidate.spread.block(range) * self.reliability(index);
        }
        let weighted = self.columns.tr_mul(&self.information);
        let ridge = DMatrix::from_diagonal_element(weighted.nrows(), weighted.nrows(), 1e-6);
        let overlap = Cholesky::new(&weighted * &self.columns + ridge)?.spread();
        let along = &self.columns * overlap.block(0..weighted.nrows()) * weighted;
        let across = DMatrix::identity(size, size) - along;
        square_root(&(&across * spread * across.transpose()))
    }
}

/// One step towards the top of the restricted likelihood. It is halved until that rises.
fn newton_step(
    panel: &Panel,
    candidate: &Candidate,
    mean_errors: &DMatrix<f64>,
    shape_errors: Option<&DMatrix<f64>>,
) -> DVector<f64> {
    let as_means = shape_errors.and_then(|errors| {
        Some(
            (panel.bases.factor_to_mean()? * errors).resize_vertically(panel.blocks.columns(), 0.0),
        )
    });
    let columns = mean_errors.column_iter();
    let columns = columns.chain(as_means.iter().flat_map(DMatrix::column_iter));
    let errors: Vec<Vec<f64>> = columns.map(|error| error.as_slice().to_vec()).collect();
    let point = Point::new(panel, &candidate.layout, candidate.parameters.as_slice());
    let mut step = candidate.spread.times(&point.restriction_gradient(&errors));

    let mean = candidate.mean.coefficients(panel);
    let height = |parameters: &DVector<f64>| {
        let lost = shape_errors.map_or(0.0, |errors| {
            let point = Point::new(panel, &candidate.layout, parameters.as_slice());
            errors.dot(&(point.factor_scores(&mean, errors.nrows()).expected * errors))
        });
        candidate.restricted_at(panel, parameters) - lost / 2.0
    };
    let before = height(&candidate.parameters);
    for _ in 0..4 {
        if height(&(&candidate.parameters + &step)) > before {
            return step;
        }
        step /= 2.0;
    }
    DVector::zeros(step.len())
}
