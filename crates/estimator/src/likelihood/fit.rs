use serde::{Deserialize, Serialize};

use super::posterior::{Mixture, Roughness, Test};

use crate::inference::Level;
use crate::{Error, FitError, Grid, Intervals, MeanError, Model, Predictor, Spectrum, Tails};

/// How the optimiser ended.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Convergence {
    /// Whether every model in the average reached its maximum. If not, treat the fit with care.
    pub converged: bool,
    /// The largest rise in log-likelihood that one more step promised, among those models.
    pub shortfall: f64,
    /// The number of models in the average.
    pub models_averaged: usize,
    /// The number of models that were fitted.
    pub models_tried: usize,
    /// The Newton steps of all of them.
    pub steps: usize,
}

/// A fit by likelihood. Functions are given on its grid, in the data's own units.
#[derive(Debug, Clone, PartialEq)]
pub struct LikelihoodFit {
    grid: Grid,
    model: Model,
    mean: Vec<f64>,
    covariance: Vec<f64>,
    noise_sd: f64,
    noise_sd_curve: Vec<f64>,
    diffusion: Vec<f64>,
    drift: Vec<f64>,
    smooth_variance: Vec<f64>,
    rough_variance: Vec<f64>,
    convergence: Convergence,
    roughness: Roughness,
    dispersion: f64,

    copies: usize,
    mean_error: MeanError,
    tests: Vec<Test>,
    parameters: f64,
    pub(super) groups: Vec<LikelihoodFit>,
    pub(super) uncertainty: Option<(Intervals, FitError)>,
}

impl LikelihoodFit {
    pub(super) fn new(mixture: &Mixture, level: Level) -> Self {
        let (joint, grid, model, variances) = (
            mixture.joint,
            &mixture.data.grid,
            mixture.model,
            &mixture.variances,
        );
        let points = grid.unit_points();
        let rough = |&time: &f64| model.in_squared_units(model.process.rough_variance(time));
        let rough_variance: Vec<f64> = points.iter().map(rough).collect();
        let smooth =
            |(point, rough): (usize, &f64)| (variances.covariance[(point, point)] - rough).max(0.0);
        let averages = || mixture.groups().map(|(_, average, _)| average);
        let averaged = || {
            averages()
                .flat_map(|it| &it.shares)
                .map(|share| share.candidate)
        };
        let tried = || averages().flat_map(|it| &it.ensemble.candidates);
        Self {
            grid: *grid,
            model: model.clone(),
            mean: points.iter().map(|&time| model.mean_at(time)).collect(),
            covariance: variances.covariance.as_slice().to_vec(),
            noise_sd: variances.noise.sqrt(),
            noise_sd_curve: variances.noise_curve.iter().map(|v| v.sqrt()).collect(),
            diffusion: variances
                .squared_diffusion
                .iter()
                .map(|v| v.sqrt())
                .collect(),
            drift: variances.drift.as_slice().to_vec(),
            smooth_variance: rough_variance.iter().enumerate().map(smooth).collect(),
            rough_variance,
            convergence: Convergence {
                converged: averages().all(|it| it.ensemble.settled)
                    && averaged().all(|candidate| candidate.converged),
                shortfall: averaged().fold(0.0, |most, candidate| candidate.shortfall.max(most)),
                models_averaged: averaged().count(),
                models_tried: tried().count(),
                steps: tried().map(|candidate| candidate.steps).sum(),
            },
            roughness: Roughness::new(mixture, level),
            dispersion: mixture.sum(|it, _| it.shares[0].candidate.dispersion()),
            copies: mixture.data.copies,
            mean_error: joint.mean_error.clone(),
            tests: joint.tests.clone(),
            parameters: joint.parameters,
            groups: Vec::new(),
            uncertainty: None,
        }
    }

    /// Where the estimates are given.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The fit at any times, in a form that can be stored.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The mean.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The covariance of the noise-free curves, row by row. It is positive semi-definite.
    pub fn covariance(&self) -> &[f64] {
        &self.covariance
    }

    /// The root mean square of the noise's standard deviation, over the observations.
    pub fn noise_sd(&self) -> f64 {
        self.noise_sd
    }

    /// The standard deviation of the noise.
    pub fn noise_sd_curve(&self) -> &[f64] {
        &self.noise_sd_curve
    }

    /// Sigma, whose square is the jump in the covariance's slope across the diagonal. If the Hurst
    /// index is not 1/2, it is that of the Brownian motion that moves as far in a tenth of the domain.
    pub fn diffusion(&self) -> &[f64] {
        &self.diffusion
    }

    /// How fast a subject's distance from the mean is expected to grow, for each unit of it.
    pub fn drift(&self) -> &[f64] {
        &self.drift
    }

    /// The variance that the diffusion has built up since the start of the domain.
    pub fn rough_variance(&self) -> &[f64] {
        &self.rough_variance
    }

    /// The rest of the curves' variance, without the noise.
    pub fn smooth_variance(&self) -> &[f64] {
        &self.smooth_variance
    }

    /// How the optimiser ended.
    pub fn convergence(&self) -> &Convergence {
        &self.convergence
    }

    /// Whether the paths are rough.
    pub fn roughness(&self) -> &Roughness {
        &self.roughness
    }

    /// How much more the subjects' gradients scatter than they would if the curves were Gaussian.
    /// It is near 1 if they are.
    pub fn dispersion(&self) -> f64 {
        self.dispersion
    }

    /// Whether the subjects or the noise have heavy tails: see [`Model::tails`].
    pub fn heavy_tails(&self) -> bool {
        self.model.tails().is_some_and(Tails::are_heavy)
    }

    /// How many rows were taken as copies of another, and not counted.
    pub fn copies(&self) -> usize {
        self.copies
    }

    /// What a [`Trajectory`](crate::Trajectory) needs, to give errors for the mean and the effects.
    pub fn mean_error(&self) -> &MeanError {
        &self.mean_error
    }

    /// One for each term.
    pub fn tests(&self) -> &[Test] {
        &self.tests
    }

    /// The effective number of parameters: how many the data decide, and not the penalties.
    pub fn effective_parameters(&self) -> f64 {
        self.parameters
    }

    /// The covariance and the noise of each [group](crate::Curve::in_group), with the mean of all.
    pub fn groups(&self) -> &[Self] {
        &self.groups
    }

    /// Intervals and bands, unless they were left out.
    pub fn intervals(&self) -> Option<&Intervals> {
        self.uncertainty.as_ref().map(|(intervals, _)| intervals)
    }

    /// With the intervals, what predictions need to allow for the error in the fit.
    pub fn fit_error(&self) -> Option<&FitError> {
        self.uncertainty.as_ref().map(|(_, error)| error)
    }

    /// The eigenvalues and eigenfunctions of the covariance.
    ///
    /// # Errors
    /// If the eigenvalues do not converge.
    pub fn spectrum(&self) -> Result<Spectrum, Error> {
        Spectrum::with_weights(&self.grid.weights(), &self.covariance)
    }

    /// A predictor of curves and scores, from the model at the exact times.
    ///
    /// # Errors
    /// If the eigenvalues do not converge.
    pub fn predictor(&self) -> Result<Predictor, Error> {
        let predictor = Predictor::from_model(&self.model, self.grid.size())?;
        match self.fit_error() {
            Some(error) => predictor.with_fit_error(error),
            None => Ok(predictor),
        }
    }
}
