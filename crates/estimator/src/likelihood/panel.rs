//! Standardised curves, four to a vector, with everything that no parameter changes.

use std::collections::HashMap;
use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::model::basis::{BENDS, Bases, Basis};
use crate::model::cells::cell_of;
use crate::model::state::{Batch, LANES, Visit};
use crate::numerics::cholesky::Cholesky;
use crate::numerics::lanes::Four;
use crate::numerics::spline::evaluate;
use crate::{Curve, Error, Grid};

/// Visits in a piece of work. It is fixed, so sums are taken in one order on any number of threads.
const CHUNK: usize = 512;
/// Residuals below this share of the values are rounding.
const ROUNDING: f64 = 1e-12;

/// Consecutive batches, which one thread works through.
pub(super) struct Chunk {
    visits: Vec<Visit>,
    shapes: Vec<Four>,
    batches: Vec<Range<usize>>,
}

impl Chunk {
    fn new(curves: &[Standardised], bases: &Bases) -> Self {
        let width = bases.factor.size();
        let length = |batch: &[Standardised]| batch[batch.len() - 1].0.len();
        let total = curves.chunks(LANES).map(length).sum();
        let mut chunk = Self {
            visits: vec![bytemuck::Zeroable::zeroed(); total],
            shapes: vec![Four::ZERO; total * width],
            batches: Vec::new(),
        };
        let mut start = 0;
        for batch in curves.chunks(LANES) {
            for (lane, (times, values)) in batch.iter().enumerate() {
                for (index, &time) in times.iter().enumerate() {
                    let visit = &mut chunk.visits[start + index];
                    visit.gap.0[lane] = time - times[index.saturating_sub(1)];
                    visit.value.0[lane] = values[index];
                    let (cell, into_cell) = cell_of(time);
                    (visit.cell[lane], visit.into_cell.0[lane]) = (cell as u8, into_cell);
                    let (first, splines) = bases.mean.knots.at(time);
                    (visit.first_mean_spline[lane], visit.mean_splines[lane]) =
                        (first as u8, splines);
                    for (slot, value) in visit.scale.iter_mut().zip(bases.scale.at(time)) {
                        slot.0[lane] = value;
                    }
                    visit.scale[0].0[lane] = 1.0;
                    let shapes = &mut chunk.shapes[(start + index) * width..];
                    for (slot, value) in shapes.iter_mut().zip(bases.factor.at(time)) {
                        slot.0[lane] = value;
                    }
                }
            }
            chunk.batches.push(start..start + length(batch));
            start += length(batch);
        }
        chunk
    }

    pub fn batches(&self) -> impl Iterator<Item = Batch<'_>> {
        let width = self.shapes.len() / self.visits.len();
        self.batches.iter().map(move |range| Batch {
            visits: &self.visits[range.clone()],
            shapes: &self.shapes[range.start * width..range.end * width],
        })
    }
}

/// A curve's times in [0, 1], and its residuals from the pilot mean.
type Standardised<'a> = (&'a [f64], &'a [f64]);

pub(super) struct Panel {
    pub bases: Bases,
    pub curves: usize,
    /// Every observation's time, in [0, 1] and in order.
    pub times: Vec<f64>,
    /// Values are (y - offset) / scale, less the pilot mean.
    pub offset: f64,
    pub scale: f64,
    /// The coordinates of a least-squares mean. Taking it out first keeps sums of squares exact
    /// where the mean dwarfs the variation.
    pub pilot: DVector<f64>,
    chunks: Vec<Chunk>,
}

impl Panel {
    /// `curves` are in canonical order, so shortest first.
    pub fn new(curves: &[&Curve], grid: Grid) -> Result<Self, Error> {
        let times = curves.iter().flat_map(|curve| curve.times());
        let times: Vec<f64> = times
            .map(|&time| grid.to_unit(time))
            .collect::<Result<_, _>>()?;
        let mut values: Vec<f64> = curves.iter().flat_map(|c| c.values()).copied().collect();
        let largest = values.iter().fold(0.0, |most, value| value.abs().max(most));
        let offset = values.iter().sum::<f64>() / values.len() as f64;
        // At unit size no square can underflow.
        for value in &mut values {
            *value = (*value - offset) / largest;
        }

        let mut sorted = times.clone();
        sorted.par_sort_unstable_by(f64::total_cmp);
        let bases = Bases::new(&sorted);
        let pilot = subtract_pilot_mean(&bases.mean, &times, &mut values)?;
        let squares: f64 = values.iter().map(|value| value * value).sum();
        let spread = (squares / values.len() as f64).sqrt();
        if spread < ROUNDING || are_copies(curves) {
            return Err(Error::IdenticalCurves);
        }
        values.iter_mut().for_each(|value| *value /= spread);

        Ok(Self {
            chunks: chunks(curves, &times, &values, &bases),
            bases,
            curves: curves.len(),
            times: sorted,
            offset,
            scale: spread * largest,
            pilot: pilot / spread,
        })
    }

