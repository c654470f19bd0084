use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::{count, decode, suggestion};
use roughcov_estimator::Grid;
use serde_json::Value;

use super::reader::{Section, Source, flag, label, paragraph, whole};
use super::replications::Replications;
use super::{
    Cell, FigureSettings, Method, OwnMetrics, Paths, Sweeps, WorkerCommand, builtin, design,
    method, process,
};

/// The most replications that a study may have.
const MAX_FITS: u64 = 100_000_000;
const MAX_ORDERS: u64 = 100;
const LARGEST_FILE: u64 = 1 << 20;
const KEYS: &[&str] = &[
    "name",
    "description",
    "aims",
    "seed",
    "replications",
    "target_mc_se",
    "min_replications",
    "max_replications",
    "common_random_numbers",
    "grid",
    "orders",
    "design",
    "process",
    "method",
    "metrics",
    "figures",
];

/// A checked study: every cell, seed and replication is a data set, and every method fits each.
#[derive(Clone)]
pub struct Study {
    /// Names its report, and by default its folder.
    pub name: String,
    /// One line on what it is for.
    pub description: String,
    /// Whether this is a file of the user's that still has the name of a built-in study.
    pub borrows_name: bool,
    pub(crate) seeds: Vec<u64>,
    pub(crate) replications: Replications,
    pub(crate) grid: usize,
    /// How many eigenpairs are recorded.
    pub(crate) orders: usize,
    pub(crate) cells: Vec<Cell>,
    pub(crate) methods: Vec<Method>,
    pub(crate) metrics: Option<OwnMetrics>,
    pub(crate) sweeps: Sweeps,
    /// The paths in `settings` that would differ on another machine.
    pub(crate) files: Vec<String>,
    /// The study file's keys, with their defaults filled in.
    pub(crate) settings: Value,
}

