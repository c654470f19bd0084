//! Prediction from estimates on a grid, interpolated linearly.

use std::f64::consts::TAU;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use crate::observations::condensed::{Row, condense};
use crate::observations::grid::interpolate;
use crate::{Curve, Error, Grid, Spectrum};

#[derive(Debug, Clone)]
pub(super) struct Gridded {
    grid: Grid,
    mean: Vec<f64>,
    positive_part: Vec<f64>,
    noise_variance: f64,
}

impl Gridded {
    pub fn new(
        grid: Grid,
        mean: &[f64],
        covariance: &[f64],
        noise_sd: f64,
    ) -> Result<(Self, Spectrum), Error> {
        if mean.len() != grid.size() {
            return Err(Error::invalid(
                "the length of the mean",
                grid.size(),
                mean.len(),
            ));
        }
        if let Some(value) = mean.iter().find(|value| !value.is_finite()) {
            return Err(Error::invalid("the mean", "finite", value));
        }
        if !(noise_sd >= 0.0 && noise_sd.is_finite()) {
            return Err(Error::invalid(
                "the noise level",
                "finite and 0 or more",
                noise_sd,
            ));
        }
        let spectrum = Spectrum::new(&grid, covariance)?;
        let positive_part = spectrum.positive_part();
        // Without some noise, more observations than components would make the system singular.
        let largest = positive_part
            .iter()
            .fold(f64::MIN_POSITIVE, |a, &b| a.max(b));
        let noise_variance = (noise_sd * noise_sd).max(1e-9 * largest);
        let gridded = Self {
            grid,
            mean: mean.to_vec(),
            positive_part,
            noise_variance,
        };
        Ok((gridded, spectrum))
    }

    pub fn given(self: &Arc<Self>, curve: &Curve) -> Result<Given, Error> {
        let size = self.grid.size();
        let mut observations = Vec::with_capacity(curve.len());
        for (&time, value) in curve.times().iter().zip(curve.values()) {
            let time = self.grid.to_unit(time)?;
            observations.push(Row::at(time, value - interpolate(&self.mean, time), size));
        }
        let mut rows = Vec::with_capacity(curve.len().min(size));
        let pure_noise = condense(observations.into_iter(), &mut rows);

        let covariance = DMatrix::from_fn(rows.len(), rows.len(), |i, j| {
            let noise = if i == j { self.noise_variance } else { 0.0 };
            rows[i].covariance(&rows[j], &self.positive_part, size) + noise
        });
        let factor = covariance.cholesky().ok_or(Error::Numerical(
            "the covariance of a curve's observations is singular",
        ))?;
        let values = DVector::from_iterator(rows.len(), rows.iter().map(|row| row.value));
        let coefficients = factor.solve(&values);
        let split_off = (curve.len() - rows.len()) as f64;
        let deviance = factor.ln_determinant()
            + values.dot(&coefficients)
            + split_off * self.noise_variance.ln()
            + pure_noise / self.noise_variance;
        Ok(Given {
            gridded: Arc::clone(self),
            rows,
            factor: factor.unpack(),
            coefficients,
            log_density: -(deviance + curve.len() as f64 * TAU.ln()) / 2.0,
        })
    }
}

#[derive(Debug, Clone)]
pub(super) struct Given {
    gridded: Arc<Gridded>,
    rows: Vec<Row>,
    /// The lower Cholesky factor of the covariance of `rows`.
    factor: DMatrix<f64>,
    coefficients: DVector<f64>,
    pub log_density: f64,
}

impl Given {
    /// The curve's conditional mean and variance, and the variance of the noise.
    pub fn at(&self, time: f64) -> Result<[f64; 3], Error> {
        let Gridded {
            grid,
            mean,
            positive_part,
            noise_variance,
        } = &*self.gridded;
        let time = grid.to_unit(time)?;
        let target = Row::at(time, 0.0, grid.size());
        let with_target = |row: &Row| row.covariance(&target, positive_part, grid.size());
        let mut cross = DVector::from_iterator(self.rows.len(), self.rows.iter().map(with_target));
        let value = interpolate(mean, time) + cross.dot(&self.coefficients);
        self.factor.solve_lower_triangular_unchecked_mut(&mut cross);
        let variance = (with_target(&target) - cross.norm_squared()).max(0.0);
        Ok([value, variance, *noise_variance])
    }

    pub fn score(&self, eigenvalue: f64, function: &[f64]) -> f64 {
        let terms = self.rows.iter().zip(&self.coefficients);
        eigenvalue * terms.fold(0.0, |sum, (row, weight)| sum + row.apply(function) * weight)
    }
}
