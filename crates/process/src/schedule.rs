//! A list of planned visits.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::laws::{arguments, unknown};
use crate::{Error, Visits};

/// The times at which every subject is to be seen, in any unit. As text: `schedule(0, 1, 4, 12)`.
///
/// A list within [0, 1] is taken as it is. Any other is mapped onto [0, 1], from first to last.
///
/// ```
/// use roughcov_process::{Design, Schedule};
///
/// let weeks = Schedule::new(vec![0.0, 1.0, 2.0, 8.0])?;
/// let design = Design::new(weeks.count())?.visits(weeks.visits());
/// assert_eq!(design.planned_times(), Some(vec![0.0, 0.125, 0.25, 1.0]));
/// # Ok::<(), roughcov_process::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Schedule {
    given: Arc<[f64]>,
    visits: Arc<Visits>,
}

const VALID: &str = r#"two or more rising times, such as "schedule(0, 1, 4, 12)""#;

impl Schedule {
    /// Visits at `times`.
    ///
    /// # Errors
    /// Unless there are two times or more, finite and in increasing order.
    pub fn new(times: Vec<f64>) -> Result<Self, Error> {
        let invalid = || unknown("times", VALID, &format!("{times:?}"));
        let mapped = match times[..] {
            [first, .., last] if first >= 0.0 && last <= 1.0 => times.clone(),
            [first, .., last] => times.iter().map(|t| (t - first) / (last - first)).collect(),
            _ => return Err(invalid()),
        };
        let visits = Visits::new(vec![mapped]).ok().filter(|_| times.is_sorted());
        Ok(Self {
            visits: visits.ok_or_else(invalid)?.into(),
            given: times.into(),
        })
    }

    /// The number of visits, which is the `r` of its design.
    pub fn count(&self) -> usize {
        self.given.len()
    }

    /// The times on [0, 1], for [`Design::visits`](crate::Design::visits).
    pub fn visits(&self) -> Arc<Visits> {
        self.visits.clone()
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let times: Vec<_> = self.given.iter().map(f64::to_string).collect();
        write!(formatter, "schedule({})", times.join(", "))
    }
}

impl FromStr for Schedule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::new(arguments(text, "schedule").ok_or_else(|| unknown("times", VALID, text))?)
    }
}
