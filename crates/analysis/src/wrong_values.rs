//! Names the values that the likelihood gives no weight.

use anyhow::{Context, Result};
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::TextTable;
use roughcov_base::advice::Advice;
use roughcov_base::text::{as_written, count, significant, tidied};
use roughcov_data::Locations;
use roughcov_estimator::Predictor;
use serde::{Deserialize, Serialize};

use crate::stored::StoredFit;
use crate::subjects::Subjects;

/// How many a warning names.
pub const NAMED: usize = 5;

/// A value that lies too far from what its subject's others predict. All is as its table has it,
/// before any transform.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WrongValue {
    /// The subject.
    pub id: String,
    /// Dates count days since 1970.
    pub time: f64,
    /// The value.
    pub value: f64,
    /// What the subject's other values predict.
    pub expected: f64,
    /// Such as "line 7" or "row 3, column 5".
    pub location: String,
}

/// By subject, and then by time.
pub fn find(
    fit: &StoredFit,
    predictor: &Predictor,
    subjects: &Subjects,
    locations: &Locations,
) -> Result<Vec<WrongValue>> {
    if fit.model.is_none() {
        return Ok(Vec::new());
    }
    let observed = subjects.observed().collect_vec();
    let each = observed.par_iter().map(|&(subject, id, curve)| {
        let given = predictor
            .given(curve)
            .with_context(|| format!("cannot judge subject {id:?}"))?;
        let (position, skipped) = subjects.as_read[subject];
        let named = given.wrong_values().iter().map(|wrong| WrongValue {
            id: id.to_owned(),
            time: curve.times()[wrong.index] + subjects.origins[subject],
            value: fit.transform.undo(curve.values()[wrong.index]),
            expected: fit.transform.undo(wrong.expected),
            location: locations
                .of(position, skipped + wrong.index)
                .unwrap_or("an unknown row".to_owned()),
        });
        Ok(named.collect_vec())
    });
    Ok(each.collect::<Result<Vec<_>>>()?.concat())
}

/// A table with a row for each.
pub fn table(fit: &StoredFit, all: &[WrongValue]) -> TextTable {
    let mut table = TextTable::new(["where", "subject", "time", "value", "expected"]);
    table
        .rows
        .extend(all.iter().map(|wrong| cells(fit, wrong).to_vec()));
    table
}

fn cells(fit: &StoredFit, wrong: &WrongValue) -> [String; 5] {
    // Enough digits to show how far off the value is.
    let extra = (wrong.expected / (wrong.value - wrong.expected))
        .abs()
        .log10()
        .clamp(0.0, 9.0);
    [
        wrong.location.clone(),
        wrong.id.clone(),
        fit.table_clock().name_time(tidied(wrong.time)),
        as_written(wrong.value),
        significant(wrong.expected, 3 + extra as usize),
    ]
}

/// Messages call their table `source`.
pub fn warning(fit: &StoredFit, all: &[WrongValue], source: &str) -> Option<String> {
    let first = all.first()?;
    let named = all.iter().take(NAMED).map(|wrong| {
        let [location, id, time, value, expected] = cells(fit, wrong);
        format!("on {location}, subject {id:?} has the value {value} at time {time}, where about {expected} was expected")
    });
    let rest = (all.len() > NAMED).then(|| format!("and {} more", all.len() - NAMED));
    // A code is one whole or repeated number, which sound values never take.
    let is_unusual = |(low, high)| !(low..=high).contains(&fit.transform.apply(first.value));
    let is_code = (all.len() > 1 || first.value.fract() == 0.0)
        && all.iter().all(|wrong| wrong.value == first.value)
        && fit.value_range.is_none_or(is_unusual);
    let code = is_code.then(|| {
        let missing = Advice::set("missing", first.value + 0.0);
        format!(", or if that is a code for a missing value, give {missing}")
    });
    Some(format!(
        "gave no weight to {} in {source}: {}. Check {} against the records{}",
        count(all.len(), "wrong-looking value"),
        named.chain(rest).join("; "),
        if all.len() == 1 { "it" } else { "them" },
        code.unwrap_or_default()
    ))
}
