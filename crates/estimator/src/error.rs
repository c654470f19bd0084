/// Why there is no estimate.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting or an argument is outside its range.
    #[error("{name} must be {valid}, but is {received}")]
    #[non_exhaustive]
    Invalid {
        /// What was given.
        name: &'static str,
        /// What would be accepted.
        valid: String,
        /// The value received.
        received: String,
    },
    /// A time lies outside the domain.
    #[error("time {time} is outside the domain [{start}, {end}]")]
    #[non_exhaustive]
    OutsideDomain {
        /// The time at fault.
        time: f64,
        /// The start of the domain.
        start: f64,
        /// The end of the domain.
        end: f64,
    },
    /// Fewer than two curves have an observation.
    #[error("a covariance needs at least two curves with observations, but the data have {0}")]
    TooFewCurves(usize),
    /// Fewer than two curves have two observations.
    #[error(
        "a covariance is estimated from pairs of observations on one curve, so at least two \
         curves need two or more observations; the data have {0}"
    )]
    TooFewPairs(usize),
    /// The observations share one or two times.
    #[error("a surface needs at least three distinct times, but the data have {0}")]
    TooFewTimes(usize),
    /// Every observation has the same value.
    #[error("every value is {0}, so there is no variation to estimate")]
    ConstantValues(f64),
    /// The curves lie on one smooth curve, to within rounding.
    #[error("all curves follow one mean to within rounding, so there is no variation to estimate")]
    IdenticalCurves,
    /// Subjects differ at one time only.
    #[error(
        "all subjects have the same value at every time but one, so there is no covariance to estimate"
    )]
    OneVaryingTime,
    /// Fewer than two curves have a value that is no limit.
    #[error(
        "all values but those of one subject are at or beyond a limit, so there is nothing to estimate from"
    )]
    OnlyLimits,
    /// The effect of a [`Term`](crate::Term) cannot be estimated.
    #[error("the term {name} {problem}")]
    #[non_exhaustive]
    Term {
        /// The term at fault.
        name: String,
        /// The rest of a sentence.
        problem: String,
    },
    /// A [group](crate::Curve::in_group) has too few curves for a covariance of its own.
    #[error("group {group} needs three curves with two or more observations, but has {with_pairs}")]
    #[non_exhaustive]
    SmallGroup {
        /// The group at fault.
        group: usize,
        /// How many such curves it has.
        with_pairs: usize,
    },
    /// The kernel reaches no data from any grid point.
    #[error("at bandwidth {0} no grid point has data in its window; use a larger bandwidth")]
    EmptyWindows(f64),
    /// The [`Progress`](crate::Progress) asked to stop.
    #[error("the fit was cancelled")]
    Cancelled,
    /// A numerical step broke down.
    #[error("{0}")]
    Numerical(&'static str),
}

impl Error {
    pub(crate) fn invalid(name: &'static str, valid: impl ToString, value: impl ToString) -> Self {
        Self::Invalid {
            name,
            valid: valid.to_string(),
            received: value.to_string(),
        }
    }
}
