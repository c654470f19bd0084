//! How to fit.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_data::{ReadOptions, Selection, Shape};
use roughcov_estimator::{Bandwidth, Centering, Kernel, Region, TailChoice};
use serde::{Deserialize, Serialize};

use crate::censoring::Limits;
use crate::formula::{Formula, Function};

/// Of intervals.
pub const USUAL_LEVEL: f64 = 0.95;

/// Gives a plain enum its list of values, its names, `Display` and `FromStr`.
macro_rules! named {
    ($type:ident, $what:literal, { $($variant:ident => $name:literal,)+ }) => {
        impl $type {
            /// Every value.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The name that `Display` writes and `FromStr` reads.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl Display for $type {
            fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl FromStr for $type {
            type Err = anyhow::Error;

            fn from_str(text: &str) -> Result<Self> {
                Self::ALL.iter().copied().find(|value| value.name() == text).ok_or_else(|| {
                    let valid = Self::ALL.iter().join(", ");
                    bad_input!("{} must be one of {valid}, but is {text:?}", $what)
                })
            }
        }
    };
}

/// Which estimator to use.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// The paper's smoother, which keeps a ridge on the diagonal.
    Triangle,
    /// The classical smoother, which assumes smooth paths.
    Square,
    /// A model with smooth and rough parts, which is the most accurate for sparse curves.
    Likelihood,
}

named!(Method, "the estimator", {
    Triangle => "triangle",
    Square => "square",
    Likelihood => "likelihood",
});

impl Method {
    /// Where the products are smoothed, if this is a smoother.
    pub(crate) fn region(self) -> Option<Region> {
        match self {
            Self::Triangle => Some(Region::Triangle),
            Self::Square => Some(Region::Square),
            Self::Likelihood => None,
        }
    }
}

/// What is done to the values before they are fitted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Transform {
    /// Nothing.
    #[default]
    None,
    /// Natural logarithms.
    Log,
    /// The inverse hyperbolic sine. It is like the logarithm beyond 1, and takes any value.
    Asinh,
}

named!(Transform, "the transform", {
    None => "none",
    Log => "log",
    Asinh => "asinh",
});

impl Transform {
    pub(crate) fn apply(self, value: f64) -> f64 {
        match self {
            Self::None => value,
            Self::Log => value.ln(),
            Self::Asinh => value.asinh(),
        }
    }

    /// What a table calls the scale of its numbers, unless that is the data's.
    pub(crate) fn label(self) -> Option<&'static str> {
        (self != Self::None).then_some(self.name())
    }

    /// The slope of [`Self::undo`].
    pub(crate) fn stretch(self, value: f64) -> f64 {
        match self {
            Self::None => 1.0,
            Self::Log => value.exp(),
            Self::Asinh => value.cosh(),
        }
    }

    /// A transformed value as its table had it.
    pub(crate) fn undo(self, value: f64) -> f64 {
        let undone = match self {
            Self::None => return value,
            Self::Log => value.exp(),
            Self::Asinh => value.sinh(),
        };
        // Twelve digits drop the rounding of the way there and back.
        format!("{undone:.11e}").parse().unwrap_or(undone)
    }

    pub(crate) fn as_read(self, value: f64) -> String {
        roughcov_base::text::as_written(self.undo(value))
    }
}

/// How many components get scores.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Components {
    /// This many.
    Exactly(usize),
    /// The fewest that explain this share of the variance.
    Explaining(f64),
}

