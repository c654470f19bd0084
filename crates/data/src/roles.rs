//! What the names of a table's columns say, so that a caller converts only the columns in use.

use anyhow::Result;

use crate::format::Format;
use crate::layout::{Columns, Layout};
use crate::options::{ReadOptions, Shape};
use crate::request::Request;
use crate::selection::Selection;
use crate::sheet::{Origin, Sheet, TextRows};

/// The columns that reading a [`Table`](crate::Table) will use, counted from 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Roles {
    /// What the rows and columns stand for.
    pub shape: Shape,
    /// The column of ids, if there is one; of several, the last.
    pub id: Option<usize>,
    /// The column of times, if there is one.
    pub time: Option<usize>,
    /// All that must be given. Any other may be [`Column::Unread`](crate::Column::Unread).
    pub needed: Vec<usize>,
    /// All the columns that make an id, whose cells it joins with `/`.
    pub id_columns: Vec<usize>,
    /// A few more, which are checked for signs of mixed variables or subjects. Give each whose type
    /// has a [`Column`](crate::Column), and leave the others unread. Telling names come first.
    pub checked: Vec<usize>,
}

impl Roles {
    /// For [`Data::read`](crate::Data::read), or with `fit` for `read_like`.
    ///
    /// # Errors
    /// The one that reading `table` would give, if its names do not settle the roles.
    pub fn of_data(
        table: &str,
        names: &[String],
        options: &ReadOptions,
        fit: Option<&Format>,
    ) -> Result<Self> {
        Self::of_selection(table, names, (options, Selection::ALL), fit)
    }

    /// As [`of_data`](Self::of_data), for an input with a selection.
    ///
    /// # Errors
    /// Also if the selection names a column that the table lacks.
    pub fn of_selection(
        table: &str,
        names: &[String],
        (options, selection): (&ReadOptions, &Selection),
        fit: Option<&Format>,
    ) -> Result<Self> {
        let request = Request::new(options, fit, true);
        Self::find(
            table,
            names,
            Request {
                selection,
                ..request
            },
        )
    }

    /// For [`Target::read_all`](crate::Target::read_all).
    ///
    /// # Errors
    /// As for [`of_data`](Self::of_data).
    pub fn of_targets(table: &str, names: &[String], format: &Format) -> Result<Self> {
        let options = ReadOptions::default();
        Self::find(table, names, Request::new(&options, Some(format), false))
    }

    fn find(table: &str, names: &[String], request: Request<'_>) -> Result<Self> {
        let mut sheet = Sheet::new(table, false);
        let header = TextRows::header(names.iter().map(String::as_str));
        sheet.push(header, Origin::default());
        let layout = Layout::find(&sheet, request)?;
        let columns = &layout.columns;
        Ok(Self {
            shape: match columns {
                Columns::Long { .. } => Shape::Long,
                Columns::Wide { .. } => Shape::Wide,
                Columns::Transposed { .. } => Shape::Columns,
            },
            id: columns.id(),
            time: columns.time(),
            needed: [layout.used(), layout.neighbours()].concat(),
            id_columns: layout.id_columns(),
            checked: layout.checked_by_priority(),
        })
    }
}
