//! Scores the likelihood against a smoother, by cross-validation over subjects.

use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::Monitor;
use roughcov_estimator::{Curve, Error, Predictor};
use statrs::statistics::Statistics;

use super::estimators::{likelihood, smoother};
use crate::sample::{Ordered, counted, spread, thinned};
use crate::settings::{Method, Settings};
use crate::stored::Comparison;

const FOLDS: usize = 4;
const FEWEST_SUBJECTS: usize = 2 * FOLDS;
/// These bound the cost, whatever the size of the table.
const MOST_SUBJECTS: usize = 400;
const MOST_OBSERVATIONS: usize = 4000;
const MOST_PER_CURVE: usize = 160;
const MOST_GRID_POINTS: usize = 101;
/// Per observation, a lead of this much is worth about 2% of a prediction's standard error.
const MATERIAL: f64 = 0.02;
/// In standard errors.
const CLEAR: f64 = 2.0;

/// `None` if it is not wanted, or either estimator cannot fit part of the subjects.
pub fn compare(
    curves: &Ordered<'_>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Option<Comparison> {
    let all = curves.all();
    if !settings.compare || settings.estimator == Method::Likelihood || all.len() < FEWEST_SUBJECTS
    {
        return None;
    }
    let length = curves
        .observations()
        .div_ceil(all.len())
        .min(MOST_PER_CURVE);
    let sample = spread(all, MOST_SUBJECTS.min(MOST_OBSERVATIONS / length));
    let sample: Vec<Curve> = sample
        .map(|curve| thinned(curve, MOST_PER_CURVE))
        .try_collect()
        .ok()?;
    let times = sample.iter().flat_map(Curve::times).copied();
    let settings = Settings {
        domain: settings.domain.or(times.minmax().into_option()),
        grid: settings.grid.min(MOST_GRID_POINTS),
        intervals: Some(false),
        ..settings.clone()
    };
    let folds = (0..FOLDS).into_par_iter();
    let scores = folds.map(|fold| score(&sample, fold, &settings, monitor));
    let scores = scores.collect::<Result<Vec<_>, _>>().ok()?.concat();
    Some(summarise(&scores)).filter(|comparison| comparison.standard_error.is_finite())
}

/// The negative log densities of one held-out subject.
#[derive(Clone)]
struct Score {
    observations: f64,
    smoother: f64,
    likelihood: f64,
}

fn score(
    sample: &[Curve],
    fold: usize,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Vec<Score>, Error> {
    let others = sample
        .iter()
        .enumerate()
        .filter(|(index, _)| index % FOLDS != fold);
    let training = others.map(|(_, curve)| curve.clone()).collect_vec();
    let smoother = smoother(settings).fit(&training)?.predictor()?;
    // Its model is the same on any grid.
    let likelihood = likelihood(settings).grid_size(3);
    let likelihood = likelihood
        .fit_watched(&training, &|_| !monitor.is_cancelled())?
        .predictor()?;
    let score = |curve: &Curve| {
        // Densities can only be compared on the same observations.
        let curve = &counted(curve, &likelihood)?;
        let loss = |predictor: &Predictor| predictor.given(curve).map(|given| -given.log_density());
        Ok(Score {
            observations: curve.len() as f64,
            smoother: loss(&smoother)?,
            likelihood: loss(&likelihood)?,
        })
    };
    sample.iter().skip(fold).step_by(FOLDS).map(score).collect()
}

fn summarise(scores: &[Score]) -> Comparison {
    let total = |of: fn(&Score) -> f64| scores.iter().map(of).sum::<f64>();
    let (subjects, observations) = (scores.len() as f64, total(|it| it.observations));
    let smoother = total(|it| it.smoother) / observations;
    let likelihood = total(|it| it.likelihood) / observations;
    let lead = smoother - likelihood;
    let deviations = scores
        .iter()
        .map(|it| it.smoother - it.likelihood - lead * it.observations);
    let standard_error = (deviations.variance() * subjects).sqrt() / observations;
    // One subject that the smoother misses wildly swells the standard error, but not a sign test.
    let margin = total(|it| (it.smoother - it.likelihood).signum());
    Comparison {
        subjects: scores.len(),
        smoother,
        likelihood,
        standard_error,
        likelihood_is_better: lead > MATERIAL
            && (lead > CLEAR * standard_error || margin > CLEAR * subjects.sqrt()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_better(leads: impl IntoIterator<Item = f64>) -> bool {
        let score = |lead| Score {
            observations: 1.0,
            smoother: 1.0 + lead,
            likelihood: 1.0,
        };
        summarise(&leads.into_iter().map(score).collect_vec()).likelihood_is_better
    }

    #[test]
    fn a_lead_must_be_both_material_and_beyond_chance() {
        assert!(is_better([0.1, 0.2].repeat(10)));
        assert!(is_better([0.1; 19].into_iter().chain([1000.0])));
        assert!(!is_better([0.001, 0.002].repeat(10)));
        assert!(!is_better([1.1, -1.0].repeat(10)));
        assert!(!is_better([0.1; 19].into_iter().chain([-1000.0])));
    }
}
