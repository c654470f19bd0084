use super::dynamics::Dynamics;
use crate::{Error, Grid, HeldOut, Predictor, Spectrum};

/// Estimates on a grid, in the data's own units.
#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    pub(crate) grid: Grid,
    pub(crate) mean: Vec<f64>,
    pub(crate) covariance: Vec<f64>,
    /// Before clipping at zero.
    pub(crate) noise_variance: f64,
    pub(crate) bandwidth: f64,
    pub(crate) mean_bandwidth: f64,
    pub(crate) fallback_points: usize,
    pub(crate) scores: Vec<HeldOut>,
    pub(crate) dynamics: Option<Dynamics>,
}

impl Fit {
    /// Where the estimates are given.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The mean at each grid point.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The symmetric covariance, row by row. It may have negative eigenvalues.
    pub fn covariance(&self) -> &[f64] {
        &self.covariance
    }

    /// The standard deviation of the measurement noise.
    pub fn noise_sd(&self) -> f64 {
        self.noise_variance.max(0.0).sqrt()
    }

    /// For the triangle, how fast a subject's distance from the mean is expected to grow, for each unit
    /// of it. It means little where the variance is near zero.
    pub fn drift(&self) -> Option<&[f64]> {
        Some(&self.dynamics.as_ref()?.drift)
    }

    /// For the triangle, the root of the jump in the covariance's slope across the diagonal, or else 0.
    pub fn diffusion(&self) -> Option<Vec<f64>> {
        let squares = self.dynamics.as_ref()?.squared_diffusion.iter();
        Some(squares.map(|square| square.max(0.0).sqrt()).collect())
    }

    /// Whether the noise variance came out negative and was set to zero.
    pub fn noise_clipped(&self) -> bool {
        self.noise_variance < 0.0
    }

    /// The surface's bandwidth, as a share of the domain's length.
    pub fn bandwidth(&self) -> f64 {
        self.bandwidth
    }

    /// The mean's bandwidth, as a share of the domain's length.
    pub fn mean_bandwidth(&self) -> f64 {
        self.mean_bandwidth
    }

    /// How many grid points of the mean, the variance and the lower triangle of the surface got no
    /// local linear fit.
    ///
    /// Where the data in a window determine no slope, or lie more than ten of their standard
    /// deviations from the point, their weighted mean is used. An empty window takes the value of
    /// the nearest grid point that has data.
    pub fn fallback_points(&self) -> usize {
        self.fallback_points
    }

    /// The score of the bandwidth used, if it was cross-validated or a score was asked for.
    pub fn held_out(&self) -> Option<&HeldOut> {
        self.scores
            .iter()
            .find(|held_out| held_out.bandwidth == self.bandwidth)
    }

    /// The score of each bandwidth that was tried, widest first.
    pub fn candidates(&self) -> &[HeldOut] {
        &self.scores
    }

    /// The noise level to predict with: the held-out one if there is one, else [`Self::noise_sd`].
    pub fn prediction_noise_sd(&self) -> f64 {
        self.held_out()
            .map_or(self.noise_sd(), |held_out| held_out.noise_sd)
    }

    /// The eigenvalues and eigenfunctions of the covariance.
    ///
    /// # Errors
    /// If the eigenvalues do not converge.
    pub fn spectrum(&self) -> Result<Spectrum, Error> {
        Spectrum::with_weights(&self.grid.weights(), &self.covariance)
    }

    /// A predictor of curves and scores.
    ///
    /// # Errors
    /// If the eigenvalues do not converge.
    pub fn predictor(&self) -> Result<Predictor, Error> {
        Predictor::new(
            self.grid,
            &self.mean,
            &self.covariance,
            self.prediction_noise_sd(),
        )
    }
}
