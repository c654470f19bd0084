//! A `[[process]]` table.

mod cohort;
mod covariates;
mod fit;

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use itertools::Itertools;
use roughcov_process::{Error, Factors, KINDS, Kind, Process, Profile, Scaled, Sde, Shifted, Sum};
use serde_json::Value;

pub use self::cohort::{Cohort, Group, columns, level, level_of};
use self::covariates::Covariate;
pub use self::fit::FitDesign;
use super::command::{self, WorkerCommand, find_file};
use super::reader::{Section, Setting, choice, label, list, number, paragraph, profile};
use super::sweeps::{Sweeps, assignment};

type Reader = fn(&mut Section<'_>, Option<&Path>) -> Result<NamedProcess>;

/// The kinds that take more than numbers, with their keys.
const OTHER_KINDS: &[(&str, &[&str], Reader)] = &[
    ("factors", &["functions", "variances"], read_factors),
    (
        "sde",
        &["drift", "diffusion", "start_mean", "start_sd"],
        read_sde,
    ),
    ("sum", &["part"], read_sum),
    ("fit", &["path", "term"], read_fit),
    ("command", command::KEYS, |section, folder| {
        program("command", WorkerCommand::read(section, folder)?, section)
    }),
    ("function", command::FUNCTION_KEYS, |section, folder| {
        program(
            "function",
            WorkerCommand::read_function(section, folder)?,
            section,
        )
    }),
];

/// Where a process's paths come from.
pub enum Paths {
    Exact(Arc<dyn Process>),
    Program(Box<WorkerCommand>),
}

pub struct NamedProcess {
    /// The user's, or else the kind with any settings that are not at their default:
    /// `matern(smoothness=0.5, range=5)`.
    pub name: String,
    /// Everything that the paths depend on.
    pub identity: String,
    pub paths: Paths,
    /// Whether it is known to be.
    pub gaussian: bool,
    /// Whether drawing a curve factors an r by r matrix.
    pub factored: bool,
    /// Whether it is known only on a grid, which cannot show how rough its paths are.
    pub gridded: bool,
    /// How the data behind a stored fit were observed.
    pub design: Option<FitDesign>,
    pub covariates: Vec<Covariate>,
    /// The subjects of a stored fit with a formula.
    pub cohort: Option<Cohort>,
}

impl NamedProcess {
    /// A Gaussian process that is quick to draw, and that its name describes in full.
    fn plain(name: String, process: Arc<dyn Process>) -> Self {
        Self {
            identity: name.clone(),
            name,
            paths: Paths::Exact(process),
            gaussian: true,
            factored: false,
            gridded: false,
            design: None,
            covariates: Vec::new(),
            cohort: None,
        }
    }

    /// Applies the function that `key` gives, if there is one.
    fn adjust<P: Process + 'static>(
        &mut self,
        section: &mut Section<'_>,
        key: &str,
        wrap: fn(Arc<dyn Process>, Profile) -> P,
    ) -> Result<()> {
        let Some(function) = section.optional(key, profile)? else {
            return Ok(());
        };
        let Paths::Exact(process) = &mut self.paths else {
            return Err(section.error(key, "does not apply to a command; let the program do it"));
        };
        for text in [&mut self.name, &mut self.identity] {
            *text = with_setting(text, &format!("{key}={function}"));
        }
        let groups = self.cohort.iter_mut().flat_map(|cohort| &mut cohort.groups);
        for process in groups.map(|group| &mut group.process).chain([process]) {
            *process = Arc::new(wrap(process.clone(), function.clone()));
        }
        Ok(())
    }
}

/// What a kind that takes only numbers is, in words.
pub fn about_kind(name: &str) -> Option<&'static str> {
    KINDS
        .iter()
        .find(|kind| kind.name == name)
        .map(|kind| kind.about)
}

/// Reads one `[[process]]`, and appends a process for each combination of its lists.
pub fn read(
    section: &mut Section<'_>,
    folder: Option<&Path>,
    processes: &mut Vec<Arc<NamedProcess>>,
    sweeps: &mut Sweeps,
) -> Result<()> {
    let name = section.optional("name", label)?;
    for (mut process, settings) in section.sweep(|section| read_one(section, folder))? {
        let is_program = matches!(process.paths, Paths::Program(_));
        // The name of a kind shows the settings of its paths already.
        let is_unshown = |(key, _): &&Setting| {
            name.is_some() || is_program || covariates::KEYS.contains(&&**key)
        };
        let start = name.clone().unwrap_or(process.name);
        let family = match name.is_some() || is_program {
            true => start.clone(),
            false => without_settings(&start, &settings),
        };
        let unshown = settings.iter().filter(is_unshown).map(assignment);
        process.name = unshown.fold(start, |name, setting| with_setting(&name, &setting));
        if processes.iter().any(|earlier| earlier.name == process.name) {
            let message = format!(
                "repeats {}; give each process once, with a `name` of its own if need be",
                process.name
            );
            return Err(section.error("kind", message));
        }
        sweeps.add_process(&process.name, family, &settings);
        processes.push(process.into());
    }
    Ok(())
}

