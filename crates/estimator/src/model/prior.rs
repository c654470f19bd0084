//! The parameters of the covariance and their prior: theta ~ N(centres, diag(1 / precisions)).
//!
//! A penalised spline is such a prior on its bends (Ruppert, Wand and Carroll, 2003).

use std::ops::Range;

use nalgebra::DVector;

use super::basis::SCALE_SIZE;
use crate::tuning::{Hyperprior, Normal, SCALE_BENDS, SCALE_SLOPE};

/// Which group of parameters this is, in any candidate that has it: its name, and a number where
/// several have that name.
pub(crate) type Role = (&'static str, usize);

/// Parameters that are independent normal, with one centre and one precision.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub role: Role,
    pub range: Range<usize>,
    pub centre: f64,
    pub precision: f64,
    /// Present if the precision is learned.
    pub hyperprior: Option<Hyperprior>,
}

/// Each part declares its parameters here, and is told where they lie in the one vector.
#[derive(Debug, Clone, Default)]
pub(crate) struct Prior {
    pub groups: Vec<Group>,
    /// Logarithms of variances: single numbers, or functions on the scale basis.
    pub log_variances: Vec<Range<usize>>,
    /// Logarithms of rates, and of factors on a variance.
    pub log_ratios: Vec<Range<usize>>,
}

impl Prior {
    /// The number of parameters.
    pub fn size(&self) -> usize {
        self.groups.last().map_or(0, |group| group.range.end)
    }

    pub fn log_variance(&mut self, name: &'static str, normal: Normal) -> Range<usize> {
        let range = self.fixed(name, normal);
        self.log_variances.push(range.clone());
        range
    }

    pub fn log_variance_curve(&mut self, name: &'static str, level: Normal) -> Range<usize> {
        let range = self.fixed(name, level).start..self.change(name).end;
        self.log_variances.push(range.clone());
        range
    }

    pub fn log_rate(&mut self, name: &'static str, normal: Normal) -> Range<usize> {
        let range = self.fixed(name, normal);
        self.log_ratios.push(range.clone());
        range
    }

    /// A function on the scale basis that has no level.
    pub fn log_ratio_curve(&mut self, name: &'static str) -> Range<usize> {
        let range = self.change(name);
        self.log_ratios.push(range.clone());
        range
    }

    /// Parameters around zero, whose spread is learned.
    pub fn learned(&mut self, role: Role, count: usize, spread: Hyperprior) -> Range<usize> {
        self.push(role, count, (0.0, spread.first * spread.unit), Some(spread))
    }

    fn change(&mut self, name: &'static str) -> Range<usize> {
        let slope = self.learned((name, 1), 1, SCALE_SLOPE);
        slope.start..self.learned((name, 2), SCALE_SIZE - 2, SCALE_BENDS).end
    }

    fn fixed(&mut self, name: &'static str, normal: Normal) -> Range<usize> {
        self.push((name, 0), 1, normal, None)
    }

    fn push(
        &mut self,
        role: Role,
        count: usize,
        (centre, sd): Normal,
        hyperprior: Option<Hyperprior>,
    ) -> Range<usize> {
        let range = self.size()..self.size() + count;
        self.groups.push(Group {
            role,
            range: range.clone(),
            centre,
            precision: sd.powi(-2),
            hyperprior,
        });
        range
    }

    pub fn centres(&self) -> DVector<f64> {
        self.spread_out(|group| group.centre)
    }

    pub fn precisions(&self) -> DVector<f64> {
        self.spread_out(|group| group.precision)
    }

    /// The size of a usual step in each parameter.
    pub fn units(&self) -> DVector<f64> {
        self.spread_out(|group| group.hyperprior.map_or(1.0, |spread| spread.unit))
    }

    /// Minus the log density at `parameters`, less its value at the centres.
    pub fn penalty(&self, parameters: &DVector<f64>) -> f64 {
        let of_group = |group: &Group| {
            let values = parameters.as_slice()[group.range.clone()].iter();
            group.precision * values.map(|x| (x - group.centre).powi(2)).sum::<f64>()
        };
        self.groups.iter().map(of_group).sum::<f64>() / 2.0
    }

    pub fn half_log_determinant(&self) -> f64 {
        let of_group = |group: &Group| group.range.len() as f64 * group.precision.ln();
        self.groups.iter().map(of_group).sum::<f64>() / 2.0
    }

    fn spread_out(&self, value: impl Fn(&Group) -> f64) -> DVector<f64> {
        let mut values = DVector::zeros(self.size());
        for group in &self.groups {
            values.as_mut_slice()[group.range.clone()].fill(value(group));
        }
        values
    }
}
