//! New values and predictions that lie far from what a fit has seen.

use std::collections::HashSet;

use itertools::Itertools;
use rayon::prelude::*;
use roughcov_estimator::{Censoring, Curve, Predictor};

use crate::observations::exact;
use crate::stored::StoredFit;
use crate::subjects::Subjects;
use crate::wording::{about_when, as_missing, one_of_subjects, range_of, telling_apart, when};
use crate::wrong_values::WrongValue;

/// How far beyond the values a mean or a prediction may go, as a share of their range.
const FAR_OUTSIDE: f64 = 0.25;
/// In standard deviations: how far the values of a fit that stored no range are taken to reach,
/// and how far from the mean a value beyond the range is wild.
const USUAL: f64 = 4.0;
const WILD: f64 = 8.0;
/// A normalised residual that not even heavy tails explain.
const WILD_STEP: f64 = 20.0;

/// How far a value lies beyond what is near a range; 0 or less if it is near.
pub fn excess((low, high): (f64, f64), value: f64) -> f64 {
    (low - value).max(value - high) - FAR_OUTSIDE * (high - low)
}

/// The range of a fit's values. If it stored none, its estimates at its visits suggest one.
pub fn value_range(fit: &StoredFit) -> (f64, f64) {
    fit.value_range.unwrap_or_else(|| {
        let (variances, visits) = (fit.total_variance(), fit.visits.concat());
        let times = if visits.is_empty() {
            &fit.grid
        } else {
            &visits
        };
        let ends = times.iter().flat_map(|&time| {
            let (mean, reach) = (
                fit.mean_at(time),
                USUAL * fit.interpolate(&variances, time).sqrt(),
            );
            [mean - reach, mean + reach]
        });
        ends.minmax().into_option().unwrap_or_default()
    })
}

/// A subject's value or prediction that lies furthest off.
pub struct Stray<'a> {
    id: &'a str,
    time: f64,
    value: f64,
    distance: f64,
}

