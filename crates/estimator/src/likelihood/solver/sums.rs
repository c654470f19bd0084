//! The Gaussian log-likelihood and its derivatives, summed over curves (Harville, 1977). With
//! residuals e and u = V^-1 e,
//!
//! - l = -(log |V| + e' u) / 2,
//! - its score is (u' dV u - tr(V^-1 dV)) / 2, and
//! - the average information is (dV_j u)' V^-1 (dV_k u) / 2.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::columns::{self, rows_of};
use super::filter::Filter;
use super::trace::subtract_traces;
use crate::likelihood::chunk::Batches;
use crate::likelihood::panel::Panel;
use crate::likelihood::problem::MeanProblem;
use crate::model::layout::{Layout, each_part};
use crate::model::parts::{Part, Solved, rough};
use crate::model::state::{Batch, LANES};
use crate::numerics::gram::{BLOCK, Block, Gram};
use crate::numerics::lanes::{Four, Lanes, vectorised};

/// The information that every effect has before any data.
const FAINT: f64 = 1e-8;

/// Derivatives of the log-likelihood in the parameters of the covariance.
#[derive(Debug, Clone)]
pub(in crate::likelihood) struct Derivatives {
    pub gradient: DVector<f64>,
    /// The average of the observed and the expected information, to first order.
    pub information: DMatrix<f64>,
    /// The sum of the outer products of the subjects' gradients. For Gaussian curves it estimates
    /// the information too.
    pub scatter: DMatrix<f64>,
    /// In the coordinates that the factors use.
    pub factor_scores: FactorScores,
}

/// For the first coordinates B of the factor basis, and residuals e: the sum over subjects of
/// (B' V^-1 e)(B' V^-1 e)', and its expectation. A factor is missing where more is observed.
#[derive(Debug, Clone)]
pub(in crate::likelihood) struct FactorScores {
    pub observed: DMatrix<f64>,
    pub expected: DMatrix<f64>,
}

/// An observation less what the subject's earlier ones foretold, over the standard deviation of that.
#[derive(Clone, Copy)]
pub(in crate::likelihood) struct Innovation {
    pub time: f64,
    pub value: f64,
    /// How much of its variance is the observation's own noise.
    pub noise_share: f64,
    pub is_exact: bool,
}

/// One model at one value of its parameters.
pub(in crate::likelihood) struct Point<'a> {
    pub(super) panel: &'a Panel<'a>,
    pub(super) layout: Layout,
    parameters: &'a [f64],
    /// How many of the factors' shapes it needs.
    shapes: usize,
}

impl<'a> Point<'a> {
    pub fn new(panel: &'a Panel, layout: &Layout, parameters: &'a [f64]) -> Self {
        let mut layout = layout.clone();
        each_part!(part in [&mut layout] { part.prepare(&panel.bases, parameters) });
        if let Some(part) = &mut layout.fractional {
            part.prepare(parameters);
        }
        Self {
            shapes: layout.factors.splines_used(),
            panel,
            layout,
            parameters,
        }
    }

    /// Adds up what `work` finds in each chunk, with buffers and sums of products to begin.
    pub(super) fn sum<const N: usize>(
        &self,
        goes_back: bool,
        work: impl Fn(Batches, &mut Work, &mut [Gram; 4]) -> [DMatrix<f64>; N] + Sync + Send,
    ) -> [DMatrix<f64>; N] {
        self.panel.sum(self.shapes, |batches| {
            (self.panel.spare).lend(|(buffers, grams): &mut (Work, [Gram; 4])| {
                buffers.filter.begin(goes_back);
                buffers.rough.clear();
                work(batches, buffers, grams)
            })
        })
    }

    pub fn mean_problem(&self) -> MeanProblem {
        let (blocks, size) = (&self.panel.blocks, self.panel.blocks.columns());
        let [mut products] = self.sum(false, |batches, Work { filter, .. }, [gram, ..]| {
            gram.begin(size + 1);
            let mut log_determinant = 0.0;
            for batch in batches.iter() {
                filter.run(&self.layout, self.parameters, batch);
                log_determinant += 2.0 * filter.half_log_determinant();
                for visits in stretches(batch) {
                    let (part, rows) = (batch.part(visits.clone()), gram.rows(visits.len()));
                    columns::write(blocks, part, rows);
                    for (row, visit) in rows_of(rows, part).zip(part.visits) {
                        row[size] = visit.value;
                    }
                    filter.whiten_stretch(visits, rows);
                }
            }
            let mut products = gram.finish();
            products[(size, size)] += log_determinant;
            [products]
        });
        // A group that was seen at one time only says nothing of its slope.
        for effect in blocks.splines()..size {
            products[(effect, effect)] += FAINT / self.panel.extent.levels.powi(2);
        }
        let mut problem = MeanProblem {
            value: -products[(size, size)] / 2.0,
            gradient: products.column(size).rows(0, size).into(),
            information: products.view((0, 0), (size, size)).into(),
        };
        if let Some(others) = &self.panel.others {
            problem.gradient += &others.gradient;
            problem.information += &others.information;
        }
        problem
    }

