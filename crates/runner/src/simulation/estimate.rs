use roughcov_estimator::Fit;
use serde::Serialize;

/// What any method gives, on the study's grid.
#[derive(Serialize)]
pub struct Estimate {
    pub mean: Vec<f64>,
    /// Row by row.
    pub covariance: Vec<f64>,
    pub noise_sd: f64,
    pub noise_clipped: Option<bool>,
    pub bandwidth: Option<f64>,
    pub mean_bandwidth: Option<f64>,
    pub fallback_points: Option<usize>,
}

impl From<Fit> for Estimate {
    fn from(fit: Fit) -> Self {
        Self {
            mean: fit.mean().to_vec(),
            covariance: fit.covariance().to_vec(),
            noise_sd: fit.noise_sd(),
            noise_clipped: Some(fit.noise_clipped()),
            bandwidth: Some(fit.bandwidth()),
            mean_bandwidth: Some(fit.mean_bandwidth()),
            fallback_points: Some(fit.fallback_points()),
        }
    }
}
