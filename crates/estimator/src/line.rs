//! Local linear smoothing along time, for the mean and for the variance.

use crate::Error;
use crate::local::{Local, Smoothed};
use crate::moments::{LineMoments, Window, pooled};
use crate::sample::Sample;

/// Smooths `values` over the curves with at least `fewest` observations.
pub(crate) fn smooth(
    sample: &Sample,
    values: &[f64],
    window: Window,
    fewest: usize,
) -> Result<Smoothed, Error> {
    let parts = sample.map(&sample.parts(values), |&part| {
        window.line_moments(part, fewest)
    });
    solve(&pooled(parts)).ok_or(Error::EmptyWindows(window.bandwidth()))
}

pub(crate) fn solve(moments: &[LineMoments]) -> Option<Smoothed> {
    let mut line = Smoothed::new(moments.len());
    for (point, &moments) in moments.iter().enumerate() {
        line.set(point, Local::on_line(moments));
    }
    line.fill_empty(moments.len())
}
