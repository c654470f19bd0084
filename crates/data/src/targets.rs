//! The subjects and times to predict at.

use anyhow::Result;
use roughcov_base::bad_input;
use roughcov_estimator::Censoring;

use crate::cells::{Cells, TimeKind};
use crate::covariates::{self, Covariate};
use crate::format::Format;
use crate::input::Input;
use crate::layout::Columns;
use crate::options::ReadOptions;
use crate::request::Request;
use crate::sheet::Row;

/// What a [`Target`]'s row holds: a value or a limit, unless it is missing.
pub type Outcome = Option<(f64, Censoring)>;

/// One subject and time to predict at.
#[derive(Clone, Debug)]
pub struct Target {
    /// The subject.
    pub id: String,
    /// The time, as a number or as days since 1970-01-01.
    pub time: f64,
    /// The time as the output shows it: a date as it was written, a number with a decimal point.
    pub shown: String,
    /// Such as "line 7".
    pub place: String,
}

impl Target {
    /// Reads the columns `id` and `time`, under those names or the names in `format`, which is
    /// that of the subjects' observations. Of `options`, only the spelling of cells applies.
    ///
    /// # Errors
    /// As for [`Data::read_like`](crate::Data::read_like), and if a row lacks its id or time.
    pub fn read_all(
        input: impl Into<Input>,
        options: &ReadOptions,
        format: &Format,
    ) -> Result<Vec<Self>> {
        Ok(Targets::read(input, options, format, false)?.rows)
    }
}

/// A table of targets, with all else that it says of them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Targets {
    /// In the order of the table.
    pub rows: Vec<Target>,
    /// One for each, if they were asked for.
    pub outcomes: Option<Vec<Outcome>>,
    /// Those of the fit's covariates that the table has.
    pub covariates: Vec<Covariate>,
}

impl Targets {
    /// As [`Target::read_all`], with the outcome of each row if it `needs_values`.
    ///
    /// # Errors
    /// Also if those are needed, and there is no such column or a cell of it cannot be read.
    pub fn read(
        input: impl Into<Input>,
        options: &ReadOptions,
        format: &Format,
        needs_values: bool,
    ) -> Result<Self> {
        let options = ReadOptions {
            decimal: options.decimal,
            date_order: options.date_order,
            missing: options.missing.clone(),
            ..ReadOptions::default()
        };
        let request = Request::new(&options, Some(format), needs_values);
        let source = input.into().open(request)?;
        let sheet = &source.sheet;
        let Columns::Long {
            time: column,
            value,
            ..
        } = source.layout.columns
        else {
            let last = if needs_values {
                ", time and value"
            } else {
                " and time"
            };
            return Err(bad_input!("{} needs the columns id{last}", sheet.file));
        };
        let cells = Cells::new(&source, request)?;
        let target = |row: Row<'_>| {
            let time = cells.time((row.index, column), row.cell(column));
            let time = time.map_err(|fault| cells.explain(fault))?;
            let id = cells.id(row).map_err(|fault| cells.explain(fault))?;
            let (Some(id), Some(time)) = (id, time) else {
                return Err(sheet.error(row.index, "a prediction needs both an id and a time"));
            };
            let written = row.cell(column).text();
            let is_kept = cells.times.kind != TimeKind::Numbers || written.parse() == Ok(time);
            let outcome = value.map_or(Ok(None), |at| cells.reading((row.index, at), row.cell(at)));
            let target = Target {
                id: id.into_owned(),
                time,
                shown: if is_kept {
                    written.into_owned()
                } else {
                    time.to_string()
                },
                place: sheet.place(row.index),
            };
            Ok((target, outcome.map_err(|fault| cells.explain(fault))?))
        };
        let is_filled = |row: &Row<'_>| sheet.is_text || !row.cells().all(|cell| cell.is_empty());
        let filled: Vec<Row<'_>> = source.rows().filter(is_filled).collect();
        let (rows, outcomes) = filled
            .iter()
            .copied()
            .map(target)
            .collect::<Result<(_, Vec<_>)>>()?;
        cells.times.check_against(&sheet.file, format)?;
        Ok(Self {
            rows,
            outcomes: needs_values.then_some(outcomes),
            covariates: covariates::read(&source, &cells, filled.iter().map(|row| row.index)),
        })
    }
}
