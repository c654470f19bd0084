//! True against mean estimated eigenvalues.

use anyhow::Result;
use itertools::Itertools;
use roughcov_chart::{Axis, BLUE, Captioned, Figure, Mark, Marker, Panel, Plot, Point, Symbol};

use super::layout::{Layout, columns_for, legend};
use crate::config::CellKey;
use crate::measure::eigenvalue_metric;
use crate::store::rows::SummaryRow;

const CAPTION: &str = "True eigenvalues and the mean of their estimates, on a log axis. Any of zero or less are drawn in the strip marked ≤ 0.";

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let orders = layout.results.manifest.figures()?.eigenvalues;
    let points =
        |cell: &CellKey, method: &str, value: fn(&SummaryRow) -> Option<f64>| -> Vec<Point> {
            let point = |order| {
                Some((
                    order as f64,
                    value(
                        layout
                            .results
                            .summary(cell, method, &eigenvalue_metric(order))?,
                    )?,
                ))
            };
            (1..=orders).filter_map(point).collect()
        };
    Ok(layout.pages(
        ("eigenvalue-means", &layout.of_examples(CAPTION)),
        &layout.methods,
        (&layout.examples, 12),
        |series, cells| {
            let marks_of = |cell: &CellKey| {
                let truth = points(cell, series[0].name(), |row| row.truth);
                let mut marks = vec![
                    Mark::thin_line(truth.clone(), BLUE),
                    Mark::points(truth, BLUE, Marker::Ring),
                ];
                for one in series {
                    let means = points(cell, one.name(), |row| row.mean);
                    marks.extend([
                        Mark::thin_line(means.clone(), one.colour),
                        Mark::points(means, one.colour, one.marker),
                    ]);
                }
                marks
            };
            let marks = cells.iter().map(marks_of).collect_vec();
            let y = Axis::log("eigenvalue").including(
                marks
                    .iter()
                    .flatten()
                    .flat_map(Mark::extent)
                    .map(|point| point.1),
            );
            let panel = |(cell, marks)| {
                Panel::new(
                    layout.title(cell, ""),
                    Plot {
                        x: Axis::whole("order"),
                        y: y.clone(),
                        marks,
                    },
                )
            };
            Figure {
                title: "true and mean estimated eigenvalues".to_owned(),
                legend: legend(Symbol::Marker(Marker::Ring), series, |one| {
                    Symbol::Marker(one.marker)
                }),
                columns: columns_for(cells.len()),
                panels: cells.iter().zip(marks).map(panel).collect(),
            }
        },
    ))
}