/// How to fit. Start from [`Settings::new`] and set fields; each is the flag of the same name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Which estimator to use.
    pub estimator: Method,
    /// For a smoother, the weights of nearby observations.
    pub kernel: Option<Kernel>,
    /// For a smoother, the surface's bandwidth.
    pub bandwidth: Option<Bandwidth>,
    /// For a smoother, the mean's bandwidth.
    pub mean_bandwidth: Option<Bandwidth>,
    /// For a smoother, how the mean is taken out.
    pub centering: Option<Centering>,
    /// For a smoother, whether the values have no measurement noise.
    pub noise_free: bool,
    /// Only observations in this range of times are used. Both ends count.
    pub trim: Option<(f64, f64)>,
    /// What is done to the values first.
    pub transform: Transform,
    /// Whether the likelihood counts copied rows as measurements of their own, as a smoother does.
    pub keep_copies: bool,
    /// For the likelihood, whether it allows for heavy tails and wrong values.
    pub tails: Option<TailChoice>,
    /// For the likelihood: a value at or below this, before any transform, is known only to be so.
    pub below: Option<f64>,
    /// The same, for a value at or above this.
    pub above: Option<f64>,
    /// For the likelihood, the terms whose effects it estimates. Set it with [`Self::take_formula`].
    pub formula: Option<Formula>,
    /// Factors, each with the level that its others are compared with.
    pub reference: Vec<(String, String)>,
    /// The factors whose levels share their mean at the first time.
    pub same_start: Vec<String>,
    /// The column whose levels each get a covariance and a noise. Set it with [`Self::take_variance_by`].
    pub variance_by: Option<String>,
    /// The ends of the grid; by default, the range of the times.
    pub domain: Option<(f64, f64)>,
    /// The number of grid points.
    pub grid: usize,
    /// How many components get scores.
    pub components: Components,
    /// Whether to give intervals. By default the likelihood does, and a smoother, which needs a
    /// bootstrap for them, does not.
    pub intervals: Option<bool>,
    /// Their level, from 0.5 to 0.999.
    pub level: f64,
    /// Seeds the random draws behind the intervals.
    pub seed: u64,
    /// For a smoother, whether to score the likelihood against it on held-out curves.
    pub compare: bool,
}

/// What `roughcov fit` does without flags: the triangle, compared with the likelihood.
impl Default for Settings {
    fn default() -> Self {
        Self {
            compare: true,
            ..Self::new(Method::Triangle)
        }
    }
}

impl Settings {
    /// An estimator with its defaults.
    pub fn new(estimator: Method) -> Self {
        Self {
            estimator,
            kernel: None,
            bandwidth: None,
            mean_bandwidth: None,
            centering: None,
            noise_free: false,
            trim: None,
            transform: Transform::None,
            keep_copies: false,
            tails: None,
            below: None,
            above: None,
            formula: None,
            reference: Vec::new(),
            same_start: Vec::new(),
            variance_by: None,
            domain: None,
            grid: 101,
            components: Components::Explaining(0.95),
            intervals: None,
            level: USUAL_LEVEL,
            seed: 0,
            compare: false,
        }
    }

    /// Takes a formula's terms and any transform of its values, and has the data read for it.
    pub fn take_formula(
        &mut self,
        formula: Formula,
        options: &mut ReadOptions,
        selection: &mut Selection,
    ) -> Result<()> {
        self.transform = match (formula.value.function, self.transform) {
            (None, given) => given,
            (Some(Function::Log), Transform::None) => Transform::Log,
            (Some(Function::Asinh), Transform::None) => Transform::Asinh,
            _ => {
                return Err(bad_input!(
                    "the formula has {}, but its values can only take log or asinh, and then no {}",
                    formula.value,
                    Advice::name("transform")
                ));
            }
        };
        // A wide table has no column of times, and its values need no name.
        let is_wide = options.layout == Some(Shape::Wide);
        let roles = [
            ("id", &mut options.id, &formula.id),
            ("time", &mut options.time, &formula.time),
            ("value", &mut options.value, &formula.value.column),
        ];
        for (role, option, column) in roles {
            if let Some(other) = option.as_ref().filter(|other| *other != column) {
                return Err(bad_input!(
                    "{} is {other:?}, but the formula has {column:?}; leave it out",
                    Advice::name(role)
                ));
            }
            if !(is_wide && (role == "time" || column == "value")) {
                *option = Some(column.clone());
            }
        }
        self.formula = Some(formula);
        selection.covariates = self.covariates();
        Ok(())
    }

