use std::cell::Cell;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::LikelihoodFit;
use super::fitting::{Ensemble, Settled};
use super::posterior::{Average, Joint, Mixture, fit_error, intervals};
use super::screened::Screened;
use crate::inference::Level;
use crate::observations::checked;
use crate::{Curve, Error, Progress, TailChoice, Term};

/// About half of all fits take no more steps than this.
const USUAL_STEPS: f64 = 60.0;

/// The likelihood estimator, which needs no tuning.
///
/// Each curve is the mean, plus smooth factors, smooth local variation, a rough diffusion and
/// noise. Models with and without each part are fitted in time linear in the data, and averaged by
/// their evidence. The result is always a valid covariance.
///
/// ```
/// use roughcov_estimator::{Curve, Likelihood};
///
/// // Forty waves of different heights, each seen at five times with a little error.
/// let mut curves = Vec::new();
/// for i in 0..40 {
///     let times: Vec<f64> = (0..5).map(|j| f64::from((i * 7 + j * 11) % 41) / 40.0).collect();
///     let value = |t: &f64| f64::from(i % 7) * (3.0 * t).sin() + 0.1 * (999.0 * t + f64::from(i)).sin();
///     curves.push(Curve::new(&times, &times.iter().map(value).collect::<Vec<_>>())?);
/// }
///
/// let fit = Likelihood::new().fit(&curves)?;
/// assert!(fit.convergence().converged);
/// println!("the paths are {}", fit.roughness().verdict);
/// # Ok::<(), roughcov_estimator::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Likelihood {
    grid_size: usize,
    domain: Option<(f64, f64)>,
    intervals: bool,
    level: f64,
    seed: u64,
    keep_copies: bool,
    tails: TailChoice,
    terms: Vec<Term>,
}

impl Default for Likelihood {
    fn default() -> Self {
        Self {
            grid_size: 101,
            domain: None,
            intervals: true,
            level: 0.95,
            seed: 0,
            keep_copies: false,
            tails: TailChoice::Auto,
            terms: Vec::new(),
        }
    }
}

impl Likelihood {
    /// Estimates with intervals, on 101 points over the range of the times.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of grid points, from 3 to 1001. The model does not depend on it.
    pub fn grid_size(self, grid_size: usize) -> Self {
        Self { grid_size, ..self }
    }

    /// Sets the ends of the grid. Every time must lie between them.
    pub fn domain(self, start: f64, end: f64) -> Self {
        let domain = Some((start, end));
        Self { domain, ..self }
    }

    /// Computes [`LikelihoodFit::intervals`] and [`LikelihoodFit::fit_error`], or leaves them out.
    pub fn intervals(self, intervals: bool) -> Self {
        Self { intervals, ..self }
    }

    /// Sets the level of the intervals and bands, from 0.5 to 0.999.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// Seeds the draws behind the bands and the error of predictions. Nothing else is random.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Counts rows with the same subject, time and value as separate measurements, even if there are
    /// more of them than chance allows. By default such rows count once.
    pub fn keep_copies(self, keep_copies: bool) -> Self {
        Self {
            keep_copies,
            ..self
        }
    }

    /// Sets whether heavy tails and wrong values are allowed for.
    pub fn tails(self, tails: TailChoice) -> Self {
        Self { tails, ..self }
    }

    /// Gives the curves' covariates effects on the mean. The terms take their columns in turn.
    pub fn terms(self, terms: Vec<Term>) -> Self {
        Self { terms, ..self }
    }

    /// Fits the model. Empty curves are ignored.
    ///
    /// # Errors
    /// If a setting is out of range, or the data cannot determine a covariance: see [`Error`].
    pub fn fit(&self, curves: &[Curve]) -> Result<LikelihoodFit, Error> {
        self.fit_watched(curves, &|_| true)
    }

    /// [`Self::fit`], telling `progress` of each step.
    ///
    /// # Errors
    /// Those of [`Self::fit`], and [`Error::Cancelled`].
    pub fn fit_watched(
        &self,
        curves: &[Curve],
        progress: &dyn Progress,
    ) -> Result<LikelihoodFit, Error> {
        let steps = Cell::new(0.0);
        let on_step = || {
            // How many steps a search takes is not known until it ends.
            let share = 1.0 - 0.25_f64.powf(steps.replace(steps.get() + 1.0) / USUAL_STEPS);
            progress
                .proceed(share)
                .then_some(())
                .ok_or(Error::Cancelled)
        };
        let level = Level::new(self.level)?;
        let (curves, grid) = checked(curves, self.domain, self.grid_size)?;
        let data = Screened::new(&curves, grid, self.keep_copies, &self.terms)?;
        let groups = data.groups()?;
        let settled = Settled::all(&data, &groups, self.tails, &on_step)?;
        let ensembles = settled.iter().map(|one| Ensemble::search(one, &on_step));
        let ensembles: Vec<Ensemble> = ensembles.collect::<Result<_, _>>()?;
        let averages = settled.iter().zip(&ensembles);
        let averages: Vec<Average> = averages
            .map(|(one, found)| Average::new(&one.panel, found))
            .collect();
        let joint = Joint::new(&data, &averages)?;
        let finish = |mixture: Mixture| {
            let mut fit = LikelihoodFit::new(&mixture, level);
            if self.intervals {
                let rng = &mut ChaCha8Rng::seed_from_u64(self.seed);
                let error = fit_error(&mixture, rng)?;
                let found = (fit.mean(), fit.roughness());
                fit.uncertainty = Some((intervals(&mixture, found, level, rng, &on_step)?, error));
            }
            Ok(fit)
        };
        let mut fit = finish(Mixture::whole(&joint))?;
        fit.groups = Mixture::of_each_group(&joint)
            .map(finish)
            .collect::<Result<_, Error>>()?;
        Ok(fit)
    }
}
