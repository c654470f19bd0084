//! What covariates add to the mean: the sum of (x_c - its average) beta_c(t).

use serde::{Deserialize, Serialize};

use crate::numerics::spline::{Knots, evaluate};

/// In standardised values, and in the covariates' own units.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Effects {
    pub centre: Vec<f64>,
    /// For each covariate: one number, or spline coefficients on the factors' knots.
    pub functions: Vec<Vec<f64>>,
}

impl Effects {
    pub fn is_empty(&self) -> bool {
        self.centre.is_empty()
    }

    pub fn is_valid(&self, knots: &Knots) -> bool {
        let is_whole = |function: &Vec<f64>| [1, knots.size()].contains(&function.len());
        self.functions.len() == self.centre.len()
            && self.functions.iter().all(is_whole)
            && self
                .functions
                .iter()
                .flatten()
                .chain(&self.centre)
                .all(|x| x.is_finite())
    }

    /// How far some covariates are from their averages.
    pub fn apart<'a>(&'a self, row: &'a [f64]) -> impl Iterator<Item = f64> + Clone + 'a {
        row.iter()
            .zip(&self.centre)
            .map(|(value, centre)| value - centre)
    }

    /// The effect of a change in the covariates.
    pub fn of(&self, change: impl Iterator<Item = f64>, knots: &Knots, time: f64) -> f64 {
        let splines = knots.at(time);
        let one = |(change, function): (f64, &Vec<f64>)| match function[..] {
            [constant] => change * constant,
            _ => change * evaluate(function, splines),
        };
        change.zip(&self.functions).map(one).sum()
    }
}
