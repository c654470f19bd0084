//! The distributions of observation times and of noise, and their names in text.

use std::fmt;
use std::str::FromStr;

use rand::{Rng, RngExt};
use rand_distr::{Beta, ChiSquared, StudentT};

use crate::error::{Error, within};
use crate::gaussian::standard_normal;

/// A geometric schedule's last time is at most this multiple of its first after 0.
const GEOMETRIC_SPAN: f64 = 128.0;

/// Where a curve is observed. As text: `uniform`, `beta(a, b)`, or one of the schedules `regular`,
/// `geometric`, `two-phases` and `dense-end`.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Times(TimeLaw);

#[derive(Debug, Clone, Copy, PartialEq, Default)]
enum TimeLaw {
    #[default]
    Uniform,
    Beta(f64, f64, Beta<f64>),
    Regular,
    Geometric,
    TwoPhases,
    DenseEnd,
}

const NAMED: [TimeLaw; 5] = [
    TimeLaw::Uniform,
    TimeLaw::Regular,
    TimeLaw::Geometric,
    TimeLaw::TwoPhases,
    TimeLaw::DenseEnd,
];

impl Times {
    /// Independent and uniform on [0, 1].
    pub fn uniform() -> Self {
        Self(TimeLaw::Uniform)
    }

    /// Equally spaced from 0 to 1, or at 1/2 for a single observation.
    pub fn regular() -> Self {
        Self(TimeLaw::Regular)
    }

    /// 0, and then times that double up to 1. With more than nine, they grow by a smaller factor,
    /// from 1/128.
    pub fn geometric() -> Self {
        Self(TimeLaw::Geometric)
    }

    /// Half of the times equally spaced in the first fifth, and half in the last.
    pub fn two_phases() -> Self {
        Self(TimeLaw::TwoPhases)
    }

    /// Independent, from the Beta distribution with shapes `a` and `b`.
    ///
    /// # Errors
    /// Unless both shapes are from 0.05 to 1000.
    pub fn beta(a: f64, b: f64) -> Result<Self, Error> {
        let shape = |value| within("a Beta shape", value, 0.05..=1000.0);
        let law = Beta::new(shape(a)?, shape(b)?).expect("the shapes are positive");
        Ok(Self(TimeLaw::Beta(a, b, law)))
    }

    /// The times of a schedule; `None` if they are random.
    pub(crate) fn planned(&self, count: usize) -> Option<Vec<f64>> {
        let time = |index: usize| {
            let share = index as f64 / (count - 1) as f64;
            Some(match self.0 {
                TimeLaw::Uniform | TimeLaw::Beta(..) => return None,
                _ if count == 1 => 0.5,
                _ if index == 0 || index == count - 1 => share,
                TimeLaw::Regular => share,
                TimeLaw::Geometric => {
                    let factor = GEOMETRIC_SPAN.powf(1.0 / (count - 2) as f64).min(2.0);
                    factor.powi(index as i32 + 1 - count as i32)
                }
                TimeLaw::TwoPhases if share <= 0.5 => 0.4 * share,
                TimeLaw::TwoPhases => 0.6 + 0.4 * share,
                TimeLaw::DenseEnd => (1.8 * share).min(0.8 + 0.2 * share),
            })
        };
        (0..count).map(time).collect()
    }

    pub(crate) fn sample(&self, count: usize, rng: &mut dyn Rng) -> Vec<f64> {
        let draw = |_| match &self.0 {
            TimeLaw::Beta(_, _, law) => rng.sample(law),
            _ => rng.random(),
        };
        let mut times = self
            .planned(count)
            .unwrap_or_else(|| (0..count).map(draw).collect());
        times.sort_unstable_by(f64::total_cmp);
        times
    }
}

impl fmt::Display for Times {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            TimeLaw::Uniform => formatter.write_str("uniform"),
            TimeLaw::Regular => formatter.write_str("regular"),
            TimeLaw::Geometric => formatter.write_str("geometric"),
            TimeLaw::TwoPhases => formatter.write_str("two-phases"),
            TimeLaw::DenseEnd => formatter.write_str("dense-end"),
            TimeLaw::Beta(a, b, _) => write!(formatter, "beta({a}, {b})"),
        }
    }
}

impl FromStr for Times {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let named = NAMED
            .map(Self)
            .into_iter()
            .find(|law| law.to_string() == text);
        match (named, arguments(text, "beta").as_deref()) {
            (Some(law), _) => Ok(law),
            (_, Some(&[a, b])) => Self::beta(a, b),
            _ => Err(unknown(
                "times",
                r#""uniform", "regular", "geometric", "two-phases", "dense-end" or such as "beta(2, 5)""#,
                text,
            )),
        }
    }
}

/// The shape of the measurement noise, or of the paths, at unit variance. As text: `gaussian` or `student-t(df)`.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Noise(Option<(f64, StudentT<f64>)>);

impl Noise {
    /// Normal noise.
    pub fn gaussian() -> Self {
        Self(None)
    }

    /// Student's t, scaled to unit variance.
    ///
    /// # Errors
    /// Unless the degrees of freedom are from 2.1 to 1000.
    pub fn student_t(degrees: f64) -> Result<Self, Error> {
        let degrees = within("the degrees of freedom", degrees, 2.1..=1000.0)?;
        Ok(Self(Some((
            degrees,
            StudentT::new(degrees).expect("they are positive"),
        ))))
    }

    pub(crate) fn sample(&self, rng: &mut dyn Rng) -> f64 {
        match &self.0 {
            None => standard_normal(rng),
            Some((degrees, law)) => rng.sample(law) * ((degrees - 2.0) / degrees).sqrt(),
        }
    }

    /// A factor of mean square 1 that gives normal values this shape; none if they have it.
    pub(crate) fn sample_scale(&self, rng: &mut dyn Rng) -> Option<f64> {
        let (degrees, _) = self.0?;
        let squares: f64 = rng.sample(ChiSquared::new(degrees).expect("they are positive"));
        Some(((degrees - 2.0) / squares).sqrt())
    }
}

impl fmt::Display for Noise {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            None => formatter.write_str("gaussian"),
            Some((degrees, _)) => write!(formatter, "student-t({degrees})"),
        }
    }
}

impl FromStr for Noise {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match (text, arguments(text, "student-t").as_deref()) {
            ("gaussian", _) => Ok(Self::gaussian()),
            (_, Some(&[degrees])) => Self::student_t(degrees),
            _ => Err(unknown(
                "noise",
                r#""gaussian" or such as "student-t(5)""#,
                text,
            )),
        }
    }
}

/// The numbers in `name(1, 2)`.
pub(crate) fn arguments(text: &str, name: &str) -> Option<Vec<f64>> {
    let list = text
        .strip_prefix(name)?
        .strip_prefix('(')?
        .strip_suffix(')')?;
    list.split(',')
        .map(|number| number.trim().parse().ok())
        .collect()
}

pub(crate) fn unknown(name: &'static str, valid: &str, text: &str) -> Error {
    Error::Invalid {
        name,
        valid: valid.to_owned(),
        received: format!("{text:?}"),
    }
}
