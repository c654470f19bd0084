//! A metric along one factor, with a line for each method and a panel for the rest.

use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;
use roughcov_chart::{Bar, Style, Trellis};

use super::view::{Entry, Factor, View, label};
use crate::measure::Quantity;
use crate::store::rows::SummaryRow;
use crate::summary::statistics::critical_t;
use crate::summary::{Results, share_bar};

const MOST_PANELS: usize = 48;

/// What a figure shows.
#[derive(Default)]
pub struct PlotChoice {
    /// A metric of the summary, or `seconds`.
    pub metric: String,
    /// The factor along the axis; by default the numeric one with the most levels.
    pub x: Option<String>,
    /// The factors that make panels. Any other that varies joins them, so that nothing is pooled.
    pub facet: Vec<String>,
    /// The factor that has a line for each level; by default the method.
    pub lines: Option<String>,
    /// Each is `NAME=VALUE` or `NAME!=VALUE`.
    pub filters: Vec<String>,
    /// The axes that are logarithmic: `x`, `y`, `xy` or `none`. By default x is if its levels ask for it.
    pub log: Option<String>,
    /// The width and the height, in inches.
    pub size: Option<(f64, f64)>,
    /// In place of the factor's name.
    pub xlabel: Option<String>,
    /// In place of the metric's.
    pub ylabel: Option<String>,
}

/// Of the finished study in `root`.
pub fn plot(root: &Path, choice: &PlotChoice) -> Result<Trellis> {
    plot_of(&Results::read(root)?, choice)
}

pub fn plot_of(results: &Results, choice: &PlotChoice) -> Result<Trellis> {
    let named = choice.x.iter().chain(&choice.facet).chain(&choice.lines);
    let named = named.map(String::as_str).collect_vec();
    let view = View::new(results, &choice.metric, &named, &choice.filters)?;
    let (x, lines, facets) = roles(&view, choice, &named);
    let (line_keys, panel_keys) = (view.combinations(&lines), view.combinations(&facets));
    for (count, most, what) in [
        (line_keys.len(), Style::COUNT, "lines"),
        (panel_keys.len(), MOST_PANELS, "panels"),
    ] {
        if count > most {
            return Err(bad_input!(
                "that makes {count} {what}, and the limit is {most}; choose some of the cells with `where`"
            ));
        }
    }
    let (log_x, is_log) = match choice.log.as_deref() {
        None => (None, false),
        Some(axes @ ("x" | "y" | "xy" | "none")) => (Some(axes.contains('x')), axes.contains('y')),
        Some(other) => {
            return Err(bad_input!(
                "`log` must be \"x\", \"y\", \"xy\" or \"none\", but is {other:?}"
            ));
        }
    };
    let (ticks, is_joined) = ticks(&view.factors[x], log_x)?;
    let places = ticks.iter().map(|tick| tick.0);
    let span = places
        .clone()
        .minmax()
        .into_option()
        .map_or(0.0, |(low, high)| high - low);
    // Lines stand a little apart, so that their bars do not hide each other.
    let spread = if is_joined {
        (0.012 * line_keys.len() as f64).min(0.06) * span
    } else {
        0.6
    };

    let mut bars = Vec::new();
    for entry in &view.entries {
        let place =
            |keys: &[Vec<usize>], factors| keys.binary_search(&entry.key(factors)).unwrap_or(0);
        let (panel, line) = (place(&panel_keys, &facets), place(&line_keys, &lines));
        let shift = spread * ((line as f64 + 0.5) / line_keys.len() as f64 - 0.5);
        // What lacks the setting on the axis is the same all along it.
        let level = &view.factors[x].levels[entry.levels[x]];
        for (at, _) in ticks
            .iter()
            .filter(|(_, text)| level.is_empty() || text == level)
        {
            bars.extend(bar(&entry.summary).map(|y| Bar {
                panel,
                line,
                x: at + shift,
                y,
            }));
        }
    }
    if is_log && bars.iter().any(|bar| bar.y[0] <= 0.0) {
        return Err(bad_input!(
            "{} or its error bars reach 0, so its axis cannot be logarithmic",
            view.metric
        ));
    }
    bars.sort_by(|a, b| a.x.total_cmp(&b.x));

    let columns = columns(&view, &facets, panel_keys.len());
    let lacks_x = |entry: &Entry| view.factors[x].levels[entry.levels[x]].is_empty();
    let stated = |factors: &[usize], key: &Vec<usize>| {
        let mut own = view.entries.iter().filter(|it| it.key(factors) == *key);
        let mut parts = view.stated(factors, key);
        if own.clone().all(lacks_x) {
            parts.push(format!("no {}", view.factors[x].name));
        }
        if factors == lines && own.any(|entry| entry.summary.failed > 0) {
            parts.push("some fits failed".to_owned());
        }
        parts
    };
    let title = |key: &Vec<usize>| {
        let parts = stated(&facets, key);
        let (first, rest) = parts.split_at(usize::from(parts.len() > 1));
        [first.join(""), rest.join(", ")]
            .iter()
            .filter(|it| !it.is_empty())
            .join("\n")
    };
    let name = |key: &Vec<usize>| Some(stated(&lines, key).join(", ")).filter(|it| !it.is_empty());
    let rows = panel_keys.len().div_ceil(columns) as f64;
    let trellis = Trellis {
        labels: [
            choice
                .xlabel
                .clone()
                .unwrap_or(view.factors[x].name.clone()),
            choice.ylabel.clone().unwrap_or(label(&view.metric)),
        ],
        ticks,
        is_joined,
        is_log,
        reference: reference(results, &view),
        lines: line_keys
            .iter()
            .map(|key| name(key).unwrap_or(label(&view.metric)))
            .collect(),
        panels: panel_keys.iter().map(title).collect(),
        columns,
        bars,
        size: choice
            .size
            .unwrap_or((if columns == 1 { 4.5 } else { 6.5 }, 1.3 + 1.7 * rows)),
    };
    let (width, height) = trellis.size;
    if ![width, height]
        .iter()
        .all(|side| (1.0..=30.0).contains(side))
        || !trellis.has_room()
    {
        return Err(bad_input!(
            "`size` must be from 1 to 30 inches each way, with room for {} panels, but is {width} by {height}",
            panel_keys.len()
        ));
    }
    Ok(trellis)
}

