//! Standardises the values: y = offset + scale (a pilot mean + a residual).
//!
//! The pilot is a least-squares fit of the mean and the effects. Taking it out first keeps sums of squares exact where the
//! mean dwarfs the variation. Where subjects' levels dwarf what happens within them, each subject
//! gets a level of its own in that fit (the within estimator), and the scale follows the rest.

use nalgebra::{DMatrix, DVector};

use crate::Error;
use crate::model::blocks::Blocks;
use crate::numerics::cholesky::Cholesky;

use crate::tuning::USUAL_LEVELS;

/// Residuals below this share of the values are rounding.
const ROUNDING: f64 = 1e-12;
/// The filter subtracts variances, and has no digits left for levels beyond this.
const LARGEST_LEVELS: f64 = 1e5;

#[derive(Clone)]
pub(super) struct Pilot {
    pub offset: f64,
    pub scale: f64,
    /// In the blocks that it was fitted with.
    pub coordinates: DVector<f64>,
    /// The size of the subjects' levels, if that is above 1.
    pub levels: f64,
}

/// The entries of a row of X that are not zero, each with its column.
pub(super) type Row = Vec<(usize, f64)>;

impl Pilot {
    /// The values run through curves of these `lengths`, and `write_row` adds the entries of each.
    pub fn new(
        blocks: &Blocks,
        lengths: &[usize],
        write_row: impl Fn(usize, usize, &mut Row),
        mut values: Vec<f64>,
    ) -> Result<Self, Error> {
        let largest = values.iter().fold(0.0, |most, value| value.abs().max(most));
        let offset = values.iter().sum::<f64>() / values.len() as f64;
        // At unit size no square can underflow.
        values
            .iter_mut()
            .for_each(|value| *value = (*value - offset) / largest);
        let residuals = |coordinates: &DVector<f64>| -> Vec<f64> {
            let (coefficients, mut row) = (&blocks.shapes * coordinates, Row::new());
            let places = lengths
                .iter()
                .enumerate()
                .flat_map(|(subject, &length)| (0..length).map(move |index| (subject, index)));
            let residual = |((subject, index), value): (_, &f64)| {
                row.clear();
                write_row(subject, index, &mut row);
                value
                    - row
                        .iter()
                        .map(|&(column, x)| x * coefficients[column])
                        .sum::<f64>()
            };
            places.zip(&values).map(residual).collect()
        };
        let [pooled, mut within] = least_squares(blocks, lengths, &write_row, &values)?;
        let mut rest = residuals(&within);
        let level = rest.iter().sum::<f64>() / rest.len() as f64;
        within[0] += level;
        rest.iter_mut().for_each(|value| *value -= level);

        let spread = root_mean_square(&residuals(&pooled));
        let levels = spread / (USUAL_LEVELS * spread_within(lengths, &rest, blocks.columns()));
        let (coordinates, levels) = match levels > 1.0 {
            true => (within, levels.min(LARGEST_LEVELS)),
            false => (pooled, 1.0),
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
    blocks: &Blocks,
    lengths: &[usize],
    write_row: &impl Fn(usize, usize, &mut Row),
    mut values: &[f64],
) -> Result<[DVector<f64>; 2], Error> {
    let (size, count) = (blocks.columns(), values.len() as f64);
    // The values are the last column.
    let [mut pooled, mut between] = [(); 2].map(|()| DMatrix::zeros(size, size + 1));
    let (mut sums, mut row) = (DVector::zeros(size + 1), Row::new());
    for (subject, &length) in lengths.iter().enumerate() {
        sums.fill(0.0);
        for (index, &value) in values.split_off(..length).into_iter().flatten().enumerate() {
            row.clear();
            write_row(subject, index, &mut row);
            for (column, right) in row.iter().copied().chain([(size, value)]) {
                sums[column] += right;
                row.iter()
                    .for_each(|&(other, left)| pooled[(other, column)] += left * right);
            }
        }
        between.ger(1.0 / length as f64, &sums.rows(0, size), &sums, 1.0);
    }
    let solve = |sums: DMatrix<f64>, ridge: f64| {
        let mut normal = blocks.shapes.tr_mul(&sums.columns(0, size)) * &blocks.shapes;
        for block in &blocks.all {
            block
                .lines
                .clone()
                .for_each(|line| normal[(line, line)] += ridge * count);
            // Enough of a penalty that a handful of observations is not interpolated.
            block
                .bends
                .clone()
                .for_each(|bend| normal[(bend, bend)] += (10.0 / count).max(1e-4));
        }
        let factor = Cholesky::new(normal).ok_or(Error::TooFewTimes(1))?;
        Ok(factor.solve(&blocks.shapes.tr_mul(&sums.column(size))))
    };
    Ok([
        solve(pooled.clone(), 1e-14)?,
        solve(pooled - between, 1e-9)?,
    ])
}
