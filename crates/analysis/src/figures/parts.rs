//! What the figures share: the time axis, and ways to lay out panels.

use roughcov_chart::{Axis, Colour, Figure, Key, Mark, Panel, Plot, Point, along};
use roughcov_estimator::Interval;

use super::scale::Scale;
use crate::settings::Transform;
use crate::stored::StoredFit;

/// Draws a fit's functions of time.
pub struct Time {
    /// The ends of the axis.
    pub domain: (f64, f64),
    /// What is subtracted from the times.
    pub origin: f64,
    pub label: String,
}

impl Time {
    pub fn of(fit: &StoredFit) -> Self {
        let (start, end) = fit.domain();
        let origin = fit.input.axis_origin(start);
        Self {
            domain: (start - origin, end - origin),
            origin,
            label: fit.input.axis_label(start),
        }
    }

    /// Places values that are given on the grid.
    pub fn along(&self, values: &[f64]) -> Vec<Point> {
        along(self.domain, values)
    }

    pub fn band(&self, lower: &[f64], upper: &[f64], colour: Colour) -> Mark {
        Mark::Band {
            lower: self.along(lower),
            upper: self.along(upper),
            colour,
        }
    }

    /// A function of time over any bands.
    pub fn banded<'a>(
        &self,
        values: &[f64],
        bands: impl IntoIterator<Item = &'a Interval>,
        colour: Colour,
    ) -> Vec<Mark> {
        let bands = bands
            .into_iter()
            .map(|band| self.band(&band.lower, &band.upper, colour));
        bands
            .chain([Mark::line(self.along(values), colour)])
            .collect()
    }

    /// A plot of something that cannot be negative.
    pub fn plot_from_zero(&self, y: &str, marks: Vec<Mark>) -> Plot {
        Plot {
            y: Axis::linear(y).including([0.0]),
            ..self.plot("", marks)
        }
    }

    pub fn plot(&self, y: &str, marks: Vec<Mark>) -> Plot {
        Plot {
            x: Axis::tight(&self.label),
            y: Axis::linear(y),
            marks,
        }
    }
}

/// A figure whose title says so if the values were transformed.
pub fn figure(
    fit: &StoredFit,
    title: &str,
    legend: Vec<Key>,
    columns: usize,
    panels: Vec<Panel>,
) -> Figure {
    Figure {
        title: match fit.transform {
            Transform::None => title.to_owned(),
            transform => format!("{title} ({transform} scale)"),
        },
        legend,
        columns,
        panels,
    }
}

/// The same, for panels that may be on the data's own scale.
pub fn figure_on(
    (fit, scale): (&StoredFit, &Scale),
    title: &str,
    legend: Vec<Key>,
    columns: usize,
    panels: Vec<Panel>,
) -> Figure {
    let mut figure = figure(fit, title, legend, columns, panels);
    if scale.is_undone() {
        title.clone_into(&mut figure.title);
    }
    figure
}

pub fn single(fit: &StoredFit, title: &str, legend: Vec<Key>, plot: Plot) -> Figure {
    figure(fit, title, legend, 1, vec![Panel::new("", plot)])
}

/// Ends the caption of a figure with bands.
pub fn caveat(fit: &StoredFit) -> &'static str {
    match (fit.estimator.region(), fit.intervals()) {
        (Some(_), Some(_)) => " The bootstrap does not cover smoothing bias.",
        _ => "",
    }
}
