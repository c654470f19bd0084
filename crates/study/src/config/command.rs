//! Methods, processes and metrics that run in other programs.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use itertools::Itertools;
use serde_json::{Map, Value};

use super::builtin;
use super::imports::Imports;
use super::reader::{Section, number, paragraph, strings};

pub const KEYS: &[&str] = &["command", "timeout", "watch", "parameters"];
pub const FUNCTION_KEYS: &[&str] = &["function", "interpreter", "timeout", "watch", "parameters"];

/// That of a function which one of the packages has stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Python,
    R,
}

impl Language {
    fn of(file: &str) -> Option<Self> {
        match Path::new(file).extension()?.to_str()? {
            "pickle" => Some(Self::Python),
            "rds" => Some(Self::R),
            _ => None,
        }
    }

    /// The usual interpreter, and what makes it serve the file that follows.
    fn arguments(self) -> [&'static str; 3] {
        match self {
            Self::Python => [
                if cfg!(windows) { "python" } else { "python3" },
                "-c",
                "import pickle, sys; file = open(sys.argv[1], 'rb'); sys.path[:0] = pickle.load(file); \
                 from roughcov._worker import serve; serve(file)",
            ],
            Self::R => [
                "Rscript",
                "-e",
                "local({it=readRDS(commandArgs(TRUE));.libPaths(it$libraries);roughcov:::serve(it)})",
            ],
        }
    }
}

#[derive(Clone)]
pub struct WorkerCommand {
    /// The program and its arguments. Those that name files are absolute.
    pub arguments: Vec<String>,
    pub timeout: Duration,
    /// Sent with each request.
    pub parameters: Map<String, Value>,
    /// The file of a stored function, which is named for all that its results depend on.
    pub function: Option<(Language, PathBuf)>,
    watched: Vec<String>,
    imports: Imports,
    /// Changes when an argument does, or the content of a file that is named, watched or imported.
    pub fingerprint: String,
}

impl WorkerCommand {
    pub(super) fn read(section: &mut Section<'_>, folder: Option<&Path>) -> Result<Self> {
        let valid = r#"a list of a program and its arguments, such as ["Rscript", "fit.R"]"#;
        let not_empty = |value: &_| {
            strings(value)
                .ok()
                .filter(|list| !list.is_empty())
                .ok_or(valid.to_owned())
        };
        let mut arguments = section.one("command", None, not_empty)?;
        for (index, argument) in arguments.iter_mut().enumerate() {
            builtin::adapter(argument).map_err(|problem| section.error("command", problem))?;
            // A bare program name is looked up on the PATH, as a shell would.
            let is_path = index > 0 || argument.contains(std::path::is_separator);
            if let Some(file) = find_file(argument, folder).filter(|_| is_path) {
                if index > 0 || !is_installed(argument, folder) {
                    section.name_file(&file);
                }
                *argument = file;
            }
        }
        section.record("command", arguments.clone());
        Self::new(section, folder, arguments, None)
    }

    pub(super) fn read_function(section: &mut Section<'_>, folder: Option<&Path>) -> Result<Self> {
        let given = section.one("function", None, paragraph)?;
        let Some((file, language)) = find_file(&given, folder).zip(Language::of(&given)) else {
            let message = format!("must be a file that `run_study` stored, but {given:?} is none");
            return Err(section.error("function", message));
        };
        section.record("function", file.as_str());
        let [usual, flag, code] = language.arguments().map(str::to_owned);
        let interpreter = section.optional("interpreter", paragraph)?.unwrap_or(usual);
        let arguments = vec![interpreter, flag, code, file.clone()];
        Self::new(section, folder, arguments, Some((language, file.into())))
    }

