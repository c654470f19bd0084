//! Standardised curves, four to a vector, with everything that no parameter changes.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::pilot::{Pilot, Row};
use super::problem::MeanProblem;
use super::screened::Screened;
use crate::model::basis::Bases;
use crate::model::blocks::Blocks;
use crate::model::cells::cell_of;
use crate::model::effects::Effects;
use crate::model::layout::Extent;
use crate::model::parts::noise::NOISE_FLOOR;
use crate::model::state::{Batch, LANES, Visit};

use crate::model::{Member, Stored};
use crate::numerics::lanes::Four;
use crate::numerics::spare::Spare;
use crate::numerics::spline::evaluate;

use crate::predict::Site;
use crate::{Curve, Error, Model, Tails};

/// Visits in a piece of work. It is fixed, so sums are taken in one order on any number of threads.
const CHUNK: usize = 512;
/// The filter's rounding, as a share of the largest variance.
const PRECISION: f64 = 1e-13;

pub(super) const NO_MAXIMUM: Error = Error::Numerical("the likelihood has no finite maximum");

/// Consecutive batches, which one thread works through.
pub(super) struct Chunk {
    visits: Vec<Visit>,
    shapes: Vec<Four>,
    covariates: Vec<Four>,
    batches: Vec<Range<usize>>,
}

impl Chunk {
    fn new(curves: &[Standardised], panel: &Panel) -> Self {
        let Panel {
            data,
            bases,
            blocks,
            pilot,
            ..
        } = panel;
        let (coefficients, mut row) = (&blocks.shapes * &pilot.coordinates, Row::new());
        let (width, covariates) = (bases.factor.size(), data.coding.width());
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
        let [width, covariates] =
            [&self.shapes, &self.covariates].map(|all| all.len() / self.visits.len());
        self.batches.iter().map(move |range| Batch {
            visits: &self.visits[range.clone()],
            shapes: &self.shapes[range.start * width..range.end * width],
            covariates: &self.covariates[range.start * covariates..range.end * covariates],
        })
    }
}

/// A subject's sites and its scale, unless its values are taken as they are.
pub(super) type Treatment = Option<Box<(Vec<Site>, f64)>>;

struct Standardised<'a> {
    /// In [0, 1].
    times: &'a [f64],
    curve: &'a Curve,
    treatment: &'a Treatment,
    is_weighted: bool,
}

