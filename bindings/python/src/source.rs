//! Data on their way from Python to the reader.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyTuple;
use roughcov_data::{Column, Input, Table, parse_wall_clock};

use crate::call::{Caller, Json};
use crate::handle::Handle;
use crate::values::{Array, array, item};

/// From a path; from a name and named columns; or from a name, ids, times and rows of values.
pub struct Source(pub Input);

/// A kind of column, and its content.
type Cells<'py> = (String, Bound<'py, PyAny>);
/// A column's name and cells, and its label with the names of its codes.
type Named<'py> = (String, Cells<'py>, (String, Vec<(String, String)>));

impl FromPyObject<'_, '_> for Source {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let table = match object.cast::<PyTuple>().map(|parts| parts.len()) {
            Err(_) => return Ok(Self(object.extract::<PathBuf>()?.into())),
            Ok(2) => {
                let (name, columns): (String, Vec<Named<'_>>) = object.extract()?;
                let add = |table: Table, (name, cells, (label, levels)): Named<'_>| {
                    Ok(table.column(name, column(cells)?).labelled(&label, levels))
                };
                columns
                    .into_iter()
                    .try_fold::<_, _, PyResult<_>>(Table::new(name), add)?
            }
            Ok(_) => {
                let (name, ids, times, width, values): (String, _, _, usize, PyBackedBytes) =
                    object.extract()?;
                let (words, _) = values.as_chunks();
                let value = |row, column| f64::from_ne_bytes(words[row * width + column]);
                Table::matrix(name, column(ids)?, column(times)?, value)
            }
        };
        Ok(Self(table.into()))
    }
}

fn column((kind, content): Cells<'_>) -> PyResult<Column> {
    let numbers = || {
        let bytes: PyBackedBytes = content.extract()?;
        let words = bytes.as_chunks().0.iter();
        PyResult::Ok(words.map(|&word| f64::from_ne_bytes(word)).collect())
    };
    Ok(match kind.as_str() {
        "numbers" => Column::Numbers(numbers()?),
        "dates" => Column::Dates(numbers()?),
        "hours" => Column::Hours(numbers()?),
        "days" => Column::Days(numbers()?),
        "text" => Column::Text(content.extract()?),
        _ => Column::Unread(content.extract()?),
    })
}

/// For each 32-bit float, the double nearest to its decimal digits, as a file gives it.
pub fn widened(py: Python<'_>, singles: PyBackedBytes) -> PyResult<Array<'_>> {
    let written = |&word: &[u8; 4]| f32::from_ne_bytes(word).to_string();
    let texts = singles.as_chunks().0.iter().map(written);
    array(
        py,
        &Vec::from_iter(texts.map(|text| text.parse().unwrap_or(f64::NAN))),
    )
}

pub fn wall_clocks(_: Python<'_>, texts: Vec<String>) -> PyResult<Vec<Option<f64>>> {
    Ok(texts.iter().map(|text| parse_wall_clock(text)).collect())
}

/// What the reader will make of a table with this name, these columns and this many rows.
pub fn roles(
    py: Python<'_>,
    (table, names, rows): (String, Vec<String>, usize),
    Json(reading): Json,
    analysis: Option<Handle>,
) -> PyResult<Bound<'_, PyAny>> {
    let roles = Caller::SERIAL.run(py, move |_| {
        let format = analysis.as_ref().map(|Handle(fitted)| &fitted.fit().input);
        roughcov_bridge::roles((&table, &names, rows), reading, format)
    })?;
    item(py, roles)
}

/// The same for a table of ids and times.
pub fn target_roles(
    py: Python<'_>,
    names: Vec<String>,
    Json(columns): Json,
    Handle(analysis): Handle,
) -> PyResult<Bound<'_, PyAny>> {
    let roles = Caller::SERIAL.run(py, move |_| {
        roughcov_bridge::target_roles(&names, columns, &analysis.fit().input)
    })?;
    item(py, roles)
}