fn with_setting(name: &str, setting: &str) -> String {
    match name.strip_suffix(')') {
        Some(open) => format!("{open}, {setting})"),
        None => format!("{name}({setting})"),
    }
}

fn without_settings(name: &str, settings: &[Setting]) -> String {
    settings.iter().fold(name.to_owned(), |name, setting| {
        // A name holds a formula without its spaces.
        let text = assignment(setting).replace(' ', "");
        let places = [
            ("(", ")", ""),
            ("(", ", ", "("),
            (", ", ", ", ", "),
            (", ", ")", ")"),
        ];
        let mut places = places
            .iter()
            .map(|(before, after, left)| (format!("{before}{text}{after}"), left));
        match places.find(|(whole, _)| name.contains(whole)) {
            Some((whole, left)) => name.replacen(&whole, left, 1),
            None => name,
        }
    })
}

fn read_one(section: &mut Section<'_>, folder: Option<&Path>) -> Result<NamedProcess> {
    let mut process = read_unnamed(section, folder, &["name", "covariate"])?;
    if section.has("covariate") {
        if process.cohort.is_some() {
            return Err(section.error(
                "covariate",
                "does not apply to a fit that has covariates of its own",
            ));
        }
        process.covariates = covariates::read(section)?;
        process
            .identity
            .extend(process.covariates.iter().map(Covariate::identity));
    }
    Ok(process)
}

