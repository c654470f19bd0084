//! The content of `fit.json`.

use std::collections::BTreeMap;

use anyhow::Result;
use roughcov_base::advice::Advice;
use roughcov_base::{Build, bad_input};
use roughcov_data::Format;
use roughcov_estimator::{
    Checks, Contrast, Convergence, FitError, Intervals, MeanError, Model, Roughness, Test,
    Trajectory,
};
use serde::{Deserialize, Serialize};

use crate::censoring::Limits;
use crate::coding::Coding;
use crate::groups::{Covariates, Effect, VarianceGroup};
use crate::settings::{Method, Transform, USUAL_LEVEL};

/// Times that differ by less than this share of the domain differ only by rounding.
pub const SAME_TIME: f64 = 1e-9;

/// The estimates and how they were made, under the keys of `fit.json`. It is enough to predict
/// from, and names no subject. All is in the data's units, after any transform.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredFit {
    pub(crate) format_version: u32,
    /// Which estimator was used.
    pub estimator: Method,
    /// A smoother's kernel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kernel: Option<String>,
    /// How a smoother took out the mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub centering: Option<String>,
    /// Whether the values were declared exact.
    pub noise_free: bool,
    /// What was done to the values.
    #[serde(default)]
    pub transform: Transform,
    /// The range of times that observations were taken from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trim: Option<(f64, f64)>,
    /// Values at or below this, before any transform, are censored, also those of new subjects.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub below: Option<f64>,
    /// The same, for values at or above this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub above: Option<f64>,
    /// The formula, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub formula: Option<String>,
    /// By coefficient, as in `arm[treated]` or `age`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub effects: BTreeMap<String, Effect>,
    /// By term, as in `arm`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub tests: BTreeMap<String, Test>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) covariates: Option<Covariates>,
    /// The column whose levels each have a covariance and a noise. The overall ones are then their averages.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variance_by: Option<String>,
    /// One for each of its levels.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variance_groups: Vec<VarianceGroup>,
    /// Unless it is the usual one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) level: Option<f64>,
    /// Unless it is the default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) tail_choice: Option<String>,
    /// How many parameters of the likelihood the data decide, and not the penalties.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effective_parameters: Option<f64>,
    /// How many subjects had an observation.
    pub curves: usize,
    /// How many observations were used.
    pub observations: usize,
    /// How many of them the likelihood took as copies of another, and did not count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub copies: Option<usize>,
    /// How many of them the likelihood knew only to lie at or below a limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub censored_below: Option<usize>,
    /// The same, at or above one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub censored_above: Option<usize>,
    /// The least and the largest value, other than wrong ones. Releases up to 0.2.0 stored none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value_range: Option<(f64, f64)>,
    /// Each time at which the likelihood found that all subjects had one value, with that value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub known_values: Vec<(f64, f64)>,
    /// How subjects leave, if they leave early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dropout: Option<Dropout>,
    /// The likelihood's model beside the data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checks: Option<Checks>,
    /// A smoother's bandwidth for the surface, as a share of the domain.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bandwidth: Option<f64>,
    /// A smoother's bandwidth for the mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_bandwidth: Option<f64>,
    /// The standard deviation of the measurement noise.
    pub noise_sd: f64,
    /// Whether a smoother's noise variance came out negative.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise_clipped: Option<bool>,
    /// The noise that scores and predictions assume.
    pub prediction_noise_sd: f64,
    /// How many grid points of a smoother got no local linear fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fallback_points: Option<usize>,
    /// Each smoother's negative log-likelihood of held-out curves, per observation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub held_out_scores: Option<BTreeMap<String, f64>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) cross_validation: Vec<Validated>,
    /// How the likelihood scored against a smoother, if that was tried.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comparison: Option<Comparison>,
    /// Whether the paths are rough. This and the next three come from the likelihood.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub roughness: Option<Roughness>,
    /// How the optimiser ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub convergence: Option<Convergence>,
    /// How much more the subjects scatter than Gaussian curves would; near 1 if they are Gaussian.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dispersion: Option<f64>,
    /// Whether the subjects or the noise have heavy tails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heavy_tails: Option<bool>,
    /// How heavy they are. Releases up to 0.2.0 did not fit them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tails: Option<Tails>,
    /// How many components get scores.
    pub components: usize,
    /// How the data were read.
    pub input: Format,
    pub(crate) build: Build,
    /// The times that the estimates are given at.
    pub grid: Vec<f64>,
    /// The mean at each grid point.
    pub mean: Vec<f64>,
    /// The noise sd at each grid point. This and the next four come from the likelihood, and the
    /// diffusion and the drift from the triangle too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise_sd_curve: Option<Vec<f64>>,
    /// Sigma: over a short step dt, a curve moves by sigma times the root of dt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diffusion: Option<Vec<f64>>,
    /// How fast a subject's distance from the mean is expected to grow, for each unit of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drift: Option<Vec<f64>>,
    /// The part of the variance that the diffusion has built up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rough_variance: Option<Vec<f64>>,
    /// The rest of the variance, without the noise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub smooth_variance: Option<Vec<f64>>,
    /// The covariance, as a list of rows.
    pub covariance: Vec<Vec<f64>>,
    /// All the eigenvalues, largest first.
    pub eigenvalues: Vec<f64>,
    /// Each positive eigenvalue as a share of their sum.
    pub variance_explained: Vec<f64>,
    /// One for each eigenvalue, on the grid.
    pub eigenfunctions: Vec<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) intervals: Option<Uncertainty>,
    /// The likelihood's fit at any times, which predictions come from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<Model>,
    /// Releases up to 0.2.0 stored none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) mean_error: Option<MeanError>,
    /// The times of a sample of the subjects, so that a study can reuse the design.
    #[doc(hidden)]
    #[serde(default)]
    pub visits: Vec<Vec<f64>>,
}

