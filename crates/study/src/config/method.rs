//! The estimators that a study compares.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use itertools::Itertools;
use roughcov_estimator::{Region, TailChoice};
use serde::{Deserialize, Serialize};

use super::cell::Cell;
use super::command::{self, WorkerCommand};
use super::reader::{Section, choice, flag, label};
use super::smoother::{self, Smoother};
use super::sweeps::{Sweeps, assignment};
use super::trial::Trial;

const MAX_METHODS: usize = 1000;

/// A value of the key `estimator`.
#[derive(Clone, Copy)]
enum Kind {
    Smoother(Region),
    Likelihood,
    Command,
    Function,
}

impl Kind {
    const ALL: &[Self] = &[
        Self::Smoother(Region::Triangle),
        Self::Smoother(Region::Square),
        Self::Likelihood,
        Self::Command,
        Self::Function,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Smoother(region) => region.name(),
            Self::Likelihood => "likelihood",
            Self::Command => "command",
            Self::Function => "function",
        }
    }

    fn keys(self) -> Vec<&'static str> {
        let (own, extras): (&[&str], &[&str]) = match self {
            Self::Smoother(_) => (smoother::KEYS, &["intervals"]),
            Self::Likelihood => (
                &["tails", "same_start", "variance_by"],
                &["intervals", "roughness"],
            ),
            Self::Command => (command::KEYS, &["intervals", "roughness"]),
            Self::Function => (command::FUNCTION_KEYS, &[]),
        };
        [&["name", "estimator"], own, extras].concat()
    }
}

#[derive(Clone)]
pub struct Method {
    pub label: MethodLabel,
    pub engine: Engine,
    pub extras: Extras,
}

/// What a method gives besides its estimates.
#[derive(Clone, Copy)]
pub struct Extras {
    pub intervals: bool,
    pub roughness: bool,
}

/// What tables and figures need to know of a method.
#[derive(Clone, Serialize, Deserialize)]
pub struct MethodLabel {
    pub name: String,
    pub estimator: String,
    /// The name shared by the methods that one list of bandwidths gave.
    pub sweep: Option<String>,
    /// The surface's bandwidth, unless it is cross-validated, before it shrinks with n.
    pub bandwidth: Option<f64>,
    pub bandwidth_exponent: f64,
}

#[derive(Clone)]
pub enum Engine {
    Smoother(Smoother),
    Likelihood(Modelling),
    Command(Arc<WorkerCommand>),
}

/// The settings of the likelihood.
#[derive(Clone)]
pub struct Modelling {
    pub tails: TailChoice,
    /// The term whose effect is zero at the first time.
    pub same_start: Option<String>,
    /// The term whose levels each get a covariance and a noise.
    pub variance_by: Option<String>,
}

impl Modelling {
    fn read(section: &mut Section<'_>, cells: &[Cell]) -> Result<Self> {
        let tails = section.optional("tails", choice(TailChoice::ALL, TailChoice::name))?;
        let mut factor = |key, suits: fn(&Trial, usize) -> bool, what: &str| {
            let name = section.optional(key, label)?;
            let has_it = |trial: &Trial| {
                let term = trial
                    .terms
                    .iter()
                    .position(|term| Some(&term.name) == name.as_ref());
                term.is_some_and(|term| suits(trial, term))
            };
            let lacking = cells
                .iter()
                .find(|cell| !cell.trial.as_deref().is_some_and(has_it));
            match lacking.zip(name.as_ref()) {
                Some((cell, name)) => Err(section.error(
                    key,
                    format!(
                        "must name a factor {what}, but {name:?} is none in {}, whose terms are [{}]",
                        cell.key.id(),
                        (cell.trial.iter().flat_map(|it| &it.terms)).map(|it| &*it.name).collect::<Vec<_>>().join(", ")
                    ),
                )),
                None => Ok(name),
            }
        };
        let is_crossed = |trial: &Trial, term: usize| {
            trial.terms[term].is_curve && !trial.terms[term].levels.is_empty()
        };
        Ok(Self {
            tails: tails.unwrap_or_default(),
            same_start: factor("same_start", is_crossed, "that is crossed with time")?,
            variance_by: factor("variance_by", Trial::is_grouping, "that each subject keeps")?,
        })
    }

    fn identity(&self) -> String {
        format!(
            "likelihood tails={} same_start={:?} variance_by={:?}",
            self.tails, self.same_start, self.variance_by
        )
    }
}