    /// Lets the covariance and the noise differ by a column, and has the data read for it.
    pub fn take_variance_by(&mut self, column: &str, selection: &mut Selection) {
        self.variance_by = Some(column.to_owned());
        selection.covariates = self.covariates();
    }

    fn covariates(&self) -> Vec<String> {
        let variables = self.formula.iter().flat_map(|formula| &formula.variables);
        let columns = variables.map(|it| &it.column).chain(&self.variance_by);
        columns.unique().cloned().collect()
    }

    pub(crate) fn limits(&self) -> Limits {
        Limits {
            below: self.below,
            above: self.above,
        }
    }

    /// Refuses settings that no data could make right. The estimators check their own.
    pub fn check(&self) -> Result<()> {
        let for_smoothers = [
            (Advice::name("kernel"), self.kernel.is_some()),
            (Advice::name("bandwidth"), self.bandwidth.is_some()),
            (
                Advice::name("mean-bandwidth"),
                self.mean_bandwidth.is_some(),
            ),
            (Advice::name("centering"), self.centering.is_some()),
            (Advice::name("noise-free"), self.noise_free),
        ];
        if self.estimator == Method::Likelihood
            && let Some((flag, _)) = for_smoothers.iter().find(|(_, given)| *given)
        {
            return Err(bad_input!(
                "{flag} is for the triangle and the square; the likelihood needs no tuning, so leave it out"
            ));
        }
        let for_likelihood = [
            (Advice::name("tails"), self.tails.is_some()),
            (Advice::name("below"), self.below.is_some()),
            (Advice::name("above"), self.above.is_some()),
            (Advice::name("variance-by"), self.variance_by.is_some()),
        ];
        if self.estimator != Method::Likelihood
            && let Some((flag, _)) = for_likelihood.iter().find(|(_, given)| *given)
        {
            return Err(bad_input!(
                "{flag} is for the likelihood, since the {} takes every value as it stands; use {}",
                self.estimator,
                Advice::set("estimator", "likelihood")
            ));
        }
        let variables = self.formula.iter().flat_map(|formula| &formula.variables);
        let variables = variables.map(ToString::to_string).collect_vec();
        if self.estimator != Method::Likelihood && !variables.is_empty() {
            return Err(bad_input!(
                "the {} cannot estimate effects; use {}",
                self.estimator,
                Advice::set("estimator", "likelihood")
            ));
        }
        let references = self
            .reference
            .iter()
            .map(|(factor, _)| (Advice::name("reference"), factor));
        let mut named = references.chain(
            self.same_start
                .iter()
                .map(|factor| (Advice::name("same-start"), factor)),
        );
        if let Some((flag, name)) = named.find(|(_, name)| !variables.contains(name)) {
            return Err(bad_input!(
                "{flag} names {name:?}, which is no term of {}",
                Advice::name("formula")
            ));
        }
        self.limits().check()?;
        check_level(self.level)?;
        let is_range = |(start, end): (f64, f64)| start < end && (end - start).is_finite();
        match (self.components, self.trim) {
            (Components::Exactly(0), _) => Err(bad_input!(
                "{} must be 1 or more",
                Advice::name("components")
            )),
            (Components::Explaining(share), _) if !(0.0 < share && share <= 1.0) => {
                Err(bad_input!(
                    "{} must be above 0 and at most 1, but is {share}",
                    Advice::name("variance-explained")
                ))
            }
            (_, Some((start, end))) if !is_range((start, end)) => Err(bad_input!(
                "{} must be a finite start and a later end, but is {start},{end}",
                Advice::name("trim")
            )),
            _ => Ok(()),
        }
    }
}

/// The draws behind a band say nothing beyond these levels.
pub fn check_level(level: f64) -> Result<f64> {
    match level {
        0.5..=0.999 => Ok(level),
        _ => Err(bad_input!(
            "{} must be from 0.5 to 0.999, such as 0.9, but is {level}",
            Advice::name("level")
        )),
    }
}
