//! JSON files that say which format they are in.

use std::fmt::Display;
use std::path::Path;

use anyhow::Result;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::bad_input;

/// Study folders. Versions 2 and 3 each have more keys to a cell, which an older reader would pool.
pub const STUDIES: UpTo = UpTo(3);
/// The baselines of drift checks.
pub const BASELINES: UpTo = UpTo(1);
/// The estimates that a replay writes.
pub const REPLAYS: UpTo = UpTo(1);
/// Stored fits. Version 3 has more to a model, without which it would predict other numbers.
pub const FITS: UpTo = UpTo(3);

#[derive(Deserialize)]
struct Versioned {
    format_version: u32,
}

/// The newest version of some kind of file that this program knows.
#[derive(Clone, Copy)]
pub struct UpTo(pub u32);

impl UpTo {
    /// Reads a file that should be a `what`.
    pub fn read<T: DeserializeOwned>(self, path: &Path, what: &str) -> Result<T> {
        let bytes = std::fs::read(path)
            .map_err(|error| bad_input!("cannot read the {what} {}: {error}", path.display()))?;
        self.parse(&bytes, path.display(), what)
    }

    /// Parses bytes that should be a `what`. Messages call them `name`.
    pub fn parse<T: DeserializeOwned>(
        self,
        bytes: &[u8],
        name: impl Display,
        what: &str,
    ) -> Result<T> {
        let text = crate::text::decode(bytes);
        self.refuse_newer_text(&name, &text)?;
        serde_json::from_str(&text)
            .map_err(|error| bad_input!("{name} is not a roughcov {what}: {error}"))
    }

    /// Keeps a file that a later release wrote from being misread or replaced.
    pub fn refuse_newer(self, path: &Path) -> Result<()> {
        std::fs::read_to_string(path)
            .map_or(Ok(()), |text| self.refuse_newer_text(path.display(), &text))
    }

    fn refuse_newer_text(self, name: impl Display, text: &str) -> Result<()> {
        match serde_json::from_str(text) {
            Ok(Versioned { format_version }) if format_version > self.0 => Err(bad_input!(
                "{name} has format version {format_version}, but this roughcov reads up to version {}; install a newer one",
                self.0
            )),
            _ => Ok(()),
        }
    }
}
