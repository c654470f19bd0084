//! What the estimates should be.

use anyhow::Result;
use itertools::{Itertools, iproduct};
use roughcov_estimator::{Grid, Spectrum};
use roughcov_process::Process;

use super::dynamics::Dynamics;

/// In a covariance that is given on a grid, an eigenvalue below this share of the first is zero.
const ZERO_BELOW: f64 = 1e-9;

/// A process as it really is, on the study's grid.
#[derive(Clone)]
pub struct Truth {
    pub grid: Grid,
    weights: Vec<f64>,
    pub mean: Vec<f64>,
    /// Row by row.
    pub covariance: Vec<f64>,
    pub variance: Vec<f64>,
    /// The operator's own, for every order that the study records.
    pub eigenvalues: Vec<f64>,
    /// For the orders whose eigenvalue is not zero.
    pub eigenfunctions: Vec<Vec<f64>>,
    /// None if it is unknown, or the paths have none.
    pub diffusion: Option<Vec<f64>>,
    /// Whether the paths have no derivative, if that is known.
    pub rough: Option<bool>,
    pub dynamics: Dynamics,
    /// How many paths it was estimated from, if a generator does not know it.
    pub estimated_from: Option<u64>,
    /// The keys of a generator's reply that mean nothing here.
    pub unused: Vec<String>,
}

/// A process's truth, with that of the noise in one cell or data set.
pub struct Actual<'a> {
    pub truth: &'a Truth,
    /// The root mean square over the observations, but for those of a common start.
    pub noise_sd: f64,
    pub noise_sd_curve: Vec<f64>,
    /// Straight lines through the visits' means, for one data set on a schedule.
    pub visit_lines: Option<Vec<f64>>,
    pub effect: Option<TrueEffect>,
}

/// That of the term which a trial tests.
pub struct TrueEffect {
    /// Each coefficient of the tested term on the grid, joined end to end.
    pub values: Vec<f64>,
    pub any: bool,
    pub changes: bool,
}

impl Truth {
    pub fn of(process: &dyn Process, grid: Grid, orders: usize) -> Result<Self> {
        let points = grid.points();
        let spectrum = process.spectrum(orders, &points)?;
        let mut truth = Self::new(
            grid,
            points.iter().map(|&time| process.mean(time)).collect(),
            iproduct!(&points, &points)
                .map(|(&s, &t)| process.covariance(s, t))
                .collect(),
            points.iter().map(|&time| process.diffusion(time)).collect(),
            (
                orders,
                spectrum.into_iter().map(|pair| (pair.value, pair.function)),
            ),
        );
        // Those of our processes that have no diffusion are rough in another way.
        truth.rough.get_or_insert(true);
        truth.dynamics = Dynamics::of(process, &grid);
        Ok(truth)
    }

    /// From values on a `fine` grid, which holds every point of `grid`.
    pub fn thinned(
        (fine, grid): (Grid, Grid),
        mean: &[f64],
        covariance: &[f64],
        diffusion: Option<&[f64]>,
        orders: usize,
    ) -> Result<Self> {
        let step = (fine.size() - 1) / (grid.size() - 1);
        let thin = |values: &[f64]| values.iter().step_by(step).copied().collect_vec();
        let spectrum = Spectrum::new(&fine, covariance)?;
        let values = spectrum.eigenvalues();
        let floor = ZERO_BELOW * values[0].abs();
        anyhow::ensure!(
            values[values.len() - 1] >= -1e3 * floor,
            "its covariance has the negative eigenvalue {:e}",
            values[values.len() - 1]
        );
        let pairs = values
            .iter()
            .copied()
            .zip(spectrum.eigenfunctions().map(thin));
        Ok(Self::new(
            grid,
            thin(mean),
            covariance
                .chunks(fine.size())
                .step_by(step)
                .flat_map(thin)
                .collect(),
            diffusion.map(thin),
            (orders, pairs.take_while(|(value, _)| *value > floor)),
        ))
    }

    fn new(
        grid: Grid,
        mean: Vec<f64>,
        covariance: Vec<f64>,
        diffusion: Option<Vec<f64>>,
        (orders, pairs): (usize, impl Iterator<Item = (f64, Vec<f64>)>),
    ) -> Self {
        let (mut eigenvalues, eigenfunctions): (Vec<_>, _) = pairs.take(orders).unzip();
        eigenvalues.resize(orders, 0.0);
        Self {
            grid,
            weights: grid.weights(),
            mean,
            variance: covariance
                .iter()
                .step_by(grid.size() + 1)
                .copied()
                .collect(),
            covariance,
            eigenvalues,
            eigenfunctions,
            rough: diffusion
                .as_ref()
                .map(|values| values.iter().any(|&value| value > 0.0)),
            diffusion,
            dynamics: Dynamics::default(),
            estimated_from: None,
            unused: Vec::new(),
        }
    }

    pub fn integral(&self, values: impl Iterator<Item = f64>) -> f64 {
        values
            .zip(&self.weights)
            .map(|(value, weight)| value * weight)
            .sum()
    }

    /// Flips the sign of `function` if that brings it closer to `target`.
    pub fn align(&self, function: &mut [f64], target: &[f64]) {
        if self.integral(function.iter().zip(target).map(|(a, b)| a * b)) < 0.0 {
            function.iter_mut().for_each(|value| *value = -*value);
        }
    }

    /// The squared L2 distance between two functions on the grid.
    pub fn squared_distance(&self, first: &[f64], second: &[f64]) -> f64 {
        self.integral(first.iter().zip(second).map(|(a, b)| (a - b) * (a - b)))
    }

    /// The largest distance from `mean` to the true mean.
    pub fn mean_sup_error(&self, mean: &[f64]) -> f64 {
        let errors = mean.iter().zip(&self.mean).map(|(a, b)| (a - b).abs());
        errors.fold(0.0, f64::max)
    }

    /// None if the mean is constant, to within rounding.
    pub fn mean_range(&self) -> Option<f64> {
        let (low, high) = self.mean.iter().minmax().into_option()?;
        Some(high - low).filter(|range| *range > 1e-12 * high.abs())
    }

    /// The squared Hilbert-Schmidt distance from a surface to the true covariance.
    pub fn squared_hs_distance(&self, surface: &[f64]) -> f64 {
        let size = self.grid.size();
        let rows = surface.chunks(size).zip(self.covariance.chunks(size));
        self.integral(rows.map(|(row, truth)| self.squared_distance(row, truth)))
    }

    /// The root mean square HS error of the sample covariance of `n` whole Gaussian curves.
    pub fn fully_observed_error(&self, n: u64) -> f64 {
        let trace = self.integral(self.variance.iter().copied());
        let squared_norm = self.squared_hs_distance(&vec![0.0; self.covariance.len()]);
        ((trace * trace + squared_norm) / n as f64).sqrt()
    }
}
