//! What a worker is told of a trial, and the effects and tests in its reply.

use itertools::Itertools;
use roughcov_analysis::outline::TermOutline;
use roughcov_estimator::Curve;
use serde_json::{Map, Value, json};

use super::wire::numbers;
use crate::config::Trial;
use crate::measure::{Answer, Bounds, Effect};

/// Adds the terms and each curve's covariates to a request.
pub fn tell(request: &mut Value, trial: &Trial, curves: &[Curve]) {
    let term = |term: &TermOutline| json!({"name": term.name, "coefficients": term.coefficients, "curve": term.is_curve});
    request["terms"] = trial.terms.iter().map(term).collect();
    request["tested"] = trial.tested_term().name.as_str().into();
    for (index, curve) in curves.iter().enumerate() {
        let names = trial.terms.iter().flat_map(|term| &term.coefficients);
        let columns = names.enumerate().map(|(column, name)| {
            let values = (0..curve.len()).map(|visit| curve.covariates(visit)[column]);
            (name.clone(), values.collect())
        });
        request["curves"][index]["covariates"] = columns.collect::<Map<_, _>>().into();
    }
}

/// Adds to an answer what `effects` and `tests` say of the tested term.
pub fn read(
    answer: &mut Answer,
    effects: &Value,
    tests: &Value,
    term: &TermOutline,
) -> Result<(), String> {
    let size = answer.estimate.grid.size();
    let list = |path: &str| {
        let given = |name: &String| effects[name].pointer(&format!("/{path}").replace('.', "/"));
        let is_asked = (path == "estimate" && !effects.is_null())
            || term.coefficients.iter().any(|name| given(name).is_some());
        let values = term
            .coefficients
            .iter()
            .map(|name| match given(name).and_then(numbers) {
                Some(values) if values.len() == size => Ok(values),
                Some(values) if values.len() == 1 => Ok(vec![values[0]; size]),
                _ => Err(format!(
                    "`effects` must hold {name:?}, whose `{path}` is a number or a list of {size}"
                )),
            });
        is_asked
            .then(|| values.flatten_ok().collect::<Result<Vec<f64>, _>>())
            .transpose()
    };
    let bounds = |within: &str| match (
        list(&format!("{within}lower"))?,
        list(&format!("{within}upper"))?,
    ) {
        (None, None) => Ok(None),
        (Some(lower), Some(upper)) if lower.iter().zip(&upper).all(|(low, high)| low <= high) => {
            Ok(Some(Bounds { lower, upper }))
        }
        _ => Err(format!(
            "an effect's `{within}lower` must come with its `{within}upper`, and not exceed it"
        )),
    };
    let test = &tests[&term.name];
    if !tests.is_null() && !test.is_object() {
        return Err(format!(
            "`tests` must hold {:?}, with `p_any` or `p_changes`",
            term.name
        ));
    }
    let p = |key: &str| match test[key].as_f64() {
        None if test[key].is_null() => Ok(None),
        Some(p @ 0.0..=1.0) => Ok(Some(p)),
        _ => Err(format!(
            "`tests.{}.{key}` must be a number from 0 to 1, or null",
            term.name
        )),
    };
    answer.effect = Some(Effect {
        estimate: list("estimate")?,
        p_any: p("p_any")?,
        p_changes: p("p_changes")?,
    });
    answer.bound_effect(bounds("")?, bounds("band.")?);
    Ok(())
}
