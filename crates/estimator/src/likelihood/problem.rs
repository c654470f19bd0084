//! The log-likelihood in the coefficients d of the mean's columns, counted from the pilot mean:
//! `value + gradient' d - d' information d / 2`, up to a constant that no parameter changes.

use nalgebra::{DMatrix, DVector};

#[derive(Debug, Clone)]
pub(super) struct MeanProblem {
    pub value: f64,
    pub gradient: DVector<f64>,
    pub information: DMatrix<f64>,
}

impl MeanProblem {
    /// Of one or more, each with a weight, and without their values.
    pub fn sum<'a>(terms: impl Iterator<Item = (f64, &'a Self)> + Clone) -> Self {
        Self {
            value: 0.0,
            gradient: terms.clone().map(|(w, one)| &one.gradient * w).sum(),
            information: terms.map(|(w, one)| &one.information * w).sum(),
        }
    }
}
