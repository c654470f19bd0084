//! The variance v of the rough part, which solves v' = sigma^2 - 2 beta v.
//!
//! Sigma is held constant within each of a few cells, and the equation is solved exactly for that
//! step function. So the covariance is valid at any times, however close.

use crate::observations::grid::locate;

pub(crate) const CELLS: usize = 64;

/// Where sigma is read for each cell.
pub(crate) fn cell_middles() -> impl Iterator<Item = f64> {
    (0..CELLS).map(|cell| (cell as f64 + 0.5) / CELLS as f64)
}

/// The cell that holds a time, and how long after the cell's start the time is.
pub(crate) fn cell_of(time: f64) -> (usize, f64) {
    let (cell, share) = locate(time, CELLS + 1);
    (cell, share / CELLS as f64)
}

/// What becomes of the variance over a stretch within one cell.
#[derive(Clone, Copy)]
pub(crate) struct Passage {
    /// The share of the earlier variance that is left.
    pub kept: f64,
    /// What each unit of sigma^2 adds.
    pub added: f64,
}

impl Passage {
    pub fn new(reversion: f64, length: f64) -> Self {
        if reversion == 0.0 {
            let (kept, added) = (1.0, length);
            return Self { kept, added };
        }
        let lost = -(-2.0 * reversion * length).exp_m1();
        Self {
            kept: 1.0 - lost,
            added: lost / (2.0 * reversion),
        }
    }
}
