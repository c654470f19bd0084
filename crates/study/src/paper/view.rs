//! The means of one metric, with the factors that tell them apart.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;
use roughcov_base::text::suggestion;

use crate::config::{CellKey, shown};
use crate::measure::Quantity;
use crate::store::rows::{SummaryRow, Timing};
use crate::summary::Results;
use crate::summary::statistics::Moments;

const SECONDS: &str = "seconds";

pub struct Factor {
    pub name: String,
    /// In the order of the study. An empty one stands for a process or method without this setting.
    pub levels: Vec<String>,
}

impl Factor {
    /// Whether its levels need no name before them.
    pub fn is_a_name(&self) -> bool {
        ["process", "method"].contains(&self.name.as_str())
    }

    /// Such as "n = 100".
    pub fn stated(&self, level: usize) -> String {
        match &self.levels[level] {
            text if text.is_empty() || self.is_a_name() => text.clone(),
            text => format!("{} = {text}", self.name),
        }
    }

    /// The levels, if all that are set are numbers.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        let set = self.levels.iter().filter(|level| !level.is_empty());
        set.map(|level| level.parse().ok().filter(|it: &f64| it.is_finite()))
            .collect()
    }
}

/// One cell and method.
pub struct Entry {
    pub summary: SummaryRow,
    /// One for each factor.
    pub levels: Vec<usize>,
}

impl Entry {
    pub fn key(&self, factors: &[usize]) -> Vec<usize> {
        factors.iter().map(|&factor| self.levels[factor]).collect()
    }
}

pub struct View {
    pub metric: String,
    pub factors: Vec<Factor>,
    pub entries: Vec<Entry>,
}

