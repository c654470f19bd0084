//! Where the fit of a structure begins.

use nalgebra::{DMatrix, DVector};

use super::candidate::Candidate;
use super::mean::{Mean, Penalties};
use crate::likelihood::panel::Panel;
use crate::likelihood::solver::{FactorScores, Point};
use crate::model::layout::{Layout, Rough, Structure};
use crate::model::prior::{Prior, Role};
use crate::numerics::cholesky::{Cholesky, eigenpairs};
use crate::tuning::{FIRST_LINE, NEW_FACTOR_STIFFNESS, NEW_FACTOR_VARIANCE, NEW_PART};

/// Every model has a line.
pub(super) const FIRST: Structure = Structure {
    local: true,
    on_the_clock: false,
    fans_out: false,
    rough: Rough::Brownian,
    lines: 1,
    factors: 0,
};

/// What a rough model gains should hardly change it at first.
const SMALL_AT_FIRST: [Role; 2] = [("local", 0), ("reversion", 0)];

pub(super) struct Start {
    pub layout: Layout,
    pub prior: Prior,
    pub parameters: DVector<f64>,
    pub mean_penalties: Penalties,
    /// Whether the penalties of the covariance may move.
    pub learns: bool,
}

impl Start {
    pub fn fresh(panel: &Panel, structure: Structure) -> Self {
        let (layout, prior) = Layout::new(structure, panel.extent);

        let mut parameters = prior.centres();
        if let Some(line) = layout.factors.ranges[..structure.lines].first() {
            parameters.as_mut_slice()[line.clone()].copy_from_slice(&FIRST_LINE);
            if panel.extent.levels > 1.0 {
                parameters[line.start] = panel.extent.levels;
            }
        }
        Self {
            parameters,
            mean_penalties: Mean::first_penalties(&panel.blocks, &panel.pilot.coordinates),
            layout,
            prior,
            learns: true,
        }
    }

    /// Keeps what `parent` has of `structure`. A new factor starts where one is most missed.
    pub fn from(parent: &Candidate, panel: &Panel, structure: Structure) -> Self {
        let mut start = Self::fresh(panel, structure);
        if parent.mean.shift.len() == panel.pilot.coordinates.len() {
            start.mean_penalties.clone_from(&parent.mean.penalties);
        }
        for group in &mut start.prior.groups {
            if let Some(old) = parent
                .prior
                .groups
                .iter()
                .find(|old| old.role == group.role)
            {
                group.precision = old.precision;
                let values = parent.parameters.rows_range(old.range.clone());
                start
                    .parameters
                    .rows_range_mut(group.range.clone())
                    .copy_from(&values);
            } else if structure.rough != Rough::Absent && SMALL_AT_FIRST.contains(&group.role) {
                start.parameters[group.range.start] -= NEW_PART / group.precision.sqrt();
            }
        }
        let before = parent.layout.structure;
        let new = if structure.factors > before.factors {
            start.layout.factors.ranges.last()
        } else {
            start.layout.factors.ranges[..structure.lines].get(before.lines)
        };
        if let Some(range) = new
            && let Some(factor) = missing_factor(parent, panel, range.len())
        {
            start
                .parameters
                .rows_range_mut(range.clone())
                .copy_from(&factor);
        }
        start
    }
}

/// The smooth direction in which the likelihood rises most, in the first `size` coordinates.
fn missing_factor(parent: &Candidate, panel: &Panel, size: usize) -> Option<DVector<f64>> {
    let point = Point::new(panel, &parent.layout, parent.parameters.as_slice());
    let FactorScores { observed, expected } =
        point.factor_scores(&parent.mean.coefficients(panel), size);
    let stiffness =
        DMatrix::from_diagonal_element(size, size, NEW_FACTOR_STIFFNESS * expected.trace());
    let metric = Cholesky::new(&expected + stiffness)?.spread();
    let (rises, directions) = eigenpairs(&metric.standardise(&(observed - expected)))?;
    let best = (0..size).max_by(|&a, &b| rises[a].total_cmp(&rises[b]))?;
    // One step of scoring gives the factor's variance. Its sign is free, and is fixed here.
    let subjects = panel.curves as f64;
    let least = NEW_FACTOR_VARIANCE * (100.0 / subjects).sqrt().min(1.0);
    let variance = subjects * rises[best].max(least);
    let direction = metric.root.tr_mul(&directions.row(best).transpose());
    Some(&direction * variance.sqrt().copysign(direction[direction.iamax()]))
}
