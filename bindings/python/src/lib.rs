//! `roughcov._lib`, which the Python modules beside it turn into the package. Its types are in
//! `_lib.pyi`. Named arguments arrive as JSON, and arrays cross as bytes.

mod analysis;
mod answers;
mod call;
mod handle;
mod program;
mod source;
mod study;
mod values;

use std::ptr;

use pyo3::prelude::*;
use pyo3::types::{PyCFunction, PyDict, PyTuple};
use pyo3::{IntoPyObjectExt, ffi};
use roughcov_analysis::results::RESULTS;

/// Adds functions that take a `Python` and then positional arguments.
macro_rules! export {
    ($module:ident: $($area:ident::$name:ident($($argument:ident),+),)+) => {$(
        let function = |given: &Bound<'_, PyTuple>, _: Option<&Bound<'_, PyDict>>| {
            let ($($argument,)+) = given.extract()?;
            $area::$name(given.py(), $($argument),+)?.into_py_any(given.py())
        };
        let function = PyCFunction::new_closure($module.py(), None, None, function)?;
        $module.add(stringify!($name), function)?;
    )+};
}

fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    export! { module:
        analysis::fit(source, arguments, caller),
        analysis::rows(analysis),
        analysis::open(folder),
        analysis::save(analysis, folder, figures, drawing, caller),
        analysis::from_bytes(bytes),
        analysis::to_bytes(analysis),
        analysis::report(analysis, back_transform, caller),
        analysis::estimates(analysis),
        analysis::curve_columns(analysis),
        analysis::panel(analysis, arguments, caller),
        analysis::inquire(analysis, arguments, at, caller),
        analysis::mode(analysis, component, sds),
        analysis::summary(analysis, width),
        analysis::findings(analysis),
        analysis::warnings(analysis, caller),
        analysis::ids(analysis),
        answers::scores(analysis, more, observed_only, caller),
        answers::fitted(analysis, more, normalised, caller),
        answers::predict(analysis, more, at, assess, asking, caller),
        answers::rates(analysis, more, arguments, asking, caller),
        source::roles(table, reading, analysis),
        source::target_roles(names, columns, analysis),
        source::widened(singles),
        source::wall_clocks(texts),
        study::simulate(arguments),
        study::true_process(arguments),
        study::study(task, path, arguments, caller),
        program::command(program, arguments),
    }
    let results = RESULTS.iter().map(|result| (result.name, result.about));
    module.add("RESULTS", Vec::from_iter(results))?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))
}

/// What `import` calls.
///
/// # Safety
/// Only the interpreter may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn PyInit__lib() -> *mut ffi::PyObject {
    let definition = Box::leak(Box::new(ffi::PyModuleDef {
        m_base: ffi::PyModuleDef_HEAD_INIT,
        m_name: c"_lib".as_ptr(),
        m_doc: ptr::null(),
        m_size: -1,
        m_methods: ptr::null_mut(),
        m_slots: ptr::null_mut(),
        m_traverse: None,
        m_clear: None,
        m_free: None,
    }));
    Python::attach(|py| {
        // SAFETY: the definition lives for ever, and the result is a new reference or null.
        let module = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyModule_Create(definition)) };
        let filled = module.and_then(|module| fill(module.cast()?).map(|()| module.into_ptr()));
        filled.unwrap_or_else(|error| {
            error.restore(py);
            ptr::null_mut()
        })
    })
}
