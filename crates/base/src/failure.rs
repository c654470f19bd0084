//! The kinds of failure that callers tell apart, and panics that are turned into data.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

/// A fault in the command line, a study file or a data file.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(pub String);

/// Makes a [`BadInput`] error from a format string.
#[macro_export]
macro_rules! bad_input {
    ($($format:tt)+) => {
        anyhow::Error::new($crate::BadInput($crate::advice::worded(
            &format!($($format)+),
            $crate::advice::language_of_errors(),
        )))
    };
}

/// The work was cancelled. What was finished is kept.
#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

thread_local!(static CATCHING: Cell<bool> = const { Cell::new(false) });

/// Whether this thread is inside [`catch_panic`], so that a panic hook can keep quiet.
pub fn is_catching_panics() -> bool {
    CATCHING.get()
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
