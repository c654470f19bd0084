//! Which cells of a table are missing.
//!
//! A number such as 99 that marks a missing value can also be a true id or time. There it is taken
//! for missing only if it stands apart from the other numbers in its column.

use itertools::Itertools;

use crate::sheet::Cell;
use crate::source::{Role, Source};
use crate::written::missing::{Codes, is_usual, is_usual_for_id};

pub struct Missing {
    codes: Codes,
    /// The numbers that are missing as an id, and as a time.
    as_ids: Vec<f64>,
    as_times: Vec<f64>,
}

impl Missing {
    pub fn new(codes: &[String]) -> Self {
        Self {
            codes: Codes::new(codes),
            as_ids: Vec::new(),
            as_times: Vec::new(),
        }
    }

    /// Settles which of the numbers also apply to ids and times. `number` reads such a cell.
    pub fn judge_numbers(
        &mut self,
        source: &Source,
        number: impl Fn(Role, Cell<'_>) -> Option<f64> + Sync,
    ) {
        if !self.has_numbers() {
            return;
        }
        let applying = |role: Role| {
            let found = source.survey(
                role,
                |(others, has_text): &mut (Vec<f64>, bool), _, cell| match number(role, cell) {
                    _ if self.is_spelt(cell) => {}
                    Some(number) if self.is_value(number) || others.last() == Some(&number) => {}
                    Some(number) => others.push(number),
                    None => *has_text = true,
                },
            );
            let has_text = found.iter().any(|(_, has_text)| *has_text);
            let others = found.into_iter().flat_map(|(others, _)| others);
            let others = others.sorted_by(f64::total_cmp).collect_vec();
            let applies = |&code: &f64| match others.is_empty() {
                _ if role == Role::Id && code < 0.0 => true,
                true => has_text,
                false => code != 0.0 && stands_apart(code, &others),
            };
            self.codes
                .numbers
                .iter()
                .copied()
                .filter(applies)
                .collect_vec()
        };
        let has_time_column = source.layout.columns.time().is_some();
        let as_times = if has_time_column {
            applying(Role::Time)
        } else {
            Vec::new()
        };
        (self.as_ids, self.as_times) = (applying(Role::Id), as_times);
    }

    /// Whether the cell is written as a missing value, or exactly as one of the codes.
    pub fn is_spelt(&self, cell: Cell<'_>) -> bool {
        match cell {
            Cell::Text(text) => self.is_word(text) || self.codes.has_numeral(text),
            Cell::Number(number) => self.is_value(number),
            other => self.codes.has_words() && self.codes.has_word(&other.text()),
        }
    }

    pub fn has_numbers(&self) -> bool {
        !self.codes.numbers.is_empty()
    }

    fn is_word(&self, text: &str) -> bool {
        is_usual(text) || self.codes.has_word(text)
    }

    pub fn is_value(&self, number: f64) -> bool {
        self.codes.numbers.contains(&number)
    }

    /// Unlike an id, it may be "None", which often names a group.
    pub fn is_covariate(&self, text: &str) -> bool {
        self.codes.has_word(text) || (is_usual_for_id(text) && !text.eq_ignore_ascii_case("none"))
    }

    pub fn is_id(&self, id: &str) -> bool {
        let is_code = || id.parse().is_ok_and(|id| self.as_ids.contains(&id));
        is_usual_for_id(id) || self.codes.has_word(id) || (!self.as_ids.is_empty() && is_code())
    }

    /// Among times that are numbers, the rest is up to [`is_time_of`](Self::is_time_of).
    pub fn is_time(&self, cell: Cell<'_>, among_numbers: bool) -> bool {
        match cell {
            Cell::Text(text) if among_numbers => self.is_word(text),
            Cell::Number(number) if among_numbers && number.is_finite() => false,
            _ => self.is_spelt(cell),
        }
    }

    pub fn is_time_of(&self, time: f64, is_number: bool, is_date: bool) -> bool {
        (is_number && self.as_times.contains(&time)) || (is_date && self.codes.days.contains(&time))
    }
}

/// Whether `code` lies beyond the sorted `others` by more than twice the largest gap among them.
fn stands_apart(code: f64, others: &[f64]) -> bool {
    let gaps = others.iter().tuple_windows().map(|(low, high)| high - low);
    let distance = (others[0] - code).max(code - others[others.len() - 1]);
    let is_only_negative = code <= -99.0 && others[0] >= 0.0;
    is_only_negative || distance > 2.0 * gaps.fold(0.0, f64::max)
}
