//! Where one bandwidth cannot serve a smoother's mean over the whole domain.

use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::significant;
use roughcov_estimator::Curve;
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

use super::evidence::Evidence;
use super::strata::cut;
use crate::wording::when;

/// The least departure that matters, in standard deviations of the values around the mean.
const MATERIAL: f64 = 0.5;
const STRETCHES: usize = 20;
/// The chance that a right mean is found to miss some stretch.
const FALSE_ALARMS: f64 = 0.001;

/// Across a gap, a local line has nothing to say but the straight way from one side to the other.
pub fn swings_in_a_gap(evidence: &Evidence<'_>) -> Option<String> {
    let fit = evidence.is_smoother().then_some(evidence.fit)?;
    let mean_at = |time| fit.interpolate(&fit.mean, time);
    let swing = |(before, after): (f64, f64)| {
        let slope = (mean_at(after) - mean_at(before)) / (after - before);
        let on_grid = fit.grid.iter().zip(&fit.mean);
        on_grid
            .filter(|&(&time, _)| before < time && time < after)
            .map(|(time, mean)| (mean - mean_at(before) - slope * (time - before)).abs())
            .fold(0.0, f64::max)
    };
    let swings = gaps(&evidence.subjects.curves, fit.domain()).map(|gap| (gap, swing(gap)));
    let (gap, swing) = swings.max_by(|a, b| a.1.total_cmp(&b.1))?;
    (swing > 2.0 * MATERIAL * residual_sd(evidence)).then(|| {
        format!(
            "the mean and covariance are unreliable from {}: nothing is observed there, and the mean swings {} away from a straight line, \
             because the bandwidth that suits the visits is too narrow for the gap; use {}",
            fit.input.span(gap),
            significant(swing, 2),
            Advice::set("estimator", "likelihood")
        )
    })
}

/// The stretches without an observation that are longer than about a fiftieth of the domain.
fn gaps(curves: &[Curve], (start, end): (f64, f64)) -> impl Iterator<Item = (f64, f64)> {
    const CELLS: usize = 100;
    let mut cells = vec![(f64::INFINITY, f64::NEG_INFINITY); CELLS + 1];
    for &time in curves.iter().flat_map(Curve::times) {
        let (first, last) = &mut cells[((time - start) / (end - start) * CELLS as f64) as usize];
        (*first, *last) = (first.min(time), last.max(time));
    }
    let occupied = cells.into_iter().filter(|(first, last)| first <= last);
    occupied
        .tuple_windows()
        .map(|(before, after)| (before.1, after.0))
        .filter(move |(before, after)| after - before > 0.02 * (end - start))
}

/// Tests the average residual of each stretch of time, with subjects as the independent units.
pub fn misses_the_data(evidence: &Evidence<'_>) -> Option<String> {
    let fit = evidence.is_smoother().then_some(evidence.fit)?;
    let residuals = evidence
        .survey
        .sample
        .iter()
        .map(|curve| evidence.residuals(curve).collect_vec());
    let residuals = residuals.collect_vec();
    let mut pooled = residuals.concat();
    let stretches = cut(&mut pooled, STRETCHES);
    let miss = |stretch: &&[(f64, f64)]| {
        let (first, last) = (stretch[0].0, stretch[stretch.len() - 1].0);
        let averages = residuals.iter().map(|curve| {
            let inside = curve
                .iter()
                .filter(|(time, _)| (first..=last).contains(time));
            inside.map(|(_, residual)| residual).mean()
        });
        let averages = averages.filter(|average| !average.is_nan()).collect_vec();
        let (subjects, miss) = (averages.len() as f64, averages.iter().mean());
        let law = StudentsT::new(0.0, 1.0, subjects - 1.0).ok()?;
        let limit = -law.inverse_cdf(FALSE_ALARMS / 2.0 / stretches.len() as f64);
        (miss.abs() > limit * averages.std_dev() / subjects.sqrt()).then_some(((first, last), miss))
    };
    let misses = stretches.iter().filter_map(miss);
    let (span, miss) = misses.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    (miss.abs() > MATERIAL * residual_sd(evidence)).then(|| {
        format!(
            "the mean is unreliable {}: it lies {} {} the observations there, because it bends faster than its bandwidth or the grid can follow, \
             and the miss counts as covariance; use {}",
            when(fit, span),
            significant(miss.abs(), 2),
            if miss > 0.0 { "below" } else { "above" },
            Advice::set("estimator", "likelihood")
        )
    })
}

/// Never so small that rounding would count as a departure.
fn residual_sd(evidence: &Evidence<'_>) -> f64 {
    let residuals = evidence
        .survey
        .sample
        .iter()
        .flat_map(|curve| evidence.residuals(curve));
    let sd = residuals.map(|(_, residual)| residual).quadratic_mean();
    sd.max(1e-9 * evidence.fit.mean.iter().abs_max())
}
