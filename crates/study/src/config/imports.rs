//! The user's own code that a worker's scripts load, as far as their text shows it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use itertools::Itertools;
use roughcov_base::text::shortened;

const SCRIPTS: [&str; 6] = ["py", "r", "jl", "m", "sh", "bash"];
const OTHER_CODE: [&str; 5] = ["c", "cpp", "h", "stan", "so"];
/// Calls that load code. Unless they are given plain text, only running them would tell which.
const LOADERS: [&str; 8] = [
    "import_module(",
    "__import__(",
    "run_path(",
    "spec_from_file_location(",
    "exec(",
    "source(",
    "sourceCpp(",
    "include(",
];
const UNKNOWABLE: [&str; 4] = ["sys.path", "load_all(", ", source)", ", source,"];
/// Prints the folders from which an interpreter takes code that was not installed as a copy.
const OWN_FOLDERS: &str = "import os, sys
finders = [m for n, m in sys.modules.items() if n.startswith('__editable__')]
for p in sys.path + [os.path.dirname(p) for m in finders for p in getattr(m, 'MAPPING', {}).values()]:
    if not p.startswith(os.path.dirname(os.__file__)) and not p.endswith('-packages'): print(p)";

#[derive(Clone, Default)]
pub struct Imports {
    pub files: BTreeSet<PathBuf>,
    /// A line that may load more.
    pub doubt: Option<String>,
    roots: Vec<PathBuf>,
}

impl Imports {
    /// `arguments` are a program and its own. Those that are files, like the `watched`, are absolute.
    pub fn of(arguments: &[String], watched: &[String]) -> Self {
        let mut found = Self::default();
        let files = arguments.iter().chain(watched).map(Path::new);
        let scripts = files.filter(|path| path.is_absolute() && has_extension(path, &SCRIPTS));
        let scripts = scripts.collect_vec();
        let mut inline =
            arguments
                .iter()
                .tuple_windows()
                .filter_map(|(flag, text)| match flag.as_str() {
                    "-m" => Some(format!("import {text}, {text}.__main__")),
                    "-c" | "-e" => Some(text.clone()),
                    _ => None,
                });
        let inline = inline.join("\n");
        if scripts.is_empty() && inline.is_empty() {
            return found;
        }
        found.roots.extend(
            scripts
                .iter()
                .filter_map(|path| Some(path.parent()?.to_owned())),
        );
        found.roots.extend(env::current_dir());
        found
            .roots
            .extend(env::var_os("PYTHONPATH").iter().flat_map(env::split_paths));
        found
            .roots
            .extend(arguments.first().into_iter().flat_map(|it| own_folders(it)));
        found.scan(&inline, Path::new("the command"));
        scripts.into_iter().for_each(|script| found.add(script));
        found
    }

    fn add(&mut self, file: &Path) {
        let Some(file) = file.canonicalize().ok().filter(|file| file.is_file()) else {
            return;
        };
        if self.files.insert(file.clone()) && has_extension(&file, &SCRIPTS) {
            let text = fs::read(&file).unwrap_or_default();
            self.scan(&String::from_utf8_lossy(&text), &file);
        }
    }

    fn scan(&mut self, text: &str, file: &Path) {
        let here = file.parent().unwrap_or(file);
        let lines = text
            .lines()
            .filter(|line| !line.trim_start().starts_with('#'));
        let lines = lines.collect_vec();
        if let Some(line) = lines.iter().find(|line| loads_unknown_code(line)) {
            let name = file.file_name().unwrap_or_default().display();
            self.doubt
                .get_or_insert(format!("`{}` in {name}", shortened(line.trim(), 80)));
        }
        let quoted = lines
            .iter()
            .flat_map(|line| line.split(['"', '\'']).skip(1));
        let quoted = quoted
            .filter(|piece| !piece.is_empty())
            .unique()
            .collect_vec();
        let mut roots = [&[here.to_owned()], &self.roots[..]].concat();
        // A path may be joined from a folder and a name.
        let named = roots
            .iter()
            .cartesian_product(&quoted)
            .map(|(root, name)| root.join(name));
        let folders = named.filter(|path| path.is_dir()).collect_vec();
        if text.contains("sys.path") {
            self.roots.extend(folders.iter().cloned());
        }
        roots.extend(folders);
        let is_code = |name: &&&str| {
            [&SCRIPTS[..], &OTHER_CODE]
                .iter()
                .any(|all| has_extension(name.as_ref(), all))
        };
        for (name, root) in quoted.iter().filter(is_code).cartesian_product(&roots) {
            self.add(&root.join(name));
        }
        for module in modules(&lines) {
            let name = module.trim_start_matches('.');
            let starts = match module.len() - name.len() {
                0 => self.roots.clone(),
                dots => file
                    .ancestors()
                    .skip(dots)
                    .take(1)
                    .map(Path::to_owned)
                    .collect(),
            };
            starts
                .into_iter()
                .for_each(|start| self.add_module(start, name));
        }
    }

