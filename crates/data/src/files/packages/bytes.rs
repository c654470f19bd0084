//! Numbers and text out of a file's bytes. Running past the end is an error.

use std::borrow::Cow;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

pub const TRUNCATED: &str = "it is truncated or damaged";

#[derive(Clone, Copy)]
pub struct Bytes<'a> {
    all: &'a [u8],
    pub at: usize,
    pub is_big_endian: bool,
}

impl<'a> Bytes<'a> {
    pub fn new(all: &'a [u8], is_big_endian: bool) -> Self {
        Self {
            all,
            at: 0,
            is_big_endian,
        }
    }

    pub fn rest(&self) -> &'a [u8] {
        self.all.get(self.at..).unwrap_or_default()
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let taken = self.rest().get(..length).context(TRUNCATED)?;
        self.at += length;
        Ok(taken)
    }

    /// Passes over `count` items of one size, and gives where they lie.
    pub fn span(&mut self, count: usize, size: usize) -> Result<Range<usize>> {
        let start = self.at;
        self.take(count.saturating_mul(size))?;
        Ok(start..self.at)
    }

    /// A reader of the next bytes alone.
    pub fn part(&mut self, length: usize) -> Result<Self> {
        Ok(Self::new(self.take(length)?, self.is_big_endian))
    }

    /// Passes over `tag` if it comes next.
    pub fn skips(&mut self, tag: &str) -> bool {
        self.rest().starts_with(tag.as_bytes()) && self.take(tag.len()).is_ok()
    }

    pub fn expect(&mut self, tag: &str) -> Result<()> {
        ensure!(self.skips(tag), TRUNCATED);
        Ok(())
    }

    /// Of up to 8 bytes.
    pub fn unsigned(&mut self, size: usize) -> Result<u64> {
        let (bytes, push) = (self.take(size)?.iter(), |sum, &byte| {
            sum << 8 | u64::from(byte)
        });
        Ok(match self.is_big_endian {
            true => bytes.fold(0, push),
            false => bytes.rev().fold(0, push),
        })
    }

    pub fn count(&mut self, size: usize) -> Result<usize> {
        Ok(self.unsigned(size)?.try_into()?)
    }

    /// The bytes that follow their own count, which has `size` bytes.
    pub fn counted(&mut self, size: usize) -> Result<&'a [u8]> {
        let length = self.count(size)?;
        self.take(length)
    }

    pub fn int(&mut self) -> Result<i32> {
        Ok(self.unsigned(4)? as i32)
    }

    pub fn double(&mut self) -> Result<f64> {
        self.unsigned(8).map(f64::from_bits)
    }
}

/// Text up to any zero byte, without its padding. What is not in the stated encoding is read as
/// Windows-1252, in which different bytes stay different.
pub fn text<'a>(bytes: &'a [u8], stated: Option<&'static Encoding>) -> Cow<'a, str> {
    let bytes = bytes
        .split(|&byte| byte == 0)
        .next()
        .unwrap_or_default()
        .trim_ascii_end();
    // SPSS cuts a text at its width, even within a character.
    let bytes = match std::str::from_utf8(bytes) {
        Err(cut) if stated == Some(UTF_8) && cut.error_len().is_none() => {
            &bytes[..cut.valid_up_to()]
        }
        _ => bytes,
    };
    let decoded = stated
        .unwrap_or(UTF_8)
        .decode_without_bom_handling_and_without_replacement(bytes);
    decoded.unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0)
}
