//! Curves in a canonical order, dealt into folds, with times mapped to [0, 1].

use std::ops::Range;

use rayon::prelude::*;

use crate::observations::grid::interpolate;
use crate::observations::{PARALLEL_FROM, checked};
use crate::{Curve, Error, Grid};

const FOLDS: usize = 5;
/// A fixed number, so that sums are taken in one order however many threads there are.
const PARTS: usize = 8;

pub(crate) struct Sample {
    times: Vec<f64>,
    values: Vec<f64>,
    /// Where each curve starts, and where the last one ends.
    starts: Vec<usize>,
    /// The curves of each fold, shortest first.
    folds: Vec<Range<usize>>,
}

impl Sample {
    pub fn new(
        curves: &[Curve],
        domain: Option<(f64, f64)>,
        grid_size: usize,
    ) -> Result<(Self, Grid), Error> {
        let (ordered, grid) = checked(curves, domain, grid_size)?;
        let observations: usize = ordered.iter().map(|curve| curve.len()).sum();
        let mut sample = Self {
            times: Vec::with_capacity(observations),
            values: Vec::with_capacity(observations),
            starts: vec![0],
            folds: Vec::new(),
        };
        let fold_count = FOLDS.min(ordered.len());
        for fold in 0..fold_count {
            let first = sample.curve_count();
            for curve in ordered.iter().skip(fold).step_by(fold_count) {
                for &time in curve.times() {
                    sample.times.push(grid.to_unit(time)?);
                }
                sample.values.extend_from_slice(curve.values());
                sample.starts.push(sample.times.len());
            }
            sample.folds.push(first..sample.curve_count());
        }
        Ok((sample, grid))
    }

    pub fn curve_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each value less the mean, which is given on a grid.
    pub fn residuals(&self, mean: &[f64]) -> Vec<f64> {
        let residual = |(&time, value): (&f64, &f64)| value - interpolate(mean, time);
        self.times.iter().zip(&self.values).map(residual).collect()
    }

    /// The folds, carrying `values` in place of the observed ones.
    pub fn folds<'a>(&'a self, values: &'a [f64]) -> Vec<Batch<'a>> {
        let batch = |fold: &Range<usize>| self.batch(values, fold.clone());
        self.folds.iter().map(batch).collect()
    }

    /// All curves, cut into pieces that are worth a thread each.
    pub fn parts<'a>(&'a self, values: &'a [f64]) -> Vec<Batch<'a>> {
        let parts = if self.is_large() { PARTS } else { 1 };
        let boundary = |part: usize| {
            let observation = self.times.len() * part / parts;
            self.starts.partition_point(|&start| start < observation)
        };
        (0..parts)
            .map(|part| self.batch(values, boundary(part)..boundary(part + 1)))
            .collect()
    }

    /// Maps over `items` in order, on several threads if the sample is large.
    pub fn map<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&I) -> T + Sync + Send,
    ) -> Vec<T> {
        if self.is_large() {
            items.par_iter().with_max_len(1).map(work).collect()
        } else {
            items.iter().map(work).collect()
        }
    }

    fn is_large(&self) -> bool {
        self.times.len() >= PARALLEL_FROM
    }

    fn batch<'a>(&'a self, values: &'a [f64], curves: Range<usize>) -> Batch<'a> {
        Batch {
            times: &self.times,
            values,
            starts: &self.starts[curves.start..=curves.end],
        }
    }
}

/// Some consecutive curves of a sample.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    times: &'a [f64],
    values: &'a [f64],
    starts: &'a [usize],
}

impl<'a> Batch<'a> {
    /// The times and values of each curve that has at least `fewest` observations.
    #[inline(always)]
    pub fn curves(self, fewest: usize) -> impl Iterator<Item = (&'a [f64], &'a [f64])> {
        self.starts
            .windows(2)
            .filter(move |ends| ends[1] - ends[0] >= fewest)
            .map(move |ends| {
                (
                    &self.times[ends[0]..ends[1]],
                    &self.values[ends[0]..ends[1]],
                )
            })
    }
}
