//! The factor that a question names, and whether its groups were seen at the times asked.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;

use crate::groups::Group;
use crate::stored::StoredFit;
use crate::wording::about_when;

/// A time is beyond a group's visits if it is this share of the domain past them.
const BEYOND: f64 = 0.02;

/// A factor's position among the variables of the formula.
pub fn variable_of(fit: &StoredFit, factor: &str) -> Result<usize> {
    let factors = || fit.covariates.iter().flat_map(|all| all.factors());
    match factors().find(|(coded, _)| coded.name() == factor) {
        Some((_, groups)) => Ok(groups[0].variable),
        None if factors().next().is_none() => Err(bad_input!(
            "the fit's formula has no factor {factor:?}, nor any other; fit with {}, and write factor() around a number that names groups",
            Advice::of_fit("formula")
        )),
        None => Err(bad_input!(
            "the fit's formula has no factor {factor:?}; it has {}",
            factors().map(|(coded, _)| coded.name()).join(", ")
        )),
    }
}

pub fn unseen(fit: &StoredFit, group: &Group, called: &str, times: &[f64]) -> Option<String> {
    if group.subjects == 0 {
        return Some(format!(
            "nobody has {called}, so what is given for that is extrapolated"
        ));
    }
    let slack = BEYOND * (fit.domain().1 - fit.domain().0);
    let time = times
        .iter()
        .find(|&&time| !(group.seen.0 - slack..=group.seen.1 + slack).contains(&time))?;
    Some(format!(
        "{called} was only seen {}, so what is given {} is extrapolated",
        about_when(fit, group.seen),
        about_when(fit, (*time, *time))
    ))
}
