//! Reads the ids, times and values out of a source's cells, in the styles that the whole table shows.

mod date_order;
mod decimal;
mod ids;
mod missing;
mod times;

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Error, Result};
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_estimator::Censoring;

use ids::Ids;
pub use missing::Missing;
pub use times::{TimeKind, Times};

use crate::layout::Columns;
use crate::request::Request;
use crate::sheet::{Cell, Row};
use crate::source::{Place, Role, Source};
use crate::written::missing::could_be_code;
use crate::written::numbers::{NOT_A_NUMBER, NumberStyle, OTHER_MARK, in_range};
use crate::written::{UNCALCULATED, censored, status};

/// A cell that cannot be read, and the rest of a sentence about it.
#[derive(Clone, Copy)]
pub struct Fault(Place, &'static str);

/// A number, and whether it is the value or only a limit.
pub type Reading = (f64, Censoring);

pub struct Cells<'a> {
    source: &'a Source,
    pub ids: Ids<'a>,
    pub missing: Missing,
    pub numbers: NumberStyle,
    pub times: Times,
    pub warnings: Vec<String>,
    /// Whether the table shows that letters such as `s` and `d` are no units.
    is_eurostat: OnceLock<bool>,
    met_status: AtomicBool,
}

impl<'a> Cells<'a> {
    pub fn new(source: &'a Source, request: Request<'_>) -> Result<Self> {
        let mut warnings = Vec::new();
        let mut missing = Missing::new(&request.missing_codes());
        let times = Times::infer(source, request, &missing, &mut warnings)?;
        let numbers =
            decimal::Numerals::new(source, &missing, &times).style(request, &mut warnings)?;
        missing.judge_numbers(source, |role, cell| match role {
            Role::Time if times.kind == TimeKind::Numbers => times.parse(cell, numbers).ok(),
            _ => cell.text().parse().ok().filter(|_| role == Role::Id),
        });
        Ok(Self {
            source,
            ids: Ids::new(source, &mut warnings),
            missing,
            numbers,
            times,
            warnings,
            is_eurostat: OnceLock::new(),
            met_status: AtomicBool::new(false),
        })
    }

    /// `None` if the id is missing.
    pub fn id(&self, row: Row<'a>) -> Result<Option<Cow<'a, str>>, Fault> {
        let id = self.ids.of(row, &self.missing);
        match self.ids.broken_part(row).filter(|_| id.is_some()) {
            Some(column) => Err(Fault(
                (row.index, column),
                "is a spreadsheet's error, and not an id",
            )),
            None => Ok(id),
        }
    }

    /// A limit stands for the value.
    pub fn value(&self, place: Place, cell: Cell<'_>) -> Result<Option<f64>, Fault> {
        Ok(self.reading(place, cell)?.map(|(value, _)| value))
    }

    pub fn reading(&self, place: Place, cell: Cell<'_>) -> Result<Option<Reading>, Fault> {
        let (value, censoring) = match cell {
            _ if self.missing.is_spelt(cell) => return Ok(None),
            Cell::Text(text) => {
                let (censoring, number) = censored::split(text);
                let parsed = self.numbers.parse(number).or_else(|problem| {
                    self.numbers
                        .parse(self.without_status(number).ok_or(problem)?)
                });
                (parsed, censoring)
            }
            Cell::Number(number) | Cell::Days(number) | Cell::Hours(number) => {
                (in_range(number), Censoring::Exact)
            }
            Cell::Date(_) | Cell::Timestamp(_) => {
                return Err(Fault(place, "is a date, and not a number"));
            }
        };
        let value = value.map_err(|problem| Fault(place, problem))?;
        let is_missing = censoring == Censoring::Exact && self.missing.is_value(value);
        Ok((!is_missing).then_some((value, censoring)))
    }

    fn without_status<'t>(&self, text: &'t str) -> Option<&'t str> {
        let (figure, letters) = status::split(text)?;
        let is_eurostat = || {
            let Source { layout, .. } = self.source;
            let columns = layout.columns.values();
            let has_colon = |row: Row<'_>| {
                columns
                    .iter()
                    .any(|&column| row.cell(column).text().starts_with(':'))
            };
            layout.names[0].contains('\\') || self.source.rows().any(has_colon)
        };
        if status::could_be_unit(letters) && !*self.is_eurostat.get_or_init(is_eurostat) {
            return None;
        }
        self.met_status.store(true, Relaxed);
        Some(figure)
    }

    pub fn met_status_letters(&self) -> bool {
        self.met_status.load(Relaxed)
    }

    pub fn time(&self, place: Place, cell: Cell<'_>) -> Result<Option<f64>, Fault> {
        let is_number = self.times.kind == TimeKind::Numbers;
        if self.missing.is_time(cell, is_number) {
            return Ok(None);
        }
        let time = self.times.parse(cell, self.numbers);
        let time = time.map_err(|problem| Fault(place, problem))?;
        Ok(Some(time).filter(|&time| {
            !self
                .missing
                .is_time_of(time, is_number, self.times.are_dates())
        }))
    }

    /// Gives only advice that would get the cell read.
    pub fn explain(&self, Fault(place, problem): Fault) -> Error {
        let about = self.source.about(place);
        let cell = self.source.cell(place);
        if cell == Cell::Text(UNCALCULATED) {
            return bad_input!(
                "{about} stands for a formula that was never calculated; open the workbook in a spreadsheet program, recalculate it and save it"
            );
        }
        let numerals = decimal::Numerals::new(self.source, &self.missing, &self.times);
        if let Some(mark) = numerals
            .mark_that_reads(cell)
            .filter(|_| [OTHER_MARK, NOT_A_NUMBER].contains(&problem))
        {
            return bad_input!(
                "{about} {problem}; if thousands are grouped, give {}",
                mark.flag()
            );
        }
        let text = cell.text();
        let is_value = self.source.layout.columns.values().contains(&place.1);
        if is_value && problem == NOT_A_NUMBER && censored::is_mentioned(&text) {
            return bad_input!("{about} {problem}; write a limit as a bare number, as in <40");
        }
        let layout = &self.source.layout;
        let is_time = matches!(layout.columns, Columns::Long { time, .. } if time == place.1);
        if is_time && !layout.covariates.is_empty() && !self.has_figures(place.1) {
            return bad_input!("{about} {problem}; the first term of a formula is the time");
        }
        let is_plain = problem != OTHER_MARK && could_be_code(&text) && self.has_figures(place.1);
        if is_plain && place.0 != self.source.layout.header_row {
            let missing = Advice::set("missing", text);
            return bad_input!(
                "{about} {problem}; correct it, or give {missing} if it means missing"
            );
        }
        bad_input!("{about} {problem}; correct it")
    }

    /// In a column of words alone, such as yes and no, a word is the value.
    fn has_figures(&self, column: usize) -> bool {
        let has_digit = |text: &str| text.contains(|c: char| c.is_ascii_digit());
        !matches!(self.source.layout.columns, Columns::Long { .. })
            || self
                .source
                .rows()
                .any(|row| has_digit(&row.cell(column).text()))
    }
}
