//! Where in its table each observation stands.

use std::collections::HashMap;

use anyhow::Result;

use crate::cells::{Cells, Fault};
use crate::covariates::is_missing;
use crate::input::Input;
use crate::layout::Columns;
use crate::options::ReadOptions;
use crate::request::Request;
use crate::sheet::Cell;
use crate::source::{self, Role, Source};

/// An observation and its cell, so that results can be laid out as the table was.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Placed {
    /// The subject.
    pub id: String,
    /// On the clock of the table.
    pub time: f64,
    /// As it was read.
    pub value: f64,
    /// The row of the value, from 0 below the header.
    pub row: usize,
    /// The column of the value, from 0.
    pub column: usize,
}

impl Placed {
    /// The observations that [`Data::read`](crate::Data::read) finds, row by row.
    pub fn read_all(input: impl Into<Input>, options: &ReadOptions) -> Result<Vec<Self>> {
        let request = Request::new(options, None, true);
        let source = input.into().open(request)?;
        let cells = Cells::new(&source, request)?;
        let header = source.header_times().into_iter();
        let header = header
            .map(|time @ ((_, column), _)| (column, time))
            .collect();
        let stretches = source.survey(Role::Value, |found: &mut Vec<_>, place, _| {
            found.extend(Self::at(place, &source, &cells, &header).transpose());
        });
        let all = stretches.into_iter().flatten();
        all.map(|one| one.map_err(|fault| cells.explain(fault)))
            .collect()
    }

    fn at<'a>(
        place @ (row, column): source::Place,
        source: &'a Source,
        cells: &Cells<'a>,
        header: &HashMap<usize, (source::Place, Cell<'_>)>,
    ) -> Result<Option<Self>, Fault> {
        let layout = &source.layout;
        let cell = |column| source.cell((row, column));
        if layout
            .covariates
            .iter()
            .any(|it| is_missing(cells, cell(it.0)))
        {
            return Ok(None);
        }
        let id = match (&layout.columns, layout.columns.id()) {
            (_, Some(_)) => cells.id(source.sheet.row(row))?.map(String::from),
            (Columns::Transposed { .. }, _) => Some(layout.names[column].clone()),
            _ => Some((row + 1 - layout.first_row).to_string()),
        };
        let (when, time) = match layout.columns.time() {
            Some(time) => ((row, time), cell(time)),
            None => header[&column],
        };
        let (time, value) = (cells.time(when, time)?, cells.value(place, cell(column))?);
        Ok(id.zip(time).zip(value).map(|((id, time), value)| Self {
            id,
            time,
            value,
            row: row - layout.header_row - 1,
            column,
        }))
    }
}
