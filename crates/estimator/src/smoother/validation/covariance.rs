//! The held-out Gaussian deviance of a surface, log |V| + e' V^-1 e summed over curves, with the noise
//! variance profiled out.

use super::held_out::HeldOutFold;
use super::mean::training_means;
use super::{HeldOut, SCORING_GRID, noise};
use crate::observations::grid::trapezoid_weights;
use crate::smoother::moments::{Window, plus, without_fold};
use crate::smoother::sample::{Batch, Sample};
use crate::smoother::surface::{SurfaceSmoother, subtract_mean_product};
use crate::{Centering, Error, Kernel, Spectrum};

/// Scores surface bandwidths by the likelihood of held-out curves.
pub(crate) struct CovarianceValidation<'a> {
    sample: &'a Sample,
    size: usize,
    training: Vec<Batch<'a>>,
    held_out: Vec<HeldOutFold>,
    /// For raw centering, the mean without each fold: its error cancels much of the surface's.
    means: Option<Vec<Vec<f64>>>,
    /// The mean square of the residuals, which is the unit of variance while scoring.
    unit: f64,
}

impl<'a> CovarianceValidation<'a> {
    pub fn new(
        grid_size: usize,
        kernel: Kernel,
        centering: Centering,
        sample: &'a Sample,
        residuals: &'a [f64],
        mean_bandwidth: f64,
    ) -> Result<Self, Error> {
        let size = grid_size.min(SCORING_GRID);
        let unit = residuals.iter().map(|x| x * x).sum::<f64>() / residuals.len() as f64;
        if !unit.is_normal() {
            return Err(Error::Numerical("the curves do not vary around their mean"));
        }
        let (values, means) = match centering {
            Centering::Residual => (residuals, None),
            Centering::Raw => {
                let window = Window::new(kernel, mean_bandwidth, size);
                let means =
                    training_means(sample, window).ok_or(Error::EmptyWindows(mean_bandwidth))?;
                (sample.values(), Some(means))
            }
        };
        let held_out = sample.map(&sample.folds(residuals), |&fold| {
            HeldOutFold::new(fold, size, unit)
        });
        let training = sample.folds(values);
        Ok(Self {
            sample,
            size,
            training,
            held_out,
            means,
            unit,
        })
    }

    /// `None` if some fold cannot be fitted at this bandwidth. `on_grid` gives its smoother for a
    /// number of grid points.
    pub fn score(
        &self,
        bandwidth: f64,
        on_grid: impl Fn(usize) -> SurfaceSmoother,
    ) -> Option<HeldOut> {
        let smoother = on_grid(self.size);
        let moments = self
            .sample
            .map(&self.training, |&fold| smoother.moments(fold));
        let weights = trapezoid_weights(1.0, self.size);
        let folds: Vec<usize> = (0..moments.len()).collect();
        let deviances = self.sample.map(&folds, |&fold| {
            let mut covariance = smoother.solve(&without_fold(&moments, fold))?.values;
            if let Some(means) = &self.means {
                subtract_mean_product(&mut covariance, &means[fold]);
            }
            covariance.iter_mut().for_each(|entry| *entry /= self.unit);
            let spectrum = Spectrum::with_weights(&weights, &covariance).ok()?;
            Some(self.held_out[fold].deviances(&spectrum.positive_part()))
        });
        let total = deviances
            .into_iter()
            .try_fold([0.0; noise::NOISE_LEVELS], |sum, fold| {
                Some(plus(sum, fold?))
            })?;
        let (noise_variance, deviance) = noise::profile(&total)?;
        let per_observation = deviance / self.sample.values().len() as f64;
        Some(HeldOut {
            bandwidth,
            score: 0.5 * (per_observation + (std::f64::consts::TAU * self.unit).ln()),
            noise_sd: (noise_variance * self.unit).sqrt(),
        })
    }
}