impl Method {
    pub fn command(&self) -> Option<&WorkerCommand> {
        match &self.engine {
            Engine::Command(command) => Some(command),
            _ => None,
        }
    }

    /// Everything about the method that affects its results on `n` curves, and nothing else.
    pub fn identity(&self, n: u64) -> String {
        let engine = match &self.engine {
            Engine::Smoother(smoother) => smoother.identity(n),
            Engine::Likelihood(modelling) => modelling.identity(),
            Engine::Command(command) => format!("command {}", command.identity()),
        };
        let Extras {
            intervals,
            roughness,
        } = self.extras;
        let word = |asked: bool, word| if asked { word } else { "" };
        engine + word(intervals, " intervals") + word(roughness, " roughness")
    }
}

/// Reads one `[[method]]` and appends the methods that it describes.
pub fn read(
    section: &mut Section<'_>,
    folder: Option<&Path>,
    cells: &[Cell],
    methods: &mut Vec<Method>,
    sweeps: &mut Sweeps,
) -> Result<()> {
    if !section.has("estimator") {
        section.allow(
            &Kind::ALL
                .iter()
                .flat_map(|kind| kind.keys())
                .unique()
                .collect_vec(),
        )?;
    }
    let kind = section.one("estimator", None, choice(Kind::ALL, Kind::name))?;
    section.allow(&kind.keys())?;
    let mut extra = |key| match kind {
        Kind::Likelihood => section.one(key, Some(true.into()), flag),
        _ => Ok(section.optional(key, flag)?.unwrap_or(false)),
    };
    let extras = Extras {
        intervals: extra("intervals")?,
        roughness: extra("roughness")?,
    };
    let name = section.one("name", Some(kind.name().into()), label)?;
    let plain = |engine| Method {
        label: MethodLabel {
            name: name.clone(),
            estimator: kind.name().to_owned(),
            sweep: None,
            bandwidth: None,
            bandwidth_exponent: 0.0,
        },
        engine,
        extras,
    };
    let swept = |variant: smoother::Variant| {
        let mut method = plain(Engine::Smoother(variant.smoother));
        let [of_mean, of_surface] = variant.suffixes;
        method.label.name = format!("{name}{of_mean}{of_surface}");
        method.label.sweep = (!of_surface.is_empty()).then(|| format!("{name}{of_mean}"));
        method.label.bandwidth = variant.bandwidth.scale;
        method.label.bandwidth_exponent = variant.bandwidth.exponent;
        method
    };
    let added = match kind {
        Kind::Smoother(region) => {
            let variants = smoother::read(section, region, MAX_METHODS + 1)?;
            variants.into_iter().map(swept).collect()
        }
        Kind::Likelihood => vec![plain(Engine::Likelihood(Modelling::read(section, cells)?))],
        Kind::Command | Kind::Function => {
            let command = match kind {
                Kind::Command => WorkerCommand::read(section, folder)?,
                _ => WorkerCommand::read_function(section, folder)?,
            };
            let variants = section.sweep(|section| command.given(section))?.into_iter();
            let named = variants.map(|(command, settings)| {
                let mut method = plain(Engine::Command(command.into()));
                method.label.name = [name.clone()]
                    .into_iter()
                    .chain(settings.iter().map(assignment))
                    .join(" ");
                sweeps.add_method(&method.label.name, name.clone(), &settings);
                method
            });
            named.collect()
        }
    };
    for method in added {
        let name = &method.label.name;
        if methods.iter().any(|earlier| earlier.label.name == *name) {
            return Err(section.error(
                "name",
                format!("must differ between methods, but {name:?} is used twice"),
            ));
        }
        if methods.len() == MAX_METHODS {
            return Err(section.error(
                if section.has("parameters") {
                    "parameters"
                } else {
                    "bandwidth"
                },
                format!("takes the study past the limit of {MAX_METHODS} methods"),
            ));
        }
        methods.push(method);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::config::Study;

    #[test]
    fn an_identity_spells_out_what_matters_and_not_the_name() {
        let text = r#"name = "s"
            design = { n = 16, r = 4 }
            process = [{ kind = "brownian-motion" }]
            method = [{ name = "mine", estimator = "square", bandwidth = 2, bandwidth_exponent = 0.5 }]"#;
        assert_eq!(
            Study::from_text("s", text).unwrap().methods[0].identity(16),
            "square kernel=exponential centering=residual noise_free=false h=0.5 h_mean=cv"
        );
    }
}
