use std::ops::RangeInclusive;

/// Why a process, design or spectrum cannot be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is outside its range.
    #[error("{name} must be {valid}, but is {received}")]
    #[non_exhaustive]
    Invalid {
        /// The parameter.
        name: &'static str,
        /// What would be accepted.
        valid: String,
        /// The value received.
        received: String,
    },
    /// The numerical eigenvalues did not converge.
    #[error("the spectrum of the covariance could not be computed; is it finite on [0, 1]?")]
    Spectrum,
}

pub(crate) fn within(
    name: &'static str,
    value: f64,
    range: RangeInclusive<f64>,
) -> Result<f64, Error> {
    if range.contains(&value) {
        return Ok(value);
    }
    let valid = format!("from {} to {}", range.start(), range.end());
    Err(Error::Invalid {
        name,
        valid,
        received: value.to_string(),
    })
}
