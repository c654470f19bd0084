//! Which subjects, components and bands a figure shows, in the report and in the packages alike.

use anyhow::Result;
use itertools::Itertools;
use roughcov_chart::Point;
use roughcov_estimator::{Censoring, Checks, Comparison, Curve};
use statrs::distribution::{ContinuousCDF, Normal};

use super::scale::Scale;
use crate::analysis::Analysis;
use crate::notes::Outlier;
use crate::observations;
use crate::sample::{Ordered, spread};
use crate::stored::StoredFit;

// The most that a figure draws of each.
pub const CURVES: usize = 150;
pub const SCORES: usize = 2000;
pub const COMPONENTS: usize = 4;
pub const OUTLIERS: usize = 4;
pub const RESIDUALS: usize = 5000;
const POINTS_OF_A_CURVE: usize = 300;
/// Below this share of the variance, a component that gets no scores is not worth drawing.
const NEGLIGIBLE: f64 = 0.001;

pub const CENSORED: &str = "censored, at its limit";
pub const WRONG: &str = "wrong value, at the edge if beyond";
pub const REMAINING: &str = "subjects who have not left";
pub const BIASED_SLOPES: &str = "the triangle's drift and diffusion are often far off, and even a wide band can miss them; on a schedule of visits there may be no band, unless the bandwidth is larger; the likelihood estimates both far better";
pub const NORMALISED: &str = "normalised residual";
pub const QUANTILE: &str = "standard normal quantile";

pub fn outliers(analysis: &Analysis) -> impl Iterator<Item = &Outlier> {
    analysis.outliers().iter().take(OUTLIERS)
}

/// What is drawn of some subjects' observations.
#[derive(Default)]
pub struct Observations {
    /// All but the wrong values, in order.
    pub counted: Vec<Point>,
    pub exact: Vec<Point>,
    pub censored: Vec<Point>,
    /// They stay near the range of the others, which would otherwise be squashed flat.
    pub wrong: Vec<Point>,
}

/// With their times counted from `origin`.
pub fn observations(analysis: &Analysis, curve: &Curve, origin: f64) -> Observations {
    let given = (!analysis.wrong_values().is_empty()).then(|| analysis.predictor.given(curve));
    let wrong = given
        .iter()
        .flatten()
        .flat_map(|given| given.wrong_values());
    let wrong = wrong.map(|wrong| wrong.index).collect_vec();
    let (low, high) = analysis.fit.value_range.unwrap_or_default();
    let margin = 0.05 * (high - low);
    let (mut shown, mut counted) = (Observations::default(), Vec::new());
    for (index, (time, value, side)) in observations::observations(curve).enumerate() {
        match wrong.binary_search(&index) {
            Ok(_) => shown
                .wrong
                .push((time - origin, value.max(low - margin).min(high + margin))),
            Err(_) => counted.push(((time - origin, value), side)),
        }
    }
    for &(point, side) in spread(&counted, POINTS_OF_A_CURVE) {
        shown.counted.push(point);
        match side {
            Censoring::Exact => shown.exact.push(point),
            _ => shown.censored.push(point),
        }
    }
    shown
}

/// The key of intervals that hold at each time by itself.
pub fn pointwise(fit: &StoredFit) -> String {
    format!("{} pointwise", fit.level_label())
}

/// The key of a band that holds at all times at once.
pub fn simultaneous(fit: &StoredFit) -> String {
    format!("{} simultaneous", fit.level_label())
}

/// Names the mean beside the observations. It departs from them where it holds a covariate fixed.
pub fn mean_key(fit: &StoredFit, scale: &Scale) -> String {
    holding(fit, scale.centre(), "at constant")
}

/// Names a subject's curve beyond its visits.
pub fn extrapolated_key(fit: &StoredFit) -> String {
    holding(fit, "extrapolated", "at the last")
}

fn holding(fit: &StoredFit, what: &str, how: &str) -> String {
    let variables = fit.coding().into_iter().flat_map(|all| &all.variables);
    let mut changing = variables
        .filter(|it| it.varies)
        .map(|it| fit.input.covariate_label(&it.variable.column))
        .unique();
    match changing.join(", ") {
        none if none.is_empty() => what.to_owned(),
        names => format!("{what} {how} {names}"),
    }
}

/// The components whose shapes are drawn.
pub fn components(fit: &StoredFit) -> impl Iterator<Item = usize> {
    let leading = 0..fit.variance_explained.len().min(COMPONENTS);
    leading.filter(|&index| index < fit.components || fit.variance_explained[index] >= NEGLIGIBLE)
}

/// The components of a scree plot.
pub fn scree(fit: &StoredFit) -> impl Iterator<Item = usize> {
    0..fit
        .variance_explained
        .len()
        .min((fit.components + 2).max(10))
}

/// A component's share of the variance in percent, and that of all up to it, against its order.
pub fn shares(fit: &StoredFit, index: usize) -> (Point, Point) {
    let (order, shares) = (index as f64 + 1.0, &fit.variance_explained[..=index]);
    (
        (order, 100.0 * shares[index]),
        (order, shares.iter().map(|share| 100.0 * share).sum()),
    )
}

/// The ends of the simultaneous band of an eigenfunction.
pub fn band(fit: &StoredFit, index: usize) -> Option<(&Vec<f64>, &Vec<f64>)> {
    let bands = &fit.intervals()?.eigenfunctions_band;
    bands.lower.get(index).zip(bands.upper.get(index))
}

