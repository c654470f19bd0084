//! What a fit stores of its covariates: their effects, and the groups that its factors make.

use roughcov_estimator::{Contrast, Interval};
use serde::{Deserialize, Serialize};

use crate::coding::{Coded, Coding};

/// What one unit of a coefficient adds to the mean, with its 95% interval.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Effect {
    /// The same at every time.
    #[non_exhaustive]
    Constant {
        /// The effect.
        estimate: f64,
        /// Its standard error.
        se: f64,
        /// The lower end of its interval.
        lower: f64,
        /// The upper end.
        upper: f64,
    },
    /// Of a term that is crossed with time.
    Curve(EffectCurve),
}

/// An effect at each grid point.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EffectCurve {
    /// The effect.
    pub estimate: Vec<f64>,
    /// Its standard error.
    pub se: Vec<f64>,
    /// The lower end of its interval.
    pub lower: Vec<f64>,
    /// The upper end.
    pub upper: Vec<f64>,
    /// It holds at all times at once.
    pub band: Interval,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Covariates {
    #[serde(flatten)]
    pub coding: Coding,
    /// By factor, and then in the order of its levels.
    pub groups: Vec<Group>,
    /// Of the draws behind the bands.
    pub seed: u64,
}

/// One level of a factor.
#[derive(Clone, Serialize, Deserialize)]
pub struct Group {
    pub variable: usize,
    pub level: String,
    pub subjects: usize,
    /// Its first and last time.
    pub seen: (f64, f64),
    pub mean: Contrast,
    /// From the reference, unless it is that.
    pub difference: Option<Contrast>,
}

impl Covariates {
    pub fn factors(&self) -> impl Iterator<Item = (&Coded, &[Group])> {
        let each = self.groups.chunk_by(|a, b| a.variable == b.variable);
        each.map(|groups| (&self.coding.variables[groups[0].variable], groups))
    }
}
