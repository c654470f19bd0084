use crate::{
    Curve, Error, Estimator, Fit, FitError, Grid, Intervals, LikelihoodFit, Predictor, Progress,
    Roughness,
};

/// What every estimator gives, whether it is in this crate or another program.
///
/// Whatever measures, draws or predicts from a fit takes this, and so works with all of them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Estimate {
    /// Where the estimates are given.
    pub grid: Grid,
    /// The mean at each grid point.
    pub mean: Vec<f64>,
    /// The covariance, row by row.
    pub covariance: Vec<f64>,
    /// The standard deviation of the measurement noise.
    pub noise_sd: f64,
    /// How sure the estimates are, if that was asked for.
    pub intervals: Option<Intervals>,
    /// With the intervals, what predictions need to allow for the error in the fit.
    pub fit_error: Option<FitError>,
    /// Whether the paths are rough, if the estimator can tell.
    pub roughness: Option<Roughness>,
    /// What only this kind of estimator has.
    pub details: Details,
}

/// What an [`Estimate`] holds beyond what all estimators give.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Details {
    /// The fit of the triangle or the square.
    Smoother(Fit),
    /// The fit of the likelihood model.
    Likelihood(Box<LikelihoodFit>),
    /// What an estimator from elsewhere chose to report.
    External {
        /// The surface's bandwidth.
        bandwidth: Option<f64>,
        /// The mean's bandwidth.
        mean_bandwidth: Option<f64>,
    },
}

impl Estimate {
    /// An estimate that was computed elsewhere, with no details.
    pub fn new(grid: Grid, mean: Vec<f64>, covariance: Vec<f64>, noise_sd: f64) -> Self {
        Self {
            grid,
            mean,
            covariance,
            noise_sd,
            intervals: None,
            fit_error: None,
            roughness: None,
            details: Details::External {
                bandwidth: None,
                mean_bandwidth: None,
            },
        }
    }

    /// The smoother's own fit, if a smoother made this.
    pub fn smoother(&self) -> Option<&Fit> {
        match &self.details {
            Details::Smoother(fit) => Some(fit),
            _ => None,
        }
    }

    /// The likelihood's own fit, if it made this.
    pub fn likelihood(&self) -> Option<&LikelihoodFit> {
        match &self.details {
            Details::Likelihood(fit) => Some(fit),
            _ => None,
        }
    }

    /// The drift on the grid, from the likelihood or the triangle.
    pub fn drift(&self) -> Option<&[f64]> {
        let of_likelihood = self.likelihood().map(LikelihoodFit::drift);
        of_likelihood.or_else(|| self.smoother()?.drift())
    }

    /// The diffusion on the grid, likewise.
    pub fn diffusion(&self) -> Option<Vec<f64>> {
        let of_likelihood = self.likelihood().map(|fit| fit.diffusion().to_vec());
        of_likelihood.or_else(|| self.smoother()?.diffusion())
    }

    /// The surface's bandwidth, if the estimator has one.
    pub fn bandwidth(&self) -> Option<f64> {
        match &self.details {
            Details::External { bandwidth, .. } => *bandwidth,
            _ => self.smoother().map(Fit::bandwidth),
        }
    }

    /// The mean's bandwidth, if the estimator has one.
    pub fn mean_bandwidth(&self) -> Option<f64> {
        match &self.details {
            Details::External { mean_bandwidth, .. } => *mean_bandwidth,
            _ => self.smoother().map(Fit::mean_bandwidth),
        }
    }

    /// The noise level that [`Self::predictor`] assumes.
    pub fn prediction_noise_sd(&self) -> f64 {
        self.smoother()
            .map_or(self.noise_sd, Fit::prediction_noise_sd)
    }

    /// A predictor of curves and scores.
    ///
    /// # Errors
    /// If the sizes disagree, a number is not finite or the eigenvalues do not converge.
    pub fn predictor(&self) -> Result<Predictor, Error> {
        let noise_sd = self.prediction_noise_sd();
        let predictor = match self.likelihood() {
            Some(fit) => Predictor::from_model(fit.model(), self.grid.size())?,
            None => Predictor::new(self.grid, &self.mean, &self.covariance, noise_sd)?,
        };
        match &self.fit_error {
            Some(error) => predictor.with_fit_error(error),
            None => Ok(predictor),
        }
    }
}

impl From<Fit> for Estimate {
    fn from(fit: Fit) -> Self {
        Self {
            grid: *fit.grid(),
            mean: fit.mean().to_vec(),
            covariance: fit.covariance().to_vec(),
            noise_sd: fit.noise_sd(),
            intervals: None,
            fit_error: None,
            roughness: None,
            details: Details::Smoother(fit),
        }
    }
}

impl From<LikelihoodFit> for Estimate {
    fn from(fit: LikelihoodFit) -> Self {
        Self {
            grid: *fit.grid(),
            mean: fit.mean().to_vec(),
            covariance: fit.covariance().to_vec(),
            noise_sd: fit.noise_sd(),
            intervals: fit.intervals().cloned(),
            fit_error: fit.fit_error().cloned(),
            roughness: Some(*fit.roughness()),
            details: Details::Likelihood(Box::new(fit)),
        }
    }
}

impl Estimator {
    /// Adds intervals to `fit`, which these settings gave for `curves`, by a bootstrap over subjects.
    ///
    /// The bandwidths stay as they were chosen. The intervals cover the estimate's variance, and
    /// not its smoothing bias, which is large at a ridge under the square and at sharp bends.
    ///
    /// # Errors
    /// If `progress` cancels, or there are so few subjects that most resamples cannot be fitted.
    pub fn bootstrap(
        &self,
        curves: &[Curve],
        fit: Fit,
        seed: u64,
        progress: &dyn Progress,
    ) -> Result<Estimate, Error> {
        let (intervals, fit_error) = self.resampled(curves, &fit, seed, progress)?;
        Ok(Estimate {
            intervals: Some(intervals),
            fit_error: Some(fit_error),
            ..fit.into()
        })
    }
}