/// Ends the name of a component that may be mixed with a neighbour.
pub fn doubt(fit: &StoredFit, index: usize) -> &'static str {
    if fit.is_entangled(index) {
        " (not distinct)"
    } else {
        ""
    }
}

/// Places the score on one component by its rank among `rows`.
pub fn ranked(rows: &[Vec<f64>], index: usize) -> impl Fn(&[f64]) -> Point {
    let sorted = rows
        .iter()
        .map(|row| row[index])
        .sorted_by(f64::total_cmp)
        .collect_vec();
    move |row| {
        (
            1.0 + sorted.partition_point(|&other| other < row[index]) as f64,
            row[index],
        )
    }
}

/// A subject's predicted curve.
pub struct Predicted {
    /// From its first visit to its last.
    pub seen: Vec<Point>,
    /// Any parts before and after that.
    pub beyond: Vec<Vec<Point>>,
    /// Pointwise.
    pub limits: [Vec<Point>; 2],
}

/// On the grid and at the subject's first and last visit, with times counted from `origin`.
pub fn predicted(analysis: &Analysis, id: &str, curve: &Curve, origin: f64) -> Result<Predicted> {
    let ends = curve
        .times()
        .first()
        .into_iter()
        .chain(curve.times().last());
    let times = analysis.fit.grid.iter().chain(ends.clone()).copied();
    let times = times.sorted_by(f64::total_cmp).dedup().collect_vec();
    let predictions = analysis.predict(id, curve, times.iter().copied())?;
    let (mut middle, mut limits) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (time, at) in times.iter().map(|time| time - origin).zip(&predictions) {
        let (lower, upper) = at.curve_interval(analysis.fit.level());
        middle.push((time, at.value));
        limits[0].push((time, lower));
        limits[1].push((time, upper));
    }
    let places = ends.map(|end| times.partition_point(|time| time < end));
    let (seen, beyond) = match places.collect_tuple() {
        Some((first, last)) => (
            &middle[first..=last],
            vec![&middle[..=first], &middle[last..]],
        ),
        None => (&[][..], vec![&middle[..]]),
    };
    let beyond = beyond.into_iter().filter(|part| part.len() > 1);
    Ok(Predicted {
        seen: seen.to_vec(),
        beyond: beyond.map(<[_]>::to_vec).collect(),
        limits,
    })
}

/// The steps of the number of subjects who remain, with times counted from `origin`.
pub fn remaining(fit: &StoredFit, origin: f64) -> Option<Vec<Point>> {
    let counts = fit.grid.iter().zip(&fit.dropout.as_ref()?.remaining);
    let points = counts.map(|(time, &count)| (time - origin, count as f64));
    let steps = points
        .tuple_windows()
        .flat_map(|(from, to)| [from, (from.0, to.1), to]);
    Some(steps.collect())
}

/// The data beside the model, in one respect.
pub struct Compared<'a> {
    pub title: &'static str,
    /// The label of the lags, if it is not along time.
    pub lags: Option<String>,
    pub label: String,
    pub from_zero: bool,
    numbers: &'a Comparison,
}

impl<'a> Compared<'a> {
    /// The mean, the variance and the variogram.
    pub fn all(fit: &StoredFit, checks: &'a Checks) -> [Self; 3] {
        let unit = fit
            .input
            .unit
            .as_deref()
            .or(fit.input.dates.then_some("days"));
        let lags = unit.map_or("time between visits".to_owned(), |unit| {
            format!("time between visits ({unit})")
        });
        let value = fit.value_label();
        [
            ("Mean", None, value.clone(), false, &checks.mean),
            (
                "Variance, with noise",
                None,
                format!("variance of {value}"),
                true,
                &checks.variance,
            ),
            (
                "Variogram",
                Some(lags),
                "half the squared change".to_owned(),
                true,
                &checks.variogram,
            ),
        ]
        .map(|(title, lags, label, from_zero, numbers)| Self {
            title,
            lags,
            label,
            from_zero,
            numbers,
        })
    }

    /// Those of the data and of the model, with times counted from `origin`.
    pub fn points(&self, origin: f64) -> [Vec<Point>; 2] {
        let origin = self.lags.as_ref().map_or(origin, |_| 0.0);
        [&self.numbers.observed, &self.numbers.fitted].map(|values| {
            let places = self.numbers.at.iter().map(|at| at - origin);
            places.zip(values.iter().copied()).collect()
        })
    }
}

/// A sample of the normalised residuals, against times counted from `origin`.
pub fn normalised(analysis: &Analysis, curves: &[Curve], origin: f64) -> Result<Vec<Point>> {
    let mut points = Vec::new();
    for curve in Ordered::new(curves).sample(usize::MAX, 10 * RESIDUALS) {
        let times = curve.times().iter().map(|time| time - origin);
        points.extend(times.zip(analysis.predictor.normalised_residuals(curve)?));
    }
    points.retain(|(_, z)| !z.is_nan());
    // In order of time, or a stride could meet the same visit of every subject.
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(spread(&points, RESIDUALS).copied().collect())
}

/// Residuals against normal quantiles, and the line that they should follow.
pub fn quantiles(residuals: &[Point]) -> [Vec<Point>; 2] {
    let sorted = residuals.iter().map(|&(_, z)| z).sorted_by(f64::total_cmp);
    let quantile =
        |rank| Normal::standard().inverse_cdf((rank as f64 + 0.5) / residuals.len() as f64);
    let points = (0..residuals.len()).map(quantile).zip(sorted).collect_vec();
    let ends = points.first().into_iter().chain(points.last());
    let line = ends.map(|&(x, _)| (x, x)).collect();
    [points, line]
}
