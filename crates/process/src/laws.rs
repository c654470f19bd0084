//! The distributions of observation times and of noise, and their names in text.

use std::fmt;
use std::str::FromStr;

use rand::{Rng, RngExt};
use rand_distr::{Beta, StudentT};

use crate::error::{Error, within};
use crate::gaussian::standard_normal;

/// Where a curve is observed. As text: `uniform`, `regular` or `beta(a, b)`.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Times(TimeLaw);

#[derive(Debug, Clone, Copy, PartialEq, Default)]
enum TimeLaw {
    #[default]
    Uniform,
    Regular,
    Beta(f64, f64, Beta<f64>),
}

impl Times {
    /// Independent and uniform on [0, 1].
    pub fn uniform() -> Self {
        Self(TimeLaw::Uniform)
    }

    /// Equally spaced from 0 to 1, or at 1/2 for a single observation.
    pub fn regular() -> Self {
        Self(TimeLaw::Regular)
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

    pub(crate) fn sample(&self, count: usize, rng: &mut dyn Rng) -> Vec<f64> {
        let draw = |index: usize| match &self.0 {
            TimeLaw::Uniform => rng.random(),
            TimeLaw::Regular if count == 1 => 0.5,
            TimeLaw::Regular => index as f64 / (count - 1) as f64,
            TimeLaw::Beta(_, _, law) => rng.sample(law),
        };
        let mut times: Vec<f64> = (0..count).map(draw).collect();
        times.sort_unstable_by(f64::total_cmp);
        times
    }
}

impl fmt::Display for Times {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            TimeLaw::Uniform => formatter.write_str("uniform"),
            TimeLaw::Regular => formatter.write_str("regular"),
            TimeLaw::Beta(a, b, _) => write!(formatter, "beta({a}, {b})"),
        }
    }
}

impl FromStr for Times {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match (text, arguments(text, "beta").as_deref()) {
            ("uniform", _) => Ok(Self::uniform()),
            ("regular", _) => Ok(Self::regular()),
            (_, Some(&[a, b])) => Self::beta(a, b),
            _ => Err(unknown(
                "times",
                r#""uniform", "regular" or such as "beta(2, 5)""#,
                text,
            )),
        }
    }
}

/// The shape of the measurement noise, at unit variance. As text: `gaussian` or `student-t(df)`.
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
fn arguments(text: &str, name: &str) -> Option<Vec<f64>> {
    let list = text
        .strip_prefix(name)?
        .strip_prefix('(')?
        .strip_suffix(')')?;
    list.split(',')
        .map(|number| number.trim().parse().ok())
        .collect()
}

fn unknown(name: &'static str, valid: &str, text: &str) -> Error {
    Error::Invalid {
        name,
        valid: valid.to_owned(),
        received: format!("{text:?}"),
    }
}
