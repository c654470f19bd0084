//! Who has which covariates, and what that rules out.

use std::collections::BTreeMap;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::count;
use roughcov_estimator::Curve;

use crate::coding::Coding;

/// Notes which variables change within subjects, and refuses groups that cannot be compared. It gives
/// sentences for the account.
pub fn take_census(coding: &mut Coding, curves: &[Curve]) -> Result<Vec<String>> {
    let subjects = curves
        .iter()
        .filter(|curve| !curve.is_empty())
        .map(|curve| coding.history(curve))
        .collect_vec();
    let mut account = Vec::new();
    for (variable, coded) in coding.variables.iter_mut().enumerate() {
        let changes = |rows: &&Vec<Vec<f64>>| !rows.iter().map(|row| row[variable]).all_equal();
        let (name, changing) = (coded.name(), subjects.iter().filter(changes).count());
        coded.varies = changing > 0;
        let values = subjects.iter().flatten().map(|row| row[variable]);
        coded.range = values
            .minmax()
            .into_option()
            .filter(|_| coded.levels.is_empty());
        account.extend(coded.varies.then(|| {
            format!("{name} changes within {}; its effect blends that within subjects and that between them.", count(changing, "subject"))
        }));
        if coded.levels.len() >= subjects.len().max(3) && !coded.varies {
            return Err(bad_input!(
                "the term {name} has as many levels as there are subjects, so it cannot be told from their own variation"
            ));
        }
    }
    for term in &coding.terms {
        let factors = || {
            term.variables
                .iter()
                .map(|&it| (it, &coding.variables[it]))
                .filter(|(_, coded)| !coded.levels.is_empty())
        };
        let (name, cell) = (coding.name_of(term), |row: &Vec<f64>| {
            factors().map(|(it, _)| row[it] as usize).collect_vec()
        });
        let mut sizes = BTreeMap::new();
        for key in subjects
            .iter()
            .flat_map(|rows| rows.iter().map(cell).unique())
        {
            *sizes.entry(key).or_insert(0) += 1;
        }
        let cells = factors()
            .map(|(_, coded)| 0..coded.levels.len())
            .multi_cartesian_product();
        for key in cells.filter(|key| !key.is_empty()) {
            if let size @ ..2 = sizes.get(&key).copied().unwrap_or(0) {
                let levels = factors()
                    .zip(key)
                    .map(|((_, coded), level)| format!("{:?}", coded.levels[level]))
                    .join(" with ");
                return Err(bad_input!(
                    "the term {name} has {} in the group {levels}, and a comparison needs at least two; merge it with another, or leave it out with {}",
                    count(size, "subject"),
                    Advice::name("where")
                ));
            }
        }
        if let Some(coded) = term
            .variables
            .iter()
            .map(|&it| &coding.variables[it])
            .find(|it| it.same_start && !term.is_curve)
        {
            return Err(bad_input!(
                "{} names {}, but the effect of {name} is constant, so it would be zero throughout; cross that term with time",
                Advice::name("same-start"),
                coded.name()
            ));
        }
    }
    Ok(account)
}
