//! Shapes with standard normal scores: C(s, t) = the sum of f(s) f(t).
//!
//! Two straight lines make a random intercept and slope. Free factors are penalised splines, as in
//! the reduced-rank model of James, Hastie and Sugar (2000).

use std::ops::Range;

use super::{Adjoint, Part, Solved, combine, subtract};
use crate::model::basis::{BENDS, MOST_FACTOR_SPLINES};
use crate::model::prior::Prior;
use crate::model::state::{MOVING, Step, Visit};
use crate::numerics::lanes::Four;
use crate::tuning::{FACTOR_BENDS, FACTOR_LINE, Hyperprior, LINE};

#[derive(Debug, Clone)]
pub(crate) struct Factors {
    /// The lines, then the free factors.
    pub ranges: Vec<Range<usize>>,
}

impl Factors {
    /// `levels` is the size of the subjects' levels, which the first line takes if it is above 1.
    pub fn new(
        prior: &mut Prior,
        (lines, first): (usize, Hyperprior),
        free: usize,
        splines: usize,
        levels: f64,
    ) -> Self {
        let line = |index| match (index, levels > 1.0) {
            (0, true) => {
                let level = prior.learned(
                    ("level", 0),
                    1,
                    Hyperprior {
                        unit: levels,
                        ..LINE
                    },
                );
                level.start..prior.learned(("line", 0), 1, LINE).end
            }
            (0, false) => prior.learned(("line", 0), BENDS, first),
            _ => prior.learned(("line", index), BENDS, LINE),
        };
        let mut ranges: Vec<_> = (0..lines).map(line).collect();
        ranges.extend((0..free).map(|index| {
            let straight = prior.learned(("factor", index), BENDS, FACTOR_LINE);
            straight.start
                ..prior
                    .learned(("bends", index), splines - BENDS, FACTOR_BENDS)
                    .end
        }));
        Self { ranges }
    }

    pub fn splines_used(&self) -> usize {
        self.ranges.last().map_or(0, Range::len)
    }
}

impl Part for Factors {
    #[inline(always)]
    fn describe(&self, parameters: &[f64], _: &Visit, shapes: &[Four], step: &mut Step) {
        for (loading, factor) in step.loading[MOVING..].iter_mut().zip(&self.ranges) {
            *loading = combine(parameters, factor, shapes);
        }
    }

    #[inline(always)]
    fn apply_derivatives(&self, to: &Solved, rows: &mut [Four], width: usize) {
        let used = self.splines_used();
        let mut projections = [Four::ZERO; MOST_FACTOR_SPLINES];
        for (index, &value) in to.vector.iter().enumerate() {
            let shapes = &to.batch.shapes_at(index)[..used];
            for (sum, &shape) in projections.iter_mut().zip(shapes) {
                *sum += shape * value;
            }
        }
        for (state, factor) in (MOVING..).zip(&self.ranges) {
            let mut score = Four::ZERO;
            for (step, &value) in to.steps.iter().zip(to.vector) {
                score += step.loading[state] * value;
            }
            for (index, step) in to.steps.iter().enumerate() {
                let row = &mut rows[index * width..][factor.clone()];
                let shapes = to.batch.shapes_at(index).iter().zip(&projections);
                for (entry, (&shape, &projection)) in row.iter_mut().zip(shapes) {
                    *entry += shape * score + step.loading[state] * projection;
                }
            }
        }
    }

    #[inline(always)]
    fn subtract_traces(&self, at: &Adjoint, scores: &mut [Four]) {
        for (factor, &weight) in self.ranges.iter().zip(&at.by_loading[MOVING..]) {
            subtract(scores, factor, weight, at.shapes);
        }
    }
}
