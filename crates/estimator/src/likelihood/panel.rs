//! The data of a fit, with everything that no parameter changes.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::chunk::{Batches, Chunk, Standardised, Treatment, pieces};
use super::pilot::{Pilot, Row};
use super::problem::MeanProblem;
use super::screened::Screened;
use crate::model::basis::{BENDS, Bases};
use crate::model::blocks::Blocks;
use crate::model::effects::Effects;
use crate::model::layout::Extent;
use crate::model::parts::noise::NOISE_FLOOR;
use crate::model::{Member, Stored};
use crate::numerics::spare::Spare;
use crate::{Error, Model, Tails};

/// With more observations, the factors' shapes would take half of a fit's memory. Only the lines are kept
/// then, and the others are worked out when they are needed.
const MOST_WITH_SHAPES: usize = 200_000;
/// The share of the curves in a sample.
const ONE_IN: usize = 8;
/// The filter's rounding, as a share of the largest variance.
const PRECISION: f64 = 1e-13;

pub(super) const NO_MAXIMUM: Error = Error::Numerical("the likelihood has no finite maximum");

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
    /// How many of the factors' shapes each visit keeps.
    pub kept_shapes: usize,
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
        let mut panel = Self {
            kept_shapes: match times.len() {
                ..=MOST_WITH_SHAPES => bases.factor.size(),
                _ => BENDS,
            },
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
        panel.fill(&curves);
        Ok(panel)
    }

    pub fn renew(&mut self, treatments: &[Treatment]) -> Result<(), Error> {
        let times = unit_times(self.data)?;
        self.fill(&standardised(self.data, &times, treatments, false));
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
        let mut panel = Self {
            data,
            curves: data.curves.len(),
            ..self.with_chunks(Vec::new())
        };
        panel.fill(&standardised(data, &times, treatments, is_weighted));
        Ok(panel)
    }

    /// A part of a large panel, good only for finding a start.
    pub fn sample(&self) -> Option<Self> {
        let some = self
            .chunks
            .chunks(ONE_IN)
            .filter_map(|all| Chunk::one_in(ONE_IN, all));
        (self.data.is_steady() && self.chunks.len() >= ONE_IN)
            .then(|| self.with_chunks(some.collect()))
    }

    fn with_chunks(&self, chunks: Vec<Chunk>) -> Self {
        Self {
            others: self.others.clone(),
            spare: Spare::default(),
            bases: self.bases.clone(),
            blocks: self.blocks.clone(),
            pilot: self.pilot.clone(),
            chunks,
            ..*self
        }
    }

    fn fill(&mut self, curves: &[Standardised]) {
        // A large panel takes most of the memory, so the old chunks go first.
        self.chunks.clear();
        let columns = (self.data, &self.bases, &self.blocks);
        let chunk =
            |piece: &&[Standardised]| Chunk::new(piece, columns, &self.pilot, self.kept_shapes);
        self.chunks = match &pieces(curves)[..] {
            [only] => vec![chunk(only)],
            all => all.par_iter().map(chunk).collect(),
        };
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

    /// What `work` finds in each chunk, one after another. It needs so many of the factors' `shapes`.
    pub fn collect<T: Send>(
        &self,
        shapes: usize,
        work: impl Fn(Batches) -> Vec<T> + Sync,
    ) -> Vec<T> {
        let work = |chunk: &Chunk| self.within(chunk, shapes, &work);
        match &self.chunks[..] {
            [only] => work(only),
            chunks => chunks.par_iter().flat_map_iter(work).collect(),
        }
    }

    /// Adds up what `work` finds in each chunk, in a fixed order.
    pub fn sum<const N: usize>(
        &self,
        shapes: usize,
        work: impl Fn(Batches) -> [DMatrix<f64>; N] + Sync,
    ) -> [DMatrix<f64>; N] {
        sum_halves(&self.chunks, &|chunk| self.within(chunk, shapes, &work))
    }

    fn within<T>(&self, chunk: &Chunk, shapes: usize, work: impl FnOnce(Batches) -> T) -> T {
        let width = self.blocks.widths.iter().copied().fold(shapes, usize::max);
        chunk.with_shapes(&self.bases.factor, width, work)
    }
}

fn sum_halves<const N: usize>(
    chunks: &[Chunk],
    work: &(dyn Fn(&Chunk) -> [DMatrix<f64>; N] + Sync),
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
