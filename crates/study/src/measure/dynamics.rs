//! The true drift and roughness of a process, and the errors of their estimates.

use std::ops::Range;

use roughcov_estimator::Grid;
use roughcov_process::Process;

/// The drift is judged this far from each end, where many processes have no variance to divide by.
const MARGIN: f64 = 0.1;
const STEP: f64 = 1e-7;

#[derive(Clone, Default)]
pub struct Dynamics {
    /// The grid points within the margins.
    pub inner: Range<usize>,
    /// At those points. None unless the diffusion is known.
    pub drift: Option<Vec<f64>>,
    pub hurst: Option<f64>,
}

impl Dynamics {
    pub fn of(process: &dyn Process, grid: &Grid) -> Self {
        let points = grid.points();
        let first = points.partition_point(|&time| time < MARGIN - 1e-9);
        let inner = first..points.len() - first;
        let drift = |&time: &f64| {
            process.diffusion(time)?;
            let growth = process.covariance(time + STEP, time) / process.covariance(time, time);
            Some((growth - 1.0) / STEP).filter(|it| it.is_finite())
        };
        let within = points.get(inner.clone()).filter(|it| !it.is_empty());
        Self {
            drift: within.and_then(|it| it.iter().map(drift).collect()),
            hurst: process.hurst(),
            inner,
        }
    }

    /// The root mean square over the inner points. `estimate` is on the whole grid.
    pub fn error(&self, estimate: &[f64], truth: &[f64]) -> Option<f64> {
        let pairs = estimate.get(self.inner.clone())?.iter().zip(truth);
        let sum: f64 = pairs.map(|(a, b)| (a - b).powi(2)).sum();
        (!self.inner.is_empty()).then(|| (sum / self.inner.len() as f64).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use roughcov_process::{BrownianBridge, FractionalBrownianMotion};

    use super::*;

    #[test]
    fn the_bridge_is_drawn_to_its_end() {
        let grid = Grid::new(0.0, 1.0, 11).unwrap();
        let bridge = Dynamics::of(&BrownianBridge::new(), &grid);
        let exact: Vec<f64> = grid.points().iter().map(|t| -1.0 / (1.0 - t)).collect();
        assert!(
            bridge
                .error(&exact, bridge.drift.as_ref().unwrap())
                .unwrap()
                < 1e-5
        );
        assert_eq!((bridge.inner, bridge.hurst), (1..10, Some(0.5)));
        let fractional = Dynamics::of(&FractionalBrownianMotion::new(0.3).unwrap(), &grid);
        assert_eq!((fractional.drift, fractional.hurst), (None, Some(0.3)));
    }
}
