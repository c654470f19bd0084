//! The covariance at any times. The likelihood's is exact, and a smoother's is interpolated.

use anyhow::Result;
use itertools::iproduct;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_estimator::Estimated;

use super::table::{Estimates, Key, Kind, bare};
use crate::analysis::Analysis;
use crate::stored::StoredFit;

/// A table of more would take gigabytes.
const MOST_TIMES: usize = 2000;

/// The reach of each interval is interpolated from the grid. A group's covariance has none.
pub fn table(analysis: &Analysis, times: &[f64], by: &[String], level: f64) -> Result<Estimates> {
    let (fit, kind) = (&analysis.fit, Kind::Other("a covariance"));
    if times.len() > MOST_TIMES {
        return Err(bad_input!(
            "a covariance takes at most {MOST_TIMES} times, but there are {}",
            times.len()
        ));
    }
    let mut table = Estimates::new(
        fit,
        by.iter().map(String::as_str).chain(["time", "other_time"]),
        false,
    );
    if let Some(other) = by.iter().find(|&it| Some(it) != fit.variance_by.as_ref()) {
        return Err(bad_input!(
            "the levels of {other:?} share one covariance; to let it differ, fit with {}",
            Advice::set("variance-by", other)
        ));
    }
    if !by.is_empty() {
        let models = (0..).map_while(|group| fit.model.as_ref()?.group(group));
        for (group, model) in fit.variance_groups.iter().zip(models) {
            for (&s, &t) in iproduct!(times, times) {
                let keys = vec![Key::Text(group.level.clone()), Key::Time(s), Key::Time(t)];
                table.push(keys, bare(model.covariance(s, t)?), kind);
            }
        }
        return Ok(table);
    }
    let intervals = analysis.intervals_at(level)?;
    for (&s, &t) in iproduct!(times, times) {
        let gridded = interpolate(fit, &fit.covariance, s, t);
        let estimate = fit
            .model
            .as_ref()
            .map_or(Ok(gridded), |it| it.covariance(s, t))?;
        let ends = intervals
            .as_ref()
            .map(|all| [&all.covariance.lower, &all.covariance.upper]);
        let [lower, upper] = ends.map_or([f64::NAN; 2], |ends| {
            ends.map(|end| estimate - gridded + interpolate(fit, end, s, t))
        });
        table.push(
            vec![Key::Time(s), Key::Time(t)],
            Estimated {
                lower,
                upper,
                ..bare(estimate)
            },
            kind,
        );
    }
    Ok(table)
}

/// On triangles that lie along the diagonal, so that a ridge there is kept.
fn interpolate(fit: &StoredFit, surface: &[Vec<f64>], s: f64, t: f64) -> f64 {
    let [(row, down), (column, across)] = [s, t].map(|time| fit.locate(time, surface.len()));
    let corner = |down: usize, across: usize| surface[row + down][column + across];
    let beside = if down > across {
        corner(1, 0)
    } else {
        corner(0, 1)
    };
    (1.0 - down.max(across)) * corner(0, 0)
        + (down - across).abs() * beside
        + down.min(across) * corner(1, 1)
}
