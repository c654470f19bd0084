//! Groups of subjects that each have a covariance and a noise of their own.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::count;
use roughcov_base::{TextTable, bad_input};
use roughcov_data::Covariate;
use roughcov_estimator::{Curve, LikelihoodFit};

use crate::coding::{Coded, column};
use crate::formula::{Function, Variable};
use crate::groups::VarianceGroup;
use crate::settings::Settings;
use crate::stored::StoredFit;
use crate::wording::{ends, short};

fn variable(column: &str) -> Variable {
    Variable {
        column: column.to_owned(),
        function: Some(Function::Factor),
    }
}

/// The factor that some settings name, with the levels that a table has.
pub fn factor(settings: &Settings, cells: &[Covariate], source: &str) -> Result<Option<Coded>> {
    let coded = |column| Coded::new(&variable(column), cells, settings, source);
    settings.variance_by.as_deref().map(coded).transpose()
}

impl StoredFit {
    pub(crate) fn variance_factor(&self) -> Option<Coded> {
        Some(Coded {
            variable: variable(self.variance_by.as_ref()?),
            levels: self
                .variance_groups
                .iter()
                .map(|it| it.level.clone())
                .collect(),
            same_start: false,
            varies: false,
            range: None,
        })
    }
}

/// Puts each subject in its group. `cells` run through their observations.
pub fn attach(
    factor: &Coded,
    (ids, curves): (&[String], &mut [Curve]),
    cells: &[Covariate],
    source: &str,
) -> Result<()> {
    if curves.iter().all(Curve::is_empty) {
        return Ok(());
    }
    column(cells, &factor.variable, source)?;
    let mut levels = factor.read(cells, source)?.into_iter().flatten();
    for (id, curve) in ids.iter().zip(curves) {
        let own = levels
            .by_ref()
            .take(curve.len())
            .map(|level| level as usize);
        match own.dedup().collect_vec()[..] {
            [] => {}
            [group] => *curve = std::mem::take(curve).in_group(group),
            [first, second, ..] => {
                return Err(bad_input!(
                    "{} needs one level of {} for each subject, but in {source} subject {id:?} has {:?} and {:?}",
                    Advice::name("variance-by"),
                    factor.name(),
                    factor.levels[first],
                    factor.levels[second]
                ));
            }
        }
    }
    Ok(())
}

pub fn too_small(factor: &Coded, group: usize, with_pairs: usize) -> anyhow::Error {
    bad_input!(
        "{} {:?} has {} with two or more visits, and a variance of its own needs three; merge it with another level, or leave out {}",
        factor.name(),
        factor.levels[group],
        count(with_pairs, "subject"),
        Advice::name("variance-by")
    )
}

/// Refuses a level that trimming has emptied, which the estimator would not miss.
pub fn check_none_empty(factor: &Coded, curves: &[Curve]) -> Result<()> {
    let is_empty = |&group: &usize| members(curves, group) == 0;
    let empty = (0..factor.levels.len()).find(is_empty);
    empty.map_or(Ok(()), |group| Err(too_small(factor, group, 0)))
}

fn members(curves: &[Curve], group: usize) -> usize {
    let is_member = |curve: &&Curve| curve.group() == Some(group) && !curve.is_empty();
    curves.iter().filter(is_member).count()
}

pub fn groups(factor: &Coded, found: &LikelihoodFit, curves: &[Curve]) -> Vec<VarianceGroup> {
    let one = |(group, own): (usize, &LikelihoodFit)| {
        let (intervals, tails) = (own.intervals(), own.model().tails());
        VarianceGroup {
            level: factor.levels[group].clone(),
            subjects: members(curves, group),
            variance: own
                .covariance()
                .iter()
                .step_by(own.grid().size() + 1)
                .copied()
                .collect(),
            variance_interval: intervals.map(|all| all.variance.clone()),
            noise_sd: own.noise_sd(),
            noise_sd_interval: intervals.map(|all| all.noise_sd.clone()),
            noise_sd_curve: own.noise_sd_curve().to_vec(),
            noise_sd_curve_interval: intervals.and_then(|all| all.noise_sd_curve.clone()),
            subject_df: tails.and_then(|it| it.subject_df),
            noise_df: tails.and_then(|it| it.noise_df),
            verdict: own.roughness().verdict,
            spread_error: intervals.map_or(Vec::new(), |all| all.spread_error.clone()),
        }
    };
    found.groups().iter().enumerate().map(one).collect()
}

/// What the other results stand for.
pub fn sentence(fit: &StoredFit) -> Option<String> {
    Some(format!(
        "Each level of {} has its own covariance, noise and tails, which its subjects' predictions use. \
         The overall covariance and its components are their average over the subjects.",
        fit.variance_by.as_ref()?
    ))
}

pub fn table(fit: &StoredFit) -> Option<TextTable> {
    let name = fit.variance_by.as_deref()?;
    let mut table = TextTable::new([
        name,
        "subjects",
        "sd at the start",
        "sd at the end",
        "noise sd",
        "tails",
        "paths",
    ]);
    for group in &fit.variance_groups {
        let bracketed = |value: String, ends: Option<String>| {
            ends.map_or(value.clone(), |ends| format!("{value} ({ends})"))
        };
        let sd = |point: usize| {
            let root = |variance: f64| short(variance.sqrt());
            let interval = group.variance_interval.as_ref();
            bracketed(
                root(group.variance[point]),
                interval.and_then(|it| ends(it, point, root)),
            )
        };
        let noise = (group.noise_sd_interval.as_ref()).and_then(|it| ends(it, 0, short));
        let tails = group
            .subject_df
            .or(group.noise_df)
            .map_or("normal", |_| "heavy");
        table.rows.push(vec![
            group.level.clone(),
            group.subjects.to_string(),
            sd(0),
            sd(fit.grid.len() - 1),
            bracketed(short(group.noise_sd), noise),
            tails.to_owned(),
            group.verdict.to_string(),
        ]);
    }
    Some(table)
}
