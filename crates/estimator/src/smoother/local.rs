//! One local linear fit from its moments, and what stands in for it where it cannot be trusted.

use std::collections::VecDeque;

use super::moments::{LineMoments, PairMoments};

/// A window with less weight than this is empty: its higher moments are about to underflow.
const EMPTY_BELOW: f64 = 1e-200;
/// Offsets whose relative spread is smaller lie on one point or line, up to rounding.
const SINGULAR_BELOW: f64 = 1e-10;
/// The farthest that a fit may extrapolate: ten standard deviations of the offsets, squared.
const FARTHEST_SQUARED: f64 = 100.0;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Local {
    Linear(f64),
    /// The weighted mean, where the slope is undetermined or would be extrapolated too far.
    Constant(f64),
    Empty,
}

impl Local {
    pub fn on_line(moments: LineMoments) -> Self {
        if moments[0] < EMPTY_BELOW {
            return Self::Empty;
        }
        let scale = moments[0].recip();
        let [_, x, xx, z, zx] = moments.map(|sum| sum * scale);
        let spread = xx - x * x;
        if spread > SINGULAR_BELOW * xx && x * x <= FARTHEST_SQUARED * spread {
            Self::Linear(z - x * (zx - z * x) / spread)
        } else {
            Self::Constant(z)
        }
    }

    #[inline(always)]
    pub fn on_plane(moments: PairMoments) -> Self {
        if moments[0] < EMPTY_BELOW {
            return Self::Empty;
        }
        let scale = moments[0].recip();
        let [_, x, y, xx, xy, yy, p, px, py] = moments.map(|sum| sum * scale);
        let (var_x, cov_xy, var_y) = (xx - x * x, xy - x * y, yy - y * y);
        let determinant = var_x * var_y - cov_xy * cov_xy;
        // The inverse covariance of the offsets applied to their mean, times the determinant.
        let (pull_x, pull_y) = (var_y * x - cov_xy * y, var_x * y - cov_xy * x);
        if determinant > SINGULAR_BELOW * xx * yy
            && x * pull_x + y * pull_y <= FARTHEST_SQUARED * determinant
        {
            Self::Linear(p - (pull_x * (px - p * x) + pull_y * (py - p * y)) / determinant)
        } else {
            Self::Constant(p)
        }
    }

    /// In the later time and in the earlier, unless the plane has none.
    pub fn slopes_of_plane(moments: PairMoments) -> Option<[f64; 2]> {
        let Self::Linear(_) = Self::on_plane(moments) else {
            return None;
        };
        let [_, x, y, xx, xy, yy, p, px, py] = moments.map(|sum| sum / moments[0]);
        let (var_x, cov_xy, var_y) = (xx - x * x, xy - x * y, yy - y * y);
        let (along_x, along_y) = (px - p * x, py - p * y);
        let slopes = [
            var_y * along_x - cov_xy * along_y,
            var_x * along_y - cov_xy * along_x,
        ];
        Some(slopes.map(|slope| slope / (var_x * var_y - cov_xy * cov_xy)))
    }
}

/// Estimates on a line or a square of grid points.
pub(crate) struct Smoothed {
    pub values: Vec<f64>,
    /// How many points did not get a local linear fit.
    pub fallbacks: usize,
}

impl Smoothed {
    /// All points start empty.
    pub fn new(points: usize) -> Self {
        Self {
            values: vec![f64::NAN; points],
            fallbacks: 0,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, point: usize, local: Local) {
        self.fallbacks += usize::from(!matches!(local, Local::Linear(_)));
        if let Local::Linear(value) | Local::Constant(value) = local {
            self.values[point] = value;
        }
    }

    /// Gives each empty point the value of the nearest one that has data, counting steps along
    /// rows of `width` points and columns. Returns `None` if none has.
    pub fn fill_empty(mut self, width: usize) -> Option<Self> {
        if self.fallbacks == 0 {
            return Some(self);
        }
        let values = &mut self.values;
        let mut reached: VecDeque<usize> = (0..values.len())
            .filter(|&point| !values[point].is_nan())
            .collect();
        if reached.is_empty() {
            return None;
        }
        while let Some(point) = reached.pop_front() {
            let neighbours = [
                (point % width > 0).then(|| point - 1),
                (point % width + 1 < width).then_some(point + 1),
                point.checked_sub(width),
                (point + width < values.len()).then_some(point + width),
            ];
            for neighbour in neighbours.into_iter().flatten() {
                if values[neighbour].is_nan() {
                    values[neighbour] = values[point];
                    reached.push_back(neighbour);
                }
            }
        }
        Some(self)
    }
}
