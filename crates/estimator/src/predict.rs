use nalgebra::{DMatrix, DVector};

use crate::condensed::{Row, condense};
use crate::grid::interpolate;
use crate::{Curve, Error, Grid, Spectrum};

/// Predicts curves and their scores by conditional expectation.
///
/// It uses the whole positive part of the covariance, interpolated linearly between grid points.
/// Standard errors take the mean and covariance as known.
#[derive(Debug, Clone)]
pub struct Predictor {
    grid: Grid,
    mean: Vec<f64>,
    spectrum: Spectrum,
    positive_part: Vec<f64>,
    noise_variance: f64,
}

impl Predictor {
    /// A predictor from stored estimates; [`Fit::predictor`](crate::Fit::predictor) makes one from
    /// a fit. `covariance` is given row by row.
    ///
    /// # Errors
    /// If the sizes disagree, a number is not finite or `noise_sd` is negative.
    pub fn new(grid: Grid, mean: &[f64], covariance: &[f64], noise_sd: f64) -> Result<Self, Error> {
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
        Ok(Self {
            grid,
            mean: mean.to_vec(),
            spectrum,
            positive_part,
            noise_variance,
        })
    }

    /// The components that scores refer to.
    pub fn spectrum(&self) -> &Spectrum {
        &self.spectrum
    }

    /// What is known of a subject given its observations. An empty curve gives the mean.
    ///
    /// # Errors
    /// If a time is outside the domain.
    pub fn given(&self, curve: &Curve) -> Result<Conditional<'_>, Error> {
        let size = self.grid.size();
        let mut observations = Vec::with_capacity(curve.len());
        for (&time, value) in curve.times().iter().zip(curve.values()) {
            let time = self.grid.to_unit(time)?;
            observations.push(Row::at(time, value - interpolate(&self.mean, time), size));
        }
        let mut rows = Vec::with_capacity(curve.len().min(size));
        condense(observations.into_iter(), &mut rows);

        let covariance = DMatrix::from_fn(rows.len(), rows.len(), |i, j| {
            let noise = if i == j { self.noise_variance } else { 0.0 };
            rows[i].covariance(&rows[j], &self.positive_part, size) + noise
        });
        let factor = covariance.cholesky().ok_or(Error::Numerical(
            "the covariance of a curve's observations is singular",
        ))?;
        let values = DVector::from_iterator(rows.len(), rows.iter().map(|row| row.value));
        let coefficients = factor.solve(&values);
        Ok(Conditional {
            predictor: self,
            rows,
            factor: factor.unpack(),
            coefficients,
        })
    }
}

/// The distribution of one subject's curve, given its observations.
#[derive(Debug, Clone)]
pub struct Conditional<'a> {
    predictor: &'a Predictor,
    rows: Vec<Row>,
    /// The lower Cholesky factor of the covariance of `rows`.
    factor: DMatrix<f64>,
    coefficients: DVector<f64>,
}

/// A predicted value with its standard errors.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// The conditional mean.
    pub value: f64,
    /// The standard error for the noise-free curve.
    pub curve_se: f64,
    /// The standard error for a new, noisy observation.
    pub observation_se: f64,
}

impl Conditional<'_> {
    /// Predicts the curve at a time.
    ///
    /// # Errors
    /// If the time is outside the domain.
    pub fn at(&self, time: f64) -> Result<Prediction, Error> {
        let Predictor {
            grid,
            mean,
            positive_part,
            noise_variance,
            ..
        } = self.predictor;
        let time = grid.to_unit(time)?;
        let target = Row::at(time, 0.0, grid.size());
        let with_target = |row: &Row| row.covariance(&target, positive_part, grid.size());
        let mut cross = DVector::from_iterator(self.rows.len(), self.rows.iter().map(with_target));
        let value = interpolate(mean, time) + cross.dot(&self.coefficients);
        self.factor.solve_lower_triangular_unchecked_mut(&mut cross);
        let variance = (with_target(&target) - cross.norm_squared()).max(0.0);
        Ok(Prediction {
            value,
            curve_se: variance.sqrt(),
            observation_se: (variance + noise_variance).sqrt(),
        })
    }

    /// The expected score on each component with a positive eigenvalue, in their order.
    pub fn scores(&self) -> impl Iterator<Item = f64> {
        self.predictor
            .spectrum
            .positive()
            .map(|(eigenvalue, function)| {
                let terms = self.rows.iter().zip(&self.coefficients);
                eigenvalue
                    * terms.fold(0.0, |sum, (row, weight)| sum + row.apply(function) * weight)
            })
    }
}
