//! The study at a glance, and the same for each metric of the user's own.

use anyhow::Result;
use roughcov_chart::{Captioned, Figure, Panel};

use super::layout::Layout;
use crate::paper::{PlotChoice, label, plot_of};

pub const SUMMARY: &str = "summary";
const CAPTION: &str = "Means over the data sets, with 95% Monte Carlo intervals.";
/// Beyond these, the nested loops are easier to read.
const MOST_PANELS: usize = 16;
const MOST_LINES: usize = 12;
const MOST_METRICS: usize = 12;

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let results = layout.results;
    let own = (1..=MOST_METRICS)
        .map(|number| format!("metric-{number}"))
        .zip(results.own_metrics());
    let dynamics = [("drift", "drift_error"), ("diffusion", "diffusion_error")];
    let dynamics = dynamics.map(|(name, metric)| (name.to_owned(), metric));
    let figure = |(name, metric): (String, &str)| {
        let choice = PlotChoice {
            metric: metric.to_owned(),
            ..PlotChoice::default()
        };
        let mut plot = plot_of(results, &choice).ok()?;
        if plot.panels.len() > MOST_PANELS || plot.lines.len() > MOST_LINES {
            return None;
        }
        plot.size.0 += 2.0;
        let figure = Figure {
            title: format!("{}: {}", results.manifest.text("name"), label(metric)),
            legend: Vec::new(),
            columns: 1,
            panels: vec![Panel::new("", plot)],
        };
        Some(Captioned::new(&name, CAPTION, figure))
    };
    let all = [(SUMMARY.to_owned(), results.headline())]
        .into_iter()
        .chain(own)
        .chain(dynamics);
    Ok(all.filter_map(figure).collect())
}