impl View {
    /// Of the entries that pass every filter, which is `NAME=VALUE` or `NAME!=VALUE`. A method's
    /// parameter stays in its name unless it is among the factors that are `named`.
    pub fn new(
        results: &Results,
        metric: &str,
        named: &[&str],
        filters: &[String],
    ) -> Result<Self> {
        let sweeps = &results.manifest.sweeps;
        let fields = CellKey::default().fields().map(|(name, _)| name);
        let swept = sweeps.columns().into_iter();
        let (of_methods, of_processes): (Vec<_>, Vec<_>) = swept.partition(|name| {
            sweeps
                .methods
                .iter()
                .any(|it| it.settings.contains_key(*name))
        });
        let names = [
            &fields[..1],
            &of_processes,
            &fields[1..],
            &["method"],
            &of_methods,
        ]
        .concat();
        let place = |name: &str| {
            names
                .iter()
                .position(|known| *known == name)
                .ok_or_else(|| {
                    let hint = suggestion(name, names.iter().copied());
                    let varying = results
                        .varying
                        .iter()
                        .copied()
                        .chain(["method"])
                        .chain(sweeps.columns());
                    bad_input!(
                        "this study has no factor `{name}`{hint}; those that vary are {}",
                        varying.format(", ")
                    )
                })
        };
        named.iter().try_for_each(|name| place(name).map(drop))?;
        if let Some(name) = named.iter().duplicates().next() {
            return Err(bad_input!(
                "`{name}` is given twice; a factor has one place"
            ));
        }

        let texts = |row: &SummaryRow, split: &[&str]| {
            let variants = sweeps.variants(&row.cell.process, &row.method);
            let fields = row.cell.fields();
            let text = |name: &&str| match (*name, variants) {
                ("process", [Some(variant), _]) => variant.family.clone(),
                ("method", [_, None]) => row.method.clone(),
                ("method", [_, Some(variant)]) => {
                    let kept = variant
                        .settings
                        .iter()
                        .zip(&variant.assignments)
                        .filter(|((key, _), _)| !split.contains(&key.as_str()));
                    [&variant.family]
                        .into_iter()
                        .chain(kept.map(|(_, text)| text))
                        .join(" ")
                }
                _ if of_methods.contains(name) && !split.contains(name) => String::new(),
                _ => {
                    let set = variants
                        .iter()
                        .flatten()
                        .find_map(|it| it.settings.get(*name))
                        .map(shown);
                    set.or_else(|| Some(fields.iter().find(|it| it.0 == *name)?.1.clone()))
                        .unwrap_or_default()
                }
            };
            names.iter().map(text).collect_vec()
        };
        let mut rows = summaries(results, metric)?;
        let mut conditions = Vec::new();
        for filter in filters {
            let (name, value) = filter.split_once('=').ok_or_else(|| {
                bad_input!("a filter is NAME=VALUE or NAME!=VALUE, but one is {filter:?}")
            })?;
            let (factor, value) = (place(name.trim_end_matches('!').trim())?, value.trim());
            let matches = |row: &SummaryRow| {
                let text = &texts(row, &of_methods)[factor];
                let whole = [("process", &row.cell.process), ("method", &row.method)];
                text == value
                    || text.parse::<f64>().is_ok_and(|it| value.parse() == Ok(it))
                    || whole
                        .iter()
                        .any(|(kind, whole)| *kind == names[factor] && *whole == value)
            };
            let found = rows.iter().map(matches).collect_vec();
            if !found.contains(&true) {
                let levels = rows
                    .iter()
                    .map(|row| texts(row, &of_methods).swap_remove(factor))
                    .unique();
                let levels = levels.filter(|level| !level.is_empty()).take(20);
                return Err(bad_input!(
                    "`{}` is never {value}; it is {}",
                    names[factor],
                    levels.format(", ")
                ));
            }
            // A method without the parameter is there to be compared with.
            let lacks = |row: &SummaryRow| {
                of_methods.contains(&names[factor]) && texts(row, &of_methods)[factor].is_empty()
            };
            let is_equal = !name.ends_with('!');
            conditions.push((
                (factor, is_equal),
                rows.iter()
                    .zip(found)
                    .map(|(row, it)| it == is_equal || lacks(row))
                    .collect_vec(),
            ));
        }
        // Any of the values that are wanted of one factor will do.
        let groups = conditions.into_iter().into_group_map();
        let mut kept = (0..rows.len()).map(|row| {
            groups.iter().all(|((_, is_equal), all)| match is_equal {
                true => all.iter().any(|passes| passes[row]),
                false => all.iter().all(|passes| passes[row]),
            })
        });
        rows.retain(|_| kept.next() == Some(true));
        if rows.iter().all(|row| row.mean.is_none()) {
            return Err(bad_input!(
                "none of the fits that are asked for has a value of {metric}"
            ));
        }

        let mut factors = names
            .iter()
            .map(|name| Factor {
                name: name.to_string(),
                levels: Vec::new(),
            })
            .collect_vec();
        let entry = |summary| {
            let level = |(text, factor): (String, &mut Factor)| {
                factor
                    .levels
                    .iter()
                    .position(|known| *known == text)
                    .unwrap_or_else(|| {
                        factor.levels.push(text);
                        factor.levels.len() - 1
                    })
            };
            Entry {
                levels: texts(&summary, named)
                    .into_iter()
                    .zip(&mut factors)
                    .map(level)
                    .collect(),
                summary,
            }
        };
        let entries = rows.into_iter().map(entry).collect();
        Ok(Self {
            metric: metric.to_owned(),
            factors,
            entries,
        })
    }

    /// The factors of these names, which [`Self::new`] has checked.
    pub fn places(&self, names: &[impl AsRef<str>]) -> Vec<usize> {
        let place = |name: &str| self.factors.iter().position(|factor| factor.name == name);
        names
            .iter()
            .filter_map(|name| place(name.as_ref()))
            .collect()
    }

