//! Whether subjects leave early, and whether their values foretell it.
//!
//! The test is the score test of leaving after a visit against the value's distance from the mean,
//! within narrow strata of time. It uses ranks, and takes its variance from the scatter between
//! subjects, so it assumes nothing of the curves.

use itertools::Itertools;
use roughcov_estimator::Curve;
use statrs::statistics::Statistics;

use super::strata::{Point, Steps, quantile};
use crate::sample::{Ordered, fair_share};
use crate::stored::{Dropout, SAME_TIME, StoredFit};

/// The test takes a sample of at most this size.
const SUBJECTS: usize = 2000;
const OBSERVATIONS: usize = 50_000;
/// In standard errors.
const CLEAR: f64 = 3.0;
/// A smaller share of leavers is not worth a figure.
const LEAST_SHARE: f64 = 0.05;
/// On a schedule, the first gaps between visits have quartiles closer than this times their median.
const SCHEDULED: f64 = 0.5;
/// On a schedule, another visit is due after this share of the last gap.
const DUE: f64 = 0.8;
/// The share of the observations that are late.
const LATE: f64 = 0.1;
/// The last round of visits reaches back from the end by this share of the gap before it, which so
/// many of the latest subjects show.
const LAST_ROUND: (f64, usize) = (2.0 / 3.0, 9);

/// `measured` are the same curves, without what the fit does not count.
pub fn find(fit: &StoredFit, curves: &Ordered<'_>, measured: &Ordered<'_>) -> Option<Dropout> {
    let mut lasts = followed_until(curves.all(), 1.0);
    lasts.sort_unstable_by(f64::total_cmp);
    let sample = if fit.copies > Some(0) {
        measured
    } else {
        curves
    }
    .sample(SUBJECTS, OBSERVATIONS);
    let design = Design::new(&sample, *lasts.last()?);
    let z = score_test(fit, &sample, &design);
    let depends_on_values = z.abs() > CLEAR;
    if !depends_on_values && !design.loses_many(&sample) {
        return None;
    }
    let times = sample.iter().flat_map(|curve| curve.times()).copied();
    let late_from = quantile(times, 1.0 - LATE);
    let late = || {
        let all = measured
            .all()
            .iter()
            .flat_map(|curve| curve.times().iter().zip(curve.values()));
        all.filter(|(time, _)| **time >= late_from)
    };
    // The late values may all be known ones.
    let or_known = |mean: f64| {
        if mean.is_nan() {
            fit.mean_at(late_from)
        } else {
            mean
        }
    };
    let rounding = SAME_TIME * (fit.domain().1 - fit.domain().0);
    let remaining =
        |time: &f64| lasts.len() - lasts.partition_point(|&last| last < time - rounding);
    Some(Dropout {
        remaining: fit.grid.iter().map(remaining).collect(),
        z,
        depends_on_values,
        late_from,
        late_observed: or_known(late().map(|(_, value)| value).mean()),
        late_fitted: or_known(late().map(|(&time, _)| fit.mean_at(time)).mean()),
    })
}

/// Each subject's last visit; or the last of all, if it only came early within the last round.
/// With `side` -1, times are negated, so that it tells of the first visits.
pub fn followed_until(curves: &[&Curve], side: f64) -> Vec<f64> {
    let ending = |curve: &&Curve| match side > 0.0 {
        true => (last_time(curve), gaps(curve).last()),
        false => (-curve.times()[0], gaps(curve).next()),
    };
    let endings = curves.iter().map(ending).collect_vec();
    let end = endings.iter().map(|it| it.0).fold(f64::MIN, f64::max);
    let latest = endings.iter().filter_map(|&(last, gap)| Some((last, gap?)));
    let latest = latest.k_largest_by(LAST_ROUND.1, |a, b| {
        a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1))
    });
    // A short gap, because a long one may hold a visit that was missed.
    let gaps = latest
        .map(|it| it.1)
        .sorted_by(f64::total_cmp)
        .collect_vec();
    let reach = LAST_ROUND.0 * gaps.get(gaps.len() / 4).unwrap_or(&0.0);
    let until = |&(last, _): &(f64, _)| if end - last < reach { end } else { last };
    endings.iter().map(until).collect()
}

