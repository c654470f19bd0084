use super::dynamics::Dynamics;
use super::line;
use super::moments::Window;
use super::sample::Sample;
use super::surface::{SurfaceSmoother, subtract_mean_product};
use super::validation::{CovarianceValidation, HeldOut, best, choose_mean_bandwidth, ladder};
use crate::observations::grid::trapezoid_weights;
use crate::{Bandwidth, Centering, Curve, Error, Fit, Kernel, Region};

/// The settings of a fit. The defaults need no tuning.
///
/// | setting | default | purpose | range |
/// | --- | --- | --- | --- |
/// | [`region`](Self::region) | triangle | where products are smoothed | [`Region`] |
/// | [`kernel`](Self::kernel) | exponential | weights of nearby data | [`Kernel`] |
/// | [`bandwidth`](Self::bandwidth) | cross-validated | smoothing of the surface | 1e-6 to 1e6 |
/// | [`mean_bandwidth`](Self::mean_bandwidth) | cross-validated | smoothing of the mean | 1e-6 to 1e6 |
/// | [`centering`](Self::centering) | residual | how the mean is taken out | [`Centering`] |
/// | [`noise_free`](Self::noise_free) | false | use squares as pairs too | |
/// | [`grid_size`](Self::grid_size) | 101 | points that estimates are given at | 3 to 1001 |
/// | [`domain`](Self::domain) | range of the times | ends of the grid | start < end |
/// | [`always_score`](Self::always_score) | false | score a fixed bandwidth too | |
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Estimator {
    region: Region,
    pub(super) kernel: Kernel,
    bandwidth: Bandwidth,
    mean_bandwidth: Bandwidth,
    centering: Centering,
    noise_free: bool,
    grid_size: usize,
    domain: Option<(f64, f64)>,
    always_score: bool,
    pub(super) level: f64,
}

impl Default for Estimator {
    fn default() -> Self {
        Self {
            region: Region::default(),
            kernel: Kernel::default(),
            bandwidth: Bandwidth::default(),
            mean_bandwidth: Bandwidth::default(),
            centering: Centering::default(),
            noise_free: false,
            grid_size: 101,
            domain: None,
            always_score: false,
            level: 0.95,
        }
    }
}

impl Estimator {
    /// The reflected triangle, with bandwidths chosen by cross-validation.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the level of the [bootstrap](Self::bootstrap)'s intervals, from 0.5 to 0.999.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// Smooths the triangle or the square.
    pub fn region(self, region: Region) -> Self {
        Self { region, ..self }
    }

    /// Sets the kernel of both the mean and the surface.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets the surface's bandwidth; a number is a share of the domain's length.
    pub fn bandwidth(self, bandwidth: impl Into<Bandwidth>) -> Self {
        Self {
            bandwidth: bandwidth.into(),
            ..self
        }
    }

    /// Sets the mean's bandwidth; a number is a share of the domain's length.
    pub fn mean_bandwidth(self, bandwidth: impl Into<Bandwidth>) -> Self {
        Self {
            mean_bandwidth: bandwidth.into(),
            ..self
        }
    }

    /// Sets how the mean is taken out.
    pub fn centering(self, centering: Centering) -> Self {
        Self { centering, ..self }
    }

    /// Declares the values exact: each also pairs with itself, and the noise level is 0.
    pub fn noise_free(self, noise_free: bool) -> Self {
        Self { noise_free, ..self }
    }

    /// Sets the number of grid points.
    pub fn grid_size(self, grid_size: usize) -> Self {
        Self { grid_size, ..self }
    }

    /// Sets the ends of the grid. Every time must lie between them.
    pub fn domain(self, start: f64, end: f64) -> Self {
        Self {
            domain: Some((start, end)),
            ..self
        }
    }

    /// Computes [`Fit::held_out`] for a fixed bandwidth too, which predictions benefit from.
    pub fn always_score(self, always_score: bool) -> Self {
        Self {
            always_score,
            ..self
        }
    }

