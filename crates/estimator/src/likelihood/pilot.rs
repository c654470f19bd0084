//! Standardises the values: y = offset + scale (a pilot mean + a residual).
//!
//! The pilot is a least-squares spline. Taking it out first keeps sums of squares exact where the
//! mean dwarfs the variation. Where subjects' levels dwarf what happens within them, each subject
//! gets a level of its own in that fit (the within estimator), and the scale follows the rest.

use nalgebra::{DMatrix, DVector};

use crate::Error;
use crate::model::basis::{BENDS, Basis};
use crate::numerics::cholesky::Cholesky;
use crate::numerics::spline::evaluate;
use crate::tuning::USUAL_LEVELS;

/// Residuals below this share of the values are rounding.
const ROUNDING: f64 = 1e-12;
/// The filter subtracts variances, and has no digits left for levels beyond this.
const LARGEST_LEVELS: f64 = 1e5;

#[derive(Clone)]
pub(super) struct Pilot {
    pub offset: f64,
    pub scale: f64,
    /// In the basis that it was fitted with.
    pub coordinates: DVector<f64>,
    /// The size of the subjects' levels, if that is above 1.
    pub levels: f64,
}

impl Pilot {
    /// Both lists run through curves of these `lengths`.
    pub fn new(
        basis: &Basis,
        lengths: &[usize],
        times: &[f64],
        mut values: Vec<f64>,
    ) -> Result<Self, Error> {
        let largest = values.iter().fold(0.0, |most, value| value.abs().max(most));
        let offset = values.iter().sum::<f64>() / values.len() as f64;
        // At unit size no square can underflow.
        values
            .iter_mut()
            .for_each(|value| *value = (*value - offset) / largest);
        let splines: Vec<_> = times.iter().map(|&time| basis.knots.at(time)).collect();
        let residuals = |coordinates: &DVector<f64>| -> Vec<f64> {
            let coefficients = basis.coefficients(coordinates.as_slice());
            (values.iter().zip(&splines))
                .map(|(value, &at)| value - evaluate(&coefficients, at))
                .collect()
        };
        let [pooled, mut within] = least_squares(basis, lengths, &splines, &values)?;
        let mut rest = residuals(&within);
        let level = rest.iter().sum::<f64>() / rest.len() as f64;
        within[0] += level;
        rest.iter_mut().for_each(|value| *value -= level);

        let mut spread = root_mean_square(&rest);
        let levels = spread / (USUAL_LEVELS * spread_within(lengths, &rest, basis.size()));
        let (coordinates, levels) = if levels > 1.0 {
            (within, levels.min(LARGEST_LEVELS))
        } else {
            rest = residuals(&pooled);
            spread = root_mean_square(&rest);
            (pooled, 1.0)
        };
        if spread < ROUNDING {
            return Err(Error::IdenticalCurves);
        }
        let unit = spread / levels;
        Ok(Self {
            offset,
            scale: unit * largest,
            coordinates: coordinates / unit,
            levels,
        })
    }
}

fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

/// The spread of values around their subject's level. It is infinite if a mean of `splines`
/// coefficients leaves too few to tell.
fn spread_within(lengths: &[usize], mut values: &[f64], splines: usize) -> f64 {
    let freedom = values.len() - lengths.len();
    let mut squares = 0.0;
    for own in lengths
        .iter()
        .filter_map(|&length| values.split_off(..length))
    {
        let level = own.iter().sum::<f64>() / own.len() as f64;
        squares += own.iter().map(|value| (value - level).powi(2)).sum::<f64>();
    }
    if freedom > splines / 2 {
        (squares / freedom as f64).sqrt()
    } else {
        f64::INFINITY
    }
}

/// The coordinates of the fit to all values, and of that to their differences within subjects.
fn least_squares(
    basis: &Basis,
    lengths: &[usize],
    mut splines: &[(usize, [f64; 4])],
    mut values: &[f64],
) -> Result<[DVector<f64>; 2], Error> {
    let (size, count) = (basis.size(), values.len() as f64);
    // The values are the last column.
    let [mut pooled, mut between] = [(); 2].map(|()| DMatrix::zeros(size, size + 1));
    let mut sums = DVector::zeros(size + 1);
    for &length in lengths {
        sums.fill(0.0);
        let own = splines.split_off(..length).into_iter().flatten();
        for ((first, splines), value) in own.zip(values.split_off(..length).into_iter().flatten()) {
            sums[size] += value;
            for (row, left) in (*first..).zip(splines) {
                sums[row] += left;
                pooled[(row, size)] += left * value;
                (*first..)
                    .zip(splines)
                    .for_each(|(column, right)| pooled[(row, column)] += left * right);
            }
        }
        between.ger(1.0 / length as f64, &sums.rows(0, size), &sums, 1.0);
    }
    let solve = |sums: DMatrix<f64>, ridge: f64| {
        let mut normal = basis.shapes.tr_mul(&sums.columns(0, size)) * &basis.shapes;
        (0..BENDS).for_each(|line| normal[(line, line)] += ridge);
        // Enough of a penalty that a handful of observations is not interpolated.
        (BENDS..size).for_each(|bend| normal[(bend, bend)] += (10.0 / count).max(1e-4));
        let factor = Cholesky::new(normal).ok_or(Error::TooFewTimes(1))?;
        Ok(factor.solve(&basis.shapes.tr_mul(&sums.column(size))))
    };
    Ok([
        solve(pooled.clone(), 0.0)?,
        solve(pooled - between, 1e-9 * count)?,
    ])
}
