//! The delta method: var g(theta) = the sum of (dg along each independent source of error)^2.
//!
//! Eigenvalues and eigenfunctions change by d lambda_k = <phi_k, dC phi_k>, and d phi_k = the sum of
//! phi_j <phi_j, dC phi_k> / (lambda_k - lambda_j) (Hall and Hosseini-Nasab, 2006).

use nalgebra::{DMatrix, DVector};
use rand::Rng;

use super::bounds::{Bounds, Linear, normal_draws};
use super::{Interval, Intervals};
use crate::{Error, Grid, Spectrum};

const EIGENVALUES: usize = 10;
const EIGENFUNCTIONS: usize = 4;
/// The gap between the estimates of two equal eigenvalues is below this many standard errors 95%
/// of the time: it is the length of two standard normal coordinates.
const CLEAR_GAP: f64 = 2.447_746_830_680_816;

/// The second moments of a fit on its grid, or a change in them.
#[derive(Debug, Clone)]
pub(crate) struct Variances {
    pub covariance: DMatrix<f64>,
    pub noise: f64,
    /// These three are empty for a smoother.
    pub noise_curve: DVector<f64>,
    pub drift: DVector<f64>,
    pub squared_diffusion: DVector<f64>,
}

impl Variances {
    /// The variance of an observation at each grid point.
    fn totals(&self) -> Vec<f64> {
        let noises = self.noise_curve.iter().enumerate();
        noises
            .map(|(point, noise)| self.covariance[(point, point)] + noise)
            .collect()
    }

    /// `factor` times the way from `origin` to this.
    pub fn change_from(mut self, origin: &Self, factor: f64) -> Self {
        let change = |values: &mut [f64], origin: &[f64]| {
            (values.iter_mut().zip(origin))
                .for_each(|(value, origin)| *value = (*value - origin) * factor);
        };
        change(self.covariance.as_mut_slice(), origin.covariance.as_slice());
        change(
            self.noise_curve.as_mut_slice(),
            origin.noise_curve.as_slice(),
        );
        change(
            self.squared_diffusion.as_mut_slice(),
            origin.squared_diffusion.as_slice(),
        );
        change(self.drift.as_mut_slice(), origin.drift.as_slice());
        self.noise = (self.noise - origin.noise) * factor;
        self
    }
}

/// Each list has an entry for each independent source, which is one standard deviation of it.
pub(crate) struct Errors<'a> {
    mean: &'a [f64],
    fit: &'a Variances,
    spectrum: Spectrum,
    /// The eigenfunctions as columns, and as rows that are weighted for integration.
    functions: DMatrix<f64>,
    integrals: DMatrix<f64>,
    leading: usize,
    /// Changes are kept in units of this variance, so that their squares stay in range.
    unit: f64,
    of_mean: Vec<DVector<f64>>,
    of_variance: Vec<DVector<f64>>,
    /// The change in the covariance, applied to the leading eigenfunctions and expanded in all.
    of_spectrum: Vec<DMatrix<f64>>,
    /// Where no band is needed, the sum of the squared changes is enough.
    squares: Variances,
    /// The same for the variance of an observation, whose two parts err in opposite ways.
    total_squares: DVector<f64>,
}

impl<'a> Errors<'a> {
    pub fn new(grid: &Grid, mean: &'a [f64], fit: &'a Variances) -> Result<Self, Error> {
        let (size, weights) = (grid.size(), grid.weights());
        let spectrum = Spectrum::with_weights(&weights, fit.covariance.as_slice())?;
        let values = spectrum.eigenfunctions().flatten().copied();
        let functions = DMatrix::from_iterator(size, size, values);
        Ok(Self {
            mean,
            fit,
            integrals: DMatrix::from_fn(size, size, |k, point| {
                functions[(point, k)] * weights[point]
            }),
            functions,
            spectrum,
            leading: size.min(EIGENVALUES + 1),
            unit: fit.covariance.amax().max(fit.noise).max(f64::MIN_POSITIVE),
            of_mean: Vec::new(),
            of_variance: Vec::new(),
            of_spectrum: Vec::new(),
            total_squares: DVector::zeros(fit.noise_curve.len()),
            squares: fit.clone().change_from(fit, 0.0),
        })
    }

    pub fn add_to_mean(&mut self, change: DVector<f64>) {
        self.of_mean.push(change);
    }

    pub fn add(&mut self, change: &Variances) {
        let (squares, per_unit) = (&mut self.squares, self.unit.recip());
        let add_squares = |sums: &mut [f64], terms: &[f64]| {
            (sums.iter_mut().zip(terms)).for_each(|(sum, term)| *sum += (term * per_unit).powi(2));
        };
        add_squares(
            squares.covariance.as_mut_slice(),
            change.covariance.as_slice(),
        );
        add_squares(
            squares.noise_curve.as_mut_slice(),
            change.noise_curve.as_slice(),
        );
        add_squares(
            squares.squared_diffusion.as_mut_slice(),
            change.squared_diffusion.as_slice(),
        );
        squares.drift += change.drift.component_mul(&change.drift);
        add_squares(std::slice::from_mut(&mut squares.noise), &[change.noise]);
        add_squares(self.total_squares.as_mut_slice(), &change.totals());
        self.of_variance
            .push(change.covariance.diagonal() * per_unit);
        let applied = &change.covariance * self.integrals.rows(0, self.leading).transpose();
        self.of_spectrum.push(&self.integrals * applied * per_unit);
    }

