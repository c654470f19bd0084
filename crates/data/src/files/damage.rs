//! Blames a file for whatever goes wrong in decoding it.

use anyhow::{Error, Result};
use roughcov_base::{BadInput, catch_panic};

/// Has `refusal` word the cause of a panic, or of an error that is not yet a refusal.
pub fn blamed<T>(
    work: impl FnOnce() -> Result<T>,
    refusal: impl FnOnce(String) -> Error,
) -> Result<T> {
    match catch_panic(work) {
        Ok(Err(error)) if !error.is::<BadInput>() => Err(refusal(format!("{error:#}"))),
        Ok(result) => result,
        Err(message) => Err(refusal(message)),
    }
}
