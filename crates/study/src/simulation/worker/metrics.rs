//! The messages of the user's functions of a fit and the truth.

use anyhow::Result;
use roughcov_estimator::Spectrum;
use serde_json::{Value, json};

use super::protocol::{entries, measurement, seed};
use super::wire::Wire;
use super::{Worker, described};
use crate::measure::{Actual, Answer, METRICS, Measured};
use crate::simulation::{Dataset, Outcome};

/// Adds their values to what has been `measured`.
pub fn measure(
    worker: &mut Worker,
    dataset: Dataset<'_>,
    (answer, spectrum, actual): (&Answer, &Spectrum, &Actual<'_>),
    measured: &mut Measured,
    stop: &dyn Fn() -> bool,
) -> Result<Result<(), Outcome>> {
    let (wire, truth) = (Wire::of(&worker.command), actual.truth);
    let mut request = json!({"dataset": dataset.id(), "seed": seed(dataset), "truth": {}});
    let cell = Some(dataset.cell.key.id());
    if worker.told != cell {
        (worker.told, request["truth"]) = (cell, described::process(truth, wire));
    }
    described::add_data_set(&mut request["truth"], actual, wire);

    let mut fit = described::fit(answer, wire);
    let mut functions = Vec::new();
    for (order, function) in spectrum
        .eigenfunctions()
        .take(truth.eigenvalues.len())
        .enumerate()
    {
        let mut function = function.to_vec();
        truth.align(
            &mut function,
            truth.eigenfunctions.get(order).map_or(&[], Vec::as_slice),
        );
        functions.extend(function);
    }
    fit["eigenvalues"] = wire.list(&measured.eigenvalues);
    fit["eigenfunctions"] = wire.rows(&functions, truth.grid.size());
    let built_in = METRICS
        .iter()
        .map(|metric| metric.name)
        .zip(&measured.metrics);
    let own = measured
        .own
        .values
        .iter()
        .map(|(name, value)| (name.as_str(), value));
    fit["metrics"] = built_in
        .chain(own)
        .filter_map(|(name, value)| Some((name, (*value)?)))
        .collect();
    request["fit"] = fit;

    let check = |reply: &Value| {
        for (name, value) in entries(&reply["values"]) {
            let (number, own) = (measurement(value), &mut measured.own);
            let failure = value["error"]
                .as_str()
                .unwrap_or("it must give one finite number, or none");
            own.failures
                .extend(number.is_none().then(|| (name.clone(), failure.to_owned())));
            own.values.push((name.clone(), number.flatten()));
        }
        Ok(())
    };
    worker.ask(request, check, stop)
}
