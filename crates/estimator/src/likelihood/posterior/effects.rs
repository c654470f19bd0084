//! The errors of the effects, and their tests. Neither takes the fitted covariance on trust.
//!
//! The variance of the score is the scatter of the subjects' own (Liang and Zeger, 1986), so groups may
//! differ in variance. Twice what doubt about the covariance moves the score by is added: once for that
//! error, and once because the covariance was fitted to the same residuals (Kenward and Roger, 1997).
//!
//! A penalty would bias a test, so the tests use polynomials of the design's clock, without one. Each
//! set of them gives Hotelling's test, and the sets are combined by the Cauchy rule (Liu and Xie, 2020).

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};
use statrs::function::beta::beta_reg;

use super::average::{Average, Share};
use crate::inference::Freedom;
use crate::likelihood::fitting::Mean;
use crate::likelihood::panel::Panel;
use crate::likelihood::problem::MeanProblem;
use crate::likelihood::screened::Screened;
use crate::likelihood::solver::Point;
use crate::model::blocks::Block;
use crate::numerics::cholesky::Cholesky;

/// The powers of the clock in each set. Those without the power 0 suit groups that start alike.
const ANY_EFFECT: &[RangeInclusive<i32>] = &[0..=0, 1..=1, 0..=1, 1..=2, 0..=2, 0..=3];
const ANY_CHANGE: &[RangeInclusive<i32>] = &[1..=1, 1..=2, 1..=3, 1..=4];
/// The design cannot tell a shape from the others if they leave it less than this share of its information.
const UNSEEN: f64 = 1e-7;

/// The p-values of one term. Each is `None` if too few subjects bear on it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Test {
    /// For no effect at any time.
    pub p_any: Option<f64>,
    /// For a constant effect, if the term is a curve.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub p_changes: Option<f64>,
    /// The degrees of freedom of its error.
    pub df: f64,
}

pub(super) struct Scores<'a> {
    data: &'a Screened<'a>,
    panel: &'a Panel<'a>,
    mean: Mean,
    /// The variance of the score, in the blocks' coordinates.
    variance: DMatrix<f64>,
}

