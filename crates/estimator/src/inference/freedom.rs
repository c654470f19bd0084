//! The degrees of freedom of a sandwich: those of the Wishart matrix that varies as much (Pustejovsky
//! and Tipton, 2018), here from the covariates alone. For two groups they are close to Welch's.

use nalgebra::{DMatrix, DVector};

use crate::model::terms::{Coding, Course, Term};
use crate::numerics::cholesky::Cholesky;
use crate::{Curve, Error};

/// With S_i a subject's share of the information on some contrasts, so that the shares add up to I.
#[derive(Clone, Copy)]
pub(crate) struct Freedom {
    contrasts: f64,
    /// The sums of tr S_i^2, and of (tr S_i)^2.
    squares: f64,
    traces: f64,
    /// The average leverage of the subjects, by their shares.
    leverage: f64,
}

impl Freedom {
    /// Each column of `changes` is a change in the covariates, from their average if it is `of_mean`.
    pub fn new(curves: &[&Curve], of_mean: bool, changes: DMatrix<f64>) -> Result<Self, Error> {
        let all = Term::new("the formula", changes.nrows(), Course::Constant);
        let coding = Coding::new(
            Vec::from_iter((changes.nrows() > 0).then_some(all)).as_slice(),
            curves,
        )?;
        let directions = coding
            .transform
            .tr_mul(&changes)
            .insert_row(0, f64::from(of_mean));
        let units = Cholesky::new(directions.tr_mul(&directions)).ok_or(Error::invalid(
            "a difference",
            "between unlike covariates",
            "not",
        ))?;
        let (directions, subjects) = (
            units.spread().root * directions.transpose(),
            curves.len() as f64,
        );
        let contrasts = changes.ncols();
        let mut sums = Self {
            contrasts: contrasts as f64,
            squares: 0.0,
            traces: 0.0,
            leverage: 0.0,
        };
        for curve in curves {
            let (mut share, mut average) = (
                DMatrix::zeros(contrasts, contrasts),
                DVector::zeros(coding.width() + 1),
            );
            for index in 0..curve.len() {
                let row = [1.0]
                    .into_iter()
                    .chain(coding.code(curve.covariates(index)));
                let row = DVector::from_iterator(average.len(), row);
                let influence = &directions * &row;
                share.ger(
                    1.0 / curve.len() as f64 / subjects,
                    &influence,
                    &influence,
                    1.0,
                );
                average += row / curve.len() as f64;
            }
            sums.squares += share.norm_squared();
            sums.traces += share.trace().powi(2);
            sums.leverage += share.trace() / sums.contrasts * average.norm_squared() / subjects;
        }
        Ok(sums)
    }

    /// Where each contrast has so many shapes in time.
    pub fn of(self, shapes: usize) -> f64 {
        let shapes = shapes as f64;
        let whole = self.contrasts * (self.contrasts * shapes + 1.0)
            / (self.squares + shapes * self.traces);
        whole * (1.0 - self.leverage).max(0.0)
    }
}
