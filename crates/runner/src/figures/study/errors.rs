//! Box plots of the HS error and of the estimated noise level.

use anyhow::Result;
use itertools::Itertools;

use super::boxes::{self, Boxes};
use super::layout::{Layout, legend};
use crate::chart::{Axis, Figure, Mark, Panel, Plot, Symbol, range};
use crate::figures::Captioned;

/// Errors that span more than this factor get a log axis.
const LOG_FROM: f64 = 30.0;
const GROUPS_PER_PANEL: usize = 10;

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let boxes = Boxes::new(layout.results)?;
    let levels = |field: &&str| {
        layout
            .results
            .cells
            .iter()
            .map(|cell| cell.pick(&[field]))
            .unique()
            .count()
    };
    let field = ["r_spread", "noise_sd", "n", "r"]
        .into_iter()
        .max_by_key(levels)
        .unwrap_or("r");
    let facets = layout.facets(field);
    let facets = facets
        .iter()
        .flat_map(|cells| cells.chunks(GROUPS_PER_PANEL))
        .collect_vec();
    let caption = format!(
        "The Hilbert-Schmidt error of the covariance, and the estimated noise level. {}",
        boxes::CAPTION
    );
    Ok(layout.pages(
        ("errors", &caption),
        &layout.methods,
        (&facets, 6),
        |series, facets| {
            let mut panels = Vec::new();
            for cells in facets {
                let x = Axis::categories(
                    field,
                    cells.iter().flat_map(|cell| cell.pick(&[field])).collect(),
                );
                let marks = |metric: &str| {
                    boxes.marks(series, cells.iter().map(|&cell| (cell, metric.to_owned())))
                };
                let errors = marks("hs_error");
                let (low, high) = range(errors.iter().flat_map(Mark::extent).map(|point| point.1));
                let y = if low > 0.0 && high > LOG_FROM * low {
                    Axis::log("HS error (log axis)")
                } else {
                    Axis::linear("HS error").including([0.0])
                };
                let title = layout.title(cells[0], field);
                panels.push(Panel::new(
                    &title,
                    Plot {
                        x: x.clone(),
                        y,
                        marks: errors,
                    },
                ));
                panels.push(Panel::new(
                    title,
                    Plot {
                        x,
                        y: Axis::linear("estimated noise sd"),
                        marks: marks("noise_sd_estimate"),
                    },
                ));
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
