//! Local linear smoothing of the products of pairs: at (s, t), the intercept of the plane through
//! Z_j Z_k at (T_j, T_k), with weights W((T_j - s) / h) W((T_k - t) / h) 2 / (r (r - 1)).
//!
//! The square takes all j != k (Yao, Müller and Wang, 2005). The triangle takes k < j and is reflected
//! (Mohammadi and Panaretos).

use super::local::{Local, Smoothed};
use super::moments::{PairMoments, Pairing, Window, plus, pooled, transposed};
use super::sample::{Batch, Sample};
use crate::{Error, Region};

#[derive(Debug, Clone, Copy)]
pub(crate) struct SurfaceSmoother {
    pub window: Window,
    pub region: Region,
    pub noise_free: bool,
}

impl SurfaceSmoother {
    /// With the moments that it was solved from.
    pub fn smooth(
        self,
        sample: &Sample,
        values: &[f64],
    ) -> Result<(Smoothed, Vec<PairMoments>), Error> {
        let parts = sample.map(&sample.parts(values), |&part| self.moments(part));
        let moments = pooled(parts);
        let surface = self.solve(&moments);
        Ok((
            surface.ok_or(Error::EmptyWindows(self.window.bandwidth()))?,
            moments,
        ))
    }

    pub fn moments(self, batch: Batch<'_>) -> Vec<PairMoments> {
        let self_weight = match (self.noise_free, self.region) {
            (false, _) => 0.0,
            (true, Region::Triangle) => 1.0,
            // Adding the transposes counts a pair on the diagonal twice.
            (true, Region::Square) => 0.5,
        };
        let above_diagonal = self.region == Region::Square;
        self.window.pair_moments(
            batch,
            Pairing {
                self_weight,
                above_diagonal,
            },
        )
    }

    /// The symmetric surface, row by row. Fallbacks are counted on and below the diagonal.
    pub fn solve(self, moments: &[PairMoments]) -> Option<Smoothed> {
        let size = self.window.size();
        let mut surface = Smoothed::new(size * size);
        for row in 0..size {
            for column in 0..=row {
                let below = moments[row * size + column];
                let local = Local::on_plane(match self.region {
                    Region::Triangle => below,
                    Region::Square => plus(below, transposed(moments[column * size + row])),
                });
                surface.set(row * size + column, local);
            }
        }
        let mut surface = surface.fill_empty(size)?;
        for row in 0..size {
            for column in 0..row {
                surface.values[column * size + row] = surface.values[row * size + column];
            }
        }
        Some(surface)
    }
}

/// Turns second moments into a covariance.
pub(crate) fn subtract_mean_product(surface: &mut [f64], mean: &[f64]) {
    for (row, first) in surface.chunks_mut(mean.len()).zip(mean) {
        for (entry, second) in row.iter_mut().zip(mean) {
            *entry -= first * second;
        }
    }
}