impl<'a> Stray<'a> {
    /// Of `points`, which are times and values, the one whose `distance` is largest, if above 0.
    fn furthest(
        id: &'a str,
        points: impl Iterator<Item = (f64, f64)>,
        distance: impl Fn(f64, f64) -> f64,
    ) -> Option<Self> {
        let all = points.map(|(time, value)| Self {
            id,
            time,
            value,
            distance: distance(time, value),
        });
        all.filter(|it| it.distance > 0.0)
            .max_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// A prediction far outside `range`, which is the [`value_range`] of the fit.
    pub fn predicted(
        fit: &StoredFit,
        range: (f64, f64),
        (id, curve): (&'a str, &Curve),
        predictions: impl Iterator<Item = (f64, f64)>,
    ) -> Option<Self> {
        // A range that was only inferred may miss the tails.
        let own = curve.values().iter().filter(|_| fit.value_range.is_none());
        let range = own.fold(range, |(low, high), &value| {
            (low.min(value), high.max(value))
        });
        // Beyond a limit, the values say nothing of how far a curve may go.
        let is_open = |value: f64| {
            let (censored, side) = match value < range.0 {
                true => (fit.censored_below, Censoring::Below),
                false => (fit.censored_above, Censoring::Above),
            };
            censored > Some(0) || curve.censoring().contains(&side)
        };
        let bounded = predictions.filter(|&(_, value)| !is_open(value));
        Self::furthest(id, bounded, |_, value| excess(range, value))
    }

    /// The furthest of all, and words that name its subject.
    fn worst(all: &[Self]) -> Option<(&Self, String)> {
        let worst = all
            .iter()
            .max_by(|a, b| a.distance.total_cmp(&b.distance).then(b.id.cmp(a.id)))?;
        Some((worst, one_of_subjects(worst.id, all.len())))
    }
}

pub fn far_predictions(fit: &StoredFit, strays: &[Stray<'_>]) -> Option<String> {
    let ((worst, subject), range) = (Stray::worst(strays)?, value_range(fit));
    Some(format!(
        "the prediction for {subject} is {} {}, far outside the values that were fitted, which run from {}{}; do not rely on it",
        telling_apart(range)(worst.value),
        about_when(fit, (worst.time, worst.time)),
        if fit.value_range.is_some() {
            ""
        } else {
            "about "
        },
        range_of(range)
    ))
}

/// Wild values that still count, as all do with a smoother or with normal tails.
pub fn wild_values(
    fit: &StoredFit,
    predictor: &Predictor,
    subjects: &Subjects,
    wrong: &[WrongValue],
) -> Option<String> {
    let ((low, high), variances) = (value_range(fit), fit.total_variance());
    let wildest = |&(_, id, curve): &(usize, _, &Curve)| {
        let measured = || exact(curve).filter(|&(time, _)| fit.known_value(time).is_none());
        let mean = |time: f64| {
            let row = curve.covariates(curve.times().partition_point(|&it| it < time));
            let effect = fit.model.as_ref().and_then(|it| it.effect(time, row).ok());
            fit.mean_at(time) + effect.unwrap_or(0.0)
        };
        let outside = measured().filter(|(_, value)| !(low..=high).contains(value));
        let far_from_all = Stray::furthest(id, outside, |time, value| {
            (value - mean(time)).abs() - WILD * fit.interpolate(&variances, time).sqrt()
        });
        far_from_all.or_else(|| {
            let residuals = predictor.normalised_residuals(curve).ok()?;
            residuals.iter().find(|z| z.abs() > WILD_STEP)?;
            // A wild value upsets the residuals after it too, so they cannot say which it is.
            let levels = measured().map(|(time, value)| value - mean(time));
            let levels = levels.chain([0.0]).sorted_by(f64::total_cmp).collect_vec();
            let middle = levels[levels.len() / 2].midpoint(levels[(levels.len() - 1) / 2]);
            Stray::furthest(id, measured(), |time, value| {
                (value - mean(time) - middle).abs()
            })
        })
    };
    let named: HashSet<&str> = wrong.iter().map(|wrong| wrong.id.as_str()).collect();
    let observed = subjects
        .observed()
        .filter(|(_, id, _)| !named.contains(id))
        .collect_vec();
    let strays: Vec<Stray<'_>> = observed.par_iter().filter_map(wildest).collect();
    let (worst, subject) = Stray::worst(&strays)?;
    let shown = fit.transform.as_read(worst.value);
    let missing = as_missing(&shown).filter(|_| !(low..=high).contains(&worst.value));
    let code =
        missing.map(|missing| format!(", or if it is a code for a missing value, give {missing}"));
    Some(format!(
        "{subject} has the value {shown} {}, which is wildly off the fit and spoils its scores and predictions; correct it{}",
        when(fit, (worst.time, worst.time)),
        code.unwrap_or_default()
    ))
}

pub fn other_than_known(fit: &StoredFit, subjects: &Subjects) -> Option<String> {
    let (low, high) = fit.value_range.filter(|_| !fit.known_values.is_empty())?;
    let difference = |time, value: f64| {
        let rounding = 1e-9 * (high - low);
        fit.known_value(time)
            .map_or(0.0, |known| (value - known).abs() - rounding)
    };
    let strays = subjects
        .observed()
        .filter_map(|(_, id, curve)| Stray::furthest(id, exact(curve), difference));
    let strays = strays.collect_vec();
    let (worst, subject) = Stray::worst(&strays)?;
    Some(format!(
        "{subject} has the value {} {}, where every fitted subject had {}. \
         The fit takes that as known and ignores the new value; check that these data were prepared as the fitted ones were",
        fit.transform.as_read(worst.value),
        when(fit, (worst.time, worst.time)),
        fit.transform.as_read(fit.known_value(worst.time)?)
    ))
}
