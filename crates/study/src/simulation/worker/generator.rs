//! A generator's messages, as docs/other-generators.md describes them.

use anyhow::Result;
use itertools::Itertools;
use rand::RngExt;
use roughcov_base::bad_input;
use roughcov_estimator::{Curve, Grid};
use serde::Deserialize;
use serde_json::{Value, json};

use super::Worker;
use super::reply::{function, numbers, surface};
use crate::config::WorkerCommand;
use crate::measure::Truth;
use crate::simulation::{Dataset, Outcome};

/// The true spectrum is computed on this many steps or more, however coarse the study's grid.
const FEWEST_STEPS: usize = 300;

#[derive(Deserialize)]
struct TruthReply {
    mean: Option<Vec<f64>>,
    covariance: Option<Vec<Vec<f64>>>,
    diffusion: Option<Vec<f64>>,
}

#[derive(Deserialize)]
struct CurvesReply {
    curves: Vec<Value>,
}

pub fn truth(
    command: &WorkerCommand,
    grid: Grid,
    orders: usize,
    stop: &dyn Fn() -> bool,
) -> Result<Truth> {
    let steps = grid.size() - 1;
    let size = FEWEST_STEPS.next_multiple_of(steps) + 1;
    let fine = Grid::new(0.0, 1.0, size)?;
    let check = |reply: TruthReply| {
        let mean = function("mean", reply.mean, size)?;
        let covariance = surface(reply.covariance, size)?;
        let diffusion = reply
            .diffusion
            .map(|values| function("diffusion", Some(values), size))
            .transpose()?;
        Truth::thinned(
            (fine, grid),
            &mean,
            &covariance,
            diffusion.as_deref(),
            orders,
        )
        .map_err(|error| error.to_string())
    };
    let request = json!({"protocol": 1, "ask": "truth", "grid": fine.points()});
    let reply = Worker::start(command)?.ask(&request, check, command.timeout, stop)?;
    reply.map_err(|failure| {
        bad_input!(
            "its program gave no truth: {}",
            failure.result().err().unwrap_or_default()
        )
    })
}

/// The design draws the times and the noise, and the program the paths.
pub fn curves(
    worker: &mut Worker,
    command: &WorkerCommand,
    dataset: Dataset<'_>,
    stop: &dyn Fn() -> bool,
) -> Result<Result<Vec<Curve>, Outcome>> {
    let (design, mut rng) = (&dataset.cell.design, dataset.stream());
    // R's seeds have 31 bits.
    let seed = rng.random::<u32>() >> 1;
    let planned = (0..dataset.cell.key.n)
        .map(|_| design.draw_times(&mut rng))
        .collect_vec();
    let listed = planned
        .iter()
        .map(|times| json!({"times": times}))
        .collect_vec();
    let request = json!({"protocol": 1, "ask": "curves", "dataset": dataset.id(), "seed": seed, "curves": listed});
    let members = dataset.members().unwrap_or_default();
    let check = |reply: CurvesReply| {
        if reply.curves.len() != planned.len() {
            return Err(format!("`curves` must be a list of {}", planned.len()));
        }
        let observe = |(index, (curve, planned)): (usize, (&Value, Vec<f64>))| {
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
            design.add_noise(&times, &mut values, &mut rng);
            design.record(&times, &mut values, &mut rng);
            dataset
                .curve(&times, &values)
                .and_then(|curve| match member {
                    Some(member) => member.attach(curve),
                    None => Ok(curve),
                })
                .map_err(|error| error.to_string())
        };
        // A subject who is never seen is no curve.
        let curves = reply.curves.iter().zip(planned).enumerate().map(observe);
        curves.filter_ok(|curve| !curve.is_empty()).collect()
    };
    worker.ask(&request, check, command.timeout, stop)
}
