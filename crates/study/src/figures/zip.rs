//! Zip plots, which show why intervals miss: to one side, or by being too short.

use anyhow::Result;
use itertools::{Itertools, izip};
use roughcov_chart::{
    Axis, BLACK, BLUE, Captioned, Colour, Figure, GREY, Key, Mark, Panel, Plot, RED, Symbol, WHITE,
    mix, range,
};

use super::layout::{Layout, joined};
use crate::store::rows::IntervalRow;

const ROWS_PER_PAGE: usize = 4;
/// About the height of a panel, which the intervals share.
const HEIGHT: f64 = 170.0;
const CAPTION: &str = "Zip plots. Each line is one data set's interval, less the true value, and they are ranked by \
    how far the truth is from their centre, in half-widths. The misses start at the dashed line if the coverage is nominal. \
    Misses on one side show bias, and on both sides intervals that are too short. Functions are taken at the middle of the grid.";

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let mut rows = layout.results.optional_table::<IntervalRow>()?;
    rows.retain(|row| layout.examples.contains(&row.cell));
    let estimands = rows.iter().map(|row| &row.estimand).unique().collect_vec();
    let groups = rows
        .chunk_by(|a, b| (&a.cell, &a.method) == (&b.cell, &b.method))
        .collect_vec();
    let covers = mix(GREY, WHITE, 0.45);
    let panel = |group: &[IntervalRow], estimand: &str| {
        let panel = match group.iter().find(|row| row.estimand == estimand) {
            Some(row) => Panel::new(tally(row), plot(row, covers)),
            None => Panel::empty(""),
        };
        if estimand != estimands[0] {
            return panel;
        }
        panel.with_row_heading(joined(&group[0].method, &layout.title(&group[0].cell, "")))
    };
    Ok(layout.pages(
        ("zip", &layout.of_examples(CAPTION)),
        &[Vec::new()],
        (&groups, ROWS_PER_PAGE),
        |_, groups| Figure {
            title: "zip plots of the intervals".to_owned(),
            legend: vec![
                Key::new("covers", covers, Symbol::Line),
                Key::new("misses", RED, Symbol::Line),
                Key::new("truth", BLUE, Symbol::Line),
                Key::new("nominal level", BLACK, Symbol::Dashed),
            ],
            columns: estimands.len(),
            panels: groups
                .iter()
                .cartesian_product(&estimands)
                .map(|(group, estimand)| panel(group, estimand))
                .collect(),
        },
    ))
}

fn tally(row: &IntervalRow) -> String {
    let covering = izip!(&row.lower, &row.upper, &row.truth)
        .filter(|&(lower, upper, truth)| (lower..=upper).contains(&truth));
    format!("{} of {} cover", covering.count(), row.truth.len())
}

fn plot(row: &IntervalRow, covers: Colour) -> Plot {
    // 1 where the truth is at an end. An interval of no width at the truth gives 0.
    let distance = |&(low, high): &(f64, f64)| ((low + high).abs() / (high - low)).max(0.0);
    let intervals = izip!(&row.lower, &row.upper, &row.truth)
        .map(|(lower, upper, truth)| (lower - truth, upper - truth))
        .sorted_by(|a, b| distance(a).total_cmp(&distance(b)))
        .collect_vec();
    let count = intervals.len() as f64;
    let line = |(rank, &(low, high)): (usize, &(f64, f64))| {
        let centile = 100.0 * (rank as f64 + 0.5) / count;
        Mark::Line {
            points: vec![(low, centile), (high, centile)],
            colour: if low <= 0.0 && 0.0 <= high {
                covers
            } else {
                RED
            },
            width: (0.8 * HEIGHT / count).clamp(0.5, 2.0),
        }
    };
    let mut marks = intervals.iter().enumerate().map(line).collect_vec();
    let (left, right) = range(intervals.iter().flat_map(|&(low, high)| [low, high, 0.0]));
    let level = 100.0 * row.level;
    marks.push(Mark::line(vec![(0.0, 0.0), (0.0, 100.0)], BLUE));
    marks.push(Mark::Dashed {
        points: vec![(left, level), (right, level)],
        colour: BLACK,
    });
    Plot {
        x: Axis::linear(&format!("{} − truth", row.estimand.replace('_', " "))),
        y: Axis::tight("centile"),
        marks,
    }
}