    /// `mean` holds coefficients of the mean's columns, counted from the pilot mean, here and below.
    pub fn derivatives(&self, mean: &[f64]) -> Derivatives {
        let size = self.layout.size;
        let shapes = self.layout.factors.splines_used();
        let [gradient, information, scatter, observed, expected] =
            self.sum(true, |batches, work, grams| {
                (grams.iter_mut().zip([size, size, shapes, shapes]))
                    .for_each(|(gram, size)| gram.begin(size));
                let ([information, scatter, factor_scores @ ..], mut gradient) =
                    (grams, vec![Four::ZERO; size]);
                for batch in batches.iter() {
                    work.begin(self, batch);
                    work.solve(batch, self.residuals(batch, mean));
                    let (rows, scores) = (information.rows(batch.visits.len()), scatter.rows(1));
                    work.add_quadratic(self, batch, rows, scores);
                    let (layout, scores) = (&self.layout, scores.as_flattened_mut());
                    subtract_traces(&work.filter, layout, batch, &work.rough, scores);
                    gradient.iter_mut().zip(scores).for_each(|(a, b)| *a += *b);
                    work.filter.whiten(rows);
                    if shapes > 0 {
                        work.add_factor_scores(batch, shapes, factor_scores);
                    }
                }
                let [observed, expected] = factor_scores.each_mut().map(Gram::finish);
                [
                    across_lanes(&gradient),
                    information.finish(),
                    scatter.finish(),
                    observed,
                    expected,
                ]
            });
        Derivatives {
            gradient: gradient.column(0).into(),
            information: information / 2.0,
            scatter,
            factor_scores: FactorScores { observed, expected },
        }
    }

    /// The standard error, over subjects, of the gain in log-likelihood on another model.
    pub fn error_of_gain(&self, mean: &[f64], other: &Self, other_mean: &[f64]) -> f64 {
        let [sums] = self.sum(false, |batches, work, _| {
            let mut sums = [Four::ZERO; 2];
            for batch in batches.iter() {
                let gain = work.log_densities(self, batch, mean)
                    - work.log_densities(other, batch, other_mean);
                sums = [sums[0] + gain, sums[1] + gain * gain];
            }
            [across_lanes(&sums)]
        });
        let squares = sums[1] - sums[0] * sums[0] / self.panel.curves as f64;
        squares.max(0.0).sqrt()
    }

    /// Those of each curve in turn.
    pub fn innovations(&self, mean: &[f64]) -> Vec<Vec<Innovation>> {
        self.panel.collect(self.shapes, |batches| {
            let (mut filter, mut curves) = (Filter::default(), Vec::new());
            for batch in batches.iter() {
                filter.run(&self.layout, self.parameters, batch);
                let residuals = (0..batch.visits.len()).map(self.residuals(batch, mean));
                let mut rows: Vec<Block> = residuals.map(|residual| [residual; BLOCK]).collect();
                filter.whiten(&mut rows);
                let of_lane = |lane: usize| {
                    let length = (batch.visits).partition_point(|it| it.scale[0].0[lane] > 0.0);
                    let each = batch.visits[..length]
                        .iter()
                        .zip(&filter.steps)
                        .zip(&rows)
                        .map(|((visit, step), row)| Innovation {
                            time: visit.time().0[lane],
                            value: row[0].0[lane],
                            noise_share: step.noise.0[lane] * step.precision.0[lane].powi(2),
                            is_exact: visit.extra.0[lane] == 0.0,
                        });
                    each.collect::<Vec<_>>()
                };
                curves.extend((0..LANES).map(of_lane).filter(|own| !own.is_empty()));
            }
            curves
        })
    }

    pub(super) fn residuals(&self, batch: Batch, mean: &[f64]) -> impl Fn(usize) -> Four + Copy {
        #[inline(always)]
        move |index| {
            batch.visits[index].value - columns::fitted(&self.panel.blocks, batch, index, mean)
        }
    }

