//! The mean as a list of blocks: mu(t), then z'beta(t) for each term.
//!
//! The solver's *columns* are the mean's splines, and each z times the coordinates of the factors'
//! basis, of which a constant effect has only the level. They are `shapes` times the *coordinates*,
//! in which each block's penalty is a sum of squares. A term's columns share one penalty.

use std::ops::Range;

use nalgebra::DMatrix;

use super::basis::{BENDS, Bases, Basis};
use super::effects::Effects;
use super::terms::{Coding, Course};
use crate::Error;

/// A step costs the cube of this, and takes a tenth of a second here.
const MOST_EFFECT_COLUMNS: usize = 500;

#[derive(Clone)]
pub(crate) struct Blocks {
    pub shapes: DMatrix<f64>,
    /// The mean's, then each term's.
    pub all: Vec<Block>,
    /// How many columns each z has.
    pub widths: Vec<usize>,
}

/// Its coordinates are those of each z's line in turn, and then those of each z's bends.
#[derive(Clone)]
pub(crate) struct Block {
    pub lines: Range<usize>,
    pub bends: Range<usize>,
    /// Which coordinates of the basis make a line: the level, the slope or both.
    pub line: Range<usize>,
}

impl Blocks {
    /// `start` is the first time, unless every effect is known to be zero there.
    pub fn new(bases: &Bases, coding: &Coding, start: Option<f64>) -> Result<Self, Error> {
        let (splines, size) = (bases.mean.size(), bases.factor.size());
        let mut all = vec![Block {
            lines: 0..BENDS,
            bends: BENDS..splines,
            line: 0..BENDS,
        }];
        let mut widths = Vec::new();
        for (term, _) in &coding.terms {
            let (line, width) = match (term.course, start) {
                (Course::Constant, _) => (0..1, 1),
                (Course::CurveFromZero, Some(_)) => (1..BENDS, size),
                _ => (0..BENDS, size),
            };
            widths.extend(vec![width; term.columns]);
            if widths.iter().sum::<usize>() > MOST_EFFECT_COLUMNS {
                let problem = format!(
                    "takes the effects beyond {MOST_EFFECT_COLUMNS} columns, where a constant has 1 and a curve {size}"
                );
                return Err(Error::Term {
                    name: term.name.clone(),
                    problem,
                });
            }
            let first = all[all.len() - 1].bends.end;
            let middle = first + term.columns * line.len();
            all.push(Block {
                lines: first..middle,
                bends: middle..middle + term.columns * (width - line.end),
                line,
            });
        }
        let mut shapes = DMatrix::zeros(
            splines + widths.iter().sum::<usize>(),
            all[all.len() - 1].bends.end,
        );
        let at_start: Vec<f64> = bases.factor.at(start.unwrap_or(0.0)).collect();
        let mut level = splines;
        for (block, (_, own)) in all[1..].iter().zip(&coding.terms) {
            for (z, &width) in widths[own.clone()].iter().enumerate() {
                for (coordinate, shape) in block.coordinates(z).zip(block.line.start..) {
                    shapes[(level + shape, coordinate)] = 1.0;
                    if block.line.start > 0 {
                        shapes[(level, coordinate)] = -at_start[shape];
                    }
                }
                level += width;
            }
        }
        Ok(Self {
            shapes,
            all,
            widths,
        }
        .with_mean(&bases.mean))
    }

    /// The same, with another basis on the mean's knots.
    pub fn with_mean(mut self, basis: &Basis) -> Self {
        self.shapes
            .view_mut((0, 0), basis.shapes.shape())
            .copy_from(&basis.shapes);
        self
    }

    pub fn columns(&self) -> usize {
        self.shapes.nrows()
    }

    /// The number of the mean's splines.
    pub fn splines(&self) -> usize {
        self.all[0].bends.end
    }

    /// The blocks that have a penalty, each by its bends.
    pub fn penalised(&self) -> impl Iterator<Item = Range<usize>> {
        self.all
            .iter()
            .map(|block| block.bends.clone())
            .filter(|bends| !bends.is_empty())
    }

    /// The effects of the covariates as they were given, from a coefficient for each column.
    pub fn effects(&self, coding: &Coding, basis: &Basis, coefficients: &[f64]) -> Effects {
        let mut rest = &coefficients[self.splines()..];
        let mut functions: Vec<Vec<f64>> =
            self.widths.iter().map(|&width| vec![0.0; width]).collect();
        for (&width, weights) in self.widths.iter().zip(coding.transform.column_iter()) {
            let own = rest.split_off(..width).unwrap_or_default();
            for (function, weight) in functions.iter_mut().zip(weights) {
                function
                    .iter_mut()
                    .zip(own)
                    .for_each(|(sum, term)| *sum += weight * term);
            }
        }
        for function in functions.iter_mut().filter(|function| function.len() > 1) {
            *function = basis.coefficients(function);
        }
        Effects {
            centre: coding.centre.as_slice().to_vec(),
            functions,
        }
    }
}

impl Block {
    pub fn count(&self) -> usize {
        self.lines.len() / self.line.len()
    }

    /// Those of one z, in the order of the basis from `line.start`.
    pub fn coordinates(&self, z: usize) -> impl Iterator<Item = usize> + use<> {
        let part = |all: &Range<usize>| {
            let each = all.len() / self.count();
            all.start + z * each..all.start + (z + 1) * each
        };
        part(&self.lines).chain(part(&self.bends))
    }
}
