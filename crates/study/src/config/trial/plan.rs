//! From a design's keys and a process to a trial, or to what is wrong with them.

use std::sync::Arc;

use anyhow::Result;
use itertools::Itertools;
use roughcov_analysis::outline::TermOutline;
use roughcov_process::Start;

use super::effects::{steps, varies};
use super::keys::{TrialKeys, shown};
use super::{Arm, Trial};
use crate::config::cell_key::{CellKey, FIT};
use crate::config::process::{NamedProcess, Paths};
use crate::config::reader::Section;

const FEWEST_IN_AN_ARM: u64 = 2;

impl Trial {
    /// None for a cell without arms or covariates. It fills in the trial's fields of `key`.
    pub fn new(
        section: &Section<'_>,
        keys: &TrialKeys,
        process: &Arc<NamedProcess>,
        start: Start,
        key: &mut CellKey,
    ) -> Result<Option<Self>> {
        let (name, cohort) = (&process.name, process.cohort.as_ref());
        for (key, asks) in [
            ("arms", keys.arms == Some(None)),
            ("effect", keys.effect == Some(None)),
        ] {
            if asks && cohort.is_none() {
                let message = format!(
                    "is \"{FIT}\", but {name} is not a stored fit with a formula; give a value"
                );
                return Err(section.error(key, message));
            }
        }
        let (given, effects) = (keys.arms.clone().flatten(), keys.effect.clone().flatten());
        let pools = cohort.and_then(|cohort| cohort.by_level(cohort.tested));
        let own = pools.iter().flatten().map(|pool| pool.len() as f64);
        let shares = given.clone().unwrap_or_else(|| own.collect());
        let (terms, tested) = match cohort {
            Some(cohort) => (cohort.terms.clone(), cohort.tested),
            None => (drawn_terms(shares.len(), process), 0),
        };
        for (key, is_idle) in [
            ("arm_sd", keys.arm_sd.is_some() && shares.is_empty()),
            (
                "effect",
                effects.is_some() && shares.is_empty() && cohort.is_none(),
            ),
            ("effect_scale", keys.effect_scale != 1.0 && terms.is_empty()),
        ] {
            if is_idle {
                return Err(
                    section.error(key, format!("needs `arms`, such as \"1:1\", for {name}"))
                );
            }
        }
        if keys.effect_scale != 1.0 && effects.is_none() && cohort.is_none() && !shares.is_empty() {
            return Err(section.error("effect_scale", "needs an `effect` to multiply"));
        }
        let Some(term) = terms.get(tested) else {
            return Ok(None);
        };
        if cohort.is_some() && shares.len() != pools.as_ref().map_or(0, Vec::len) {
            let message = match &pools {
                Some(_) => format!(
                    "must have a number for each level of {} in {name}: {}",
                    term.name,
                    term.levels.join(", ")
                ),
                None => format!(
                    "does not apply to {name}, whose term {} is no factor that each subject keeps; choose another with `term`",
                    term.name
                ),
            };
            return Err(section.error("arms", message));
        }
        let sds = keys.arm_sd.clone().unwrap_or(vec![1.0; shares.len()]);
        if sds.len() != shares.len() {
            let message = format!(
                "must have a number for each of the {} arms, but is {}",
                shares.len(),
                shown(&sds)
            );
            return Err(section.error("arm_sd", message));
        }
        if sds.iter().any(|&sd| sd != 1.0) {
            if matches!(process.paths, Paths::Program(_)) {
                return Err(section.error(
                    "arm_sd",
                    "does not apply to a command, whose mean is not known at every time",
                ));
            }
            key.arm_sd = shown(&sds);
        }
        let width = term.coefficients.len();
        if let Some(effects) = effects
            .as_ref()
            .filter(|it| ![1, width].contains(&it.len()))
        {
            let message = format!(
                "must be one formula, or one for each of {}, but has {}",
                term.coefficients.join(", "),
                effects.len()
            );
            return Err(section.error("effect", message));
        }
        let sizes = sizes(key.n, &shares);
        if let Some(size) = sizes.iter().find(|&&size| size < FEWEST_IN_AN_ARM) {
            let message = format!(
                "leaves an arm with {size} of the {} subjects, and each needs {FEWEST_IN_AN_ARM}",
                key.n
            );
            return Err(section.error(if given.is_some() { "arms" } else { "n" }, message));
        }
        if cohort.is_some() {
            key.effect = FIT.to_owned();
        }
        if !shares.is_empty() {
            key.arms = given.map_or(FIT.to_owned(), |shares| shown(&shares));
        }
        if let Some(effects) = &effects {
            key.effect = shown(effects);
        }
        key.effect_scale = keys.effect_scale;

        let everybody = || vec![(0..cohort.map_or(0, |it| it.subjects.len())).collect()];
        let pools = pools.unwrap_or_else(everybody);
        let arm = |(arm, size)| Arm {
            size,
            sd: sds.get(arm).copied().unwrap_or(1.0),
            pool: pools.get(arm).cloned().unwrap_or_default(),
        };
        Ok(Some(Self {
            arms: sizes.into_iter().enumerate().map(arm).collect(),
            effects: effects.map(|all| all.into_iter().cycle().take(width).collect()),
            terms,
            tested,
            process: process.clone(),
            scale: keys.effect_scale,
            start,
        }))
    }
}

/// The arms, if there are any, and then the process's covariates.
fn drawn_terms(arms: usize, process: &NamedProcess) -> Vec<TermOutline> {
    let levels = (0..arms).map(|arm| match (arm, arms) {
        (0, _) => "control".to_owned(),
        (_, 2) => "treated".to_owned(),
        _ => format!("treated{arm}"),
    });
    let levels = levels.collect_vec();
    let arm = (arms > 0).then(|| TermOutline {
        name: "arm".to_owned(),
        coefficients: levels[1..]
            .iter()
            .map(|level| format!("arm[{level}]"))
            .collect(),
        levels,
        is_curve: true,
        margins: Vec::new(),
    });
    let covariates = process.covariates.iter().map(|covariate| TermOutline {
        name: covariate.name.clone(),
        coefficients: vec![covariate.name.clone()],
        levels: Vec::new(),
        is_curve: varies(
            &steps()
                .iter()
                .map(|&time| covariate.effect.at(time))
                .collect_vec(),
        ),
        margins: Vec::new(),
    });
    arm.into_iter().chain(covariates).collect()
}

/// As near to the shares as whole subjects allow.
fn sizes(n: u64, shares: &[f64]) -> Vec<u64> {
    let before = |arm| shares[..arm].iter().sum::<f64>() / shares.iter().sum::<f64>();
    let starts = (1..shares.len()).map(|arm| (n as f64 * before(arm)).round() as u64);
    let ends = [0].into_iter().chain(starts).chain([n]);
    ends.tuple_windows()
        .map(|(start, end)| end - start)
        .collect()
}
