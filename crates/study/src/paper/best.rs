//! The method that is best in a cell, beyond chance.
//!
//! The leader must beat every other method in a two-sided test at 5%. Although the data chose the
//! leader, that needs no further adjustment (Hung and Fithian, 2019, "Rank verification for
//! exponential families").

use std::collections::HashMap;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;

use super::view::{Entry, View};
use crate::measure::Quantity;
use crate::store::rows::{ComparisonRow, SummaryRow};
use crate::summary::Results;
use crate::summary::statistics::critical_t;

const LEVEL: f64 = 0.05;

/// Which mean is best.
#[derive(Clone, Copy)]
pub enum Aim {
    Lowest,
    Highest,
    Nearest(f64),
}

impl Aim {
    /// That which was `asked` for, or else the metric's own, if it has one.
    pub fn of(metric: &str, asked: Option<&str>) -> Result<Option<Self>> {
        Ok(match asked {
            None if metric == "seconds" => Some(Self::Lowest),
            None => Quantity::named(metric).filter(Quantity::is_error).map(|_| Self::Lowest),
            Some("none") => None,
            Some("lowest") => Some(Self::Lowest),
            Some("highest") => Some(Self::Highest),
            Some(other) => Some(Self::Nearest(other.parse().ok().filter(|it: &f64| it.is_finite()).ok_or_else(|| {
                bad_input!("`best` must be \"lowest\", \"highest\", \"none\" or a number to be nearest to, but is {other:?}")
            })?)),
        })
    }

    /// How far a mean falls short, and the sign with which that follows the mean.
    fn loss(self, mean: f64) -> (f64, f64) {
        match self {
            Self::Lowest => (mean, 1.0),
            Self::Highest => (-mean, -1.0),
            Self::Nearest(target) => ((mean - target).abs(), (mean - target).signum()),
        }
    }
}

/// For each entry, whether it is the best of its cell.
pub fn winners(results: &Results, view: &View, aim: Aim) -> Result<Vec<bool>> {
    let mut paired = HashMap::new();
    results.visit(|row: ComparisonRow| {
        if row.metric == view.metric {
            paired.insert((row.cell.id(), row.method.clone(), row.versus.clone()), row);
        }
    })?;
    let mut critical = HashMap::new();
    let mut beats = |leader: &SummaryRow, other: &SummaryRow| -> Option<bool> {
        let ((own, sign), (others, other_sign)) = (aim.loss(leader.mean?), aim.loss(other.mean?));
        let pair = |a: &SummaryRow, b: &SummaryRow| {
            paired.get(&(a.cell.id(), a.method.clone(), b.method.clone()))
        };
        let row = pair(other, leader)
            .map(|row| (row, sign))
            .or_else(|| pair(leader, other).map(|row| (row, -sign)));
        let errors = [leader.mc_se?, other.mc_se?];
        let (lead, se, count) = match row {
            Some((row, turn)) if sign == other_sign => (turn * row.difference?, row.se?, row.pairs),
            // On either side of a target, the methods' errors add where they go together.
            _ if sign != other_sign => (
                others - own,
                errors[0] + errors[1],
                leader.used.min(other.used),
            ),
            _ => (
                others - own,
                errors[0].hypot(errors[1]),
                leader.used.min(other.used),
            ),
        };
        let t = *critical
            .entry(count)
            .or_insert_with(|| critical_t(LEVEL, count as f64 - 1.0));
        Some(lead > t? * se && others > own)
    };
    let mut best = Vec::new();
    for cell in view
        .entries
        .chunk_by(|a, b| a.summary.cell == b.summary.cell)
    {
        let loss = |entry: &Entry| {
            entry
                .summary
                .mean
                .map_or(f64::INFINITY, |mean| aim.loss(mean).0)
        };
        let rivals = (0..cell.len()).filter(|&at| cell[at].summary.mean.is_some());
        let mut rivals = rivals.sorted_by(|&a, &b| loss(&cell[a]).total_cmp(&loss(&cell[b])));
        let leader = rivals.next().filter(|&leader| {
            rivals.len() > 0
                && rivals
                    .all(|other| beats(&cell[leader].summary, &cell[other].summary) == Some(true))
        });
        best.extend((0..cell.len()).map(|at| Some(at) == leader));
    }
    Ok(best)
}
