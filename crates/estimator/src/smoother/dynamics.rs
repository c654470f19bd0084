//! The equation dX = a(t) X dt + sigma(t) dW, from the slopes of the triangle's planes at the diagonal
//! (Mohammadi, Santoro and Panaretos, arXiv 2110.14433). With C(s, t) for s > t, a is the slope in s
//! over C(t, t), and sigma^2 is the slope in t less that in s.

use super::local::{Local, Smoothed};
use super::moments::PairMoments;
use crate::inference::Bounds;
use crate::{Grid, Interval};

/// Where the variance is below this share of its largest value, it is taken to be that.
const LEAST_VARIANCE: f64 = 0.01;

/// How many times smaller the width of a narrow fit is.
pub(super) const NARROWING: f64 = 3.0;

/// On the grid, in the data's units.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Dynamics {
    pub drift: Vec<f64>,
    /// It may be negative.
    pub squared_diffusion: Vec<f64>,
}

impl Dynamics {
    /// `mean` is given if the moments are of raw products. `None` if no plane on the diagonal has slopes.
    pub fn new(
        grid: &Grid,
        moments: &[PairMoments],
        covariance: &[f64],
        mean: Option<&[f64]>,
    ) -> Option<Self> {
        let (size, length) = (grid.size(), grid.domain().1 - grid.domain().0);
        let mut slopes = [Smoothed::new(size), Smoothed::new(size)];
        for (point, &moments) in moments.iter().step_by(size + 1).enumerate() {
            let found = Local::slopes_of_plane(moments);
            for (side, all) in slopes.iter_mut().enumerate() {
                all.set(
                    point,
                    found.map_or(Local::Empty, |it| Local::Linear(it[side])),
                );
            }
        }
        let [later, earlier] = slopes.map(|it| it.fill_empty(size));
        let (later, earlier) = (later?.values, earlier?.values);
        let variances = || covariance.iter().step_by(size + 1);
        let least = LEAST_VARIANCE * variances().fold(0.0, |most, it| it.abs().max(most));
        let drift = |(point, variance): (usize, &f64)| {
            let (before, after) = (point.saturating_sub(1), (point + 1).min(size - 1));
            let of_mean = mean.map_or(0.0, |it| {
                it[point] * (it[after] - it[before]) * (size - 1) as f64 / (after - before) as f64
            });
            (later[point] - of_mean) / variance.max(least).max(f64::MIN_POSITIVE) / length
        };
        Some(Self {
            drift: variances().enumerate().map(drift).collect(),
            squared_diffusion: earlier
                .iter()
                .zip(&later)
                .map(|(t, s)| (t - s) / length)
                .collect(),
        })
    }

    /// A bandwidth that suits a surface flattens its slopes, in proportion to its width. So this and a
    /// `narrow` fit are carried on to a width of zero: an extrapolation in the manner of Richardson.
    pub fn unbiased(&self, narrow: &Self) -> Self {
        let at_zero = |wide: &[f64], narrow: &[f64]| {
            let each = wide.iter().zip(narrow);
            each.map(|(wide, narrow)| narrow + (narrow - wide) / (NARROWING - 1.0))
                .collect()
        };
        Self {
            drift: at_zero(&self.drift, &narrow.drift),
            squared_diffusion: at_zero(&self.squared_diffusion, &narrow.squared_diffusion),
        }
    }

    /// Those of the drift and the diffusion, around the `unbiased` ones, and stretched to hold these.
    pub fn intervals(&self, unbiased: &Self, resamples: &[Self], bounds: Bounds) -> [Interval; 2] {
        let weight = bounds.subjects / (bounds.subjects - 1.0) / resamples.len() as f64;
        let errors = |part: fn(&Self) -> &[f64]| -> Vec<f64> {
            let at = |(point, centre): (usize, &f64)| {
                let changes = resamples.iter().map(|it| part(it)[point] - centre);
                changes.fold(0.0, f64::hypot) * weight.sqrt()
            };
            part(unbiased).iter().enumerate().map(at).collect()
        };
        let around = |part: fn(&Self) -> &[f64], shown: fn(f64) -> f64| {
            let Interval { lower, upper } =
                bounds.symmetric(part(unbiased), &errors(part), bounds.level.z);
            let ends = lower.into_iter().zip(upper).zip(part(self));
            ends.map(|((lower, upper), &own)| (shown(lower.min(own)), shown(upper.max(own))))
                .collect()
        };
        [
            around(|it| &it.drift, |drift| drift),
            around(|it| &it.squared_diffusion, |square| square.max(0.0).sqrt()),
        ]
    }
}
