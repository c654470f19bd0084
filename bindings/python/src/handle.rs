//! An analysis in a capsule, which Python passes back with each call.

use std::ffi::CStr;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use roughcov_analysis::Analysis;

const CAPSULE: &CStr = c"roughcov.analysis";

/// An analysis that Python holds.
pub struct Handle(pub Arc<Analysis>);

pub type Capsule<'py> = Bound<'py, PyCapsule>;

pub fn hand_over(py: Python<'_>, analysis: Analysis) -> PyResult<Capsule<'_>> {
    PyCapsule::new_with_value(py, Arc::new(analysis), CAPSULE)
}

impl FromPyObject<'_, '_> for Handle {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let pointer = object.cast::<PyCapsule>()?.pointer_checked(Some(CAPSULE))?;
        // SAFETY: only `hand_over` makes capsules of this name, and `object` keeps this one alive.
        Ok(Self(
            unsafe { pointer.cast::<Arc<Analysis>>().as_ref() }.clone(),
        ))
    }
}
