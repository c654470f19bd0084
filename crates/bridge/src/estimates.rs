//! What a fit holds, as plain values.

use roughcov_analysis::results::{Declared, RESULTS, Rows, Shape};
use roughcov_analysis::{Analysis, Predictions, StoredFit, VarianceGroup, WrongValue};
use roughcov_estimator::{Checks, Comparison, Intervals, Misfit};

use crate::item::{Item, matrix, plain, record};

/// The estimates under the keys of `fit.json`, with `variance`, `correlation`, `value_label`,
/// `time_label`, `time_origin`, `outliers`, `wrong_values` and `has_observations`.
/// Every fit has every key, if only as [`Item::Nothing`].
pub fn estimates(analysis: &Analysis) -> Item {
    let fit = analysis.fit();
    let start = fit.domain().0;
    let setting = [
        ("estimator", plain(fit.estimator)),
        ("curves", plain(fit.curves)),
        ("observations", plain(fit.observations)),
        ("copies", plain(fit.copies)),
        ("censored_below", plain(fit.censored_below)),
        ("censored_above", plain(fit.censored_above)),
        ("below", plain(fit.below)),
        ("above", plain(fit.above)),
        ("value_range", plain(fit.value_range)),
        ("known_values", known_values(fit)),
        ("components", plain(fit.components)),
        ("transform", plain(fit.transform)),
        ("trim", plain(fit.trim)),
        ("input", plain(&fit.input)),
        ("value_label", Item::Text(fit.value_label())),
        ("time_label", Item::Text(fit.input.axis_label(start))),
        ("time_origin", Item::Number(fit.input.axis_origin(start))),
        ("grid", Item::Numbers(fit.grid.clone())),
    ];
    let results = RESULTS.iter().map(|it| (it.name, result(it, fit)));
    let details = [
        ("formula", plain(&fit.formula)),
        ("effects", plain(&fit.effects)),
        ("tests", plain(&fit.tests)),
        ("variance_by", plain(&fit.variance_by)),
        (
            "variance_groups",
            record(
                fit.variance_groups
                    .iter()
                    .map(|it| (&it.level, variance_group(it))),
            ),
        ),
        ("level", Item::Number(fit.level())),
        ("roughness", plain(fit.roughness)),
        ("convergence", plain(fit.convergence)),
        ("checks", fit.checks.as_ref().map_or(Item::Nothing, checks)),
        ("dropout", plain(&fit.dropout)),
        ("dispersion", plain(fit.dispersion)),
        ("heavy_tails", plain(fit.heavy_tails)),
        ("tails", plain(fit.tails)),
        (
            "intervals",
            fit.intervals().map_or(Item::Nothing, intervals),
        ),
        ("kernel", plain(&fit.kernel)),
        ("centering", plain(&fit.centering)),
        ("noise_free", Item::Flag(fit.noise_free)),
        ("bandwidth", plain(fit.bandwidth)),
        ("mean_bandwidth", plain(fit.mean_bandwidth)),
        ("noise_clipped", plain(fit.noise_clipped)),
        ("fallback_points", plain(fit.fallback_points)),
        ("held_out_scores", plain(&fit.held_out_scores)),
        ("outliers", outliers(analysis)),
        ("wrong_values", wrong_values(analysis.wrong_values())),
        ("has_observations", plain(analysis.subjects().is_some())),
    ];
    record(setting.into_iter().chain(results).chain(details))
}

fn result(declared: &Declared, fit: &StoredFit) -> Item {
    match ((declared.rows)(fit), declared.shape) {
        (None, _) => Item::Nothing,
        (Some(rows), Shape::Number) => Item::Number(rows[0][0]),
        (Some(rows), shape) => array(&rows, shape),
    }
}

fn array(rows: &Rows, shape: Shape) -> Item {
    match shape {
        Shape::Number | Shape::Curve | Shape::NumberPerComponent => Item::Numbers(rows.concat()),
        Shape::Surface | Shape::CurvePerComponent => matrix(rows),
    }
}

pub fn intervals(all: &Intervals) -> Item {
    let mut items = vec![("level", Item::Number(all.level))];
    for Declared {
        shape, intervals, ..
    } in RESULTS
    {
        let pair = |ends: [Rows; 2]| {
            record(
                ["lower", "upper"]
                    .into_iter()
                    .zip(ends.map(|end| array(&end, *shape))),
            )
        };
        for (name, ends) in *intervals {
            items.push((name, ends(all).map_or(Item::Nothing, pair)));
        }
    }
    items.push(("close_to_next", Item::Flags(all.close_to_next.clone())));
    record(items)
}