    /// Adds up what `work` finds in each chunk, in a fixed order.
    pub fn sum<const N: usize>(
        &self,
        work: impl Fn(&Chunk) -> [DMatrix<f64>; N] + Sync + Send,
    ) -> [DMatrix<f64>; N] {
        sum_halves(&self.chunks, &work)
    }
}

/// Whether every time is seen more than once, and always with one value. A mean too jagged for
/// the splines would otherwise pass for variation.
fn are_copies(curves: &[&Curve]) -> bool {
    let mut seen = HashMap::new();
    for curve in curves {
        for (time, &value) in curve.times().iter().zip(curve.values()) {
            let (first, count) = seen.entry(time.to_bits()).or_insert((value, 0_usize));
            if *first != value {
                return false;
            }
            *count += 1;
        }
    }
    seen.values().all(|&(_, count)| count > 1)
}

fn sum_halves<const N: usize>(
    chunks: &[Chunk],
    work: &(impl Fn(&Chunk) -> [DMatrix<f64>; N] + Sync),
) -> [DMatrix<f64>; N] {
    if let [chunk] = chunks {
        return work(chunk);
    }
    let (early, late) = chunks.split_at(chunks.len() / 2);
    let (mut sums, terms) = rayon::join(|| sum_halves(early, work), || sum_halves(late, work));
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += term;
    }
    sums
}

fn chunks(curves: &[&Curve], times: &[f64], values: &[f64], bases: &Bases) -> Vec<Chunk> {
    let mut end = 0;
    let standardised = curves.iter().map(|curve| {
        let range = end..end + curve.len();
        end = range.end;
        (&times[range.clone()], &values[range])
    });
    let standardised: Vec<Standardised> = standardised.collect();
    let (mut pieces, mut rest) = (Vec::new(), &standardised[..]);
    while !rest.is_empty() {
        let mut visits = 0;
        let batches = rest.chunks(LANES).take_while(|batch| {
            let has_room = visits < CHUNK;
            visits += batch[batch.len() - 1].0.len();
            has_room
        });
        let piece;
        (piece, rest) = rest.split_at(batches.map(<[_]>::len).sum());
        pieces.push(piece);
    }
    match pieces[..] {
        [only] => vec![Chunk::new(only, bases)],
        _ => pieces.par_iter().map(|p| Chunk::new(p, bases)).collect(),
    }
}

fn subtract_pilot_mean(
    basis: &Basis,
    times: &[f64],
    values: &mut [f64],
) -> Result<DVector<f64>, Error> {
    let size = basis.size();
    let (mut normal, mut target) = (DMatrix::zeros(size, size), DVector::zeros(size));
    for (&time, value) in times.iter().zip(&*values) {
        let (first, splines) = basis.knots.at(time);
        for (row, left) in splines.iter().enumerate() {
            target[first + row] += left * value;
            for (column, right) in splines.iter().enumerate() {
                normal[(first + row, first + column)] += left * right;
            }
        }
    }
    let mut normal = basis.shapes.tr_mul(&normal) * &basis.shapes;
    // Enough of a penalty that a handful of observations is not interpolated.
    let penalty = 10.0 / times.len() as f64;
    (BENDS..size).for_each(|bend| normal[(bend, bend)] += penalty.max(1e-4));
    let factor = Cholesky::new(normal).ok_or(Error::TooFewTimes(1))?;
    let pilot = factor.solve(&basis.shapes.tr_mul(&target));
    let coefficients = basis.coefficients(pilot.as_slice());
    for (&time, value) in times.iter().zip(values) {
        *value -= evaluate(&coefficients, basis.knots.at(time));
    }
    Ok(pilot)
}
