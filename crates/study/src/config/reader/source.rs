//! The text of a TOML file, and errors that name a line of it.

use std::fmt::Display;

use anyhow::{Error, Result};
use roughcov_base::bad_input;
use toml::Spanned;
use toml::de::DeTable;

#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub name: &'a str,
    pub text: &'a str,
    /// Whether the user wrote this very text, and so can look its lines up.
    pub is_written: bool,
}

impl<'a> Source<'a> {
    pub fn parse(self) -> Result<Spanned<DeTable<'a>>> {
        DeTable::parse(self.text).map_err(|error| {
            let start = error.span().unwrap_or_default().start;
            let line = self
                .text
                .lines()
                .nth(self.line_of(start) - 1)
                .unwrap_or_default();
            let line = roughcov_base::text::shortened(line.trim(), 80);
            self.error(
                start,
                format!("not valid TOML: {}, in `{line}`", error.message()),
            )
        })
    }

    fn line_of(self, offset: usize) -> usize {
        self.text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
            + 1
    }

    pub(super) fn error(self, offset: usize, message: impl Display) -> Error {
        match self.is_written {
            true => bad_input!("{}, line {}: {message}", self.name, self.line_of(offset)),
            false => bad_input!("{}: {message}", self.name),
        }
    }
}
