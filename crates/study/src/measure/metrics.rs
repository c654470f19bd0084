//! The numbers that describe one fit.

use roughcov_estimator::Verdict;

use super::answer::Answer;
use super::coverage::{self, Claim};
use super::effect::{rejects, squared_error};
use super::truth::Actual;

type Measure = fn(&Answer, &Actual<'_>) -> Option<f64>;

/// A column of `replications.parquet`.
pub struct Metric {
    pub name: &'static str,
    pub role: Role,
    pub need: Need,
    pub(super) measure: Measure,
}

#[derive(Clone, Copy)]
pub enum Role {
    /// Something that the method chose, or that is neither good nor bad on its own.
    Choice,
    /// A whole number of events.
    Count,
    /// A distance from the truth.
    Error,
    /// An estimate of this true value, where that is known.
    EstimateOf(fn(&Actual<'_>) -> Option<f64>),
}

/// What a method or design must give for a metric to apply. One that needs something has a row in
/// the summary only where it has values.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Nothing,
    Diagnostics,
    Roughness,
    Intervals,
    Schedule,
    Trial,
}

const fn metric(name: &'static str, role: Role, measure: Measure) -> Metric {
    Need::Nothing.metric(name, role, measure)
}

impl Need {
    const fn metric(self, name: &'static str, role: Role, measure: Measure) -> Metric {
        Metric {
            name,
            role,
            need: self,
            measure,
        }
    }
}

/// The `coverage` or the `width` of an estimand's intervals.
macro_rules! interval {
    ($measure:ident, $name:literal, $estimand:expr) => {
        interval!($measure, $name, $estimand, Intervals)
    };
    ($measure:ident, $name:literal, $estimand:expr, $need:ident) => {
        Need::$need.metric(
            concat!(stringify!($measure), "_", $name),
            Role::Choice,
            |fit, actual| Some(Claim::of($estimand, fit, actual)?.$measure()),
        )
    };
}

pub const METRICS: &[Metric] = &[
    metric("bandwidth", Role::Choice, |fit, _| fit.estimate.bandwidth()),
    metric("mean_bandwidth", Role::Choice, |fit, _| {
        fit.estimate.mean_bandwidth()
    }),
    metric("hs_error", Role::Error, |fit, Actual { truth, .. }| {
        Some(truth.squared_hs_distance(&fit.estimate.covariance).sqrt())
    }),
    metric("sup_error", Role::Error, |fit, actual| {
        Some(differences(fit, actual).fold(0.0, |largest, x| x.abs().max(largest)))
    }),
    metric("diagonal_error", Role::Error, |fit, actual| {
        let diagonal = differences(fit, actual).step_by(actual.truth.grid.size() + 1);
        Some(actual.truth.integral(diagonal.map(|x| x * x)).sqrt())
    }),
    metric("mean_error", Role::Error, |fit, Actual { truth, .. }| {
        Some(
            truth
                .squared_distance(&fit.estimate.mean, &truth.mean)
                .sqrt(),
        )
    }),
    metric("mean_sup_error", Role::Error, |fit, actual| {
        Some(actual.truth.mean_sup_error(&fit.estimate.mean))
    }),
    Need::Schedule.metric("mean_excess_error", Role::Error, |fit, actual| {
        let error = |mean| actual.truth.mean_sup_error(mean);
        let excess = error(&fit.estimate.mean) - error(actual.visit_lines.as_ref()?);
        Some(excess / actual.truth.mean_range()?)
    }),
    metric(
        "noise_sd_estimate",
        Role::EstimateOf(|actual| Some(actual.noise_sd)),
        |fit, _| Some(fit.estimate.noise_sd),
    ),
    metric("fallback_points", Role::Count, |fit, _| {
        Some(fit.estimate.smoother()?.fallback_points() as f64)
    }),
    metric("noise_clipped", Role::Count, |fit, _| {
        Some(fit.estimate.smoother()?.noise_clipped().into())
    }),
    Need::Diagnostics.metric("not_converged", Role::Count, |fit, _| {
        Some((!fit.converged?).into())
    }),
    Need::Diagnostics.metric("misfit", Role::Count, |fit, _| fit.misfit.map(f64::from)),
    Need::Diagnostics.metric("heavy_tails", Role::Count, |fit, _| {
        Some(fit.estimate.likelihood()?.heavy_tails().into())
    }),
    Need::Diagnostics.metric("subject_df", Role::Choice, |fit, _| {
        fit.estimate.likelihood()?.model().tails()?.subject_df
    }),
    Need::Diagnostics.metric("noise_df", Role::Choice, |fit, _| {
        fit.estimate.likelihood()?.model().tails()?.noise_df
    }),
    Need::Diagnostics.metric("wrong_values", Role::Count, |fit, _| {
        Some(fit.wrong_values? as f64)
    }),
    Need::Roughness.metric(
        "rejected",
        Role::EstimateOf(|actual| actual.truth.rough.map(f64::from)),
        |fit, _| called(fit, Verdict::Rough),
    ),
    Need::Roughness.metric("called_smooth", Role::Count, |fit, _| {
        called(fit, Verdict::Smooth)
    }),
    Need::Roughness.metric("log_bayes_factor", Role::Choice, |fit, _| {
        fit.roughness.as_ref()?.log_bayes_factor
    }),
    Need::Roughness.metric("rough_share", Role::Choice, |fit, _| {
        fit.roughness.as_ref()?.rough_share
    }),
    Need::Roughness.metric("rough_share_upper", Role::Choice, |fit, _| {
        fit.roughness.as_ref()?.rough_share_upper
    }),
    Need::Intervals.metric("interval_level", Role::Choice, |fit, _| {
        Some(fit.intervals.as_ref()?.level)
    }),
    interval!(coverage, "mean", coverage::mean),
    interval!(width, "mean", coverage::mean),
    interval!(coverage, "mean_band", coverage::mean_band),
    interval!(width, "mean_band", coverage::mean_band),
    interval!(coverage, "variance", coverage::variance),
    interval!(width, "variance", coverage::variance),
    interval!(coverage, "variance_band", coverage::variance_band),
    interval!(width, "variance_band", coverage::variance_band),
    interval!(coverage, "covariance", coverage::covariance),
    interval!(width, "covariance", coverage::covariance),
    interval!(coverage, "diffusion", coverage::diffusion),
    interval!(width, "diffusion", coverage::diffusion),
    interval!(coverage, "noise_sd", coverage::noise_sd),
    interval!(width, "noise_sd", coverage::noise_sd),
    interval!(coverage, "noise_sd_curve", coverage::noise_sd_curve),
    interval!(width, "noise_sd_curve", coverage::noise_sd_curve),
    interval!(coverage, "eigenvalue_1", coverage::eigenvalue::<0>),
    interval!(width, "eigenvalue_1", coverage::eigenvalue::<0>),
    interval!(coverage, "eigenvalue_2", coverage::eigenvalue::<1>),
    interval!(width, "eigenvalue_2", coverage::eigenvalue::<1>),
    interval!(coverage, "eigenvalue_3", coverage::eigenvalue::<2>),
    interval!(width, "eigenvalue_3", coverage::eigenvalue::<2>),
    interval!(
        coverage,
        "eigenfunction_1_band",
        coverage::eigenfunction_band::<0>
    ),
    interval!(
        width,
        "eigenfunction_1_band",
        coverage::eigenfunction_band::<0>
    ),
    interval!(
        coverage,
        "eigenfunction_2_band",
        coverage::eigenfunction_band::<1>
    ),
    interval!(
        width,
        "eigenfunction_2_band",
        coverage::eigenfunction_band::<1>
    ),
    Need::Trial.metric("p_any", Role::Choice, |fit, _| fit.effect.as_ref()?.p_any),
    Need::Trial.metric("p_changes", Role::Choice, |fit, _| {
        fit.effect.as_ref()?.p_changes
    }),
    Need::Trial.metric(
        "rejected_any",
        Role::EstimateOf(|actual| Some(actual.effect.as_ref()?.any.into())),
        |fit, _| rejects(fit.effect.as_ref()?.p_any),
    ),
    Need::Trial.metric(
        "rejected_changes",
        Role::EstimateOf(|actual| Some(actual.effect.as_ref()?.changes.into())),
        |fit, _| rejects(fit.effect.as_ref()?.p_changes),
    ),
    Need::Trial.metric("effect_error", Role::Error, |fit, actual| {
        squared_error(fit, actual).map(f64::sqrt)
    }),
    interval!(coverage, "effect", coverage::effect, Trial),
    interval!(width, "effect", coverage::effect, Trial),
    interval!(coverage, "effect_band", coverage::effect_band, Trial),
    interval!(width, "effect_band", coverage::effect_band, Trial),
    Need::Roughness.metric("short_share", Role::Choice, |fit, _| {
        fit.estimate.roughness?.short_share
    }),
    Need::Roughness.metric("short_share_upper", Role::Choice, |fit, _| {
        fit.estimate.roughness?.short_share_upper
    }),
    Need::Roughness.metric(
        "hurst_estimate",
        Role::EstimateOf(|actual| actual.truth.dynamics.hurst),
        |fit, _| Some(fit.estimate.roughness?.hurst?.estimate),
    ),
    Need::Intervals.metric("drift_error", Role::Error, |fit, Actual { truth, .. }| {
        let estimate = fit.intervals.as_ref().and(fit.estimate.drift())?;
        truth
            .dynamics
            .error(estimate, truth.dynamics.drift.as_ref()?)
    }),
    Need::Intervals.metric(
        "diffusion_error",
        Role::Error,
        |fit, Actual { truth, .. }| {
            let estimate = fit.intervals.as_ref().and(fit.estimate.diffusion())?;
            let within = truth
                .diffusion
                .as_ref()?
                .get(truth.dynamics.inner.clone())?;
            truth.dynamics.error(&estimate, within)
        },
    ),
    interval!(coverage, "drift", coverage::drift),
    interval!(width, "drift", coverage::drift),
    interval!(coverage, "hurst", coverage::hurst),
    interval!(width, "hurst", coverage::hurst),
];

fn differences(fit: &Answer, actual: &Actual<'_>) -> impl Iterator<Item = f64> {
    let pairs = fit.estimate.covariance.iter().zip(&actual.truth.covariance);
    pairs.map(|(estimate, truth)| estimate - truth)
}

fn called(fit: &Answer, verdict: Verdict) -> Option<f64> {
    Some((fit.roughness.as_ref()?.verdict == verdict).into())
}
