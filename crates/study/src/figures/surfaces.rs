//! The true and estimated covariance of one data set, and the errors.

use anyhow::Result;
use itertools::Itertools;
use roughcov_chart::{Captioned, Figure, HeatMap, Panel, Surface, diverging, range, sequential};

use super::layout::{Layout, joined};
use crate::store::rows::SurfaceRow;

const CAPTION: &str = "The true covariance and its estimates from the first replication, on common axes. Below each estimate is its error.";
const METHODS_PER_PAGE: usize = 3;

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let methods = layout
        .methods
        .iter()
        .flat_map(|series| series.chunks(METHODS_PER_PAGE))
        .map(<[_]>::to_vec)
        .collect_vec();
    let (cells, rows) =
        layout.drawn_rows(&methods, 1, |row: &SurfaceRow| (&row.cell, &row.method))?;
    Ok(layout.pages(
        ("surfaces", &layout.of_examples(CAPTION)),
        &methods,
        (&cells, 1),
        |series, cells| {
            let rows = rows.iter().filter(|row| row.cell == cells[0]).collect_vec();
            let SurfaceRow { cell, truth, .. } = rows[0];
            let estimates = series
                .iter()
                .map(|one| Some(&rows.iter().find(|row| row.method == one.name())?.estimate))
                .collect_vec();
            let error =
                |estimate: &[f64]| estimate.iter().zip(truth).map(|(a, b)| a - b).collect_vec();
            let limits = range(
                estimates
                    .iter()
                    .flatten()
                    .copied()
                    .flatten()
                    .chain(truth)
                    .copied(),
            );
            let error_limits = range(
                estimates
                    .iter()
                    .flatten()
                    .flat_map(|estimate| error(estimate))
                    .flat_map(|x| [-x, x]),
            );

            let surface = |values: &[f64]| Surface {
                values: values.to_vec(),
                domain: (0.0, 1.0),
                limits,
                label: "C(s, t)".to_owned(),
            };
            let heat = |values, limits, palette, label: &str| HeatMap {
                values,
                domain: (0.0, 1.0),
                axes: ["s", "t"].map(String::from),
                limits,
                palette,
                label: label.to_owned(),
            };
            let mut above = vec![Panel::new("truth", surface(truth))];
            let mut below = vec![Panel::new(
                "truth",
                heat(truth.clone(), limits, sequential, "C(s, t)"),
            )];
            for (one, estimate) in series.iter().zip(&estimates) {
                let Some(estimate) = estimate else {
                    above.push(Panel::empty(format!("{}: the fit failed", one.name())));
                    below.push(Panel::empty(""));
                    continue;
                };
                above.push(Panel::new(one.name(), surface(estimate)));
                below.push(Panel::new(
                    format!("error of {}", one.name()),
                    heat(error(estimate), error_limits, diverging, "estimate − truth"),
                ));
            }
            Figure {
                title: joined("covariance from one data set", &layout.title(cell, "")),
                legend: Vec::new(),
                columns: above.len(),
                panels: above.into_iter().chain(below).collect(),
            }
        },
    ))
}
