//! Standardised curves, four to a vector, with everything that no parameter changes.

use std::ops::Range;

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::pilot::Pilot;
use super::screened::Screened;
use crate::model::basis::Bases;
use crate::model::cells::cell_of;
use crate::model::layout::Extent;
use crate::model::parts::noise::NOISE_FLOOR;
use crate::model::state::{Batch, LANES, Visit};

use crate::Error;
use crate::numerics::lanes::Four;
use crate::numerics::spline::evaluate;

/// Visits in a piece of work. It is fixed, so sums are taken in one order on any number of threads.
const CHUNK: usize = 512;
/// The filter's rounding, as a share of the largest variance.
const PRECISION: f64 = 1e-13;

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
                    if let Some(clock) = &bases.clock {
                        let reading = |time| evaluate(clock, bases.scale.knots.at(time));
                        visit.clock_gap.0[lane] =
                            reading(time) - reading(times[index.saturating_sub(1)]);
                    }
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

pub(super) struct Panel<'a> {
    pub data: &'a Screened<'a>,
    pub bases: Bases,
    pub curves: usize,
    pub pilot: Pilot,
    pub extent: Extent,
    chunks: Vec<Chunk>,
}

impl<'a> Panel<'a> {
    pub fn new(data: &'a Screened<'a>, bases: Bases) -> Result<Self, Error> {
        let times = data.curves.iter().flat_map(|curve| curve.times());
        let times: Vec<f64> = times
            .map(|&time| data.grid.to_unit(time))
            .collect::<Result<_, _>>()?;
        let mut values: Vec<f64> = data
            .curves
            .iter()
            .flat_map(|c| c.values())
            .copied()
            .collect();
        let lengths: Vec<usize> = data.curves.iter().map(|curve| curve.len()).collect();
        let pilot = Pilot::subtract(&bases.mean, &lengths, &times, &mut values)?;
        let rounding = (data.rounding_sd / pilot.scale).powi(2);
        Ok(Self {
            data,
            chunks: chunks(&lengths, &times, &values, &bases),
            curves: lengths.len(),
            extent: Extent {
                factor_splines: bases.factor.size(),
                noise_floor: rounding
                    .max(PRECISION * pilot.levels.powi(2))
                    .max(NOISE_FLOOR),
                levels: pilot.levels,
            },
            bases,
            pilot,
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

fn chunks(lengths: &[usize], times: &[f64], values: &[f64], bases: &Bases) -> Vec<Chunk> {
    let mut end = 0;
    let standardised = lengths.iter().map(|length| {
        let range = end..end + length;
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