/// The degrees of freedom of Student's t. Each is `None` where the tails are normal.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tails {
    /// Of the subjects, who each have a scale.
    pub subject_df: Option<f64>,
    /// Of the noise.
    pub noise_df: Option<f64>,
}

/// All that a fit without intervals lacks.
#[derive(Clone, Serialize, Deserialize)]
pub struct Uncertainty {
    #[serde(flatten)]
    pub bounds: Intervals,
    pub seed: u64,
    pub fit_error: FitError,
}

/// A smoother and the likelihood, fitted to the same subjects and scored on the others. A score is
/// the negative log-likelihood per observation, so lower is better.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// How many subjects took part; of a large table, only a sample does.
    pub subjects: usize,
    /// The smoother's score.
    pub smoother: f64,
    /// The likelihood's score.
    pub likelihood: f64,
    /// Of the difference, over subjects.
    pub standard_error: f64,
    /// Whether the likelihood leads by enough to matter, and by more than chance.
    pub likelihood_is_better: bool,
}

/// How many subjects remain, and whether their values foretell who leaves.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dropout {
    /// For each grid point, the subjects who are seen then or later, or in the last round of visits.
    pub remaining: Vec<usize>,
    /// Standard normal if leaving has nothing to do with the last value, and positive if subjects
    /// leave after high values.
    pub z: f64,
    /// Whether `z` is beyond chance.
    pub depends_on_values: bool,
    /// The time from which about a tenth of the observations are still to come.
    pub late_from: f64,
    /// The average of those observations.
    pub late_observed: f64,
    /// The average of the fitted mean at their times.
    pub late_fitted: f64,
}

/// The bandwidths that one smoother tried.
#[derive(Clone, Serialize, Deserialize)]
pub struct Validated {
    pub estimator: Method,
    /// The one that it used.
    pub bandwidth: f64,
    /// Each with its held-out score, widest first.
    pub candidates: Vec<(f64, f64)>,
}

impl Validated {
    /// The score of the bandwidth used, if it could be scored.
    pub fn score(&self) -> Option<f64> {
        let used = self.candidates.iter().find(|(h, _)| *h == self.bandwidth);
        used.map(|&(_, score)| score)
    }
}

impl StoredFit {
    /// The ends of the grid.
    pub fn domain(&self) -> (f64, f64) {
        let end = |point: Option<&f64>| point.copied().unwrap_or(f64::NAN);
        (end(self.grid.first()), end(self.grid.last()))
    }

    /// A time that misses the domain only by rounding is its end. From Python's frames, release 0.2.0
    /// rounded timestamps otherwise than from files, and widened 32-bit floats bit by bit.
    pub(crate) fn snapped(&self, time: f64) -> f64 {
        const MICROSECOND: f64 = 1e-6 / 86_400.0;
        let (start, end) = self.domain();
        let nearest = time.max(start).min(end);
        let single = nearest as f32;
        let is_same = time == nearest
            || (self.input.dates && (time - nearest).abs() < MICROSECOND)
            || (f64::from(single) == nearest && single.to_string().parse() == Ok(time));
        if is_same { nearest } else { time }
    }

    /// The diagonal of the covariance.
    pub fn variance(&self) -> Vec<f64> {
        let rows = self.covariance.iter().enumerate();
        // A damaged covariance may lack a part of its diagonal.
        rows.map_while(|(point, row)| row.get(point).copied())
            .collect()
    }

    /// The covariance over the two standard deviations, as a list of rows. It is NaN where a
    /// variance is not positive.
    pub fn correlation(&self) -> Vec<Vec<f64>> {
        let root = |&variance: &f64| {
            if variance > 0.0 {
                variance.sqrt()
            } else {
                f64::NAN
            }
        };
        let sds: Vec<f64> = self.variance().iter().map(root).collect();
        let row = |(row, own): (&Vec<f64>, &f64)| {
            row.iter()
                .zip(&sds)
                .map(|(entry, other)| entry / own / other)
                .collect()
        };
        self.covariance.iter().zip(&sds).map(row).collect()
    }

    /// The curve of a subject that lies `sds` standard deviations along a component, counted from
    /// 0, and is otherwise average. There is none for a negative eigenvalue.
    pub fn mode(&self, component: usize, sds: f64) -> Option<Vec<f64>> {
        let eigenvalue = self
            .eigenvalues
            .get(component)
            .filter(|&&value| value >= 0.0)?;
        Some(self.mean_plus(sds * eigenvalue.sqrt(), &self.eigenfunctions[component]))
    }

