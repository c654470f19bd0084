//! An estimator's messages in protocol version 1, as docs/other-estimators.md describes them.

use itertools::Itertools;
use roughcov_estimator::{Curve, Details, Estimate, Grid};
use serde::Deserialize;
use serde_json::{Value, json};

use super::wire::{Wire, function, surface};
use super::{effects, intervals};
use crate::config::{Extras, Trial, WorkerCommand};
use crate::measure::{Answer, Own, Roughness};
use crate::simulation::Dataset;

const KEYS: &str = "dataset error mean covariance noise_sd bandwidth mean_bandwidth intervals \
    roughness converged effects tests seconds metrics";
const ROUGHNESS_KEYS: &str = "verdict log_bayes_factor rough_share rough_share_upper";

pub fn request(
    dataset: Dataset<'_>,
    curves: &[Curve],
    grid: &Grid,
    (command, extras): (&WorkerCommand, Extras),
) -> Value {
    let (wire, is_function) = (Wire::of(command), command.function.is_some());
    let mut request =
        json!({"protocol": 1, "dataset": dataset.id(), "grid": wire.list(&grid.points())});
    request["seed"] = seed(dataset).into();
    let listed = |curve: &Curve| {
        let mut sent = match is_function {
            true => json!({}),
            false => json!({"times": curve.times(), "values": curve.values()}),
        };
        if !curve.censoring().is_empty() {
            sent["censoring"] = json!(curve.censoring());
        }
        sent
    };
    request["curves"] = curves.iter().map(listed).collect();
    if is_function {
        // End to end, since a list for each curve would cost more than a quick fit.
        let joined = |part: fn(&Curve) -> &[f64]| {
            wire.list(&curves.iter().flat_map(part).copied().collect_vec())
        };
        (request["times"], request["values"]) = (joined(Curve::times), joined(Curve::values));
        request["lengths"] = curves.iter().map(Curve::len).collect();
    }
    if let Some(trial) = &dataset.cell.trial {
        effects::tell(&mut request, trial, curves);
        if let Some(visits) = dataset.cell.design.planned_times() {
            request["visits"] = visits.into();
        }
    }
    for (key, asked) in [
        ("intervals", extras.intervals),
        ("roughness", extras.roughness),
    ] {
        if asked {
            request[key] = true.into();
        }
    }
    request
}

/// R's seeds have 31 bits.
pub fn seed(dataset: Dataset<'_>) -> u64 {
    dataset.method_seed() >> 33
}

/// `is_taken` says which names a metric of the worker's own cannot have.
pub fn answer(
    reply: &Value,
    grid: &Grid,
    extras: Extras,
    trial: Option<&Trial>,
    is_taken: &dyn Fn(&str) -> bool,
) -> Result<Answer, String> {
    let size = grid.size();
    let mut estimate = Estimate::new(
        *grid,
        function("mean", &reply["mean"], size)?,
        surface(&reply["covariance"], size)?,
        (reply["noise_sd"].as_f64())
            .filter(|&sd| sd >= 0.0)
            .ok_or("`noise_sd` must be a number, 0 or more")?,
    );
    let number =
        |key: &str| Option::deserialize(&reply[key]).or(Err(format!("`{key}` must be a number")));
    estimate.details = Details::External {
        bandwidth: number("bandwidth")?,
        mean_bandwidth: number("mean_bandwidth")?,
    };
    let roughness = Roughness::deserialize(&reply["roughness"]).map_err(|_| {
        r#"`roughness` must hold a `verdict` of "rough", "smooth" or "undecided""#.to_owned()
    });
    let intervals = intervals::read(&reply["intervals"], size);
    let converged = Option::deserialize(&reply["converged"])
        .or(Err("`converged` must be true or false".to_owned()));
    let seconds = number("seconds");
    let mut own = own_metrics(reply, is_taken);
    let mut answer = Answer {
        intervals: optional(intervals, &reply["intervals"], extras.intervals, &mut own)?,
        roughness: optional(roughness, &reply["roughness"], extras.roughness, &mut own)?,
        converged: optional(converged, &reply["converged"], false, &mut own)?.flatten(),
        seconds: optional(seconds, &reply["seconds"], false, &mut own)?.flatten(),
        own,
        ..estimate.into()
    };
    if let Some(trial) = trial {
        effects::read(
            &mut answer,
            &reply["effects"],
            &reply["tests"],
            trial.tested_term(),
        )?;
    }
    let mut unused = Vec::new();
    for (key, known, is_read) in [
        ("intervals", intervals::KEYS, answer.intervals.is_some()),
        ("roughness", ROUGHNESS_KEYS, answer.roughness.is_some()),
        ("effects", "", trial.is_none()),
        ("tests", "", trial.is_none()),
    ] {
        let others = entries(&reply[key])
            .filter(|(name, _)| is_read && !known.split(' ').contains(&name.as_str()));
        unused.extend(
            others
                .map(|(name, _)| format!("has `{key}.{name}`, which this study does not measure")),
        );
    }
    answer.own.remarks.extend(unused);
    Ok(answer)
}

pub fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

/// Unless it was asked for, a key may be absent, or mean something else to an older worker.
fn optional<T>(
    read: Result<T, String>,
    given: &Value,
    asked: bool,
    own: &mut Own,
) -> Result<Option<T>, String> {
    match read {
        Err(problem) if !asked => {
            own.remarks.extend(
                (!given.is_null()).then(|| format!("has a key that is left out: {problem}")),
            );
            Ok(None)
        }
        read => read.map(Some),
    }
}

/// The keys that the protocol does not know, and those within `metrics`.
fn own_metrics(reply: &Value, is_taken: &dyn Fn(&str) -> bool) -> Own {
    let is_other = |(key, value): &(&String, &Value)| {
        !KEYS.split(' ').contains(&key.as_str()) || *key == "metrics" && !value.is_object()
    };
    let mut own = Own::default();
    for (key, value) in entries(reply)
        .filter(is_other)
        .chain(entries(&reply["metrics"]))
    {
        let Some(value) = measurement(value) else {
            own.remarks.push(format!(
                "has `{key}`, which is left out: a metric must be one number"
            ));
            continue;
        };
        let mut name = key.clone();
        while is_taken(&name) || own.values.iter().any(|(earlier, _)| *earlier == name) {
            name.insert_str(0, "own_");
        }
        if name != *key {
            own.remarks.push(format!(
                "has `{key}`, which is a column already, and so is kept as `{name}`"
            ));
        }
        own.values.push((name, value));
    }
    own
}

/// A number, true or false, or none; but nothing if it is something else.
pub fn measurement(value: &Value) -> Option<Option<f64>> {
    match value {
        Value::Null => Some(None),
        Value::Bool(flag) => Some(Some((*flag).into())),
        // As R writes it.
        Value::String(text) if text == "NA" || text == "NaN" => Some(None),
        other => other.as_f64().map(Some),
    }
}
