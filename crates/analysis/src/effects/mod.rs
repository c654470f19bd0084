//! What covariates do: their effects and tests, each group's mean, and the numbers that papers report.

mod census;
pub mod estimate;
pub mod words;

use std::collections::BTreeMap;

use anyhow::Result;
use itertools::Itertools;
use roughcov_estimator::{Contrast, Curve, LikelihoodFit, Trajectory};

pub use census::{baselines, take_census};

use crate::coding::Coding;
use crate::groups::{Covariates, Effect, EffectCurve, Group};
use crate::predict::LEVEL;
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
            let mut change = vec![0.0; coding.width()];
            change[effects.len()] = 1.0;
            let contrast = Contrast::effect(&change, curves)?;
            let trajectory = Trajectory::new(found.model(), found.mean_error(), &contrast)?;
            let effect = match term.is_curve {
                true => Effect::Curve(on_grid(&trajectory, &fit.grid, seed)?),
                false => {
                    // At a time whose value is known, every effect is zero.
                    let all: Vec<_> = fit
                        .grid
                        .iter()
                        .map(|&time| trajectory.at(time, LEVEL))
                        .try_collect()?;
                    let at = all.iter().fold(
                        all[0],
                        |most, one| if one.se > most.se { *one } else { most },
                    );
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
    let groups = groups(&coding, found, curves)?;
    fit.covariates = Some(Covariates {
        coding,
        groups,
        seed,
    });
    Ok(())
}

pub fn on_grid(trajectory: &Trajectory<'_>, grid: &[f64], seed: u64) -> Result<EffectCurve> {
    let all: Vec<_> = grid
        .iter()
        .map(|&time| trajectory.at(time, LEVEL))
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
        band: trajectory.band(grid, seed)?,
    })
}

/// Each level of each factor, as if all subjects had it and kept their other covariates.
fn groups(coding: &Coding, found: &LikelihoodFit, curves: &[Curve]) -> Result<Vec<Group>> {
    let observed = curves
        .iter()
        .filter(|curve| !curve.is_empty())
        .collect_vec();
    let mut groups = Vec::new();
    for (variable, coded) in coding.variables.iter().enumerate() {
        let mut reference: Option<Vec<f64>> = None;
        for (position, level) in coded.levels.iter().enumerate() {
            let (mut average, mut subjects, mut seen) =
                (vec![0.0; coding.width()], 0, (f64::MAX, f64::MIN));
            for curve in &observed {
                let mut is_member = false;
                for (index, &time) in curve.times().iter().enumerate() {
                    let mut values = coding.values(curve.covariates(index));
                    if std::mem::replace(&mut values[variable], position as f64) == position as f64
                    {
                        (is_member, seen) = (true, (seen.0.min(time), seen.1.max(time)));
                    }
                    let weight = 1.0 / (curve.len() * observed.len()) as f64;
                    average
                        .iter_mut()
                        .zip(coding.row(&values))
                        .for_each(|(sum, x)| *sum += weight * x);
                }
                subjects += usize::from(is_member);
            }
            let difference = reference.as_ref().map(|reference| {
                Contrast::effect(
                    &average
                        .iter()
                        .zip(reference)
                        .map(|(a, b)| a - b)
                        .collect_vec(),
                    curves,
                )
            });
            groups.push(Group {
                variable,
                level: level.clone(),
                subjects,
                seen,
                mean: Contrast::mean(found.model(), &average, curves)?,
                difference: difference.transpose()?,
            });
            reference.get_or_insert(average);
        }
    }
    Ok(groups)
}