fn last_time(curve: &Curve) -> f64 {
    curve.times()[curve.len() - 1]
}

fn gaps(curve: &Curve) -> impl Iterator<Item = f64> {
    let gaps = curve.times().windows(2).map(|ends| ends[1] - ends[0]);
    gaps.filter(|&gap| gap > 0.0)
}

/// What tells a subject who left from one whose last visit merely came before the end.
struct Design {
    start: f64,
    end: f64,
    is_scheduled: bool,
}

impl Design {
    fn new(sample: &[&Curve], end: f64) -> Self {
        let firsts = sample
            .iter()
            .filter_map(|curve| gaps(curve).next())
            .collect_vec();
        let gap = |share| quantile(firsts.iter().copied(), share);
        let is_scheduled = !firsts.is_empty() && gap(0.75) - gap(0.25) < SCHEDULED * gap(0.5);
        let start = sample
            .iter()
            .map(|curve| curve.times()[0])
            .fold(end, f64::min);
        Self {
            start,
            end,
            is_scheduled,
        }
    }

    fn has_left(&self, curve: &Curve) -> bool {
        let usual_wait = match self.is_scheduled {
            true => DUE * gaps(curve).last().unwrap_or(0.0),
            false => gaps(curve).fold(0.0, f64::max),
        };
        self.end - last_time(curve) > usual_wait
    }

    /// Where times are scattered, the last gap is as likely as any other to be the longest.
    fn loses_many(&self, sample: &[&Curve]) -> bool {
        let (mut excess, mut variance) = (0.0, 0.0);
        for curve in sample {
            let chance = if self.is_scheduled || last_time(curve) == self.start {
                0.0
            } else {
                1.0 / (1 + gaps(curve).count()) as f64
            };
            excess += f64::from(self.has_left(curve)) - chance;
            variance += chance * (1.0 - chance);
        }
        excess > (LEAST_SHARE * sample.len() as f64).max(CLEAR * variance.sqrt())
    }
}

struct Visit {
    time: f64,
    residual: f64,
    /// 1 if the subject left after it, and else 0.
    leaves: f64,
}

fn score_test(fit: &StoredFit, sample: &[&Curve], design: &Design) -> f64 {
    let most = fair_share(sample);
    let visits_of = |curve: &&Curve| {
        let exit = design.has_left(curve).then(|| last_time(curve));
        let latest_first = curve.times().iter().zip(curve.values()).rev();
        let kept = latest_first.step_by(curve.len().div_ceil(most));
        let visits = kept.map(|(&time, value)| Visit {
            time,
            residual: value - fit.mean_at(time),
            leaves: f64::from(exit == Some(time)),
        });
        visits.collect_vec()
    };
    if !sample.iter().any(|curve| design.has_left(curve)) {
        return 0.0;
    }
    let subjects = sample.iter().map(visits_of).collect_vec();
    let along_time = |of: fn(&Visit) -> f64| -> Vec<Point> {
        subjects
            .iter()
            .flatten()
            .map(|visit| (visit.time, of(visit)))
            .collect()
    };
    let rates = Steps::new(along_time(|visit| visit.leaves), usize::MAX, |group| {
        group.iter().map(|point| point.1).mean()
    });
    let residuals = Steps::new(along_time(|visit| visit.residual), usize::MAX, |group| {
        group
            .iter()
            .map(|point| point.1)
            .sorted_by(f64::total_cmp)
            .collect_vec()
    });
    let score = |visit: &Visit| {
        let peers = residuals.at(visit.time);
        let below = peers.partition_point(|&peer| peer < visit.residual);
        let not_above = peers.partition_point(|&peer| peer <= visit.residual);
        let rank = (below + not_above) as f64 / peers.len() as f64 - 1.0;
        rank * (visit.leaves - rates.at(visit.time))
    };
    let scores = subjects
        .iter()
        .map(|visits| visits.iter().map(score).sum::<f64>());
    let (sum, squares) = scores.fold((0.0, 0.0), |(sum, squares), score| {
        (sum + score, squares + score * score)
    });
    sum / f64::max(squares, f64::MIN_POSITIVE).sqrt()
}
