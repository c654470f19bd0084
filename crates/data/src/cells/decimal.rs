//! Works out the decimal mark of a table.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;

use super::missing::Missing;
use super::times::Times;
use crate::options::{Decimal, Delimiter};
use crate::request::Request;
use crate::sheet::Cell;
use crate::source::{Place, Role, Source};
use crate::written::numbers::{Marks, NumberStyle};
use crate::written::numeral;

const MARKS: [Decimal; 2] = [Decimal::Comma, Decimal::Point];

/// The numbers that a table has as text, among its times and values.
pub struct Numerals<'a> {
    source: &'a Source,
    missing: &'a Missing,
    times: &'a Times,
}

impl<'a> Numerals<'a> {
    pub fn new(source: &'a Source, missing: &'a Missing, times: &'a Times) -> Self {
        Self {
            source,
            missing,
            times,
        }
    }

    fn survey<T: Default + Send>(&self, visit: impl Fn(&mut T, Place, &str) + Sync) -> Vec<T> {
        let of_role = |role: Role| {
            self.source.survey(role, |gathered, place, cell| {
                let found = match cell {
                    _ if self.missing.is_spelt(cell) => None,
                    Cell::Text(text) if role == Role::Time => self.times.numeral(text),
                    Cell::Text(text) => Some(numeral(text)),
                    _ => None,
                };
                if let Some(text) = found {
                    visit(gathered, place, text);
                }
            })
        };
        let mut gathered = match self.times.have_numerals() {
            true => of_role(Role::Time),
            false => Vec::new(),
        };
        gathered.extend(of_role(Role::Value));
        gathered
    }

    fn any(&self, test: impl Fn(&str) -> bool + Sync) -> bool {
        self.survey(|found: &mut bool, _, text| *found = *found || test(text))
            .contains(&true)
    }

    /// Whether stating this mark would read every number that stating the other would.
    fn suit(&self, mark: Decimal) -> bool {
        let reads = |mark, text: &str| NumberStyle::stated(mark).parse(text).is_ok();
        !self.any(|text| !reads(mark, text) && MARKS.iter().any(|&other| reads(other, text)))
    }

    /// The mark that, once stated, would read this cell and all the others.
    pub fn mark_that_reads(&self, cell: Cell<'_>) -> Option<Decimal> {
        let text = cell.text();
        let reads = |mark| NumberStyle::stated(mark).parse(numeral(&text)).is_ok();
        MARKS
            .into_iter()
            .find(|&mark| reads(mark) && self.suit(mark))
    }

    /// The mark that was given; or the fit's, unless the table rules it out; or the one it shows.
    pub fn style(&self, request: Request<'_>, warnings: &mut Vec<String>) -> Result<NumberStyle> {
        if let Some(mark) = request.options.decimal {
            return Ok(NumberStyle::stated(mark));
        }
        let marks = self.survey(Marks::add).into_iter();
        let marks = marks.fold(Marks::default(), Marks::merge);
        let delimiter = self.source.delimiter;
        match request.earlier_options().and_then(|options| options.decimal) {
            Some(mark) if self.suit(mark) => {
                let is_odd = mark == Decimal::Comma && delimiter == Some(Delimiter::Comma);
                warnings.extend(marks.doubtful_point().filter(|_| is_odd).map(|place| {
                    format!(
                        "{} was read as thousands, since the fit had decimal commas; if the point is a decimal mark, give {}",
 self.source.about(place), Decimal::Point.flag()
                    )
                }));
                return Ok(NumberStyle::stated(mark));
            }
            Some(mark) => warnings.push(format!(
                "the fit was made with {}, which does not suit the numbers in {}; they were read as they stand",
                mark.flag(),
                self.source.sheet.file
            )),
            None => {}
        }
        let usual = (delimiter == Some(Delimiter::Semicolon)).then_some(Decimal::Comma);
        let style = marks.style(usual).map_err(|place| {
            let suiting = MARKS.into_iter().filter(|&mark| self.suit(mark));
            let flags = suiting.map(Decimal::flag).join(" or ");
            bad_input!(
                "{} could have a decimal comma or a comma between thousands; {}",
                self.source.about(place),
                if flags.is_empty() {
                    "write all numbers alike".to_owned()
                } else {
                    format!("give {flags}")
                }
            )
        })?;
        if let Some(place) = marks.doubtful_point().filter(|_| !style.uses_comma()) {
            // A program that writes 1.250 for a fraction would not also write a bare 987.
            let pads_only_some = || {
                let is_bare = |text: &str| text.len() == 3 && text.parse::<u16>().is_ok();
                delimiter != Some(Delimiter::Comma)
                    && self.any(|text| text.contains('.') && text.ends_with('0'))
                    && self
                        .source
                        .survey(Role::Value, |found: &mut bool, _, cell| {
                            *found |= matches!(cell, Cell::Text(text) if is_bare(text));
                        })
                        .contains(&true)
            };
            if usual.is_some() || pads_only_some() {
                warnings.push(format!(
                    "{} was read with a decimal point, but every point in the file could group thousands; settle it with {} or {}",
 self.source.about(place), Decimal::Comma.flag(), Decimal::Point.flag()
                ));
            }
        }
        Ok(style)
    }
}
