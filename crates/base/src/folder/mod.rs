//! An output folder, which keeps a list of the files that the program wrote and touches no others.

mod lock;
mod pending;
mod replacement;

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::io::{ErrorKind, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};

pub use self::lock::Access;
pub use self::pending::{PendingFile, remove as remove_file};
use self::replacement::Replacement;
use crate::bad_input;
use crate::monitor::{Monitor, Silent};

/// Its first line says what the folder holds, and the rest name our files. It is also the lock.
const LEDGER: &str = "roughcov-files.txt";

/// An output folder, locked until this is dropped. Only files that roughcov wrote are ever changed.
pub struct Folder {
    root: PathBuf,
    access: Access,
    ledger: Mutex<Ledger>,
}

struct Ledger {
    file: File,
    heading: String,
    owned: BTreeSet<String>,
    /// The files written since the folder was opened.
    fresh: BTreeSet<String>,
}

impl Folder {
    /// Opens or creates the folder of a `kind` of result, waiting for other programs to leave it.
    pub fn open(root: &Path, kind: &str, access: Access, monitor: &dyn Monitor) -> Result<Self> {
        let path = root.join(LEDGER);
        let context = || unusable(root);
        fs::create_dir_all(root).with_context(context)?;
        let file = OpenOptions::new()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path)
            .with_context(context)?;
        let heading = heading(kind);
        let (text, locked) =
            lock::lock_and_read(&file, &heading, access, root, monitor).with_context(context)?;
        let owned = listed(&text, root, kind)?;
        if access == Access::Exclusive {
            if let Some(begun) = Replacement::unfinished(root, |name| owned.contains(name))? {
                begun.finish(root)?;
            }
            for folder in ["", "figures", "checkpoints", "functions", "timings"] {
                pending::remove_abandoned(&root.join(folder), locked);
            }
        }
        let ledger = Mutex::new(Ledger {
            file,
            heading,
            owned,
            fresh: BTreeSet::new(),
        });
        Ok(Self {
            root: root.to_owned(),
            access,
            ledger,
        })
    }

    /// Refuses a folder that could not be opened, or given the files `names`. Changes nothing.
    #[doc(hidden)]
    pub fn check_usable(root: &Path, kind: &str, names: &[&str]) -> Result<()> {
        pending::try_writing(root).with_context(|| unusable(root))?;
        let mut text = String::new();
        match File::options()
            .read(true)
            .write(true)
            .open(root.join(LEDGER))
        {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            // A folder that another program holds is checked when our turn comes.
            Ok(mut file) if file.try_lock_shared().is_ok() => {
                (file.read_to_string(&mut text)).with_context(|| unusable(root))?;
            }
            other => return other.map(drop).with_context(|| unusable(root)),
        }
        let owned = listed(&text, root, kind)?;
        for name in names {
            check_free(root, &owned, name)?;
            let folder = root.join(name).with_file_name("");
            pending::try_writing(&folder).with_context(|| unusable(&folder))?;
        }
        Ok(())
    }

    /// Calls `read` while no program replaces the folder's files. If one was stopped in the middle
    /// of [`Self::replace_all`], its work is finished first.
    #[doc(hidden)]
    pub fn reading<T>(root: &Path, kind: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
        let ledger = File::open(root.join(LEDGER)).ok();
        let lock = ledger.filter(|file| file.lock_shared().is_ok());
        if !Replacement::is_unfinished(root) {
            return read();
        }
        // Without a lock, the program that began it may still be running.
        let finished = lock.map(drop).context("it cannot be locked");
        let _folder = finished
            .and_then(|()| Self::open(root, kind, Access::Exclusive, &Silent))
            .map_err(|error| {
                bad_input!(
                    "the {kind} in {} is partly replaced, and cannot be completed ({error:#}); write it again",
                    root.display()
                )
            })?;
        read()
    }

    /// Where the folder is.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Whether `select` picks any of our files that are still there.
    #[doc(hidden)]
    pub fn holds(&self, select: impl Fn(&str) -> bool) -> bool {
        let is_there = |name: &String| select(name) && self.root.join(name).exists();
        self.ledger().owned.iter().any(is_there)
    }

    /// Refuses if any of `names` is somebody else's file.
    pub fn check_free<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let ledger = self.ledger();
        let mut names = names.into_iter();
        names.try_for_each(|name| check_free(&self.root, &ledger.owned, name))
    }

    /// Starts a file that appears, whole, when it is committed.
    pub fn create(&self, name: &str) -> Result<PendingFile> {
        self.check_free([name])?;
        self.claim(name)?;
        PendingFile::new(&self.root.join(name))
    }

    fn claim(&self, name: &str) -> Result<()> {
        ensure!(
            self.access == Access::Exclusive,
            "a shared folder takes only checkpoints"
        );
        let mut ledger = self.ledger();
        if ledger.owned.insert(name.to_owned()) {
            let appended = ledger.file.write_all(format!("{name}\n").as_bytes());
            appended.with_context(|| self.ledger_failure())?;
        }
        ledger.fresh.insert(name.to_owned());
        Ok(())
    }

    /// Puts `files`, each a name and its content, in the place of all our files. After a failure or
    /// a kill, [`Self::reading`] finds all the old ones or all the new. The last of `files` is there
    /// only while the folder is whole.
    #[doc(hidden)]
    pub fn replace_all(&self, files: &[(String, Vec<u8>)]) -> Result<()> {
        self.stage(files)?.finish(&self.root)?;
        self.root
            .parent()
            .into_iter()
            .for_each(pending::sync_folder);
        self.remove_old(|_| true)
    }

    fn stage(&self, files: &[(String, Vec<u8>)]) -> Result<Replacement> {
        let names = || files.iter().map(|(name, _)| name.as_str());
        self.check_free(names())?;
        let mut written = Vec::new();
        for (name, content) in files {
            let file = PendingFile::new(&self.root.join(name))?;
            file.finish_with(content)?;
            written.push((name.as_str(), file));
        }
        self.ledger().fresh.clear();
        names().try_for_each(|name| self.claim(name))?;
        let ledger = self.ledger();
        (ledger.file.sync_all()).with_context(|| self.ledger_failure())?;
        let leaving: Vec<_> = ledger.owned.difference(&ledger.fresh).cloned().collect();
        for name in &leaving {
            check_free(&self.root, &ledger.owned, name)?;
        }
        Replacement::decide(&self.root, written, leaving)
    }

    /// Writes a whole file.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        self.create(name)?.commit_with(content.as_ref())
    }

    /// Removes those of our files that `select` picks and that were not written just now.
    pub fn remove_old(&self, select: impl Fn(&str) -> bool) -> Result<()> {
        let Ledger {
            file,
            heading,
            owned,
            fresh,
        } = &mut *self.ledger();
        for name in owned
            .difference(fresh)
            .filter(|name| select(name))
            .cloned()
            .collect::<Vec<_>>()
        {
            let path = self.root.join(&name);
            pending::remove(&path).with_context(|| format!("cannot remove {}", path.display()))?;
            owned.remove(&name);
        }
        let text = owned
            .iter()
            .fold(format!("{heading}\n"), |text, name| text + name + "\n");
        // In place, because the lock is on this file; it only ever shrinks here.
        file.rewind()?;
        file.write_all(text.as_bytes())?;
        Ok(file.set_len(text.len() as u64)?)
    }

    fn ledger_failure(&self) -> String {
        format!("cannot write {}", self.root.join(LEDGER).display())
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn heading(kind: &str) -> String {
    format!("# The files of this roughcov {kind}. The program changes no others.")
}

fn unusable(folder: &Path) -> String {
    format!("cannot use {} as an output folder", folder.display())
}

/// The names in a ledger, whose heading may be still to be written.
fn listed(ledger: &str, root: &Path, kind: &str) -> Result<BTreeSet<String>> {
    let (mut lines, heading) = (ledger.lines(), heading(kind));
    if lines.next() != Some(&heading) && !heading.starts_with(ledger) {
        return Err(bad_input!(
            "{} holds something other than a {kind}; choose another folder",
            root.display()
        ));
    }
    let is_inside = |name: &&str| {
        let mut parts = Path::new(name).components();
        !name.is_empty() && parts.all(|part| matches!(part, Component::Normal(_)))
    };
    Ok(lines.filter(is_inside).map(str::to_owned).collect())
}

fn check_free(root: &Path, owned: &BTreeSet<String>, name: &str) -> Result<()> {
    let path = root.join(name);
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() || !owned.contains(name) => Err(bad_input!(
            "{} is in the way, and roughcov did not write it; move it or choose another folder",
            path.display()
        )),
        _ => Ok(()),
    }
}
