use anyhow::Result;
use rayon::prelude::*;
use roughcov_base::advice::Message;
use roughcov_estimator::Curve;

use crate::cells::Cells;
use crate::covariates::{self, Covariate};
use crate::format::Format;
use crate::input::Input;
use crate::layout::Columns;
use crate::locations::Locations;
use crate::options::ReadOptions;
use crate::request::Request;
use crate::source::Source;
use crate::subjects::{Series, Subjects};
use crate::{account, doubts};

/// The curves of one table, with an account of how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Data {
    /// What messages call the table.
    pub file: String,
    /// In order of first appearance.
    pub ids: Vec<String>,
    /// One for each id. A subject may have no observations.
    pub curves: Vec<Curve>,
    /// Those of the selection that the table has, with a row for each observation of each curve in turn.
    pub covariates: Vec<Covariate>,
    /// What was subtracted from each subject's times.
    pub origins: Vec<f64>,
    /// Where each subject first appears, from 0: its row below the header, or else its column if
    /// the subjects are in columns. It leads back to the ids of a [`Table`](crate::Table).
    pub positions: Vec<usize>,
    /// Where each observation stands.
    pub locations: Locations,
    /// How to read more data for a fit of these.
    pub format: Format,
    /// What was read and skipped, in sentences.
    pub account: Vec<String>,
    /// Signs that the table may not mean what was read, each with what to do. Show them all.
    pub warnings: Vec<String>,
    /// The warnings with their advice as data.
    #[doc(hidden)]
    pub messages: Vec<Message>,
}

impl Data {
    /// Reads a file or a table. `from_first_visit` counts each subject's times from its first
    /// observation.
    ///
    /// # Errors
    /// A [`BadInput`](roughcov_base::BadInput) that names the cause, if anything cannot be read or
    /// could be read in two ways.
    pub fn read(
        input: impl Into<Input>,
        options: &ReadOptions,
        from_first_visit: bool,
    ) -> Result<Self> {
        let request = Request::new(options, None, true);
        Self::gather(input.into(), request, from_first_visit)
    }

    /// Reads more data for a fit that was made with `format`. Each option that is not given is the
    /// fit's, unless the table rules that out, and the fit's missing codes always apply.
    ///
    /// # Errors
    /// As for [`read`](Self::read), and if the times are of another kind or unit than the fit's.
    pub fn read_like(
        input: impl Into<Input>,
        options: &ReadOptions,
        format: &Format,
    ) -> Result<Self> {
        let request = Request::new(options, Some(format), true);
        Self::gather(input.into(), request, format.from_first_visit)
    }

    fn gather(input: Input, request: Request<'_>, from_first_visit: bool) -> Result<Self> {
        let source = input.open(request)?;
        let cells = Cells::new(&source, request)?;
        let mut subjects = Subjects::gather(&source, &cells)?;
        let incomplete = covariates::skip_incomplete(&source, &cells, &mut subjects);
        let is_observed = subjects
            .series
            .iter()
            .any(|series| !series.times.is_empty());
        if let Some(fit) = request.earlier.filter(|_| is_observed) {
            cells.times.check_against(&source.sheet.file, fit)?;
        }
        let (account, warnings) = rayon::join(
            || account::of(&source, &cells, &subjects),
            || doubts::about_subjects(&source, &cells, &subjects),
        );
        let warnings = [incomplete, warnings?].concat();
        let messages: Vec<_> = warnings.iter().map(|draft| Message::new(draft)).collect();

        let curve = |mut series: Series| {
            let first = series.times.iter().copied().reduce(f64::min);
            let origin = first.filter(|_| from_first_visit).unwrap_or(0.0);
            series.times.iter_mut().for_each(|time| *time -= origin);
            let curve = Curve::censored(&series.times, &series.values, &series.censoring);
            curve.map(|curve| (curve, (origin, series.into_sorted_spots())))
        };
        let curves = subjects.series.into_par_iter().map(curve);
        let (curves, (origins, spots)) = curves
            .collect::<Result<(Vec<_>, (Vec<_>, Vec<_>)), _>>()
            .map_err(|error| roughcov_base::bad_input!("{}: {error}", source.sheet.file))?;
        let first_row = match source.layout.columns {
            Columns::Transposed { .. } => 0,
            _ => source.layout.header_row + 1,
        };
        Ok(Self {
            file: source.sheet.file.clone(),
            ids: subjects.ids,
            curves,
            origins,
            positions: subjects
                .positions
                .iter()
                .map(|position| position - first_row)
                .collect(),
            covariates: covariates::read(
                &source,
                &cells,
                spots.iter().flatten().map(|spot| spot.0 as usize),
            ),
            locations: Locations::new(&source, spots),
            format: format(&source, &cells, request, from_first_visit),
            account,
            warnings: messages.iter().map(|it| it.worded(None)).collect(),
            messages,
        })
    }
}

fn format(
    source: &Source,
    cells: &Cells<'_>,
    request: Request<'_>,
    from_first_visit: bool,
) -> Format {
    let (given, columns) = (request.options, &source.layout.columns);
    let earlier = request.earlier_options().cloned().unwrap_or_default();
    let name = |column: Option<usize>| column.map(|column| source.layout.names[column].clone());
    let ids = source.layout.id_columns().into_iter();
    let ids: Vec<_> = ids.filter_map(|column| name(Some(column))).collect();
    let options = ReadOptions {
        id: columns.id().map(|_| ids.join(",")),
        time: name(columns.time()),
        value: match columns {
            Columns::Long { value, .. } => name(*value),
            Columns::Wide { times, .. } => times.variable.clone(),
            Columns::Transposed { .. } => given.value.clone(),
        },
        decimal: given.decimal.or(earlier
            .decimal
            .filter(|&mark| mark == cells.numbers.decimal)),
        date_order: given
            .date_order
            .or(cells.times.order)
            .or(earlier.date_order),
        missing: request.missing_codes(),
        ..given.clone()
    };
    let (dates, unit) = match request.earlier {
        Some(fit) => (fit.dates, fit.unit.clone()),
        None => (cells.times.are_dates(), cells.times.unit.map(str::to_owned)),
    };
    let label = |column: Option<usize>| source.sheet.variables.get(column?)?.label.clone();
    let covariate = |(column, name): &(usize, String)| {
        (name.clone(), label(Some(*column)).unwrap_or(name.clone()))
    };
    Format {
        covariate_labels: source.layout.covariates.iter().map(covariate).collect(),
        time_label: label(columns.time()),
        value_label: match columns {
            Columns::Long { value, .. } => label(*value),
            _ => None,
        },
        options,
        dates,
        from_first_visit,
        unit,
        selection: source.selection.clone(),
        id_columns: if ids.len() > 1 { ids } else { Vec::new() },
    }
}