    /// With the packages that hold it.
    fn add_module(&mut self, mut folder: PathBuf, name: &str) {
        for part in name.split('.').filter(|part| !part.is_empty()) {
            let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
            for path in entries.map(|entry| entry.path()).sorted() {
                if path.file_prefix() == Some(part.as_ref())
                    && has_extension(&path, &["py", "so", "pyd"])
                {
                    self.add(&path);
                }
            }
            folder.push(part);
            self.add(&folder.join("__init__.py"));
        }
    }
}

fn has_extension(path: &Path, all: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    all.iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}

fn loads_unknown_code(line: &str) -> bool {
    let is_computed = |call: &&str| {
        let mut starts = line.match_indices(call).map(|(start, _)| start);
        starts.any(|start| {
            let is_whole_name = !line[..start].ends_with(|c: char| c.is_alphanumeric() || c == '_');
            let pieces = line[start + call.len()..]
                .splitn(3, ['"', '\''])
                .collect_vec();
            is_whole_name && !matches!(pieces[..], ["", _, rest] if rest.starts_with([')', ',']))
        })
    };
    LOADERS.iter().any(is_computed) || UNKNOWABLE.iter().any(|sign| line.contains(sign))
}

/// Every name in Python's imports that could be a module.
fn modules(lines: &[&str]) -> Vec<String> {
    let words = |line: &str| {
        let all = line.split(|c: char| !c.is_alphanumeric() && !"_.".contains(c));
        all.filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect_vec()
    };
    let imports =
        |word: &String| word == "import" || word == "__import__" || word.ends_with("import_module");
    let (mut modules, mut rest) = (Vec::new(), lines.iter());
    while let Some(line) = rest.next() {
        let mut statement = (*line).to_owned();
        if !words(line).iter().any(imports) {
            continue;
        }
        let is_open =
            |text: &str| text.ends_with('\\') || text.contains("import (") && !text.contains(')');
        while is_open(&statement)
            && let Some(line) = rest.next()
        {
            statement = format!("{statement} {line}");
        }
        let mut package = String::new();
        for (before, word) in [String::new()]
            .into_iter()
            .chain(words(&statement))
            .tuple_windows()
        {
            if before == "from" {
                package = if word.ends_with('.') {
                    word.clone()
                } else {
                    format!("{word}.")
                };
            } else if !package.is_empty() {
                modules.push(format!("{package}{word}"));
                // Another statement may follow on the line.
                if !statement.contains(';') {
                    continue;
                }
            }
            modules.push(word);
        }
    }
    modules.into_iter().unique().collect()
}

/// Those of editable installs, if the program is Python.
fn own_folders(program: &str) -> Vec<PathBuf> {
    let name = Path::new(program)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    if name.trim_end_matches(|c: char| c.is_ascii_digit()) != "python" {
        return Vec::new();
    }
    let asked = Command::new(program)
        .args(["-c", OWN_FOLDERS])
        .stdin(Stdio::null())
        .output();
    let printed = asked.map(|output| output.stdout).unwrap_or_default();
    String::from_utf8_lossy(&printed)
        .lines()
        .map(PathBuf::from)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(files: &[(&str, &str)]) -> (String, Option<String>) {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        for (name, text) in files {
            fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
            fs::write(root.join(name), text).unwrap();
        }
        let script = root.join(files[0].0).display().to_string();
        let Imports { files, doubt, .. } = Imports::of(&["run".to_owned(), script], &[]);
        let names = files.iter().map(|file| file.strip_prefix(&root).unwrap());
        (
            names
                .map(|name| name.iter().map(|it| it.display()).join("/"))
                .join(" "),
            doubt,
        )
    }

    #[test]
    fn python_imports_are_followed_through_packages_and_nothing_else_is() {
        let files = [
            (
                "w.py",
                "import json, a as b\n# import old\nold = 1\ndef f():\n    from p import (\n  m,\n)",
            ),
            ("a.py", "importlib.import_module('late')"),
            ("late.py", "import w"),
            ("old.py", ""),
            ("p/__init__.py", ""),
            ("p/m.py", "from . import n\nfrom .deep.o import old"),
            ("p/n.py", ""),
            ("p/deep/o.py", ""),
            ("p/unused.py", ""),
        ];
        let expected = "a.py late.py p/__init__.py p/deep/o.py p/m.py p/n.py w.py";
        assert_eq!(found(&files), (expected.to_owned(), None));
    }

    #[test]
    fn sourced_files_are_followed_and_a_computed_name_is_a_doubt() {
        let files = [
            ("w.R", "source(\"a.R\"); log <- \"calls.txt\""),
            ("a.R", "source(file.path('R', 'b.R'))"),
            ("R/b.R", ""),
            ("calls.txt", ""),
        ];
        let doubt = "`source(file.path('R', 'b.R'))` in a.R".to_owned();
        assert_eq!(found(&files), ("R/b.R a.R w.R".to_owned(), Some(doubt)));
    }
}