    /// The factors that vary, but for these.
    pub fn varying_besides(&self, placed: &[usize]) -> Vec<usize> {
        let is_left =
            |factor: &usize| self.factors[*factor].levels.len() > 1 && !placed.contains(factor);
        (0..self.factors.len()).filter(is_left).collect()
    }

    /// The combinations of these factors' levels that occur, in order.
    pub fn combinations(&self, factors: &[usize]) -> Vec<Vec<usize>> {
        self.entries
            .iter()
            .map(|entry| entry.key(factors))
            .sorted()
            .dedup()
            .collect()
    }

    /// What each of some levels says.
    pub fn stated(&self, factors: &[usize], levels: &[usize]) -> Vec<String> {
        let each = factors
            .iter()
            .zip(levels)
            .map(|(&factor, &level)| self.factors[factor].stated(level));
        each.filter(|text| !text.is_empty()).collect()
    }
}

fn summaries(results: &Results, metric: &str) -> Result<Vec<SummaryRow>> {
    if metric == SECONDS {
        return times(results);
    }
    let rows = results.summaries.iter().filter(|row| row.metric == metric);
    if results.has(metric) {
        // A method that never gives the metric has no place, but one that always failed has.
        let gives = |row: &&SummaryRow| row.used > 0 || row.failed > 0;
        let methods = rows
            .filter(gives)
            .map(|row| &row.method)
            .unique()
            .collect_vec();
        // One's own metric has no row in a cell where no fit gave it.
        let unseen = |counted: &SummaryRow| SummaryRow {
            metric: metric.to_owned(),
            used: 0,
            mean: None,
            mc_se: None,
            ..counted.clone()
        };
        let row = |counted: &SummaryRow| {
            let found = results.summary(&counted.cell, &counted.method, metric);
            (found.cloned()).or_else(|| (counted.failed > 0).then(|| unseen(counted)))
        };
        let all = results.summaries.iter();
        let counted = all.filter(|row| row.metric == "hs_error" && methods.contains(&&row.method));
        return Ok(counted.filter_map(row).collect());
    }
    let given = results.summaries.iter().filter(|row| row.used > 0);
    let names = given
        .map(|row| row.metric.as_str())
        .unique()
        .chain([SECONDS])
        .collect_vec();
    let hint = suggestion(metric, names.iter().copied());
    let mut listed = names
        .iter()
        .filter(|name| !name.starts_with("eigen") || name.ends_with("_1"));
    Err(bad_input!(
        "this study has no values of `{metric}`{hint}; it has {}",
        listed.join(", ")
    ))
}

fn times(results: &Results) -> Result<Vec<SummaryRow>> {
    let mut all = vec![Moments::default(); results.summaries.len()];
    results.visit(|row: Timing| {
        if let Some(position) = results.position(&row.cell, &row.method, "hs_error") {
            all[position].push(row.seconds);
        }
    })?;
    let counted = results
        .summaries
        .iter()
        .zip(all)
        .filter(|(row, _)| row.metric == "hs_error");
    let row = |(row, moments): (&SummaryRow, Moments)| {
        let (mean, mc_se) = moments.mean_and_se();
        SummaryRow {
            metric: SECONDS.to_owned(),
            mean,
            mc_se,
            ..row.clone()
        }
    };
    Ok(counted.map(row).collect())
}

/// A metric in words. One of the user's own keeps its name.
pub fn label(metric: &str) -> String {
    let words = match metric {
        "hs_error" => "HS error",
        "mean_error" => "error of the mean",
        "rejected" => "share called rough",
        "rejected_any" => "share finding any effect",
        "rejected_changes" => "share finding a changing effect",
        SECONDS => "seconds for a fit",
        _ if !Quantity::is_built_in(metric) => metric,
        _ => {
            let of = ["coverage", "width"]
                .into_iter()
                .find_map(|kind| Some(format!("{kind} of the{}", metric.strip_prefix(kind)?)));
            return of.as_deref().unwrap_or(metric).replace('_', " ");
        }
    };
    words.to_owned()
}