    pub fn factor_scores(mut self, mean: &[f64], size: usize) -> FactorScores {
        self.shapes = self.shapes.max(size);
        let [observed, expected] = self.sum(false, |batches, work, [_, _, sums @ ..]| {
            sums.iter_mut().for_each(|gram| gram.begin(size));
            for batch in batches.iter() {
                work.filter.run(&self.layout, self.parameters, batch);
                work.solve(batch, self.residuals(batch, mean));
                work.add_factor_scores(batch, size, sums);
            }
            sums.each_mut().map(Gram::finish)
        });
        FactorScores { observed, expected }
    }
}

/// Buffers that serve one batch after another.
#[derive(Default)]
pub(super) struct Work {
    pub filter: Filter,
    pub rough: Vec<rough::Slopes>,
    /// The inverse of V times a column.
    pub solved: Vec<Four>,
}

impl Work {
    pub fn begin(&mut self, point: &Point, batch: Batch) {
        self.filter.run(&point.layout, point.parameters, batch);
        if let Some(part) = &point.layout.rough {
            self.rough
                .resize(batch.visits.len(), bytemuck::Zeroable::zeroed());
            vectorised(
                #[inline(always)]
                || {
                    for (derivatives, visit) in self.rough.iter_mut().zip(batch.visits) {
                        part.write_slopes(visit, derivatives);
                    }
                },
            );
        }
    }

    pub fn solve(&mut self, batch: Batch, column: impl Fn(usize) -> Four) {
        self.solved.clear();
        vectorised(
            #[inline(always)]
            || (0..batch.visits.len()).for_each(|index| self.solved.push(column(index))),
        );
        self.filter.solve(&mut self.solved);
    }

    /// Of each curve, up to a constant that depends only on its length.
    fn log_densities(&mut self, point: &Point, batch: Batch, mean: &[f64]) -> Four {
        let residual = point.residuals(batch, mean);
        self.filter.begin(false);
        self.filter.run(&point.layout, point.parameters, batch);
        self.solve(batch, residual);
        let mut sum = Four::ZERO;
        for (index, (step, &solved)) in self.filter.steps.iter().zip(&self.solved).enumerate() {
            let quadratic = solved * residual(index);
            sum += step.precision.zip(quadratic, |precision, quadratic| {
                precision.ln() - quadratic / 2.0
            });
        }
        sum
    }

    fn add_factor_scores(
        &mut self,
        batch: Batch,
        size: usize,
        [observed, expected]: &mut [Gram; 2],
    ) {
        let (rows, sums) = (expected.rows(batch.visits.len()), observed.rows(1));
        let shapes = batch.shapes.chunks_exact(batch.width);
        vectorised(
            #[inline(always)]
            || {
                for ((row, shapes), &weight) in rows_of(rows, batch).zip(shapes).zip(&self.solved) {
                    for ((entry, sum), &shape) in row
                        .iter_mut()
                        .zip(sums.as_flattened_mut())
                        .zip(&shapes[..size])
                    {
                        *entry = shape;
                        *sum += shape * weight;
                    }
                }
            },
        );
        self.filter.whiten(rows);
    }

    /// With u the solved column, writes each dV u into `rows`, and adds u' dV u / 2 to `scores`.
    pub fn add_quadratic(
        &self,
        point: &Point,
        batch: Batch,
        rows: &mut [Block],
        scores: &mut [Block],
    ) {
        let solved = Solved {
            batch,
            steps: &self.filter.steps,
            rough: &self.rough,
            fractional: &self.filter.wide.steps,
            vector: &self.solved,
        };
        vectorised(
            #[inline(always)]
            || {
                each_part!(part in [&point.layout] {
                    part.apply_derivatives(&solved, rows.as_flattened_mut(), scores.len() * BLOCK);
                });
                if let Some(part) = &point.layout.fractional {
                    part.apply_derivatives(&solved, rows.as_flattened_mut(), scores.len() * BLOCK);
                }
                for (row, &solved) in rows.chunks_exact(scores.len()).zip(&self.solved) {
                    let weight = solved * Four::splat(0.5);
                    for (scores, block) in scores.iter_mut().zip(row) {
                        (0..BLOCK).for_each(|column| scores[column] += weight * block[column]);
                    }
                }
            },
        );
    }
}

/// A long curve's rows are taken a few at a time, so that they stay in the cache.
fn stretches(batch: Batch) -> impl Iterator<Item = Range<usize>> {
    const VISITS: usize = 48;
    let length = batch.visits.len();
    (0..length)
        .step_by(VISITS)
        .map(move |first| first..length.min(first + VISITS))
}

pub(super) fn across_lanes(sums: &[Four]) -> DMatrix<f64> {
    DMatrix::from_iterator(sums.len(), 1, sums.iter().map(|sum| sum.sum()))
}
