use serde::{Deserialize, Serialize};

/// The ends of an interval for each of some estimates.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval<T = f64> {
    /// The lower ends.
    pub lower: Vec<T>,
    /// The upper ends.
    pub upper: Vec<T>,
}

impl<T> FromIterator<(T, T)> for Interval<T> {
    fn from_iter<I: IntoIterator<Item = (T, T)>>(ends: I) -> Self {
        let (lower, upper) = ends.into_iter().unzip();
        Self { lower, upper }
    }
}

/// How sure a fit is, in the data's units. Functions are given on the fit's grid.
///
/// A band holds the whole function at once. The other intervals hold at each point by itself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Intervals {
    /// The nominal coverage, such as 0.95.
    pub level: f64,
    /// The mean.
    pub mean: Interval,
    /// The whole mean.
    pub mean_band: Interval,
    /// The variance of the noise-free curves.
    pub variance: Interval,
    /// The whole variance.
    pub variance_band: Interval,
    /// The covariance, in rows.
    pub covariance: Interval<Vec<f64>>,
    /// The leading eigenvalues, at most ten, largest first.
    pub eigenvalues: Interval,
    /// For each of them, whether the next is so close that their eigenfunctions may be mixed.
    /// The bands of both then mean little.
    pub close_to_next: Vec<bool>,
    /// A band for each leading eigenfunction, at most four.
    pub eigenfunctions_band: Interval<Vec<f64>>,
    /// The one overall noise level.
    pub noise_sd: Interval,
    /// The noise level over time, from the likelihood.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub noise_sd_curve: Option<Interval>,
    /// The diffusion, from the likelihood or the triangle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diffusion: Option<Interval>,
    /// The drift, likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub drift: Option<Interval>,
    /// From the likelihood: the relative standard error of an observation's standard deviation.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spread_error: Vec<f64>,
}
