//! What a fit stores of its covariates: their effects, and the groups that its factors make.

use roughcov_estimator::{Contrast, Interval, Verdict};
use serde::{Deserialize, Serialize};

use crate::coding::{Coded, Coding};

/// What one unit of a coefficient adds to the mean, with its interval.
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

/// What one level of `variance_by` has of its own. Intervals are `None` if the fit has none.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VarianceGroup {
    /// Its name.
    pub level: String,
    /// How many subjects have it.
    pub subjects: usize,
    /// The variance at each grid point, without the noise.
    pub variance: Vec<f64>,
    /// Its intervals.
    pub variance_interval: Option<Interval>,
    /// The standard deviation of the noise.
    pub noise_sd: f64,
    /// Its interval.
    pub noise_sd_interval: Option<Interval>,
    /// The noise sd at each grid point.
    pub noise_sd_curve: Vec<f64>,
    /// Its intervals.
    pub noise_sd_curve_interval: Option<Interval>,
    /// The degrees of freedom of the subjects' scales, unless they are normal.
    pub subject_df: Option<f64>,
    /// Those of the noise.
    pub noise_df: Option<f64>,
    /// Whether the paths are rough.
    pub verdict: Verdict,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) spread_error: Vec<f64>,
}

impl VarianceGroup {
    /// Whether its lists match a grid.
    pub(crate) fn suits(&self, size: usize) -> bool {
        let intervals = self
            .variance_interval
            .iter()
            .chain(&self.noise_sd_curve_interval);
        let mut lists = intervals
            .flat_map(|it| [&it.lower, &it.upper])
            .chain([&self.variance, &self.noise_sd_curve]);
        lists.all(|list| list.len() == size)
    }
}

impl Covariates {
    pub fn factors(&self) -> impl Iterator<Item = (&Coded, &[Group])> {
        let each = self.groups.chunk_by(|a, b| a.variable == b.variable);
        each.map(|groups| (&self.coding.variables[groups[0].variable], groups))
    }
}
