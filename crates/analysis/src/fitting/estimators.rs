//! Runs the estimator that the settings name.

use roughcov_base::{Monitor, Stage};
use roughcov_estimator::{
    Curve, Error, Estimate, Estimator, Fit, Likelihood, Progress, Region, Term,
};

use crate::settings::{Method, Settings};

pub struct Estimates {
    pub chosen: Estimate,
    /// For a smoother, the same settings on the other region.
    pub rival: Option<(Method, Fit)>,
}

pub fn fit(
    curves: &[Curve],
    terms: Vec<Term>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Estimates, Error> {
    let (other, other_region) = match settings.estimator {
        Method::Triangle => (Method::Square, Region::Square),
        Method::Square => (Method::Triangle, Region::Triangle),
        Method::Likelihood => {
            let fit = |progress: &dyn Progress| {
                likelihood(settings)
                    .terms(terms)
                    .fit_watched(curves, progress)
            };
            let chosen = watched(monitor, "of the fit", fit)?.into();
            return Ok(Estimates {
                chosen,
                rival: None,
            });
        }
    };
    let smoother = smoother(settings);
    let (fit, rival) = rayon::join(
        || smoother.fit(curves),
        || smoother.clone().region(other_region).fit(curves),
    );
    let chosen = match settings.intervals {
        Some(true) => watched(monitor, "of the bootstrap", |progress| {
            smoother.bootstrap(curves, fit?, settings.seed, progress)
        })?,
        _ => fit?.into(),
    };
    Ok(Estimates {
        chosen,
        rival: rival.ok().map(|fit| (other, fit)),
    })
}

/// Shows the progress of `work` in hundredths.
fn watched<T>(monitor: &dyn Monitor, unit: &str, work: impl FnOnce(&dyn Progress) -> T) -> T {
    let stage = Stage::begin(monitor, 100, unit);
    work(&|share: f64| stage.reach((100.0 * share) as u64).is_ok())
}

pub fn likelihood(settings: &Settings) -> Likelihood {
    let estimator = Likelihood::new()
        .grid_size(settings.grid)
        .intervals(settings.intervals.unwrap_or(true))
        .keep_copies(settings.keep_copies)
        .tails(settings.tails.unwrap_or_default())
        .level(settings.level)
        .seed(settings.seed);
    match settings.domain {
        Some((start, end)) => estimator.domain(start, end),
        None => estimator,
    }
}

pub fn smoother(settings: &Settings) -> Estimator {
    let estimator = Estimator::new()
        .region(settings.estimator.region().unwrap_or_default())
        .kernel(settings.kernel.unwrap_or_default())
        .bandwidth(settings.bandwidth.unwrap_or_default())
        .mean_bandwidth(settings.mean_bandwidth.unwrap_or_default())
        .centering(settings.centering.unwrap_or_default())
        .noise_free(settings.noise_free)
        .grid_size(settings.grid)
        .level(settings.level)
        .always_score(true);
    match settings.domain {
        Some((start, end)) => estimator.domain(start, end),
        None => estimator,
    }
}
