//! A fit: how it is made, stored and described.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use roughcov_analysis::{Analysis, Drawing};
use roughcov_bridge::{FitArguments, Language};

use crate::call::{Caller, Json};
use crate::handle::{Capsule, Handle, hand_over};
use crate::source::Source;
use crate::values::{Array, array, counts, item};

/// With the fit comes the position of each of its subjects in the source.
pub fn fit(
    py: Python<'_>,
    Source(input): Source,
    Json(arguments): Json,
    caller: Caller,
) -> PyResult<(Capsule<'_>, Array<'_>)> {
    let (analysis, rows) = caller.run(py, |monitor| {
        FitArguments::parse(arguments)?.fit(input, monitor)
    })?;
    let rows = counts(py, rows.into_iter().map(|row| row as u64))?;
    Ok((hand_over(py, analysis)?, rows))
}

/// The row of each observation that was fitted; none unless the source was a long table.
pub fn rows(py: Python<'_>, Handle(analysis): Handle) -> PyResult<Array<'_>> {
    counts(py, analysis.rows().iter().map(|&row| row.into()))
}

pub fn open(py: Python<'_>, folder: PathBuf) -> PyResult<Capsule<'_>> {
    let analysis = Caller::SERIAL.run(py, move |_| Analysis::open(&folder))?;
    hand_over(py, analysis)
}

pub fn save(
    py: Python<'_>,
    Handle(analysis): Handle,
    folder: PathBuf,
    figures: bool,
    (svg, pdf, back_transform): (bool, bool, bool),
    caller: Caller,
) -> PyResult<()> {
    let drawing = figures.then_some(Drawing {
        svg,
        pdf,
        back_transform,
    });
    caller.run(py, move |monitor| {
        analysis.save_drawing(&folder, drawing, "", monitor)
    })
}

pub fn from_bytes(py: Python<'_>, bytes: PyBackedBytes) -> PyResult<Capsule<'_>> {
    let bytes = bytes.to_vec();
    let analysis = Caller::SERIAL.run(py, move |_| Analysis::from_bytes(&bytes))?;
    hand_over(py, analysis)
}

pub fn to_bytes(py: Python<'_>, Handle(analysis): Handle) -> PyResult<Vec<u8>> {
    Caller::SERIAL.run(py, move |_| analysis.to_bytes())
}

pub fn report(
    py: Python<'_>,
    Handle(analysis): Handle,
    back_transform: bool,
    caller: Caller,
) -> PyResult<String> {
    caller.run(py, move |_| analysis.report_on("", back_transform))
}

pub fn estimates(py: Python<'_>, Handle(analysis): Handle) -> PyResult<Bound<'_, PyAny>> {
    item(py, roughcov_bridge::estimates(&analysis))
}

pub fn curve_columns(py: Python<'_>, Handle(analysis): Handle) -> PyResult<Bound<'_, PyAny>> {
    item(py, roughcov_bridge::curve_columns(analysis.fit()))
}

pub fn panel(
    py: Python<'_>,
    Handle(analysis): Handle,
    Json(arguments): Json,
    caller: Caller,
) -> PyResult<Bound<'_, PyAny>> {
    item(
        py,
        caller.run(py, move |_| roughcov_bridge::panel(&analysis, arguments))?,
    )
}

/// `at` is a frame of targets, with its columns.
pub fn inquire(
    py: Python<'_>,
    Handle(analysis): Handle,
    Json(arguments): Json,
    at: Option<(Source, Json)>,
    caller: Caller,
) -> PyResult<Bound<'_, PyAny>> {
    let at = at.map(|(Source(frame), Json(columns))| (frame, columns));
    item(
        py,
        caller.run(py, move |_| {
            roughcov_bridge::inquire(&analysis, arguments, at)
        })?,
    )
}

pub fn mode(
    py: Python<'_>,
    Handle(analysis): Handle,
    component: usize,
    sds: f64,
) -> PyResult<Option<Array<'_>>> {
    let mode = analysis.fit().mode(component, sds);
    mode.map(|mode| array(py, &mode)).transpose()
}

pub fn summary(_: Python<'_>, Handle(analysis): Handle, width: usize) -> PyResult<String> {
    Ok(analysis.summary_in(width, Some(Language::Python)))
}

pub fn findings(_: Python<'_>, Handle(analysis): Handle) -> PyResult<Vec<String>> {
    Ok(analysis.findings_in(Some(Language::Python)))
}

pub fn warnings(_: Python<'_>, Handle(analysis): Handle, caller: Caller) -> PyResult<Vec<String>> {
    Ok(analysis.warnings_in(caller.language))
}

/// Those of the subjects, or of the scores if the observations were not stored.
pub fn ids(py: Python<'_>, Handle(analysis): Handle) -> PyResult<Vec<String>> {
    Caller::SERIAL.run(py, move |_| match analysis.subjects() {
        Some(subjects) => Ok(subjects.ids.clone()),
        None => Ok(analysis.scores()?.ids.clone()),
    })
}
