//! Replaces all the files of a folder as one.
//!
//! The new files are written under temporary names, and then a list of them appears. Until it does,
//! nothing has changed. Once it has, only removals and renamings are left, which any program can
//! finish. Every old file goes before a new one comes, so the two are never seen together.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::pending::{self, PendingFile};
use crate::bad_input;

const LIST: &str = ".roughcov-replacing.json";

#[derive(Serialize, Deserialize)]
pub struct Replacement {
    /// The name of each new file, and that of its temporary file in the same folder.
    arriving: Vec<(String, String)>,
    /// The old files that have no successor.
    leaving: Vec<String>,
}

enum Step {
    Remove(PathBuf),
    Rename(PathBuf, PathBuf),
}

impl Replacement {
    /// Makes the replacement certain. The `files` are written in full, and arrive in their order.
    pub fn decide(
        root: &Path,
        files: Vec<(&str, PendingFile)>,
        leaving: Vec<String>,
    ) -> Result<Self> {
        let named = |(name, file): &(&str, PendingFile)| ((*name).to_owned(), file.name());
        let arriving = files.iter().map(named).collect();
        let decided = Self { arriving, leaving };
        decided.sync(root);
        PendingFile::new(&root.join(LIST))?.commit_with(&serde_json::to_vec(&decided)?)?;
        files.into_iter().for_each(|(_, file)| file.keep());
        Ok(decided)
    }

    pub fn is_unfinished(root: &Path) -> bool {
        root.join(LIST).exists()
    }

    /// The one that a program left unfinished. It may touch only the files that `owns` accepts.
    pub fn unfinished(root: &Path, owns: impl Fn(&str) -> bool) -> Result<Option<Self>> {
        if !Self::is_unfinished(root) {
            return Ok(None);
        }
        let path = root.join(LIST);
        let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let mut found: Self = serde_json::from_slice(&bytes).map_err(|error| {
            bad_input!(
                "{} is damaged ({error}); remove it, and write the folder again",
                path.display()
            )
        })?;
        found.leaving.retain(|name| owns(name));
        (found.arriving).retain(|(name, temporary)| owns(name) && pending::is_temporary(temporary));
        Ok(Some(found))
    }

    pub fn finish(&self, root: &Path) -> Result<()> {
        let failure = || {
            format!(
                "cannot finish replacing the files of {}; the next roughcov that opens it will try again",
                root.display()
            )
        };
        (self.steps_left(root).iter().try_for_each(Step::take)).with_context(failure)?;
        self.sync(root);
        pending::remove(&root.join(LIST)).with_context(failure)?;
        pending::sync_folder(root);
        Ok(())
    }

    /// The last file to arrive is the first whose predecessor goes, so it marks a whole folder.
    fn steps_left(&self, root: &Path) -> Vec<Step> {
        let paths = |(name, temporary): &(String, String)| {
            let path = root.join(name);
            (path.with_file_name(temporary), path)
        };
        let all = self.arriving.iter().map(paths);
        let waiting = all.filter(|(from, _)| from.exists()).collect_vec();
        let replaced = waiting.iter().rev().map(|(_, path)| path.clone());
        let old = replaced.chain(self.leaving.iter().map(|name| root.join(name)));
        let mut steps = old.map(Step::Remove).collect_vec();
        steps.extend(waiting.into_iter().map(|(from, to)| Step::Rename(from, to)));
        steps
    }

    fn sync(&self, root: &Path) {
        let arriving = self.arriving.iter().map(|(name, _)| name);
        let names = arriving.chain(&self.leaving);
        let folders = names.filter_map(|name| Path::new(name).parent()).unique();
        folders.for_each(|folder| pending::sync_folder(&root.join(folder)));
    }
}

impl Step {
    fn take(&self) -> io::Result<()> {
        match self {
            Self::Rename(from, to) => pending::patiently(|| fs::rename(from, to)),
            Self::Remove(path) => pending::remove(path),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Access, Folder, Silent};

    const NAMES: [&str; 5] = ["gone", "added", "figures/a", "b", "last"];

    fn files(names: &[&str], content: &str) -> Vec<(String, Vec<u8>)> {
        let file = |name: &&str| ((*name).to_owned(), content.into());
        names.iter().map(file).collect()
    }

    #[test]
    fn a_stop_after_any_step_shows_no_mixture_and_the_next_reader_finishes() {
        for taken in 0..=9 {
            let scratch = tempfile::tempdir().unwrap();
            let root = scratch.path();
            let seen = || NAMES.map(|name| fs::read_to_string(root.join(name)).ok());
            fs::write(root.join("mine"), "the user's").unwrap();
            let folder = Folder::open(root, "note", Access::Exclusive, &Silent).unwrap();
            let old = files(&["gone", "figures/a", "b", "last"], "old");
            folder.replace_all(&old).unwrap();

            let decided = folder.stage(&files(&NAMES[1..], "new")).unwrap();
            let steps = decided.steps_left(root);
            assert_eq!(steps.len(), 9);
            steps[..taken].iter().try_for_each(Step::take).unwrap();
            drop(folder);
            assert!(seen().iter().flatten().all_equal(), "after {taken} steps");
            assert_eq!(root.join("last").exists(), [0, 9].contains(&taken));

            let after = Folder::reading(root, "note", || Ok(seen())).unwrap();
            assert!(after[0].is_none() && after[1..] == vec![Some("new".to_owned()); 4]);
            assert_eq!(fs::read_dir(root).unwrap().count(), 6);
        }
    }
}
