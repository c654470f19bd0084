//! Files that appear whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

const PREFIX: &str = ".roughcov-partial-";
/// No running program leaves a file that it has begun untouched for this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

/// Names the machine, since on some clusters a lock keeps out only the programs of one node.
fn own_prefix() -> String {
    let host = fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
    format!("{PREFIX}{}@", host.trim().replace('/', "_"))
}

/// Clears what a killed program left half written, sparing whatever a running one may own. `locked`
/// says that no other program of this machine is in the folder. A file that stays does no harm.
pub fn remove_abandoned(folder: &Path, locked: bool) {
    let own = own_prefix();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let named = |prefix: &str| entry.file_name().to_string_lossy().starts_with(prefix);
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if (locked && named(&own)) || (named(PREFIX) && age() > Some(ABANDONED_AFTER)) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

pub fn is_temporary(name: &str) -> bool {
    name.starts_with(PREFIX) && !name.contains(std::path::is_separator)
}

/// Puts a folder's list of names on the disk, where the system allows that.
pub fn sync_folder(folder: &Path) {
    let _ = File::open(or_here(folder)).and_then(|folder| folder.sync_all());
}

/// Windows will not remove or replace a file that is open, as a virus scanner has each new one for a
/// moment, and a spreadsheet for as long as it shows it.
pub fn patiently(mut change: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    const DENIED_OR_IN_USE: [Option<i32>; 2] = [Some(5), Some(32)];
    let mut pause = Duration::from_millis(10);
    loop {
        match change() {
            Err(error) if cfg!(windows) && DENIED_OR_IN_USE.contains(&error.raw_os_error()) => {
                if pause > Duration::from_secs(1) {
                    let advice = format!("{error}; close it in any other program");
                    return Err(io::Error::new(error.kind(), advice));
                }
                std::thread::sleep(pause);
                pause *= 2;
            }
            other => return other,
        }
    }
}

/// It is no failure that the file has gone.
pub fn remove(path: &Path) -> io::Result<()> {
    match patiently(|| fs::remove_file(path)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

fn or_here(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    }
}

/// Fails unless files can be made in `folder`, or it can be made itself. Leaves nothing behind.
pub fn try_writing(folder: &Path) -> io::Result<()> {
    let mut folders = folder.ancestors().map(or_here);
    let nearest = folders.find(|path| path.symlink_metadata().is_ok());
    create_in(nearest.unwrap_or(folder), None).map(drop)
}

/// Only those may read it who may read its predecessor; without one, the umask decides.
#[cfg_attr(not(unix), expect(unused_variables))]
fn create_in(folder: &Path, predecessor: Option<Metadata>) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    if predecessor.is_some() {
        options.mode(0o600);
    }
    let created = tempfile::Builder::new()
        .prefix(&own_prefix())
        .make_in(folder, |path| options.open(path))?;
    #[cfg(unix)]
    if let Some(old) = predecessor {
        // Some file systems have no owners or modes, and only root may give a file away.
        let _ = fchown(created.as_file(), None, Some(old.gid()));
        let _ = created.as_file().set_permissions(old.permissions());
        let _ = fchown(created.as_file(), Some(old.uid()), None);
    }
    Ok(created)
}

/// A file under a temporary name, which is removed unless it is committed.
pub struct PendingFile {
    temporary: NamedTempFile,
    path: PathBuf,
}

impl PendingFile {
    /// Starts the file that will be `path`, and any folders above it.
    pub fn new(path: &Path) -> Result<Self> {
        let folder = or_here(path.parent().unwrap_or(Path::new("")));
        let predecessor = fs::metadata(path).ok().filter(Metadata::is_file);
        let temporary = fs::create_dir_all(folder)
            .and_then(|()| create_in(folder, predecessor))
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self {
            temporary,
            path: path.to_owned(),
        })
    }

    /// For writing to it.
    pub fn handle(&self) -> Result<File> {
        self.temporary
            .as_file()
            .try_clone()
            .with_context(|| self.failure())
    }

    /// What to say if writing fails.
    pub fn failure(&self) -> String {
        format!("cannot write {}", self.path.display())
    }

    /// Writes `content`, and commits.
    pub fn commit_with(self, content: &[u8]) -> Result<()> {
        self.finish_with(content)?;
        patiently(|| fs::rename(self.temporary.path(), &self.path))
            .with_context(|| self.failure())?;
        self.path.parent().into_iter().for_each(sync_folder);
        self.keep();
        Ok(())
    }

    /// Puts the file in its place.
    pub fn commit(self) -> Result<()> {
        self.commit_with(&[])
    }

    /// Writes the last of the content, and waits until all of it is on the disk.
    pub(super) fn finish_with(&self, content: &[u8]) -> Result<()> {
        let mut file = self.temporary.as_file();
        let written = file.write_all(content).and_then(|()| file.sync_all());
        written.with_context(|| self.failure())
    }

    /// The temporary one.
    pub(super) fn name(&self) -> String {
        let name = self.temporary.path().file_name().unwrap_or_default();
        name.to_string_lossy().into_owned()
    }

    /// Leaves the file under its temporary name.
    pub(super) fn keep(mut self) {
        self.temporary.disable_cleanup(true);
    }
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn only_files_that_no_running_program_can_own_are_cleared() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path();
        let [live, killed] = ["a", "b"].map(|name| PendingFile::new(&folder.join(name)).unwrap());
        let [remote, old, users] = [
            ".roughcov-partial-other node@1",
            ".roughcov-partial-2",
            "notes",
        ]
        .map(|name| folder.join(name));
        File::create(&remote).unwrap();
        for path in [&old, &users] {
            let long_ago = SystemTime::now() - 2 * ABANDONED_AFTER;
            File::create(path).unwrap().set_modified(long_ago).unwrap();
        }

        remove_abandoned(folder, false);
        live.commit_with(b"whole").unwrap();
        assert!(killed.temporary.path().exists() && !old.exists());
        remove_abandoned(folder, true);
        assert!(!killed.temporary.path().exists() && remote.exists() && users.exists());
    }
}