    pub(crate) fn mean_plus(&self, multiple: f64, function: &[f64]) -> Vec<f64> {
        let both = self.mean.iter().zip(function);
        both.map(|(mean, value)| mean + multiple * value).collect()
    }

    /// How sure the estimates are, if the fit has intervals.
    pub fn intervals(&self) -> Option<&Intervals> {
        self.intervals.as_ref().map(|all| &all.bounds)
    }

    /// The level of its intervals, such as 0.95.
    pub fn level(&self) -> f64 {
        self.level.unwrap_or(USUAL_LEVEL)
    }

    /// Such as "95%".
    pub(crate) fn level_label(&self) -> String {
        format!("{}%", (1e6 * self.level()).round() / 1e4)
    }

    /// Whether the eigenvalue of a component is too close to a neighbour's to tell them apart.
    pub(crate) fn is_entangled(&self, component: usize) -> bool {
        let close = self.intervals().map_or(&[][..], |all| &all.close_to_next);
        (component.saturating_sub(1)..=component).any(|pair| close.get(pair) == Some(&true))
    }

    /// What the values are called, on the scale of the fit.
    pub fn value_label(&self) -> String {
        match self.transform {
            Transform::None => self.input.value_label().to_owned(),
            transform => format!("{transform}({})", self.input.value_label()),
        }
    }

    /// Shows times to which a subject's origin has been added back.
    pub(crate) fn table_clock(&self) -> Format {
        let mut clock = self.input.clone();
        clock.from_first_visit = false;
        clock
    }

    pub(crate) fn coding(&self) -> Option<&Coding> {
        self.covariates.as_ref().map(|all| &all.coding)
    }

    /// The model, or an error that says what needed it.
    pub(crate) fn model_for(&self, what: &str) -> Result<&Model> {
        let likelihood = || Advice::set("estimator", "likelihood");
        let fault = || bad_input!("a smoother gives no {what}; fit with {}", likelihood());
        self.model.as_ref().ok_or_else(fault)
    }

    pub(crate) fn trajectory<'a>(&'a self, contrast: &'a Contrast) -> Result<Trajectory<'a>> {
        let both = self.model.as_ref().zip(self.mean_error.as_ref());
        let (model, error) = both.ok_or_else(|| {
            bad_input!("this fit was stored without the error of its mean; fit the data again")
        })?;
        Trajectory::new(model, error, contrast)
            .map_err(|error| bad_input!("this fit is damaged: {error}"))
    }

    pub(crate) fn limits(&self) -> Limits {
        Limits {
            below: self.below,
            above: self.above,
        }
    }

    pub(crate) fn censored(&self) -> usize {
        self.censored_below.unwrap_or(0) + self.censored_above.unwrap_or(0)
    }

    /// Whether those who remain differ from those who left. A smoother and the likelihood then
    /// estimate different things.
    pub(crate) fn has_selective_dropout(&self) -> bool {
        self.dropout.as_ref().is_some_and(|it| it.depends_on_values)
    }

    /// The value that all subjects had at a time, if it is known.
    pub(crate) fn known_value(&self, time: f64) -> Option<f64> {
        let (start, end) = self.domain();
        let is_then = |known: &&(f64, f64)| (known.0 - time).abs() <= SAME_TIME * (end - start);
        self.known_values.iter().find(is_then).map(|known| known.1)
    }

    /// A time at which subjects were measured. Beside a known value, every effect fades to zero.
    pub(crate) fn measured_time(&self) -> f64 {
        let mut times = self.visits.iter().flatten().copied();
        let measured = times.find(|&time| self.known_value(time).is_none());
        measured.unwrap_or(self.domain().1)
    }

    /// The mean at a time in the domain.
    pub(crate) fn mean_at(&self, time: f64) -> f64 {
        let exact = self.model.as_ref().and_then(|model| model.mean(time).ok());
        exact.unwrap_or_else(|| self.interpolate(&self.mean, time))
    }

    /// The variance of an observation at each grid point, noise included.
    pub(crate) fn total_variance(&self) -> Vec<f64> {
        let noise = |point: usize| {
            self.noise_sd_curve
                .as_ref()
                .map_or(self.prediction_noise_sd, |sds| sds[point])
        };
        let curves = self.variance().into_iter().enumerate();
        curves
            .map(|(point, variance)| variance.max(0.0) + noise(point).powi(2))
            .collect()
    }

    /// Interpolates `values`, which are given on the grid, at a time in the domain.
    pub(crate) fn interpolate(&self, values: &[f64], time: f64) -> f64 {
        let (cell, share) = self.locate(time, values.len());
        values[cell] + share * (values[cell + 1] - values[cell])
    }

    /// Among so many even points: the one before a time, and the share of the way to the next.
    pub(crate) fn locate(&self, time: f64, points: usize) -> (usize, f64) {
        let (start, end) = self.domain();
        let position = (time - start) / (end - start) * (points - 1) as f64;
        let cell = (position as usize).min(points - 2);
        (cell, position - cell as f64)
    }
}
