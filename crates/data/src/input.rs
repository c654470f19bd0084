use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::request::Request;
use crate::selection::Selection;
use crate::source::Source;
use crate::table::Table;
use crate::{doubts, extent, files, filter};

/// Where data come from. A path or a [`Table`] converts into it.
#[non_exhaustive]
pub enum Input {
    /// A file, a folder of part files, or `-` for standard input.
    Path(PathBuf),
    /// A table in memory.
    Table(Table),
    /// Part of either, from [`selecting`](Self::selecting).
    #[non_exhaustive]
    Selected(Box<Input>, Selection),
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self::Path(path.as_ref().to_owned())
    }
}

impl From<Table> for Input {
    fn from(table: Table) -> Self {
        Self::Table(table)
    }
}

impl Input {
    /// Reads only part of the table. This replaces any selection that the input had.
    #[must_use]
    pub fn selecting(self, selection: Selection) -> Self {
        match self {
            Self::Selected(whole, _) => Self::Selected(whole, selection),
            whole => Self::Selected(Box::new(whole), selection),
        }
    }

    pub(crate) fn open(self, request: Request<'_>) -> Result<Source> {
        let mut source = match self {
            Self::Path(path) => files::open(&path, request)?,
            Self::Table(table) => table.open(request)?,
            Self::Selected(whole, selection) => {
                let selection = &selection;
                return whole.open(Request {
                    selection,
                    ..request
                });
            }
        };
        source.selection = request.whole_selection();
        extent::settle(&mut source);
        // A condition cannot be trusted on a row whose cells have shifted.
        let warnings = doubts::about_lines(&source)?;
        source.warnings.extend(warnings);
        filter::apply(&mut source, request)?;
        let warnings = doubts::about_rows(&source)?;
        source.warnings.extend(warnings);
        Ok(source)
    }
}
