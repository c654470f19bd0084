//! Every cell in one line, for studies with many.

use anyhow::Result;
use itertools::Itertools;
use roughcov_chart::{Axis, BLUE, Captioned, Figure, Key, Mark, NestedLoop, Panel, Symbol, range};

use super::layout::{Layout, Series};
use crate::config::CellKey;

const FEWEST_CELLS: usize = 8;
const CELLS_PER_PAGE: usize = 200;
/// Errors that span more than this factor get a log axis.
const LOG_FROM: f64 = 8.0;
const CAPTION: &str = "A nested-loop plot: each step is the mean in one cell, and the rows beneath say which cell. \
    Where a row has steps, they rise through its list.";
/// Each metric, with the name of its file and its title.
const METRICS: [(&str, &str, &str); 9] = [
    (
        "effect_error",
        "nested-loop-effect",
        "mean error of the effect",
    ),
    (
        "coverage_effect",
        "nested-loop-effect-coverage",
        "pointwise coverage of the effect",
    ),
    (
        "coverage_effect_band",
        "nested-loop-effect-band",
        "coverage of the effect's band",
    ),
    ("hs_error", "nested-loop", "mean HS error"),
    (
        "mean_excess_error",
        "nested-loop-mean-excess",
        "excess error of the mean",
    ),
    (
        "coverage_mean",
        "nested-loop-mean",
        "pointwise coverage of the mean",
    ),
    (
        "coverage_variance",
        "nested-loop-variance",
        "pointwise coverage of the variance",
    ),
    (
        "coverage_eigenvalue_1",
        "nested-loop-eigenvalue",
        "coverage of the first eigenvalue",
    ),
    ("rejected", "nested-loop-verdicts", "verdicts of rough"),
];

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let results = layout.results;
    if results.cells.len() < FEWEST_CELLS || results.varying.len() < 2 {
        return Ok(Vec::new());
    }
    let levels = results
        .varying
        .iter()
        .map(|field| layout.results.levels(field))
        .collect_vec();
    // Several designs leave the cells out of their nested order.
    let ranks = |cell: &&CellKey| {
        let own = cell.pick(&results.varying);
        let rank =
            |(level, all): (&String, &Vec<String>)| all.iter().position(|known| known == level);
        own.iter().zip(&levels).map(rank).collect_vec()
    };
    let cells = results
        .cells
        .iter()
        .sorted_by_cached_key(ranks)
        .collect_vec();
    let pages = |(metric, name, title): (&str, &str, &str)| {
        let draw = |series: &[Series<'_>], cells: &[&CellKey]| {
            let key = |one: &Series<'_>| Key::new(one.name(), one.colour, Symbol::Line);
            let nominal = metric
                .starts_with("coverage")
                .then(|| Key::new("nominal level", BLUE, Symbol::Dashed));
            Figure {
                title: format!("{title} in every cell"),
                legend: series.iter().map(key).chain(nominal).collect(),
                columns: 1,
                panels: vec![Panel::new("", plot(layout, series, cells, metric))],
            }
        };
        layout.pages(
            (name, CAPTION),
            &layout.measuring(metric),
            (&cells, CELLS_PER_PAGE),
            draw,
        )
    };
    Ok(METRICS.into_iter().flat_map(pages).collect())
}

fn plot(
    layout: &Layout<'_>,
    series: &[Series<'_>],
    cells: &[&CellKey],
    metric: &str,
) -> NestedLoop {
    let means = |one: &Series<'_>| {
        let mean = |cell: &&CellKey| layout.results.summary(cell, one.name(), metric)?.mean;
        cells.iter().map(mean).collect_vec()
    };
    let mut marks = series
        .iter()
        .flat_map(|one| Mark::steps(&means(one), one.colour))
        .collect_vec();
    let y = match range(marks.iter().flat_map(Mark::extent).map(|point| point.1)) {
        (low, high) if metric == "hs_error" && low > 0.0 && high > LOG_FROM * low => {
            Axis::log("HS error (log axis)")
        }
        _ if metric == "hs_error" => Axis::linear("HS error").including([0.0]),
        _ if metric == "effect_error" => Axis::linear("L2 error").including([0.0]),
        _ if metric == "mean_excess_error" => {
            Axis::linear("share of the mean's range").including([0.0])
        }
        _ if metric == "rejected" => Axis::linear("share called rough").including([0.0, 1.0]),
        _ => {
            let nominal = |level| Mark::Dashed {
                points: vec![(-0.5, level), (cells.len() as f64 - 0.5, level)],
                colour: BLUE,
            };
            marks.extend(layout.nominal_levels(series).into_iter().map(nominal));
            Axis::linear("coverage").including([0.85, 1.0])
        }
    };
    let factor = |&field: &&str| {
        let name = if field == "process" { "" } else { field };
        (
            name.to_owned(),
            cells.iter().flat_map(|cell| cell.pick(&[field])).collect(),
        )
    };
    let factors = layout.results.varying.iter().map(factor).collect();
    NestedLoop { y, marks, factors }
}