    pub fn intervals(self, bounds: Bounds, rng: &mut impl Rng) -> Intervals {
        let draws = normal_draws(self.of_mean.len().max(self.of_variance.len()), rng);
        let of_mean = Linear(DMatrix::from_columns(&self.of_mean));
        let mean_errors = of_mean.standard_errors();
        let variance = self.fit.covariance.diagonal();
        let variance_band =
            Linear(DMatrix::from_columns(&self.of_variance)).band_multiplier(&draws, bounds.level);
        let covariance_errors = self
            .squares
            .covariance
            .map(|square| square.sqrt() * self.unit);
        let variance_errors = covariance_errors.diagonal();
        let rooted = |values: &[f64], squares: &[f64]| {
            let errors: Vec<f64> = squares
                .iter()
                .map(|square| square.sqrt() * self.unit)
                .collect();
            bounds.rooted(values, &errors)
        };
        let curve = |of: fn(&Variances) -> &DVector<f64>| {
            let values = of(self.fit).as_slice();
            (!values.is_empty()).then(|| rooted(values, of(&self.squares).as_slice()))
        };

        let eigenvalues = self.spectrum.eigenvalues();
        let count = self.spectrum.positive().count().min(EIGENVALUES);
        let errors: Vec<f64> = (0..count)
            .map(|k| self.error_of(|change| change[(k, k)]))
            .collect();
        let close_to_next = |k: usize| {
            k + 1 < self.leading && {
                let error = self.error_of(|change| change[(k, k)] - change[(k + 1, k + 1)]);
                eigenvalues[k] - eigenvalues[k + 1] < CLEAR_GAP * error
            }
        };
        let band = |k| self.eigenfunction_band(k, bounds, &draws);
        Intervals {
            level: bounds.level.coverage,
            mean: bounds.symmetric(self.mean, &mean_errors, bounds.level.z),
            mean_band: bounds.symmetric(
                self.mean,
                &mean_errors,
                of_mean.band_multiplier(&draws, bounds.level),
            ),
            variance: bounds.skewed(
                variance.as_slice(),
                variance_errors.as_slice(),
                bounds.level.z,
            ),
            variance_band: bounds.skewed(
                variance.as_slice(),
                variance_errors.as_slice(),
                variance_band,
            ),
            covariance: bounds.covariance(&self.fit.covariance, &covariance_errors),
            eigenvalues: bounds.skewed(&eigenvalues[..count], &errors, bounds.level.z),
            close_to_next: (0..count).map(close_to_next).collect(),
            eigenfunctions_band: (0..count.min(EIGENFUNCTIONS)).map(band).collect(),
            noise_sd: rooted(&[self.fit.noise], &[self.squares.noise]),
            noise_sd_curve: curve(|variances| &variances.noise_curve),
            diffusion: curve(|variances| &variances.squared_diffusion),
            drift: (!self.fit.drift.is_empty()).then(|| {
                let errors = self.squares.drift.map(f64::sqrt);
                bounds.symmetric(self.fit.drift.as_slice(), errors.as_slice(), bounds.level.z)
            }),
            spread_error: (self.total_squares.iter().zip(self.fit.totals()))
                .map(|(square, total)| {
                    square.sqrt() * self.unit / (2.0 * total).max(f64::MIN_POSITIVE)
                })
                .collect(),
        }
    }

    fn error_of(&self, change: impl Fn(&DMatrix<f64>) -> f64) -> f64 {
        let changes = self.of_spectrum.iter().map(change);
        changes.fold(0.0, f64::hypot) * self.unit
    }

    fn eigenfunction_band(
        &self,
        k: usize,
        bounds: Bounds,
        draws: &DMatrix<f64>,
    ) -> (Vec<f64>, Vec<f64>) {
        let eigenvalues = self.spectrum.eigenvalues();
        let mut turns = DMatrix::zeros(eigenvalues.len(), self.of_spectrum.len());
        for other in (0..eigenvalues.len()).filter(|&other| other != k) {
            // First-order theory divides by the gap, but no function turns by more than a radian.
            let gap = eigenvalues[k] - eigenvalues[other];
            let least = self
                .error_of(|change| change[(other, k)])
                .max(f64::MIN_POSITIVE);
            let divisor = gap.abs().max(least).copysign(gap) / self.unit;
            for (source, change) in self.of_spectrum.iter().enumerate() {
                turns[(other, source)] = change[(other, k)] / divisor;
            }
        }
        let errors = Linear(&self.functions * turns);
        let Interval { lower, upper } = bounds.symmetric(
            self.functions.column(k).as_slice(),
            &errors.standard_errors(),
            errors.band_multiplier(draws, bounds.level),
        );
        (lower, upper)
    }
}
