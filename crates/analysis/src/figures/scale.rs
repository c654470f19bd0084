//! The scale of a figure's values: that of the fit, or the data's own.

use roughcov_chart::{Mark, Plot};

use crate::settings::Transform;
use crate::stored::StoredFit;

/// Undoing a transform keeps quantiles, so a mean becomes a median and intervals stay intervals.
pub struct Scale {
    undone: Transform,
    /// What the values are called on it.
    pub label: String,
}

impl Scale {
    pub fn new(fit: &StoredFit, back_transform: bool) -> Self {
        let (undone, label) = match back_transform {
            true => (fit.transform, fit.input.value_label().to_owned()),
            false => (Transform::None, fit.value_label()),
        };
        Self { undone, label }
    }

    /// That of differences, which only logarithms turn into something: ratios.
    pub fn of_differences(&self, fit: &StoredFit) -> Self {
        Self::new(fit, self.has_ratios())
    }

    /// Ratios get a logarithmic axis. So do centiles and a subject's limits, which would squash the rest flat.
    pub fn has_ratios(&self) -> bool {
        self.undone == Transform::Log
    }

    pub fn is_undone(&self) -> bool {
        self.undone != Transform::None
    }

    pub fn value(&self, fitted: f64) -> f64 {
        self.undone.undo(fitted)
    }

    /// What the fit's mean is on it.
    pub fn centre(&self) -> &'static str {
        if self.is_undone() { "median" } else { "mean" }
    }

    /// The same, to begin a title.
    pub fn title(&self) -> &'static str {
        if self.is_undone() { "Median" } else { "Mean" }
    }

    /// Moves marks from the scale of the fit onto this one.
    pub fn plot(&self, mut plot: Plot) -> Plot {
        for mark in &mut plot.marks {
            let lists = match mark {
                Mark::Line { points, .. }
                | Mark::Dashed { points, .. }
                | Mark::Points { points, .. } => vec![points],
                Mark::Band { lower, upper, .. } => vec![lower, upper],
                Mark::Box(_) => Vec::new(),
            };
            lists
                .into_iter()
                .flatten()
                .for_each(|point| point.1 = self.value(point.1));
        }
        plot
    }
}
