//! Simulated curves, and simulation studies.

use std::path::{Path, PathBuf};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use roughcov_base::bad_input;
use roughcov_base::text::count;
use roughcov_chart::Formats;
use roughcov_study::{Cells, Study};

use crate::call::{Caller, Json};
use crate::values::{Array, array, counts};

/// The ids, times and values.
pub fn simulate(py: Python<'_>, Json(arguments): Json) -> PyResult<[Array<'_>; 3]> {
    let drawn = Caller::SERIAL.run(py, |monitor| roughcov_bridge::simulate(arguments, monitor))?;
    Ok([
        counts(py, drawn.ids.into_iter().map(u64::from))?,
        array(py, &drawn.times)?,
        array(py, &drawn.values)?,
    ])
}

/// The name and description of each.
pub fn built_in_studies(py: Python<'_>, caller: Caller) -> PyResult<Vec<(String, String)>> {
    let all = caller.run(py, |_| Study::built_in())?.into_iter();
    Ok(all.map(|study| (study.name, study.description)).collect())
}

/// The folder, the fits that were computed, reused and failed, and the warnings.
type Finished = (PathBuf, [u64; 3], Vec<String>);

pub fn run_study(
    py: Python<'_>,
    study: String,
    is_text: bool,
    replications: Option<u64>,
    folder: Option<PathBuf>,
    figures: bool,
    caller: Caller,
) -> PyResult<Finished> {
    caller.run(py, move |monitor| {
        let study = match replications {
            _ if !is_text => Study::load(&study, replications)?,
            None => Study::from_text("the study", &study)?,
            Some(_) => return Err(bad_input!("set `replications` in the text of the study")),
        };
        let mut warnings = Vec::new();
        let folder = folder.unwrap_or_else(|| {
            warnings.extend(study.borrows_name.then(|| {
                let name = &study.name;
                format!("this study is still named {name:?}, so it shares a folder with the built-in one; change its `name`")
            }));
            Path::new("results").join(study.file_name())
        });
        let done = study.run(&folder, figures.then(Formats::default), monitor)?;
        warnings.extend(done.warnings);
        warnings.extend(done.first_failure.map(|(method, message)| {
            let (failed, fits) = (done.failed, count(done.fits, "fit"));
            format!("{failed} of {fits} failed. The first, of {method}: {message}")
        }));
        Ok((folder, [done.computed, done.reused, done.failed], warnings))
    })
}

/// Each column's name, with an array or a list.
pub fn read_table(py: Python<'_>, path: PathBuf) -> PyResult<Vec<(String, Bound<'_, PyAny>)>> {
    let columns = Caller::SERIAL.run(py, move |_| roughcov_study::read_table(&path))?;
    let convert = |cells| match cells {
        Cells::Texts(texts) => texts.into_bound_py_any(py),
        Cells::Numbers(numbers) => array(py, &numbers),
        Cells::Wholes(all) if all.contains(&None) => {
            let number = |count: &Option<u64>| count.map_or(f64::NAN, |count| count as f64);
            array(py, &all.iter().map(number).collect::<Vec<_>>())
        }
        Cells::Wholes(all) => counts(py, all.into_iter().map(Option::unwrap_or_default)),
        Cells::Lists(lists) => {
            let arrays = lists.iter().map(|list| array(py, list));
            arrays.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
    };
    let columns = columns.into_iter();
    columns
        .map(|(name, cells)| Ok((name, convert(cells)?)))
        .collect()
}