impl Standardised<'_> {
    /// The mean's four splines, and then the effects.
    fn write_row(
        &self,
        index: usize,
        (data, bases, blocks): (&Screened, &Bases, &Blocks),
        row: &mut Row,
    ) {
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
    fn site(&self, index: usize) -> (Site, f64) {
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

pub(super) struct Panel<'a> {
    pub data: &'a Screened<'a>,
    pub bases: Bases,
    pub blocks: Blocks,
    pub curves: usize,
    pub pilot: Pilot,
    pub extent: Extent,
    /// If these curves are one group of several, what the others say of the mean.
    pub others: Option<MeanProblem>,
    pub spare: Spare,
    chunks: Vec<Chunk>,
}

impl<'a> Panel<'a> {
    pub fn new(
        data: &'a Screened<'a>,
        treatments: &[Treatment],
        bases: Bases,
    ) -> Result<Self, Error> {
        let times = unit_times(data)?;
        let curves = standardised(data, &times, treatments, false);
        let values = curves
            .iter()
            .flat_map(|curve| (0..curve.times.len()).map(|index| curve.site(index).0.value));
        let lengths: Vec<usize> = curves.iter().map(|curve| curve.times.len()).collect();
        let blocks = Blocks::new(&bases, &data.coding, data.start())?;
        let write_row = |subject: usize, index, row: &mut Row| {
            curves[subject].write_row(index, (data, &bases, &blocks), row)
        };
        let pilot = Pilot::new(&blocks, &lengths, write_row, values.collect())?;
        let rounding = (data.rounding_sd / pilot.scale).powi(2);
        let panel = Self {
            data,
            others: None,
            spare: Spare::default(),
            chunks: Vec::new(),
            curves: curves.len(),
            extent: Extent {
                factor_splines: bases.factor.size(),
                noise_floor: rounding
                    .max(PRECISION * pilot.levels.powi(2))
                    .max(NOISE_FLOOR),
                levels: pilot.levels,
            },
            bases,
            blocks,
            pilot,
        };
        Ok(panel.filled(&curves))
    }

    /// Frees its memory, of which a large panel takes most. It is of no use until it is renewed.
    pub fn release(&mut self) {
        self.chunks = Vec::new();
    }

    pub fn renew(&mut self, treatments: &[Treatment]) -> Result<(), Error> {
        self.release();
        *self = self.of(self.data, treatments, false)?;
        Ok(())
    }

    /// For some or all of its curves, in the same units, so that a model of one panel is a model of the other.
    pub fn of(
        &self,
        data: &'a Screened<'a>,
        treatments: &[Treatment],
        is_weighted: bool,
    ) -> Result<Self, Error> {
        let times = unit_times(data)?;
        let empty = Self {
            data,
            curves: data.curves.len(),
            others: self.others.clone(),
            spare: Spare::default(),
            bases: self.bases.clone(),
            blocks: self.blocks.clone(),
            pilot: self.pilot.clone(),
            chunks: Vec::new(),
            ..*self
        };
        Ok(empty.filled(&standardised(data, &times, treatments, is_weighted)))
    }

    fn filled(mut self, curves: &[Standardised]) -> Self {
        self.chunks = match pieces(curves)[..] {
            [only] => vec![Chunk::new(only, &self)],
            ref all => all
                .par_iter()
                .map(|piece| Chunk::new(piece, &self))
                .collect(),
        };
        self
    }

    /// What these curves alone say of the mean, from a problem of this panel.
    pub fn own(&self, problem: &MeanProblem) -> MeanProblem {
        let others = self.others.iter().map(|others| (-1.0, others));
        MeanProblem::sum([(1.0, problem)].into_iter().chain(others))
    }

    /// From a coefficient for each of the solver's columns.
    pub fn effects(&self, coefficients: &[f64]) -> Effects {
        self.blocks
            .effects(&self.data.coding, &self.bases.factor, coefficients)
    }

    /// A model in the data's units, from such coefficients.
    pub fn model(
        &self,
        mean: &DVector<f64>,
        members: Vec<Member>,
        tails: Option<Tails>,
    ) -> Result<Model, Error> {
        let stored = Stored {
            domain: self.data.grid.domain(),
            offset: self.pilot.offset,
            scale: self.pilot.scale,
            knots: self.bases.knots(),
            mean: mean.as_slice()[..self.blocks.splines()].to_vec(),
            effects: self.effects(mean.as_slice()),
            members,
            known: self.data.known.clone(),
            merges_copies: self.data.copies > 0,
            tails,
            holes: Vec::new(),
            groups: Vec::new(),
        };
        Model::try_from(stored).map_err(|_| NO_MAXIMUM)
    }

    /// What `work` finds in each chunk, one after another.
    pub fn collect<T: Send>(&self, work: impl Fn(&Chunk) -> Vec<T> + Sync + Send) -> Vec<T> {
        match &self.chunks[..] {
            [only] => work(only),
            chunks => chunks.par_iter().flat_map_iter(work).collect(),
        }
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

fn unit_times(data: &Screened) -> Result<Vec<f64>, Error> {
    let times = data.curves.iter().flat_map(|curve| curve.times());
    times.map(|&time| data.grid.to_unit(time)).collect()
}

fn standardised<'a>(
    data: &'a Screened,
    mut times: &'a [f64],
    treatments: &'a [Treatment],
    is_weighted: bool,
) -> Vec<Standardised<'a>> {
    let each = data
        .curves
        .iter()
        .zip(treatments)
        .map(|(curve, treatment)| Standardised {
            times: times.split_off(..curve.len()).unwrap_or_default(),
            curve,
            treatment,
            is_weighted,
        });
    each.collect()
}

fn pieces<'a>(curves: &'a [Standardised<'a>]) -> Vec<&'a [Standardised<'a>]> {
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
