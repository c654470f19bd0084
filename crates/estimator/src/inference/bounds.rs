//! From standard errors to the ends of intervals: estimate ± q se. For a band, q is the quantile of
//! the largest |error| / se, by simulation (Ruppert, Wand and Carroll, 2003).

use nalgebra::DMatrix;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::Interval;
use crate::Error;
use crate::numerics::student::normal_above;

/// So many draws give a band's multiplier to about 2%.
const DRAWS: usize = 999;

/// The coverage of an interval, and its normal quantile.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    pub coverage: f64,
    pub z: f64,
}

impl Level {
    /// The draws behind a band say nothing beyond 0.999.
    pub fn new(coverage: f64) -> Result<Self, Error> {
        let z = match coverage {
            // To the last digit, which stored intervals have.
            0.95 => 1.959_963_984_540_054,
            0.5..=0.999 => normal_above((1.0 - coverage) / 2.0),
            _ => return Err(Error::invalid("the level", "from 0.5 to 0.999", coverage)),
        };
        Ok(Self { coverage, z })
    }
}

/// Standard normal draws, with a row for each source of error.
pub(super) fn normal_draws(sources: usize, rng: &mut impl Rng) -> DMatrix<f64> {
    DMatrix::from_fn(sources, DRAWS, |_, _| rng.sample(StandardNormal))
}

/// The errors of some estimates: a row for each estimate and a column for each source.
pub(super) struct Linear(pub DMatrix<f64>);

impl Linear {
    pub fn standard_errors(&self) -> Vec<f64> {
        self.0.row_iter().map(|row| row.norm()).collect()
    }

    /// How many standard errors the largest deviation stays within.
    pub fn band_multiplier(&self, draws: &DMatrix<f64>, level: Level) -> f64 {
        let (errors, (rows, sources)) = (self.standard_errors(), self.0.shape());
        let standardised = DMatrix::from_fn(rows, sources, |row, source| {
            self.0[(row, source)] / errors[row].max(f64::MIN_POSITIVE)
        });
        let deviations = standardised * draws.rows(0, sources);
        let largest = |draw: &[f64]| draw.iter().fold(0.0, |most, x| x.abs().max(most));
        let mut largest: Vec<f64> = deviations.as_slice().chunks(rows).map(largest).collect();
        let rank = (level.coverage * (DRAWS + 1) as f64).round() as usize - 1;
        largest
            .select_nth_unstable_by(rank, f64::total_cmp)
            .1
            .max(level.z)
    }
}

/// Turns normal quantiles into intervals for a given number of subjects.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub level: Level,
    pub subjects: f64,
    /// How much more a variance's estimate varies than it would for Gaussian curves.
    pub dispersion: f64,
    /// Whether a variance is taken to be chi-squared, which suits few subjects, or log-normal.
    pub chi_squared: bool,
}

impl Bounds {
    /// Student's quantile at the same level, by its expansion in the degrees of freedom.
    fn student(self, z: f64) -> f64 {
        let (freedom, square) = (self.subjects - 1.0, z * z);
        let second = (5.0 * square * square + 16.0 * square + 3.0) / (96.0 * freedom);
        z * (1.0 + ((square + 1.0) / 4.0 + second) / freedom)
    }

    pub fn symmetric(self, estimates: &[f64], errors: &[f64], z: f64) -> Interval {
        let multiplier = self.student(z);
        let ends = |(estimate, error): (&f64, &f64)| {
            (estimate - multiplier * error, estimate + multiplier * error)
        };
        estimates.iter().zip(errors).map(ends).collect()
    }

    /// For variances. One that is less sure than a sample variance is in effect
    /// a difference of two, so it is shifted first, and its interval can reach zero.
    pub fn skewed(self, estimates: &[f64], errors: &[f64], z: f64) -> Interval {
        let most = (2.0 * self.dispersion / (self.subjects - 1.0))
            .sqrt()
            .min(1.0);
        let ends = |(&estimate, &error): (&f64, &f64)| {
            let relative = (error / estimate.abs()).min(most).max(1e-12);
            let end = |z: f64| (estimate + error * self.rise(z, relative) / relative).max(0.0);
            (end(-z).min(estimate), end(z))
        };
        estimates.iter().zip(errors).map(ends).collect()
    }

    /// By what share the end at `z` is above a variance with this relative standard error. The cube
    /// root of a chi-squared variable is close to normal (Wilson and Hilferty, 1931).
    fn rise(self, z: f64, relative: f64) -> f64 {
        let sd = relative / 3.0;
        match self.chi_squared {
            true => (-3.0 * (-sd * (sd + z)).max(-0.75).ln_1p()).exp_m1(),
            false => (z * relative).exp_m1(),
        }
    }

    /// For standard deviations, from their squares.
    pub fn rooted(self, squares: &[f64], errors: &[f64]) -> Interval {
        let Interval { lower, upper } = self.skewed(squares, errors, self.level.z);
        let ends = |(lower, upper): (f64, f64)| (lower.max(0.0).sqrt(), upper.sqrt());
        lower.into_iter().zip(upper).map(ends).collect()
    }

    /// For a covariance, skewed away from zero in proportion to the correlation. So the diagonal
    /// is the interval of the variance.
    pub fn covariance(self, estimate: &DMatrix<f64>, errors: &DMatrix<f64>) -> Interval<Vec<f64>> {
        let size = estimate.nrows();
        let row = |s: usize| {
            let (values, errors) = (estimate.column(s), errors.column(s));
            let sizes = values.abs();
            let plain = self.symmetric(sizes.as_slice(), errors.as_slice(), self.level.z);
            let skewed = self.skewed(sizes.as_slice(), errors.as_slice(), self.level.z);
            let ends = |t: usize| {
                let correlation =
                    sizes[t] / estimate[(s, s)].abs().sqrt() / estimate[(t, t)].abs().sqrt();
                let share = correlation.min(1.0);
                let blend = |skewed: f64, plain: f64| share * skewed + (1.0 - share) * plain;
                let near = match s != t && skewed.lower[t] == 0.0 {
                    true => plain.lower[t].min(0.0),
                    false => blend(skewed.lower[t], plain.lower[t]),
                };
                let far = blend(skewed.upper[t], plain.upper[t]);
                if values[t] < 0.0 {
                    (-far, -near)
                } else {
                    (near, far)
                }
            };
            (0..size).map(ends).unzip()
        };
        (0..size).map(row).collect()
    }
}
