//! Box plots of the estimated eigenvalues, in groups of similar size.

use anyhow::Result;
use itertools::{Itertools, iproduct};
use roughcov_chart::{Axis, Captioned, Figure, Panel, Plot, Symbol};

use super::boxes::{self, Boxes};
use super::layout::{Layout, legend};
use crate::measure::eigenvalue_metric;

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let boxes = Boxes::new(layout.results)?;
    let ends = layout.results.manifest.figures()?.eigenvalue_groups;
    let groups = [0]
        .into_iter()
        .chain(ends)
        .tuple_windows()
        .map(|(before, last)| before + 1..=last)
        .collect_vec();
    let caption = format!(
        "The estimated eigenvalues, negative ones included. {}",
        boxes::CAPTION
    );
    Ok(layout.pages(
        ("eigenvalue-boxes", &layout.of_examples(&caption)),
        &layout.methods,
        (&layout.examples, 3),
        |series, cells| {
            let panels = iproduct!(cells, &groups).map(|(cell, orders)| {
                let marks = boxes.marks(
                    series,
                    orders.clone().map(|order| (cell, eigenvalue_metric(order))),
                );
                let x = Axis::categories(
                    "order",
                    orders.clone().map(|order| order.to_string()).collect(),
                );
                Panel::new(
                    layout.title(cell, ""),
                    Plot {
                        x,
                        y: Axis::linear("eigenvalue"),
                        marks,
                    },
                )
            });
            Figure {
                title: "estimated eigenvalues".to_owned(),
                legend: legend(Symbol::Line, series, |_| Symbol::Box),
                columns: groups.len(),
                panels: panels.collect(),
            }
        },
    ))
}