fn variance_group(group: &VarianceGroup) -> Item {
    let Item::Record(mut parts) = plain(group) else {
        return Item::Nothing;
    };
    parts.retain(|(name, _)| name != "level" && name != "spread_error");
    Item::Record(parts)
}

fn known_values(fit: &StoredFit) -> Item {
    let (times, values) = fit.known_values.iter().copied().unzip();
    record([
        ("time", Item::Numbers(times)),
        ("value", Item::Numbers(values)),
    ])
}

/// Four tables, each as its columns.
fn checks(checks: &Checks) -> Item {
    let table = |one: &Comparison| {
        let columns = [
            ("at", &one.at),
            ("observed", &one.observed),
            ("fitted", &one.fitted),
        ];
        record(columns.map(|(name, column)| (name, Item::Numbers(column.clone()))))
    };
    let column = |of: fn(&Misfit) -> f64| Item::Numbers(checks.misfits.iter().map(of).collect());
    let misfits = record([
        (
            "kind",
            plain(Vec::from_iter(checks.misfits.iter().map(|one| one.kind))),
        ),
        ("start", column(|one| one.between.0)),
        ("end", column(|one| one.between.1)),
        ("size", column(|one| one.size)),
    ]);
    record([
        ("mean", table(&checks.mean)),
        ("variance", table(&checks.variance)),
        ("variogram", table(&checks.variogram)),
        ("misfits", misfits),
    ])
}

fn outliers(analysis: &Analysis) -> Item {
    let all = || analysis.outliers().iter();
    record([
        ("id", Item::Texts(all().map(|one| one.id.clone()).collect())),
        (
            "distance",
            Item::Numbers(all().map(|one| one.distance).collect()),
        ),
        ("steps", Item::Numbers(all().map(|one| one.steps).collect())),
        ("share", Item::Numbers(all().map(|one| one.share).collect())),
    ])
}

/// The columns of a table with a row for each.
#[doc(hidden)]
pub fn wrong_values(all: &[WrongValue]) -> Item {
    let texts = |of: fn(&WrongValue) -> &String| Item::Texts(all.iter().map(of).cloned().collect());
    let numbers = |of: fn(&WrongValue) -> f64| Item::Numbers(all.iter().map(of).collect());
    record([
        ("id", texts(|one| &one.id)),
        ("time", numbers(|one| one.time)),
        ("value", numbers(|one| one.value)),
        ("expected", numbers(|one| one.expected)),
        ("location", texts(|one| &one.location)),
    ])
}

/// The columns of a table with a row for each grid point: the curves, their intervals, and the
/// eigenfunctions that get scores.
#[doc(hidden)]
pub fn curve_columns(fit: &StoredFit) -> Item {
    let numbers = |name: String, rows: &[Vec<f64>]| (name, Item::Numbers(rows.concat()));
    let (mut columns, mut later) = (Vec::new(), Vec::new());
    for result in RESULTS.iter().filter(|it| it.shape == Shape::Curve) {
        // What release 0.2.0 lacked comes last, so that its columns keep their places.
        let is_later =
            result.name == "drift" || (result.name == "diffusion" && fit.roughness.is_none());
        let own = if is_later { &mut later } else { &mut columns };
        own.extend((result.rows)(fit).map(|rows| numbers(result.name.to_owned(), &rows)));
        for (name, ends) in result.intervals {
            if let Some([lower, upper]) = fit.intervals().and_then(ends) {
                own.push(numbers(format!("{name}_lower"), &lower));
                own.push(numbers(format!("{name}_upper"), &upper));
            }
        }
    }
    for (order, function) in (1..=fit.components).zip(fit.eigenfunctions.chunks(1)) {
        columns.push(numbers(format!("eigenfunction_{order}"), function));
    }
    record(columns.into_iter().chain(later))
}

/// The columns of some predictions.
#[doc(hidden)]
pub fn prediction_columns(predictions: &Predictions) -> Item {
    let column = |&name: &&'static str| (name, Item::Numbers(predictions.column(name).collect()));
    record(predictions.columns.iter().map(column))
}
