//! The unpacked bytes of one file.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Error, Result};
use roughcov_base::bad_input;

use super::signature::Package;
use super::{foreign, packing};
use crate::limits::{self, MOST_BYTES};

const PARQUET: &[u8] = b"PAR1";
pub const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_DOCUMENT: &[u8] = &[0xd0, 0xcf, 0x11, 0xe0];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Parquet,
    Workbook,
    Package(Package),
}

pub enum Content {
    Bytes(Vec<u8>),
    /// Left on disk, since only some of its columns will be read.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    ParquetFile(PathBuf),
}

impl Content {
    pub fn from_file(path: &Path, file: &str) -> Result<Self> {
        let unreadable = |error| unreadable(file, &error);
        let mut opened = File::open(path).map_err(unreadable)?;
        let metadata = opened.metadata().map_err(unreadable)?;
        let mut start = Vec::new();
        (&mut opened)
            .take(PARQUET.len() as u64)
            .read_to_end(&mut start)
            .map_err(unreadable)?;
        if start == PARQUET && metadata.is_file() {
            return Ok(Self::ParquetFile(path.to_owned()));
        }
        if metadata.len() > MOST_BYTES {
            return Err(limits::too_large(file));
        }
        start.reserve(metadata.len() as usize);
        Self::finish(start, opened, file)
    }

    pub fn from_reader(reader: impl Read, file: &str) -> Result<Self> {
        Self::finish(Vec::new(), reader, file)
    }

    fn finish(mut bytes: Vec<u8>, rest: impl Read, file: &str) -> Result<Self> {
        // A pipe states no size.
        rest.take(MOST_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(file, &error))?;
        if bytes.len() as u64 > MOST_BYTES {
            return Err(limits::too_large(file));
        }
        let bytes = packing::unpacked(file, bytes)?;
        if !cfg!(feature = "packages") || Package::of(&bytes).is_none() {
            foreign::refuse(file, &bytes)?;
        }
        Ok(Self::Bytes(bytes))
    }

    /// None for a file that was left on disk.
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::ParquetFile(_) => &[],
        }
    }

    #[cfg(feature = "packages")]
    pub fn into_bytes(self) -> Vec<u8> {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::ParquetFile(_) => Vec::new(),
        }
    }

    pub fn kind(&self) -> Kind {
        let starts_with = |signature| self.bytes().starts_with(signature);
        match self {
            Self::Bytes(_) if starts_with(ZIP) || starts_with(COMPOUND_DOCUMENT) => Kind::Workbook,
            Self::Bytes(bytes) if !starts_with(PARQUET) => {
                Package::of(bytes).map_or(Kind::Text, Kind::Package)
            }
            _ => Kind::Parquet,
        }
    }
}

pub fn unreadable(file: &str, error: &io::Error) -> Error {
    bad_input!("cannot read {file}: {error}")
}
