//! What covariates do: their effects and tests, each group's mean, and the numbers that papers report.

mod calibration;
mod census;
mod centiles;
pub mod coefficients;
mod covariance;
mod doubts;
pub mod estimate;
pub mod factors;
pub mod table;
pub mod words;

use std::collections::BTreeMap;

use anyhow::Result;
use itertools::Itertools;
use roughcov_estimator::{Contrast, Curve, LikelihoodFit, Model, Trajectory};

pub use census::take_census;
pub use doubts::doubts;

use crate::coding::Coding;
use crate::groups::{Covariates, Effect, EffectCurve, Group};
use crate::stored::StoredFit;

/// Adds the effects, the tests and the groups to a fit.
pub fn record(
    fit: &mut StoredFit,
    found: &LikelihoodFit,
    coding: Coding,
    curves: &[Curve],
    seed: u64,
) -> Result<()> {
    let mut effects = BTreeMap::new();
    for (term, test) in coding.terms.iter().zip(found.tests()) {
        fit.tests.insert(coding.name_of(term), *test);
        for name in coding.coefficients(term) {
            let contrast = unit_effect(&coding, effects.len(), curves)?;
            let trajectory = Trajectory::new(found.model(), found.mean_error(), &contrast)?;
            let effect = match term.is_curve {
                true => Effect::Curve(on_grid(&trajectory, fit, seed)?),
                false => {
                    let at = trajectory.at(fit.measured_time(), fit.level())?;
                    Effect::Constant {
                        estimate: at.estimate,
                        se: at.se,
                        lower: at.lower,
                        upper: at.upper,
                    }
                }
            };
            effects.insert(name, effect);
        }
    }
    fit.effects = effects;
    let free = vec![None; coding.variables.len()];
    let each =
        (0..free.len()).map(|variable| levels(&coding, found.model(), curves, variable, &free));
    let groups = each.flatten_ok().try_collect()?;
    fit.covariates = Some(Covariates {
        coding,
        groups,
        seed,
    });
    Ok(())
}

/// That of one of the formula's columns.
fn unit_effect(coding: &Coding, column: usize, curves: &[Curve]) -> Result<Contrast> {
    let change = (0..coding.width()).map(|it| f64::from(it == column));
    Ok(Contrast::effect(&change.collect_vec(), curves)?)
}

pub fn on_grid(trajectory: &Trajectory<'_>, fit: &StoredFit, seed: u64) -> Result<EffectCurve> {
    let (grid, level) = (&fit.grid, fit.level());
    let all: Vec<_> = grid
        .iter()
        .map(|&time| trajectory.at(time, level))
        .try_collect()?;
    let (estimate, se, lower, upper) = all
        .iter()
        .map(|at| (at.estimate, at.se, at.lower, at.upper))
        .multiunzip();
    Ok(EffectCurve {
        estimate,
        se,
        lower,
        upper,
        band: trajectory.band(grid, level, seed)?,
    })
}

/// Each level of a factor, as if all subjects had it and any `fixed` values, and kept their other covariates.
fn levels(
    coding: &Coding,
    model: &Model,
    curves: &[Curve],
    variable: usize,
    fixed: &[Option<f64>],
) -> Result<Vec<Group>> {
    let (mut stated, mut groups, mut reference) = (fixed.to_vec(), Vec::new(), None);
    for (position, level) in coding.variables[variable].levels.iter().enumerate() {
        stated[variable] = Some(position as f64);
        let (mut subjects, mut seen) = (0, (f64::MAX, f64::MIN));
        for curve in curves {
            let is_in = |&(index, _): &(usize, &f64)| {
                let values = coding.values(curve.covariates(index));
                (stated.iter().zip(values)).all(|(stated, own)| stated.is_none_or(|it| it == own))
            };
            let times = curve.times().iter().enumerate().filter(is_in);
            if let Some((first, last)) = times.map(|(_, &time)| time).minmax().into_option() {
                (subjects, seen) = (subjects + 1, (seen.0.min(first), seen.1.max(last)));
            }
        }
        let row = coding.averaged(&stated, model.average_covariates());
        let less = |first: &Vec<f64>| row.iter().zip(first).map(|(a, b)| a - b).collect_vec();
        let difference = reference
            .as_ref()
            .map(|first| Contrast::effect(&less(first), curves));
        groups.push(Group {
            variable,
            level: level.clone(),
            subjects,
            seen,
            mean: Contrast::mean(model, &row, curves)?,
            difference: difference.transpose()?,
        });
        reference.get_or_insert(row);
    }
    Ok(groups)
}
