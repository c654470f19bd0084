//! Box plots of the HS error and of the estimated noise level.

use anyhow::Result;
use roughcov_chart::{Axis, Captioned, Figure, Mark, Panel, Plot, Symbol, range};

use super::boxes::{self, Boxes};
use super::layout::{Layout, legend};
use crate::config::CellKey;

/// Errors that span more than this factor get a log axis.
const LOG_FROM: f64 = 30.0;
const GROUPS_PER_PANEL: usize = 10;

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let boxes = Boxes::new(layout.results)?;
    let levels = |field: &&str| layout.results.levels(field).len();
    let field = CellKey::NUMERIC
        .into_iter()
        .max_by_key(levels)
        .unwrap_or("r");
    let facets = layout.facets(field);
    // A long facet is split evenly over panels, which keep its axes.
    let mut parts = Vec::new();
    for facet in &facets {
        let length = facet.len().div_ceil(facet.len().div_ceil(GROUPS_PER_PANEL));
        parts.extend(facet.chunks(length).map(|cells| (facet, cells)));
    }
    let caption = format!(
        "The Hilbert-Schmidt error of the covariance, and the estimated noise level. {}",
        boxes::CAPTION
    );
    Ok(layout.pages(
        ("errors", &caption),
        &layout.methods,
        (&parts, 6),
        |series, facets| {
            let mut panels = Vec::new();
            for (facet, cells) in facets {
                let marks = |cells: &[&CellKey], metric: &str| {
                    boxes.marks(series, cells.iter().map(|&cell| (cell, metric.to_owned())))
                };
                let extent = |metric| {
                    range(
                        marks(facet, metric)
                            .iter()
                            .flat_map(Mark::extent)
                            .map(|point| point.1),
                    )
                };
                let errors = match extent("hs_error") {
                    (low, high) if low > 0.0 && high > LOG_FROM * low => {
                        Axis::log("HS error (log axis)").including([low, high])
                    }
                    (_, high) => Axis::linear("HS error").including([0.0, high]),
                };
                let (low, high) = extent("noise_sd_estimate");
                let noise = Axis::linear("estimated noise sd").including([low, high]);
                for (metric, y) in [("hs_error", errors), ("noise_sd_estimate", noise)] {
                    let x = Axis::categories(
                        field,
                        cells.iter().flat_map(|cell| cell.pick(&[field])).collect(),
                    );
                    panels.push(Panel::new(
                        layout.title(cells[0], field),
                        Plot {
                            x,
                            y,
                            marks: marks(cells, metric),
                        },
                    ));
                }
            }
            Figure {
                title: "covariance error and noise level".to_owned(),
                legend: legend(Symbol::Line, series, |_| Symbol::Box),
                columns: if facets.len() > 3 { 4 } else { 2 },
                panels,
            }
        },
    ))
}