impl Study {
    /// The text of a study file or, if there is no such file, of the built-in study of that name.
    pub fn text(argument: &str) -> Result<String> {
        let path = Path::new(argument);
        if let Some(text) = builtin::study(argument).filter(|_| !path.is_file()) {
            return Ok(text.to_owned());
        }
        if path.is_dir() {
            return Err(bad_input!(
                "{argument} is a folder; name a study file or a built-in study, and give its folder with {}",
                Advice::name("out")
            ));
        }
        let mut bytes = Vec::new();
        File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)).map_err(|error| {
            let names = || builtin::STUDIES.iter().map(|(name, _)| *name);
            let hint = suggestion(argument, names());
            bad_input!("cannot read the study {argument}{hint}: {error}\nGive a TOML file, or one of {}.", names().join(", "))
        })?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(bad_input!(
                "{argument} is larger than 1 MB, so it is not a study file"
            ));
        }
        Ok(decode(&bytes))
    }

    /// Reads a file or a built-in study, with `replications` in place of its own if given.
    pub fn load(argument: &str, replications: Option<u64>) -> Result<Self> {
        let text = Self::text(argument)?;
        let path = Some(Path::new(argument)).filter(|path| path.is_file());
        Self::parse(
            Source {
                name: argument,
                text: &text,
                is_written: true,
            },
            path,
            replications,
        )
    }

    /// Reads a study that is in no file; `name` stands for it in messages.
    pub fn from_text(name: &str, text: &str) -> Result<Self> {
        Self::parse(
            Source {
                name,
                text,
                is_written: true,
            },
            None,
            None,
        )
    }

    pub(super) fn parse(
        source: Source<'_>,
        path: Option<&Path>,
        count: Option<u64>,
    ) -> Result<Self> {
        let table = source.parse()?;
        let mut root = Section::root(source, table.get_ref());
        root.allow(KEYS)?;
        let stem = path
            .and_then(Path::file_stem)
            .map(|stem| stem.to_string_lossy().into());
        let name = root.one("name", stem, label)?;
        let description = root.one("description", Some(name.as_str().into()), label)?;
        root.optional("aims", paragraph)?;
        let seeds = root.many("seed", Some(1.into()), whole(0..=i64::MAX as u64))?;
        let mut replications = Replications::read(&mut root, count)?;
        let grid = root.one(
            "grid",
            Some(101.into()),
            whole(Grid::MIN_SIZE as u64..=Grid::MAX_SIZE as u64),
        )?;
        let orders = root.one(
            "orders",
            Some(grid.min(20).into()),
            whole(1..=grid.min(MAX_ORDERS)),
        )?;

        let folder = path.and_then(Path::parent);
        let (mut processes, mut sweeps) = (Vec::new(), Sweeps::default());
        root.tables("process", |section| {
            process::read(section, folder, &mut processes, &mut sweeps)
        })?;
        let mut cells = Vec::new();
        root.table_or_tables("design", |section| {
            design::read(section, &processes, replications.least, &mut cells)
        })?;
        let is_coupled = root.optional("common_random_numbers", flag)? == Some(true);
        cells
            .iter_mut()
            .for_each(|cell| cell.is_coupled = is_coupled);
        let mut methods = Vec::new();
        root.tables("method", |section| {
            method::read(section, folder, &cells, &mut methods, &mut sweeps)
        })?;
        let metrics = root.has("metrics").then(|| {
            root.table("metrics", |section| {
                OwnMetrics::read(section, folder, &sweeps)
            })
        });
        let metrics = metrics.transpose()?;
        let own = metrics.as_ref().map_or(&[][..], |metrics| &metrics.names);
        replications.read_targets(&mut root, orders, (&methods, &cells, own), count)?;
        root.table("figures", |section| FigureSettings::read(section, orders))?;

        let factors = [
            cells.len() as u64,
            seeds.len() as u64,
            replications.most.into(),
            methods.len() as u64,
        ];
        if factors.into_iter().fold(1, u64::saturating_mul) > MAX_FITS {
            let message = format!(
                "makes {} fits (cells × seeds × replications × methods); the limit is {MAX_FITS}",
                factors.iter().join(" × ")
            );
            return Err(root.error(replications.limiting_key(), message));
        }
        Ok(Self {
            borrows_name: builtin::study(&name).is_some()
                && path
                    .and_then(Path::file_stem)
                    .is_some_and(|stem| *stem != *name),
            name,
            description,
            seeds,
            replications,
            grid: grid as usize,
            orders: orders as usize,
            cells,
            methods,
            metrics,
            sweeps,
            files: root.files(),
            settings: root.into_settings(),
        })
    }

    /// The programs that it runs, each with what it is called.
    pub(crate) fn commands(&self) -> impl Iterator<Item = (&str, &WorkerCommand)> {
        let processes = self
            .cells
            .iter()
            .map(|cell| &cell.process)
            .unique_by(|it| &it.name);
        let processes = processes.filter_map(|process| match &process.paths {
            Paths::Program(command) => Some((process.name.as_str(), &**command)),
            Paths::Exact(_) => None,
        });
        let methods = self
            .methods
            .iter()
            .filter_map(|it| Some((it.label.name.as_str(), it.command()?)));
        processes
            .chain(methods)
            .chain(self.metrics.iter().map(|it| ("metrics", &*it.command)))
    }

    /// The built-in studies, in the order that they are listed.
    pub fn built_in() -> Result<Vec<Self>> {
        let read = |(name, text): &(&str, &str)| Self::from_text(name, text);
        builtin::STUDIES.iter().map(read).collect()
    }

    /// Such as "2 cells × 1 seed × 5 replications × 2 methods = 20 fits".
    pub fn size(&self) -> String {
        let at_least = if self.replications.targets.is_empty() {
            ""
        } else {
            "at least "
        };
        format!(
            "{} × {} × {at_least}{} × {} = {at_least}{}",
            count(self.cells.len(), "cell"),
            count(self.seeds.len(), "seed"),
            count(self.replications.least, "replication"),
            count(self.methods.len(), "method"),
            count(self.fits(), "fit"),
        )
    }

    /// How many fits the study has in all, or before a target Monte Carlo error adds any.
    pub fn fits(&self) -> u64 {
        let replications: u64 = self
            .cells
            .iter()
            .map(|cell| u64::from(cell.replications))
            .sum();
        replications * (self.seeds.len() * self.methods.len()) as u64
    }

    /// The name, made safe for a file or a folder.
    pub fn file_name(&self) -> String {
        let safe = |c: char| {
            if c.is_alphanumeric() || "-_.".contains(c) {
                c
            } else {
                '_'
            }
        };
        let name: String = self.name.chars().map(safe).take(60).collect();
        if name.starts_with(['.', '-']) {
            format!("_{name}")
        } else {
            name
        }
    }
}