impl<'a> Scores<'a> {
    /// `mean` is fitted to all of `data`, whose groups have these averages.
    pub fn new(data: &'a Screened<'a>, averages: &'a [Average<'a>], mean: Mean) -> Self {
        let panel = averages[0].panel;
        let (shapes, coefficients) = (
            &panel.blocks.shapes,
            DVector::from(mean.coefficients(panel)),
        );
        let errors = shapes * mean.curvature.spread().root.transpose();
        let posterior = &errors * errors.transpose();
        let score =
            |problem: &MeanProblem| &problem.gradient - &problem.information * &coefficients;
        let of_group = |average: &Average| -> DMatrix<f64> {
            let middle = score(&average.problem());
            let of_share = |&Share {
                                weight, candidate, ..
                            }: &Share| {
                let point = Point::new(
                    average.panel,
                    &candidate.layout,
                    candidate.parameters.as_slice(),
                );
                let sandwich = point.sandwich(coefficients.as_slice(), &posterior);
                let within = sandwich.slopes * candidate.spread.root.transpose();
                let between = score(&candidate.mean.problem) - &middle;
                let doubt = &within * within.transpose() + &between * between.transpose();
                (sandwich.scatter + doubt * 2.0) * weight
            };
            average.shares.iter().map(of_share).sum()
        };
        let variance =
            shapes.transpose() * averages.iter().map(of_group).sum::<DMatrix<f64>>() * shapes;
        Self {
            data,
            panel,
            mean,
            variance,
        }
    }

    /// What the coefficients' covariance has beyond that of the model.
    pub fn excess(&self) -> DMatrix<f64> {
        let response = &self.panel.blocks.shapes
            * self.mean.curvature.spread().block(0..self.mean.shift.len());
        &response * (&self.variance - &self.mean.information) * response.transpose()
    }

    pub fn tests(&self) -> Option<Vec<Test>> {
        let data = self.data;
        let curves: Vec<_> = data.curves.iter().map(AsRef::as_ref).collect();
        let directions = data.coding.transform.clone().try_inverse()?.transpose();
        let test = |(block, (_, own)): (&Block, &(_, std::ops::Range<usize>))| {
            let freedom =
                Freedom::new(&curves, false, directions.columns_range(own.clone()).into()).ok()?;
            let changes = || self.p_value(block, 1, ANY_CHANGE, freedom);
            let (p_any, p_changes) = match (block.line.start, block.line.end) {
                (0, 1) => (self.p_value(block, 0, &[0..=0], freedom), None),
                (0, _) => (self.p_value(block, 0, ANY_EFFECT, freedom), changes()),
                _ => (changes(), changes()),
            };
            Some(Test {
                p_any,
                p_changes,
                df: freedom.of(1),
            })
        };
        self.panel.blocks.all[1..]
            .iter()
            .zip(&data.coding.terms)
            .map(test)
            .collect()
    }

    /// That a block's coordinates are zero, from the `first` of the basis on.
    fn p_value(
        &self,
        block: &Block,
        first: usize,
        sets: &[RangeInclusive<i32>],
        freedom: Freedom,
    ) -> Option<f64> {
        let own = |z| block.coordinates(z).skip(first - block.line.start);
        let tested: Vec<usize> = (0..block.count()).flat_map(own).collect();
        let (score, variance, information) = self.efficient(&tested)?;
        let each = tested.len() / block.count();
        let p_of = |powers: &RangeInclusive<i32>| {
            let one = self
                .polynomials(powers.clone())?
                .rows(first, each)
                .into_owned();
            let shapes = DMatrix::<f64>::identity(block.count(), block.count()).kronecker(&one);
            let seen = shapes.transpose() * &information * &shapes;
            let left = Cholesky::new(seen.clone())?
                .spread()
                .root
                .diagonal()
                .map(|x| x.powi(-2));
            if left
                .iter()
                .zip(&seen.diagonal())
                .any(|(left, whole)| *left < UNSEEN * whole)
            {
                return None;
            }
            let along = shapes.tr_mul(&score);
            let statistic =
                along.dot(&Cholesky::new(shapes.transpose() * &variance * &shapes)?.solve(&along));
            hotelling(statistic, along.len() as f64, freedom.of(one.ncols()))
        };
        let all: Vec<f64> = sets.iter().filter_map(p_of).collect();
        cauchy(&all)
    }

    /// The score of some coordinates at zero, with the others fitted; its variance, and its information.
    fn efficient(&self, tested: &[usize]) -> Option<(DVector<f64>, DMatrix<f64>, DMatrix<f64>)> {
        let (mean, size) = (&self.mean, self.mean.shift.len());
        let others: Vec<usize> = (0..size).filter(|index| !tested.contains(index)).collect();
        let (mut precisions, mut shift) = (mean.precisions(), mean.shift.clone());
        for &index in tested {
            (precisions[index], shift[index]) = (0.0, -self.panel.pilot.coordinates[index]);
        }
        let penalty = DMatrix::from_diagonal(&precisions);
        let score = &mean.gradient
            - &mean.information * &shift
            - &penalty * (&self.panel.pilot.coordinates + &shift);
        let whole = &mean.information + &penalty;
        let inverse = Cholesky::new(whole.select_rows(&others).select_columns(&others))?
            .spread()
            .block(0..others.len());
        let identity = DMatrix::identity(size, size);
        let across = identity.select_rows(tested)
            - whole.select_rows(tested).select_columns(&others)
                * inverse
                * identity.select_rows(&others);
        let both_sides = |matrix: DMatrix<f64>| &across * matrix * across.transpose();
        Some((
            &across * score,
            both_sides(&self.variance + penalty),
            both_sides(whole),
        ))
    }

    /// Powers of the clock since the first time, as columns of coordinates in the factors' basis.
    fn polynomials(&self, powers: RangeInclusive<i32>) -> Option<DMatrix<f64>> {
        let (data, basis) = (self.data, &self.panel.bases.factor);
        let (centres, start) = (basis.knots.centres(), data.clock.at(data.times[0]));
        let powers: Vec<i32> = powers.collect();
        let power = |spline: usize, column: usize| {
            (data.clock.at(centres[spline]) - start).powi(powers[column])
        };
        basis
            .shapes
            .clone()
            .lu()
            .solve(&DMatrix::from_fn(centres.len(), powers.len(), power))
    }
}

/// The tail of T^2 in so many dimensions, unless the error has too few degrees of freedom.
fn hotelling(statistic: f64, dimensions: f64, freedom: f64) -> Option<f64> {
    let left = freedom - dimensions + 1.0;
    let share = freedom / (freedom + statistic);
    (left >= dimensions.min(3.0) - 0.5 && (0.0..=1.0).contains(&share))
        .then(|| beta_reg(left / 2.0, dimensions / 2.0, share))
}

fn cauchy(all: &[f64]) -> Option<f64> {
    let quantile = |p: &f64| (PI * p.max(1e-300)).tan().recip();
    let average = all.iter().map(quantile).sum::<f64>() / all.len() as f64;
    (!all.is_empty()).then(|| 1.0_f64.atan2(average) / PI)
}
