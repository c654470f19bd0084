//! A stretch of time in which nobody was observed.
//!
//! A change from one side to the other may have come at any time within it. If it comes as a
//! Dirichlet process of unit concentration does (Ferguson, 1973), the share that has come after a
//! share x of the hole has the variance x (1 - x) / 2.

use serde::{Deserialize, Serialize};

/// Times are in [0, 1].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Hole {
    pub start: f64,
    pub end: f64,
    /// The square of the change whose timing is open; or before that is known, the share of it.
    pub open: f64,
}

impl Hole {
    pub fn with_change(self, change: f64) -> Self {
        Self {
            open: self.open * change * change,
            ..self
        }
    }

    pub fn is_valid(&self) -> bool {
        self.start < self.end && (0.0..f64::MAX).contains(&self.open)
    }

    /// A change that may come at any time leaves the slope open by as much as its average.
    pub fn slope_error(&self, time: f64) -> f64 {
        let is_within = (self.start..=self.end).contains(&time);
        f64::from(is_within) * (self.open / 2.0).sqrt() / (self.end - self.start)
    }

    pub fn variance_at(&self, time: f64) -> f64 {
        self.variance_between(self.start, time)
    }

    /// Of the part of the change that comes from one time to a later one.
    pub fn variance_between(&self, from: f64, to: f64) -> f64 {
        let passed = |time: f64| ((time - self.start) / (self.end - self.start)).clamp(0.0, 1.0);
        let share = passed(to) - passed(from);
        self.open * share * (1.0 - share) / 2.0
    }
}
