//! Standardised curves as the solver reads them, four to a vector.

use std::ops::Range;

use super::pilot::{Pilot, Row};
use super::screened::Screened;
use crate::Curve;
use crate::model::basis::{Bases, Basis};
use crate::model::blocks::Blocks;
use crate::model::cells::cell_of;
use crate::model::state::{Batch, LANES, Visit};
use crate::numerics::lanes::Four;
use crate::numerics::spline::evaluate;
use crate::predict::Site;

/// Visits in a piece of work. It is fixed, so sums are taken in one order on any number of threads.
const CHUNK: usize = 512;

/// A subject's sites and its scale, unless its values are taken as they are.
pub(super) type Treatment = Option<Box<(Vec<Site>, f64)>>;

/// What decides a row of X.
type Columns<'a> = (&'a Screened<'a>, &'a Bases, &'a Blocks);

/// Consecutive batches, which one thread works through.
#[derive(Default)]
pub(super) struct Chunk {
    visits: Vec<Visit>,
    shapes: Vec<Four>,
    covariates: Vec<Four>,
    batches: Vec<Range<usize>>,
}

impl Chunk {
    /// Each visit keeps `width` of the factors' shapes.
    pub fn new(
        curves: &[Standardised],
        (data, bases, blocks): Columns,
        pilot: &Pilot,
        width: usize,
    ) -> Self {
        let (coefficients, mut row) = (&blocks.shapes * &pilot.coordinates, Row::new());
        let covariates = data.coding.width();
        let length = |batch: &[Standardised]| batch[batch.len() - 1].times.len();
        let total = curves.chunks(LANES).map(length).sum();
        let mut chunk = Self {
            visits: vec![bytemuck::Zeroable::zeroed(); total],
            shapes: vec![Four::ZERO; total * width],
            covariates: vec![Four::ZERO; total * covariates],
            batches: Vec::new(),
        };
        let mut start = 0;
        for batch in curves.chunks(LANES) {
            for (lane, curve) in batch.iter().enumerate() {
                let times = curve.times;
                for (index, &time) in times.iter().enumerate() {
                    let visit = &mut chunk.visits[start + index];
                    visit.gap.0[lane] = time - times[index.saturating_sub(1)];
                    if let Some(clock) = &bases.clock {
                        let reading = |time| evaluate(clock, bases.scale.knots.at(time));
                        visit.clock_gap.0[lane] =
                            reading(time) - reading(times[index.saturating_sub(1)]);
                    }

                    let (cell, into_cell) = cell_of(time);
                    (visit.cell[lane], visit.into_cell.0[lane]) = (cell as u8, into_cell);
                    row.clear();
                    curve.write_row(index, (data, bases, blocks), &mut row);
                    let (first, splines) = (row[0].0, [0, 1, 2, 3].map(|k| row[k].1));
                    let (site, scale) = curve.site(index);
                    let residual = (site.value - pilot.offset) / pilot.scale
                        - row
                            .iter()
                            .map(|&(column, x)| x * coefficients[column])
                            .sum::<f64>();
                    let slots = &mut chunk.covariates[(start + index) * covariates..];
                    for (slot, z) in slots
                        .iter_mut()
                        .zip(data.coding.code(curve.curve.covariates(index)))
                    {
                        slot.0[lane] = z / scale;
                    }
                    // A subject's weight divides both sides of the equation of its mean.
                    (visit.first_mean_spline[lane], visit.mean_splines[lane]) =
                        (first as u8, splines.map(|value| value / scale));
                    (visit.value.0[lane], visit.inflation.0[lane]) =
                        (residual / scale, site.inflation);
                    visit.extra.0[lane] = site.extra / pilot.scale / pilot.scale;
                    for (slot, value) in visit.scale.iter_mut().zip(bases.scale.at(time)) {
                        slot.0[lane] = value;
                    }
                    visit.scale[0].0[lane] = 1.0;
                    let shapes = &mut chunk.shapes[(start + index) * width..][..width];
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

    /// Batches from all through some chunks, since curves that are neighbours are alike.
    pub fn one_in(stride: usize, chunks: &[Self]) -> Option<Self> {
        let all = chunks.iter().flat_map(|chunk| {
            Batches {
                chunk,
                shapes: &chunk.shapes,
            }
            .iter()
        });
        let mut sample = Self::default();
        for batch in all.skip(stride / 2).step_by(stride) {
            let start = sample.visits.len();
            sample.batches.push(start..start + batch.visits.len());
            sample.visits.extend(batch.visits);
            sample.shapes.extend(batch.shapes);
            sample.covariates.extend(batch.covariates);
        }
        (!sample.batches.is_empty()).then_some(sample)
    }

    /// Does `work` on its batches, with so many of the factors' shapes or more.
    pub fn with_shapes<T>(
        &self,
        basis: &Basis,
        width: usize,
        work: impl FnOnce(Batches) -> T,
    ) -> T {
        let (chunk, mut shapes, mut more) = (self, &self.shapes, Vec::new());
        if shapes.len() < width * self.visits.len() {
            more.resize(width * self.visits.len(), Four::ZERO);
            for (row, visit) in more.chunks_exact_mut(width).zip(&self.visits) {
                for lane in (0..LANES).filter(|&lane| visit.scale[0].0[lane] > 0.0) {
                    for (slot, value) in row.iter_mut().zip(basis.at(visit.time().0[lane])) {
                        slot.0[lane] = value;
                    }
                }
            }
            shapes = &more;
        }
        work(Batches { chunk, shapes })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Batches<'a> {
    chunk: &'a Chunk,
    shapes: &'a [Four],
}

impl<'a> Batches<'a> {
    pub fn iter(self) -> impl Iterator<Item = Batch<'a>> {
        let Self { chunk, shapes } = self;
        let all = Batch {
            visits: &chunk.visits,
            shapes,
            width: shapes.len() / chunk.visits.len(),
            covariates: &chunk.covariates,
        };
        chunk
            .batches
            .iter()
            .map(move |visits| all.part(visits.clone()))
    }
}

pub(super) struct Standardised<'a> {
    /// In [0, 1].
    pub times: &'a [f64],
    pub curve: &'a Curve,
    pub treatment: &'a Treatment,
    pub is_weighted: bool,
}

impl Standardised<'_> {
    /// The mean's four splines, and then the effects.
    pub fn write_row(&self, index: usize, (data, bases, blocks): Columns, row: &mut Row) {
        let (first, splines) = bases.mean.knots.at(self.times[index]);
        row.extend((first..).zip(splines));
        let mut level = blocks.splines();
        for (z, &width) in data
            .coding
            .code(self.curve.covariates(index))
            .zip(&blocks.widths)
        {
            row.extend(
                (level..level + width)
                    .zip(bases.factor.at(self.times[index]).map(|shape| z * shape)),
            );
            level += width;
        }
    }

    /// With the subject's scale.
    pub fn site(&self, index: usize) -> (Site, f64) {
        match self.treatment.as_deref() {
            None => (Site::exact(self.curve.values()[index]), 1.0),
            Some((sites, scale)) if self.is_weighted => (sites[index], *scale),
            Some((sites, _)) => (
                Site {
                    inflation: 1.0,
                    ..sites[index]
                },
                1.0,
            ),
        }
    }
}

/// The curves of each chunk.
pub(super) fn pieces<'a>(curves: &'a [Standardised<'a>]) -> Vec<&'a [Standardised<'a>]> {
    let (mut pieces, mut rest) = (Vec::new(), curves);
    while !rest.is_empty() {
        let mut visits = 0;
        let batches = rest.chunks(LANES).take_while(|batch| {
            let has_room = visits < CHUNK;
            visits += batch[batch.len() - 1].times.len();
            has_room
        });
        let piece;
        (piece, rest) = rest.split_at(batches.map(<[_]>::len).sum());
        pieces.push(piece);
    }
    pieces
}