/// The factor of the axis, and those of the lines and the panels.
fn roles(view: &View, choice: &PlotChoice, named: &[&str]) -> (usize, Vec<usize>, Vec<usize>) {
    let mut lines = view.places(choice.lines.as_slice());
    if lines.is_empty() && !named.contains(&"method") {
        lines = view.places(&["method"]);
    }
    let mut facets = view.places(&choice.facet);
    let placed = [&lines[..], &facets].concat();
    let merit = |&factor: &usize| {
        let factor = &view.factors[factor];
        (factor.numbers().map(|all| all.len()), factor.name == "n")
    };
    let unplaced = view
        .places(&["process", "method", "n"])
        .into_iter()
        .find(|it| !placed.contains(it));
    let best = view
        .varying_besides(&placed)
        .into_iter()
        .rev()
        .max_by_key(merit)
        .or(unplaced);
    let x = view.places(choice.x.as_slice()).pop().or(best).unwrap_or(0);
    facets.extend(view.varying_besides(&[&placed[..], &[x]].concat()));
    (x, lines, facets)
}

/// Each level with its place, and whether they are numbers in order.
fn ticks(factor: &Factor, log: Option<bool>) -> Result<(Vec<(f64, String)>, bool)> {
    let texts = factor
        .levels
        .iter()
        .filter(|level| !level.is_empty())
        .cloned();
    let numbers = factor.numbers().filter(|all| all.len() > 1);
    let is_positive = numbers
        .as_ref()
        .is_some_and(|all| all.iter().all(|&it| it > 0.0));
    if log == Some(true) && !is_positive {
        return Err(bad_input!(
            "`{}` is not several numbers above 0, so its axis cannot be logarithmic",
            factor.name
        ));
    }
    let Some(numbers) = numbers else {
        return Ok(((0..).map(f64::from).zip(texts).collect(), false));
    };
    let logs = numbers.iter().map(|number| number.ln()).collect_vec();
    let is_log = log.unwrap_or(is_positive && evenness(&logs) > 1.01 * evenness(&numbers));
    let ticks = if is_log { logs } else { numbers }.into_iter().zip(texts);
    Ok((ticks.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect(), true))
}

/// The least gap over the largest.
fn evenness(places: &[f64]) -> f64 {
    let sorted = places.iter().sorted_by(|a, b| a.total_cmp(b));
    let gaps = sorted
        .tuple_windows()
        .map(|(a, b)| b - a)
        .minmax()
        .into_option();
    gaps.map_or(1.0, |(least, largest)| least / largest)
}

/// The mean, between the ends of its 95% Monte Carlo interval.
fn bar(row: &SummaryRow) -> Option<[f64; 3]> {
    if is_a_share(&row.metric) {
        return share_bar(row);
    }
    let mean = row.mean?;
    let reach = row
        .mc_se
        .and_then(|se| Some(se * critical_t(0.05, row.used as f64 - 1.0)?));
    Some([-1.0, 0.0, 1.0].map(|side| mean + side * reach.unwrap_or(0.0)))
}

fn is_a_share(metric: &str) -> bool {
    Quantity::is_built_in(metric)
        && ["coverage_", "rejected", "called_"]
            .iter()
            .any(|it| metric.starts_with(it))
}

/// The nominal level of a coverage, or the truth of an estimate, if all entries have the same.
fn reference(results: &Results, view: &View) -> Option<f64> {
    let level = |row: &SummaryRow| match is_a_share(&row.metric) {
        true if row.metric.starts_with("coverage_") => {
            results
                .summary(&row.cell, &row.method, "interval_level")?
                .median
        }
        true => None,
        false => row.truth,
    };
    view.entries
        .iter()
        .map(|entry| level(&entry.summary))
        .all_equal_value()
        .ok()?
}

/// A full grid where the last factor allows one.
fn columns(view: &View, facets: &[usize], panels: usize) -> usize {
    let levels = |count: usize| view.combinations(&facets[facets.len() - count..]).len();
    let mut grids = (1..facets.len()).rev().map(levels);
    let grid = grids.find(|across| (2..=4).contains(across) && panels.is_multiple_of(*across));
    grid.unwrap_or(match panels {
        ..=3 => panels,
        4 => 2,
        5 | 6 | 9 => 3,
        _ => 4,
    })
}
