use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use roughcov_base::TextTable;
use roughcov_base::text::significant;
use serde_json::Value;

use super::baseline::{Baseline, Figure, Row};
use crate::summary::statistics::critical_t;

/// Far above the rounding of another processor, far below any real change.
const RELATIVE_TOLERANCE: f64 = 1e-6;
/// For eigenvalues that are zero but for rounding.
const ABSOLUTE_TOLERANCE: f64 = 1e-13;
/// The chance that `--statistical` reports any drift when only the random streams changed.
const FALSE_ALARM_RATE: f64 = 0.01;
const MISSING: &str = "missing";

/// How far a figure may be from its baseline.
#[derive(Clone, Copy, PartialEq)]
pub enum Tolerance {
    /// No further than another processor would put it.
    Rounding,
    /// Within Monte Carlo error.
    Statistical,
}

pub struct Drift {
    metric: String,
    cell: String,
    method: String,
    old: String,
    new: String,
    /// The change in standard errors of the difference, where there are any.
    size: Option<f64>,
}

impl Drift {
    /// Whether other numbers from `method` would explain it, as they would not a missing figure.
    pub fn is_moved_figure_of(&self, method: &str) -> bool {
        self.method == method && self.old != MISSING && self.new != MISSING
    }
}

/// What has drifted, worst first, and how many figures were compared.
pub fn compare(old: &Baseline, new: &Baseline, tolerance: Tolerance) -> (Vec<Drift>, usize) {
    let (old_rows, new_rows) = (by_key(old), by_key(new));
    let comparisons = new.rows.iter().map(|row| row.metrics.len() + 1).sum();
    let mut drifts = Vec::new();
    for row in new.rows.iter().chain(&old.rows).unique_by(|row| key(row)) {
        let mut report = |metric: &str, old: String, new: String, size| {
            let (cell, method) = (row.cell.clone(), row.method.clone());
            drifts.push(Drift {
                metric: metric.to_owned(),
                cell,
                method,
                old,
                new,
                size,
            });
        };
        match (old_rows.get(&key(row)), new_rows.get(&key(row))) {
            (Some(old), Some(new)) => compare_rows(old, new, tolerance, comparisons, &mut report),
            (old, new) => {
                let presence =
                    |row: Option<_>| if row.is_some() { "present" } else { MISSING }.to_owned();
                report("whole row", presence(old), presence(new), None);
            }
        }
    }
    let badness = |drift: &Drift| drift.size.map_or(f64::INFINITY, f64::abs);
    drifts.sort_by(|a, b| badness(b).total_cmp(&badness(a)));
    (drifts, comparisons)
}

fn key(row: &Row) -> (&str, &str) {
    (&row.cell, &row.method)
}

fn by_key(baseline: &Baseline) -> HashMap<(&str, &str), &Row> {
    baseline.rows.iter().map(|row| (key(row), row)).collect()
}

