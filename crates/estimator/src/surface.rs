//! Local linear smoothing of the products of pairs.

use crate::local::{Local, Smoothed};
use crate::moments::{PairMoments, Pairing, Window, plus, pooled, transposed};
use crate::sample::{Batch, Sample};
use crate::{Error, Region};

#[derive(Debug, Clone, Copy)]
pub(crate) struct SurfaceSmoother {
    pub window: Window,
    pub region: Region,
    pub noise_free: bool,
}

impl SurfaceSmoother {
    pub fn smooth(self, sample: &Sample, values: &[f64]) -> Result<Smoothed, Error> {
        let parts = sample.map(&sample.parts(values), |&part| self.moments(part));
        self.solve(&pooled(parts))
            .ok_or(Error::EmptyWindows(self.window.bandwidth()))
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
