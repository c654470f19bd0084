//! A value at time 0 that all subjects share, and what that makes of the truth.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::laws::unknown;
use crate::{Error, Process};

/// What is recorded at time 0. As text: `free`, `fixed` or `change`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Start {
    /// A value like any other.
    #[default]
    Free,
    /// The mean, without noise, as with a drug's level before the dose. Later values are unchanged.
    Fixed,
    /// Zero, since each subject's first value, noise included, is subtracted from all of its values.
    Change,
}

impl Start {
    /// The mean of the values that are recorded of `process`.
    pub(crate) fn mean(self, process: &dyn Process, time: f64) -> f64 {
        match self {
            Self::Change => process.mean(time) - process.mean(0.0),
            _ => process.mean(time),
        }
    }
}

impl fmt::Display for Start {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Free => "free",
            Self::Fixed => "fixed",
            Self::Change => "change",
        })
    }
}

impl FromStr for Start {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        [Self::Free, Self::Fixed, Self::Change]
            .into_iter()
            .find(|start| start.to_string() == text)
            .ok_or_else(|| unknown("start", r#""free", "fixed" or "change""#, text))
    }
}

/// A process as it is recorded with a common start.
pub(crate) struct Started {
    pub process: Arc<dyn Process>,
    pub start: Start,
    /// The variance of the noise in a subject's first value.
    pub first_noise: f64,
}

impl Process for Started {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        let own = |s, t| self.process.covariance(s, t);
        match self.start {
            _ if s == 0.0 || t == 0.0 => 0.0,
            // The first value's noise is in every later change, so it acts as a subject's level.
            Start::Change => {
                own(s, t) - (own(0.0, s) + own(0.0, t)) + own(0.0, 0.0) + self.first_noise
            }
            _ => own(s, t),
        }
    }

    fn mean(&self, time: f64) -> f64 {
        self.start.mean(self.process.as_ref(), time)
    }

    fn hurst(&self) -> Option<f64> {
        self.process.hurst()
    }

    fn diffusion(&self, time: f64) -> Option<f64> {
        self.process.diffusion(time)
    }
}
