//! The leading eigenfunctions, with pointwise envelopes.

use anyhow::Result;
use itertools::{Itertools, iproduct};
use roughcov_chart::{Axis, BLUE, Captioned, Figure, Mark, Panel, Plot, Symbol, along};

use super::layout::{Layout, legend};
use crate::store::rows::EnvelopeRow;

const CAPTION: &str = "The mean estimated eigenfunction, within the pointwise 2.5% and 97.5% quantiles of up to 250 replications. \
    Signs follow the truth. Where the true eigenvalue is zero there is no true eigenfunction, and the estimates follow each other.";
const CELLS_PER_PAGE: usize = 3;

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let (cells, rows) =
        layout.drawn_rows(&layout.methods, CELLS_PER_PAGE, |row: &EnvelopeRow| {
            (&row.cell, &row.method)
        })?;
    let orders = rows.iter().map(|row| row.order).max().unwrap_or(0);
    let curve = |values: &[f64]| along((0.0, 1.0), values);
    Ok(layout.pages(
        ("eigenfunctions", &layout.of_examples(CAPTION)),
        &layout.methods,
        (&cells, CELLS_PER_PAGE),
        |series, cells| {
            let panels = iproduct!(cells, 1..=orders).map(|(cell, order)| {
                let of_order = rows
                    .iter()
                    .filter(|row| row.order == order && cells.contains(&row.cell))
                    .collect_vec();
                let find = |name: &str| {
                    of_order
                        .iter()
                        .find(|row| row.cell == *cell && row.method == name)
                };
                let drawn = series
                    .iter()
                    .rev()
                    .filter_map(|one| Some((find(one.name())?, one.colour)))
                    .collect_vec();
                let bands = drawn.iter().map(|&(row, colour)| Mark::Band {
                    lower: curve(&row.lower),
                    upper: curve(&row.upper),
                    colour,
                });
                let means = drawn
                    .iter()
                    .map(|&(row, colour)| Mark::line(curve(&row.mean), colour));
                let truth = drawn
                    .first()
                    .map(|(row, _)| curve(&row.truth))
                    .unwrap_or_default();
                let label = format!("eigenfunction {order}");
                let remark = if truth.is_empty() && !drawn.is_empty() {
                    "no true eigenfunction"
                } else {
                    ""
                };
                let marks = bands
                    .chain(means)
                    .chain([Mark::Dashed {
                        points: truth,
                        colour: BLUE,
                    }])
                    .collect();
                let shown = of_order
                    .iter()
                    .filter(|row| series.iter().any(|one| one.name() == row.method));
                let y = Axis::linear(&label).including(
                    shown
                        .flat_map(|row| row.lower.iter().chain(&row.upper))
                        .copied(),
                );
                Panel::new(
                    super::layout::joined(&layout.title(cell, ""), remark),
                    Plot {
                        x: Axis::tight("t"),
                        y,
                        marks,
                    },
                )
            });
            Figure {
                title: "mean eigenfunctions with pointwise 95% envelopes".to_owned(),
                legend: legend(Symbol::Dashed, series, |_| Symbol::Band),
                columns: orders as usize,
                panels: panels.collect(),
            }
        },
    ))
}