fn read_unnamed(
    section: &mut Section<'_>,
    folder: Option<&Path>,
    more_keys: &[&str],
) -> Result<NamedProcess> {
    let simple = KINDS.iter().map(|kind| {
        (
            kind.name,
            kind.parameters.iter().map(|(name, _)| *name).collect(),
        )
    });
    let others = OTHER_KINDS
        .iter()
        .map(|(name, keys, _)| (*name, keys.to_vec()));
    let (names, keys): (Vec<_>, Vec<Vec<_>>) = simple.chain(others).unzip();
    let with_shared =
        |own: &[&'static str]| [&["kind"], own, &["mean", "scale"], more_keys].concat();
    if !section.has("kind") {
        section.allow(&with_shared(&keys.concat()))?;
    }
    let numbered = names.into_iter().enumerate().collect_vec();
    let (index, _) = section.one("kind", None, choice(&numbered, |(_, name)| name))?;
    section.allow(&with_shared(&keys[index]))?;
    let mut process = match KINDS.get(index) {
        Some(kind) => read_simple(section, kind)?,
        None => OTHER_KINDS[index - KINDS.len()].2(section, folder)?,
    };
    process.adjust(section, "scale", Scaled::new)?;
    process.adjust(section, "mean", Shifted::new)?;
    Ok(process)
}

fn read_simple(section: &mut Section<'_>, kind: &Kind) -> Result<NamedProcess> {
    let (mut values, mut shown) = (Vec::new(), Vec::new());
    for &(name, default) in kind.parameters {
        let value = section.one(name, default.map(Value::from), |value| {
            value.as_f64().ok_or("a number".to_owned())
        })?;
        values.push(value);
        if default != Some(value) {
            shown.push(format!("{name}={value}"));
        }
    }
    let process = (kind.build)(&values).map_err(|error| refusal(section, error))?;
    let name = if shown.is_empty() {
        kind.name.to_owned()
    } else {
        format!("{}({})", kind.name, shown.iter().join(", "))
    };
    Ok(NamedProcess {
        gaussian: kind.gaussian,
        factored: kind.factored,
        ..NamedProcess::plain(name, process)
    })
}

fn refusal(section: &Section<'_>, error: Error) -> anyhow::Error {
    match error {
        Error::Invalid {
            name,
            valid,
            received,
            ..
        } => section.error(name, format!("must be {valid}, but is {received}")),
        other => section.error("kind", other),
    }
}

fn read_sde(section: &mut Section<'_>, _: Option<&Path>) -> Result<NamedProcess> {
    let drift = section.one("drift", Some(0.into()), profile)?;
    let diffusion = section.one("diffusion", Some(1.into()), profile)?;
    let mean = section.one("start_mean", Some(0.into()), number(-1e6..=1e6))?;
    let sd = section.one("start_sd", Some(0.into()), number(0.0..=1e6))?;
    let start = [("start_mean", mean), ("start_sd", sd)].into_iter();
    let start = start.filter(|(_, value)| *value != 0.0);
    let start = String::from_iter(start.map(|(key, value)| format!(", {key}={value}")));
    let name = format!("sde(drift={drift}, diffusion={diffusion}{start})");
    let process = Sde::new(drift, diffusion, mean, sd).map_err(|error| refusal(section, error))?;
    Ok(NamedProcess::plain(name, Arc::new(process)))
}

fn read_factors(section: &mut Section<'_>, _: Option<&Path>) -> Result<NamedProcess> {
    let functions = section.one("functions", None, list(profile))?;
    let ones = vec![1; functions.len()];
    let variances = section.one("variances", Some(ones.into()), list(number(0.0..=1e12)))?;
    if variances.len() != functions.len() {
        let message = format!(
            "must have a number for each of the {} functions",
            functions.len()
        );
        return Err(section.error("variances", message));
    }
    let terms = variances.into_iter().zip(functions).collect_vec();
    let shown = terms
        .iter()
        .map(|(variance, function)| format!("{function}:{variance}"))
        .join(", ");
    let process = Factors::new(terms)
        .map_err(|error| section.error("functions", format!("is refused: {error}")))?;
    Ok(NamedProcess::plain(
        format!("factors({shown})"),
        Arc::new(process),
    ))
}

fn read_sum(section: &mut Section<'_>, folder: Option<&Path>) -> Result<NamedProcess> {
    let (mut parts, mut processes) = (Vec::new(), Vec::new());
    section.tables("part", |section| {
        let part = read_unnamed(section, folder, &[])?;
        let Paths::Exact(process) = &part.paths else {
            return Err(section.error("kind", "cannot be a command; let the program do the adding"));
        };
        if part.cohort.is_some() {
            return Err(section.error(
                "path",
                "cannot be a fit with covariates, as a part of a sum",
            ));
        }
        processes.push(process.clone());
        parts.push(part);
        Ok(())
    })?;
    let listed =
        |text: fn(&NamedProcess) -> &String| format!("sum({})", parts.iter().map(text).join(", "));
    Ok(NamedProcess {
        name: listed(|part| &part.name),
        identity: listed(|part| &part.identity),
        paths: Paths::Exact(Arc::new(Sum::new(processes))),
        gaussian: parts.iter().all(|part| part.gaussian),
        factored: parts.iter().any(|part| part.factored),
        gridded: parts.iter().any(|part| part.gridded),
        design: parts.into_iter().find_map(|part| part.design),
        covariates: Vec::new(),
        cohort: None,
    })
}

fn read_fit(section: &mut Section<'_>, folder: Option<&Path>) -> Result<NamedProcess> {
    let given = section.one("path", None, paragraph)?;
    let file = [format!("{given}/{}", fit::FILE), given.clone()]
        .iter()
        .find_map(|name| find_file(name, folder));
    let file = file.ok_or_else(|| {
        section.error(
            "path",
            format!(
                "must be a folder that `roughcov fit` wrote, but {given:?} has no {}",
                fit::FILE
            ),
        )
    })?;
    section.record("path", file.as_str());
    section.name_file(&file);
    let path = Path::new(&file);
    let mut fitted = fit::read(path)
        .map_err(|error| section.error("path", format!("cannot be used: {error:#}")))?;
    let mut identity = format!("fit({})", fitted.fingerprint);
    if let Some(name) = section.optional("term", label)? {
        let Some(cohort) = &mut fitted.cohort else {
            return Err(section.error("term", "needs a fit whose formula has covariates"));
        };
        let names = || cohort.terms.iter().map(|term| &term.name);
        cohort.tested = names().position(|known| *known == name).ok_or_else(|| {
            section.error(
                "term",
                format!(
                    "must be one of the fit's, {}, but is {name:?}",
                    names().join(", ")
                ),
            )
        })?;
        identity += &format!(" term={name}");
    }
    let known_by = if path.ends_with(fit::FILE) {
        path.parent()
    } else {
        Some(path)
    };
    let known_by = known_by.and_then(Path::file_stem).unwrap_or_default();
    Ok(NamedProcess {
        identity,
        cohort: fitted.cohort,
        factored: fitted.modelled,
        gridded: !fitted.modelled,
        design: Some(fitted.design),
        ..NamedProcess::plain(format!("fit({})", known_by.display()), fitted.process)
    })
}

fn program(kind: &str, command: WorkerCommand, section: &mut Section<'_>) -> Result<NamedProcess> {
    let command = command.given(section)?;
    Ok(NamedProcess {
        name: kind.to_owned(),
        identity: format!("command({})", command.identity()),
        paths: Paths::Program(command.into()),
        gaussian: false,
        factored: false,
        gridded: false,
        design: None,
        covariates: Vec::new(),
        cohort: None,
    })
}
