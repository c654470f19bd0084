//! An estimator's messages in protocol version 1, as docs/other-estimators.md describes them.

use roughcov_estimator::{Curve, Details, Estimate, Grid};
use serde::Deserialize;
use serde_json::{Value, json};

use super::reply::{function, surface};
use super::{effects, intervals};
use crate::config::{Extras, Trial};
use crate::measure::{Answer, Roughness};
use crate::simulation::Dataset;

pub fn request(dataset: Dataset<'_>, curves: &[Curve], grid: &Grid, extras: Extras) -> Value {
    let sent: Vec<_> = curves
        .iter()
        .map(|curve| {
            let mut sent = json!({"times": curve.times(), "values": curve.values()});
            if !curve.censoring().is_empty() {
                sent["censoring"] = json!(curve.censoring());
            }
            sent
        })
        .collect();
    let mut request = json!({"protocol": 1, "dataset": dataset.id(), "grid": grid.points()});
    request["curves"] = sent.into();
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

#[derive(Deserialize)]
pub struct Reply {
    mean: Option<Vec<f64>>,
    covariance: Option<Vec<Vec<f64>>>,
    noise_sd: Option<f64>,
    bandwidth: Option<f64>,
    mean_bandwidth: Option<f64>,
    #[serde(default)]
    intervals: Value,
    #[serde(default)]
    roughness: Value,
    #[serde(default)]
    converged: Value,
    #[serde(default)]
    effects: Value,
    #[serde(default)]
    tests: Value,
}

pub fn answer(
    reply: Reply,
    grid: &Grid,
    extras: Extras,
    trial: Option<&Trial>,
) -> Result<Answer, String> {
    let size = grid.size();
    let mut estimate = Estimate::new(
        *grid,
        function("mean", reply.mean, size)?,
        surface(reply.covariance, size)?,
        reply
            .noise_sd
            .filter(|&sd| sd >= 0.0)
            .ok_or("`noise_sd` must be a number, 0 or more")?,
    );
    estimate.details = Details::External {
        bandwidth: reply.bandwidth,
        mean_bandwidth: reply.mean_bandwidth,
    };
    let roughness = Roughness::deserialize(&reply.roughness).map_err(|_| {
        r#"`roughness` must hold a `verdict` of "rough", "smooth" or "undecided""#.to_owned()
    });
    let mut answer = Answer {
        estimate,
        intervals: extra(intervals::read(&reply.intervals, size), extras.intervals)?,
        roughness: extra(roughness, extras.roughness)?,
        converged: reply.converged.as_bool(),
        misfit: None,
        wrong_values: None,
        effect: None,
    };
    if let Some(trial) = trial {
        effects::read(
            &mut answer,
            &reply.effects,
            &reply.tests,
            trial.tested_term(),
        )?;
    }
    Ok(answer)
}

/// Unless it was asked for, a key may be absent, or mean something else to an older worker.
fn extra<T>(read: Result<T, String>, asked: bool) -> Result<Option<T>, String> {
    if asked { read.map(Some) } else { Ok(read.ok()) }
}
