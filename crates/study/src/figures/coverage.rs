//! The coverage of every kind of interval, against its nominal level.

use anyhow::Result;
use itertools::Itertools;
use roughcov_chart::{Axis, BLUE, Captioned, Figure, Key, Mark, Panel, Plot, Symbol};

use super::layout::{Layout, Series, columns_for};
use crate::config::CellKey;
use crate::summary::share_bar;

const CAPTION: &str = "How often the intervals held the truth, with 95% Monte Carlo intervals. \
    For a function that is the average over the grid, but a band counts only if it holds the truth at every point.";

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    // From the top down.
    let estimands = layout.results.covered().into_iter().rev().collect_vec();
    Ok(layout.pages(
        ("coverage", CAPTION),
        &layout.measuring("interval_level"),
        (&layout.results.cells, 6),
        |series, cells| {
            let marks = |cell| marks(layout, series, cell, &estimands);
            let lowest = cells.iter().flat_map(marks).flat_map(|mark| mark.extent());
            let lowest = lowest.map(|point| point.0).fold(0.85, f64::min);
            let names = estimands
                .iter()
                .map(|name| name.replace('_', " "))
                .collect_vec();
            let panel = |cell| {
                let x = Axis::linear("coverage").including([lowest, 1.0]);
                let y = Axis::categories("", names.clone());
                Panel::new(
                    layout.title(cell, ""),
                    Plot {
                        x,
                        y,
                        marks: marks(cell),
                    },
                )
            };
            let key =
                |one: &Series<'_>| Key::new(one.name(), one.colour, Symbol::MarkedLine(one.marker));
            let nominal = Key::new("nominal level", BLUE, Symbol::Dashed);
            Figure {
                title: "coverage".to_owned(),
                legend: series.iter().map(key).chain([nominal]).collect(),
                columns: columns_for(cells.len()).min(2),
                panels: cells.iter().map(panel).collect(),
            }
        },
    ))
}

fn marks(
    layout: &Layout<'_>,
    series: &[Series<'_>],
    cell: &CellKey,
    estimands: &[&str],
) -> Vec<Mark> {
    let nominal = |level| Mark::Dashed {
        points: vec![(level, -0.5), (level, estimands.len() as f64 - 0.5)],
        colour: BLUE,
    };
    let mut marks = layout
        .nominal_levels(series)
        .into_iter()
        .map(nominal)
        .collect_vec();
    for (index, one) in series.iter().enumerate() {
        let offset = 0.7 * (0.5 - (index as f64 + 0.5) / series.len() as f64);
        for (row, estimand) in estimands.iter().enumerate() {
            let summary = layout
                .results
                .summary(cell, one.name(), &format!("coverage_{estimand}"));
            let Some([low, share, high]) = summary.and_then(share_bar) else {
                continue;
            };
            let y = row as f64 + offset;
            marks.push(Mark::line(vec![(low, y), (high, y)], one.colour));
            marks.push(Mark::points(vec![(share, y)], one.colour, one.marker));
        }
    }
    marks
}
