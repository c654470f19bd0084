//! The kinds of failure that have their own exit status, and panics that are turned into data.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

/// A fault in the command line, a study file or a data file.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(pub String);

/// Makes a [`BadInput`] error from a format string.
macro_rules! bad_input {
    ($($format:tt)+) => {
        anyhow::Error::new($crate::failure::BadInput(format!($($format)+)))
    };
}
pub(crate) use bad_input;

#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

pub fn exit_code(error: &anyhow::Error) -> ExitCode {
    ExitCode::from(if error.is::<BadInput>() {
        2
    } else if error.is::<Interrupted>() {
        130
    } else {
        1
    })
}

thread_local!(static CATCHING: Cell<bool> = const { Cell::new(false) });

pub fn silence_caught_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !CATCHING.get() {
            report(info);
        }
    }));
}

/// Runs `work`, giving the message of its panic if it has one.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let was_catching = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(was_catching);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied())
            .unwrap_or("no message")
            .to_owned()
    })
}
