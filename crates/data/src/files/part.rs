//! One of the files that make up a table.

use super::content::Content;
use crate::sheet::{Block, Cell, Origin};

pub struct Part {
    /// Its path within a folder. `None` if it is the whole table.
    pub name: Option<String>,
    /// The columns that its path gives, as in `site=north/part-0.parquet`.
    pub keys: Vec<(String, String)>,
    pub content: Content,
}

impl Part {
    pub fn whole(content: Content) -> Self {
        Self {
            name: None,
            keys: Vec::new(),
            content,
        }
    }

    pub fn take_content(&mut self) -> Content {
        std::mem::replace(&mut self.content, Content::Bytes(Vec::new()))
    }

    /// What messages call it, in a table that they call `file`.
    pub fn title(&self, file: &str) -> String {
        match &self.name {
            Some(name) => std::path::Path::new(file).join(name).display().to_string(),
            None => file.to_owned(),
        }
    }

    pub fn origin(&self, numbers_before: usize) -> Origin {
        Origin {
            part: self.name.clone(),
            numbers_before,
        }
    }
}

/// The rows of a part after the first `skipped`, each behind the keys of the part's path.
pub struct Keyed<B> {
    pub keys: Vec<String>,
    pub skipped: usize,
    pub block: B,
}

impl<B: Block> Block for Keyed<B> {
    fn rows(&self) -> usize {
        self.block.rows() - self.skipped
    }

    fn width(&self, row: usize) -> usize {
        self.keys.len() + self.block.width(self.skipped + row)
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        match self.keys.get(column) {
            Some(key) => Cell::Text(key),
            None => self
                .block
                .cell(self.skipped + row, column - self.keys.len()),
        }
    }

    fn number(&self, row: usize) -> usize {
        self.block.number(self.skipped + row)
    }
}