    /// Estimates the mean, covariance and noise level. Empty curves are ignored.
    ///
    /// # Errors
    /// If a setting is out of range, or the data cannot determine a covariance: see [`Error`].
    pub fn fit(&self, curves: &[Curve]) -> Result<Fit, Error> {
        self.bandwidth.check("the bandwidth")?;
        self.mean_bandwidth.check("the mean's bandwidth")?;
        let size = self.grid_size;
        let (sample, grid) = Sample::new(curves, self.domain, size)?;

        let mean_bandwidth = match self.mean_bandwidth {
            Bandwidth::Fixed(share) => share,
            Bandwidth::CrossValidated => choose_mean_bandwidth(&sample, self.kernel, size)?,
        };
        let mean_window = Window::new(self.kernel, mean_bandwidth, size);
        let mean = line::smooth(&sample, sample.values(), mean_window, 1)?;
        let residuals = sample.residuals(&mean.values);

        let scores = self.score_bandwidths(&sample, &residuals, mean_bandwidth)?;
        let bandwidth = match self.bandwidth {
            Bandwidth::Fixed(share) => share,
            Bandwidth::CrossValidated => best(&scores, |held_out| held_out.score)?.bandwidth,
        };

        let centred = match self.centering {
            Centering::Residual => &residuals,
            Centering::Raw => sample.values(),
        };
        let smoother = self.surface_smoother(bandwidth, size);
        let (mut surface, moments) = smoother.smooth(&sample, centred)?;
        let mut fallback_points = mean.fallbacks + surface.fallbacks;
        let mut noise_variance = 0.0;
        if !self.noise_free {
            let squares: Vec<f64> = centred.iter().map(|value| value * value).collect();
            let variance = line::smooth(&sample, &squares, smoother.window, 2)?;
            fallback_points += variance.fallbacks;
            noise_variance = mean_excess(&variance.values, &surface.values);
        }
        if self.centering == Centering::Raw {
            subtract_mean_product(&mut surface.values, &mean.values);
        }
        let raw = (self.centering == Centering::Raw).then_some(&mean.values[..]);
        let dynamics = || Dynamics::new(&grid, &moments, &surface.values, raw);
        Ok(Fit {
            dynamics: (self.region == Region::Triangle).then(dynamics).flatten(),
            grid,
            mean: mean.values,
            covariance: surface.values,
            noise_variance,
            bandwidth,
            mean_bandwidth,
            fallback_points,
            scores,
        })
    }

    fn score_bandwidths(
        &self,
        sample: &Sample,
        residuals: &[f64],
        mean_bandwidth: f64,
    ) -> Result<Vec<HeldOut>, Error> {
        let candidates = match self.bandwidth {
            Bandwidth::CrossValidated => ladder(self.kernel),
            Bandwidth::Fixed(share) if self.always_score => vec![share],
            Bandwidth::Fixed(_) => return Ok(Vec::new()),
        };
        let validation = CovarianceValidation::new(
            self.grid_size,
            self.kernel,
            self.centering,
            sample,
            residuals,
            mean_bandwidth,
        )?;
        let scores = sample.map(&candidates, |&bandwidth| {
            validation.score(bandwidth, |size| self.surface_smoother(bandwidth, size))
        });
        Ok(scores.into_iter().flatten().collect())
    }

    fn surface_smoother(&self, bandwidth: f64, size: usize) -> SurfaceSmoother {
        SurfaceSmoother {
            window: Window::new(self.kernel, bandwidth, size),
            region: self.region,
            noise_free: self.noise_free,
        }
    }
}

/// How far `variance` lies above the diagonal of `surface`, on average over the domain.
fn mean_excess(variance: &[f64], surface: &[f64]) -> f64 {
    let diagonal = surface.iter().step_by(variance.len() + 1);
    let excess = variance
        .iter()
        .zip(diagonal)
        .map(|(total, signal)| total - signal);
    excess
        .zip(trapezoid_weights(1.0, variance.len()))
        .map(|(excess, weight)| excess * weight)
        .sum()
}
