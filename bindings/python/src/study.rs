//! Simulated curves, and simulation studies.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::call::{Caller, Json};
use crate::values::{Array, array, counts, item};

/// The ids, times and values.
pub fn simulate(py: Python<'_>, Json(arguments): Json) -> PyResult<[Array<'_>; 3]> {
    let drawn = Caller::SERIAL.run(py, |monitor| roughcov_bridge::simulate(arguments, monitor))?;
    Ok([
        counts(py, drawn.ids.into_iter().map(u64::from))?,
        array(py, &drawn.times)?,
        array(py, &drawn.values)?,
    ])
}

pub fn true_process(py: Python<'_>, Json(arguments): Json) -> PyResult<Bound<'_, PyAny>> {
    item(
        py,
        Caller::SERIAL.run(py, |_| roughcov_bridge::true_process(arguments))?,
    )
}

pub fn study(
    py: Python<'_>,
    task: String,
    path: Option<PathBuf>,
    Json(arguments): Json,
    caller: Caller,
) -> PyResult<Bound<'_, PyAny>> {
    item(
        py,
        caller.run(py, move |monitor| {
            roughcov_bridge::study(&task, path, arguments, monitor)
        })?,
    )
}
