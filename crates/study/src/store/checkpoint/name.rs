//! A checkpoint is named after its author and the hash of its content, so damage shows.

use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

const FOLDER: &str = "checkpoints";
const EXTENSION: &str = ".roughcov";
const HASH_DIGITS: usize = 32;

/// The shard that wrote a checkpoint.
#[derive(Clone, Copy, PartialEq)]
pub struct Author {
    /// Stands for the way that the study was cut. Two shards of one split share no data set.
    pub split: u64,
    pub shard: u32,
}

impl Author {
    pub(super) fn path(self, root: &Path, content: &[u8]) -> PathBuf {
        let Self { split, shard } = self;
        let hash = blake3::hash(content).to_hex();
        let name = format!("{split:016x}-{shard}-{hash:.HASH_DIGITS$}{EXTENSION}");
        root.join(FOLDER).join(name)
    }
}

/// A file that is named as a checkpoint.
pub struct Checkpoint {
    pub path: PathBuf,
    /// The first release named none, and no later build can use its fits.
    pub(super) author: Option<Author>,
    hash: String,
}

impl Checkpoint {
    pub(super) fn at(path: PathBuf) -> Option<Self> {
        let stem = path.file_name()?.to_str()?.strip_suffix(EXTENSION)?;
        let (author, hash) = match stem.split('-').collect::<Vec<_>>()[..] {
            [hash] => (None, hash.to_owned()),
            [split, shard, hash] => {
                let (split, shard) = (u64::from_str_radix(split, 16).ok()?, shard.parse().ok()?);
                (Some(Author { split, shard }), hash.to_owned())
            }
            _ => return None,
        };
        let is_hash = hash.len() == HASH_DIGITS && hash.bytes().all(|b| b.is_ascii_hexdigit());
        is_hash.then_some(Self { path, author, hash })
    }

    pub(super) fn is_named_for(&self, content: impl Read) -> io::Result<bool> {
        let hash = blake3::Hasher::new().update_reader(content)?.finalize();
        Ok(hash.to_hex().starts_with(&self.hash))
    }
}

/// The checkpoints of a study's folder, in no order. None is opened.
pub fn list(root: &Path) -> Result<Vec<Checkpoint>> {
    let folder = root.join(FOLDER);
    let list = || -> io::Result<Vec<Checkpoint>> {
        fs::read_dir(&folder)?
            .filter_map(|entry| entry.map(|entry| Checkpoint::at(entry.path())).transpose())
            .collect()
    };
    match list() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        listed => listed.with_context(|| format!("cannot read {}", folder.display())),
    }
}

pub fn remove(path: &Path) -> Result<()> {
    roughcov_base::remove_file(path).with_context(|| format!("cannot remove {}", path.display()))
}
