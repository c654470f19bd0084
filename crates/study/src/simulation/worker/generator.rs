//! A generator's messages, as docs/other-estimators.md describes them.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;
use roughcov_estimator::{Curve, Grid};
use serde_json::{Value, json};

use super::Worker;
use super::protocol::entries;
use super::wire::{function, numbers, surface};
use crate::config::WorkerCommand;
use crate::measure::Truth;
use crate::simulation::{Dataset, Outcome};

/// The true spectrum is computed on this many steps or more, however coarse the study's grid.
const FEWEST_STEPS: usize = 300;

pub fn truth(
    command: &WorkerCommand,
    grid: Grid,
    orders: usize,
    stop: &dyn Fn() -> bool,
) -> Result<Truth> {
    let steps = grid.size() - 1;
    let size = FEWEST_STEPS.next_multiple_of(steps) + 1;
    let fine = Grid::new(0.0, 1.0, size)?;
    let check = |reply: &Value| {
        let mean = function("mean", &reply["mean"], size)?;
        let covariance = surface(&reply["covariance"], size)?;
        let diffusion = Some(&reply["diffusion"]).filter(|values| !values.is_null());
        let diffusion = diffusion
            .map(|values| function("diffusion", values, size))
            .transpose()?;
        let truth = Truth::thinned(
            (fine, grid),
            &mean,
            &covariance,
            diffusion.as_deref(),
            orders,
        );
        let mut truth = truth.map_err(|error| error.to_string())?;
        truth.estimated_from = reply["estimated_from"].as_u64();
        truth.unused = unused(
            reply,
            &["mean", "covariance", "diffusion", "estimated_from"],
        );
        Ok(truth)
    };
    let request = json!({"protocol": 1, "ask": "truth", "grid": fine.points()});
    let reply = Worker::start(command)?.ask(request, check, stop)?;
    reply.map_err(|failure| {
        bad_input!(
            "its program gave no truth: {}",
            failure.result().err().unwrap_or_default()
        )
    })
}

fn unused(reply: &Value, known: &[&str]) -> Vec<String> {
    let keys = entries(reply).map(|(key, _)| key);
    keys.filter(|key| {
        !known.contains(&key.as_str()) && !["dataset", "error"].contains(&key.as_str())
    })
    .cloned()
    .collect()
}

/// With the keys of the reply that were not used.
type Drawn = (Vec<Curve>, Vec<String>);

/// The design draws the times and the noise, and the program the paths.
pub fn curves(
    worker: &mut Worker,
    dataset: Dataset<'_>,
    stop: &dyn Fn() -> bool,
) -> Result<Result<Drawn, Outcome>> {
    let (design, mut draws) = (&dataset.cell.design, dataset.draws());
    let (seed, members) = (draws.seed(), dataset.members().unwrap_or_default());
    let place = |index: usize| members.get(index).map_or((0, index as u64), |it| it.place);
    let planned = (0..dataset.cell.key.n as usize)
        .map(|index| draws.visits(place(index), design))
        .collect_vec();
    let listed = planned
        .iter()
        .map(|(times, _)| json!({"times": times}))
        .collect_vec();
    let request = json!({"protocol": 1, "ask": "curves", "dataset": dataset.id(), "seed": seed, "curves": listed});
    let check = |reply: &Value| {
        let given = reply["curves"]
            .as_array()
            .filter(|all| all.len() == planned.len());
        let given = given.ok_or(format!("`curves` must be a list of {}", planned.len()))?;
        let observe =
            |(index, (curve, (planned, attended))): (usize, (&Value, (Vec<f64>, usize)))| {
                let first_missed = planned.get(attended).copied().unwrap_or(f64::INFINITY);
                let own = curve.get("times").map_or(Some(planned), numbers);
                let times = own.filter(|times| times.iter().all(|time| (0.0..=1.0).contains(time)));
                let times = times.ok_or("a curve's `times` must be numbers from 0 to 1")?;
                let values = numbers(&curve["values"]).filter(|values| values.len() == times.len());
                let mut values =
                    values.ok_or("a curve's `values` must have a number for each of its times")?;
                let member = members.get(index);
                if let Some(member) = member {
                    values
                        .iter_mut()
                        .zip(&times)
                        .for_each(|(value, &time)| *value += member.shift(time));
                }
                draws.with(place(index), "noise", |rng| {
                    design.add_noise(&times, &mut values, rng)
                });
                draws.with(place(index), "wrong", |rng| {
                    design.record(&times, &mut values, rng)
                });
                let seen = times
                    .into_iter()
                    .zip(values)
                    .filter(|(time, _)| *time < first_missed);
                let (times, values): (Vec<_>, Vec<_>) = seen.unzip();
                dataset
                    .curve(&times, &values)
                    .and_then(|curve| match member {
                        Some(member) => member.attach(curve),
                        None => Ok(curve),
                    })
                    .map_err(|error| error.to_string())
            };
        // A subject who is never seen is no curve.
        let curves = given.iter().zip(planned).enumerate().map(observe);
        let curves = curves
            .filter_ok(|curve| !curve.is_empty())
            .collect::<Result<_, String>>()?;
        let of_curves = given
            .iter()
            .flat_map(|curve| unused(curve, &["times", "values"]));
        Ok((
            curves,
            of_curves
                .chain(unused(reply, &["curves"]))
                .unique()
                .collect(),
        ))
    };
    worker.ask(request, check, stop)
}
