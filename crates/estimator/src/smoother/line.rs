//! Local linear smoothing along time, for the mean and for the variance: at s, the a of the (a, b)
//! that minimise the sum of W((T - s) / h) (Z - a - b (T - s))^2 / r (Fan and Gijbels, 1996).

use super::local::{Local, Smoothed};
use super::moments::{LineMoments, Window, pooled};
use super::sample::Sample;
use crate::Error;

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
