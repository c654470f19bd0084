//! Runs the libraries without the GIL, and raises what goes wrong.

use anyhow::Result;
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use roughcov_base::Monitor;
use roughcov_bridge::{Failure, Language, News};
use serde_json::Value;

/// How many threads a call may use, the function that hears its news, and whose arguments its
/// messages name.
pub struct Caller {
    threads: Option<usize>,
    listener: Option<Py<PyAny>>,
    pub language: Language,
}

impl FromPyObject<'_, '_> for Caller {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (threads, listener, is_transformer) = object.extract()?;
        let language = match is_transformer {
            true => Language::ScikitLearn,
            false => Language::Python,
        };
        Ok(Self {
            threads,
            listener,
            language,
        })
    }
}

/// Named arguments.
pub struct Json(pub Value);

impl FromPyObject<'_, '_> for Json {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        serde_json::from_str(object.extract()?)
            .map(Self)
            .map_err(|error| PyValueError::new_err(format!("bad arguments: {error}")))
    }
}

impl Caller {
    pub const SERIAL: Self = Self {
        threads: Some(1),
        listener: None,
        language: Language::Python,
    };

    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&dyn Monitor) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        // Whatever a signal handler or the listener raised is what stopped the call.
        let mut raised = None;
        let carry_on = |news| {
            let heard = Python::attach(|py| self.hear(py, news));
            heard.map_err(|error| raised = Some(error)).is_ok()
        };
        py.detach(|| roughcov_bridge::call(self.language, self.threads, carry_on, work))
            .map_err(|failure| raised.unwrap_or_else(|| exception(failure)))
    }

    fn hear(&self, py: Python<'_>, news: News) -> PyResult<()> {
        py.check_signals()?;
        if let Some(listener) = &self.listener {
            let progress = news.progress.map(|now| (now.done, now.total, now.unit));
            listener.call1(py, (progress, news.notes, news.warnings))?;
        }
        Ok(())
    }
}

fn exception(failure: Failure) -> PyErr {
    match failure {
        Failure::BadInput(message) => PyValueError::new_err(message),
        Failure::Io(message) => PyOSError::new_err(message),
        Failure::Other(message) => PyRuntimeError::new_err(message),
        Failure::Interrupted => PyKeyboardInterrupt::new_err(()),
    }
}