fn compare_rows(
    old: &Row,
    new: &Row,
    tolerance: Tolerance,
    comparisons: usize,
    report: &mut impl FnMut(&str, String, String, Option<f64>),
) {
    let used = |row: &Row| row.fits.saturating_sub(row.failed) as f64;
    // Bonferroni's correction, with the cautious degrees of freedom for two unequal spreads.
    let critical = critical_t(
        FALSE_ALARM_RATE / comparisons as f64,
        used(old).min(used(new)) - 1.0,
    )
    .filter(|_| tolerance == Tolerance::Statistical);
    let excused = |size: Option<f64>| {
        size.zip(critical)
            .is_some_and(|(size, critical)| size.abs() <= critical)
    };

    let size = failure_change(old, new);
    let unchanged =
        old.failed == new.failed && (old.fits == new.fits || tolerance == Tolerance::Statistical);
    if !unchanged && !excused(size) {
        let share = |row: &Row| format!("{} of {}", row.failed, row.fits);
        report("failed", share(old), share(new), size);
    }
    for name in new
        .metrics
        .iter()
        .chain(&old.metrics)
        .map(|(name, _)| name)
        .unique()
    {
        let find = |row: &Row| {
            row.metrics
                .iter()
                .find(|(known, _)| known == name)
                .map(|(_, figure)| *figure)
        };
        let (before, after) = (find(old), find(new));
        let (Some(Figure(Some(old_mean), old_se)), Some(Figure(Some(new_mean), new_se))) =
            (before, after)
        else {
            let shown = |figure: Option<Figure>| match figure {
                Some(Figure(mean, _)) => significant(mean.unwrap_or(f64::NAN), 7),
                None => MISSING.to_owned(),
            };
            report(name, shown(before), shown(after), None);
            continue;
        };
        let (old_se, new_se) = (old_se.unwrap_or(0.0), new_se.unwrap_or(0.0));
        let size =
            Some((new_mean - old_mean) / old_se.hypot(new_se)).filter(|size| size.is_finite());
        let rounding = RELATIVE_TOLERANCE * (old_mean.abs() + old_se) + ABSOLUTE_TOLERANCE;
        let same = |old: f64, new: f64| (new - old).abs() <= rounding;
        if !same(old_mean, new_mean) && !excused(size) {
            report(
                name,
                significant(old_mean, 7),
                significant(new_mean, 7),
                size,
            );
        } else if tolerance == Tolerance::Rounding && !same(old_se, new_se) {
            report(
                &format!("{name} (MC se)"),
                significant(old_se, 7),
                significant(new_se, 7),
                size,
            );
        }
    }
}

/// The two-sample z statistic for the share of fits that failed.
fn failure_change(old: &Row, new: &Row) -> Option<f64> {
    let share = |row: &Row| row.failed as f64 / row.fits as f64;
    let pooled = (old.failed as f64 + new.failed as f64) / (old.fits as f64 + new.fits as f64);
    let variance = pooled * (1.0 - pooled) * (1.0 / old.fits as f64 + 1.0 / new.fits as f64);
    Some((share(new) - share(old)) / variance.sqrt()).filter(|size| size.is_finite())
}

pub fn table(drifts: &[Drift]) -> TextTable {
    let mut table = TextTable::new(["metric", "cell", "method", "old", "new", "change in se"]);
    for Drift {
        metric,
        cell,
        method,
        old,
        new,
        size,
    } in drifts
    {
        let size = size.map_or("-".to_owned(), |size| significant(size, 2));
        table.rows.push(
            [metric, cell, method, old, new, &size]
                .map(String::clone)
                .to_vec(),
        );
    }
    table
}

/// A line for each setting that differs.
pub fn changed_settings(old: &Value, new: &Value) -> Vec<String> {
    let (mut before, mut after) = (BTreeMap::new(), BTreeMap::new());
    flatten(old, "", &mut before);
    flatten(new, "", &mut after);
    let shown = |value: Option<&String>| value.map_or("absent".to_owned(), String::clone);
    before
        .keys()
        .merge(after.keys())
        .dedup()
        .filter(|key| before.get(*key) != after.get(*key))
        .map(|key| {
            format!(
                "{key} was {}, and is now {}",
                shown(before.get(key)),
                shown(after.get(key))
            )
        })
        .collect()
}

/// Tables in a list go by their name or kind, so that reordering them changes nothing.
fn flatten(value: &Value, path: &str, settings: &mut BTreeMap<String, String>) {
    match value {
        Value::Object(table) => {
            for (key, value) in table {
                flatten(
                    value,
                    format!("{path}.{key}").trim_start_matches('.'),
                    settings,
                );
            }
        }
        Value::Array(tables) if tables.iter().any(Value::is_object) => {
            let mut seen: HashMap<&str, usize> = HashMap::new();
            for table in tables {
                let name = table["name"]
                    .as_str()
                    .or(table["kind"].as_str())
                    .unwrap_or_default();
                let repeats = seen.entry(name).or_default();
                flatten(
                    table,
                    &format!("{path}[{name}{}]", "'".repeat(*repeats)),
                    settings,
                );
                *repeats += 1;
            }
        }
        value => drop(settings.insert(path.to_owned(), value.to_string())),
    }
}