    fn new(
        section: &mut Section<'_>,
        folder: Option<&Path>,
        mut arguments: Vec<String>,
        function: Option<(Language, PathBuf)>,
    ) -> Result<Self> {
        let timeout = section.one("timeout", Some(600.into()), number(0.01..=1e6))?;
        let mut watched = section.one("watch", Some(Vec::<String>::new().into()), strings)?;
        for file in &mut watched {
            *file = find_file(file, folder).ok_or_else(|| {
                section.error("watch", format!("names {file:?}, which is not a file"))
            })?;
            section.name_file(file);
        }
        section.record("watch", watched.clone());
        let scanned = if function.is_some() {
            &arguments[..1]
        } else {
            &arguments
        };
        let imports = Imports::of(scanned, &watched);
        if let Some((Language::Python, _)) = function {
            // The worker must import the very files that the fingerprint reads.
            arguments.extend(watched.iter().cloned());
        }
        let mut command = Self {
            imports,
            arguments,
            timeout: Duration::from_secs_f64(timeout),
            parameters: Map::new(),
            function,
            watched,
            fingerprint: String::new(),
        };
        command.fingerprint = command.current_fingerprint()?;
        Ok(command)
    }

    /// With one combination of its `parameters`.
    pub(super) fn given(&self, section: &mut Section<'_>) -> Result<Self> {
        let mut command = self.clone();
        if section.has("parameters") {
            command.parameters = section.table("parameters", Section::all)?;
        }
        Ok(command)
    }

    /// Everything that its replies depend on.
    pub fn identity(&self) -> String {
        let parameters = self.parameters.iter().sorted_by_key(|(key, _)| *key);
        let parameters = parameters.map(|(key, value)| format!(" {key}={value}"));
        format!("{}{}", self.fingerprint, parameters.format(""))
    }

    /// A line that may load code which the fingerprint misses, unless the user has listed it.
    pub fn doubt(&self) -> Option<&str> {
        (self.imports.doubt.as_deref()).filter(|_| self.watched.is_empty())
    }

    /// A file counts by its path as well as its content: the interpreters of two virtual
    /// environments are links to one file, and equal scripts import different neighbours.
    pub fn current_fingerprint(&self) -> Result<String> {
        let arguments: Vec<&Path> = match &self.function {
            Some((_, file)) => file.file_name().map(Path::new).into_iter().collect(),
            None => self.arguments.iter().map(Path::new).collect(),
        };
        let mut hasher = blake3::Hasher::new();
        hasher.update(&(arguments.len() as u64).to_le_bytes());
        let imported = self.imports.files.iter().map(PathBuf::as_path);
        for path in arguments
            .into_iter()
            .chain(self.watched.iter().map(Path::new))
            .chain(imported)
        {
            let (name, content) =
                if let Ok(Some(script)) = builtin::adapter(&path.to_string_lossy()) {
                    (path.to_owned(), blake3::hash(script.as_bytes()))
                } else if path.is_absolute() && path.is_file() {
                    let read = || -> io::Result<_> {
                        let content = blake3::Hasher::new()
                            .update_reader(File::open(path)?)?
                            .finalize();
                        Ok((without_parent_steps(path)?, content))
                    };
                    read().with_context(|| format!("cannot read {}", path.display()))?
                } else {
                    (path.to_owned(), blake3::hash(&[]))
                };
            hasher.update(blake3::hash(name.as_os_str().as_encoded_bytes()).as_bytes());
            hasher.update(content.as_bytes());
        }
        Ok(hasher.finalize().to_string())
    }
}

/// Whether a program is named by a full path outside the study file's folder, as part of the machine.
fn is_installed(program: &str, folder: Option<&Path>) -> bool {
    let project = std::path::absolute(folder.unwrap_or(Path::new("")).join("."));
    let program = Path::new(program);
    program.is_absolute()
        && !project.is_ok_and(|it| it.parent().is_some() && program.starts_with(it))
}

/// The same path whichever folder the study was started from. No link after the last `..` is followed.
fn without_parent_steps(path: &Path) -> io::Result<PathBuf> {
    let Some(start) = path.ancestors().find(|start| start.ends_with("..")) else {
        return Ok(path.to_owned());
    };
    let rest = path.components().skip(start.components().count());
    Ok(start.canonicalize()?.join(rest.collect::<PathBuf>()))
}

/// Looks beside the study file first, then in the current folder.
pub(super) fn find_file(name: &str, folder: Option<&Path>) -> Option<String> {
    let beside = folder.map(|folder| folder.join(name));
    let found = beside
        .into_iter()
        .chain([name.into()])
        .find(|path| path.is_file())?;
    std::path::absolute(found)
        .ok()?
        .into_os_string()
        .into_string()
        .ok()
}
