//! Leaves out the rows that fail a selection's conditions, and counts them.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::{count, shortened, suggestion};

use crate::request::Request;
use crate::selection::Condition;
use crate::sheet::{Cell, Row, Sheet};
use crate::source::Source;
use crate::written::missing::is_usual_for_id;

const LISTED_VALUES: usize = 12;

struct Test<'a> {
    condition: &'a Condition,
    column: usize,
    number: Option<f64>,
}

impl Test<'_> {
    /// Whether the row has the condition's value: as written, as a number or as a label.
    fn finds(&self, sheet: &Sheet, row: Row<'_>) -> bool {
        let (cell, value) = (row.cell(self.column), self.condition.value.as_str());
        if sheet.level(self.column, cell) == Some(value) {
            return true;
        }
        if let Cell::Number(number) = cell {
            return self.number == Some(number) || value.parse() == Ok(number);
        }
        let text = cell.text();
        let is_truth = || ["true", "false"].contains(&&*value.to_lowercase());
        text == value
            || (value.is_empty() && is_usual_for_id(&text))
            || (text.is_empty() && value == "NA")
            || (self.number.is_some() && self.number == as_number(&text))
            || (text.eq_ignore_ascii_case(value) && is_truth())
    }
}

/// 1 and 1.0 are alike, but 01 is a name, and so are more digits than a double holds. 1,000 could
/// be either of two numbers, so it matches only itself.
fn as_number(text: &str) -> Option<f64> {
    let is_padded = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let is_numeral = !text.contains(char::is_alphabetic);
    let may_be_grouped =
        (text.split_once(',')).is_some_and(|(whole, rest)| rest.len() == 3 && whole != "0");
    let number: f64 = text
        .parse()
        .or_else(|_| text.replace(',', ".").parse())
        .ok()?;
    (is_numeral && !is_padded && !may_be_grouped && number.abs() < 9e15).then_some(number)
}

/// A row must have one of a column's `=` values, and none of its `!=` values.
fn passes(of_column: &[Test<'_>], sheet: &Sheet, row: Row<'_>) -> bool {
    let mut has_wanted = None;
    for test in of_column {
        match (test.condition.is_negated, test.finds(sheet, row)) {
            (true, true) => return false,
            (true, false) => {}
            (false, found) => *has_wanted.get_or_insert(false) |= found,
        }
    }
    has_wanted.unwrap_or(true)
}

pub fn apply(source: &mut Source, request: Request<'_>) -> Result<()> {
    let (sheet, conditions) = (&source.sheet, &source.layout.conditions);
    let selection = request.whole_selection();
    let is_applied = |wanted: &&Condition| conditions.iter().any(|(_, it)| it == *wanted);
    let absent = selection.conditions.iter().filter(|it| !is_applied(it));
    source.notes.extend(absent.map(|condition| {
        format!(
            "There is no column {:?}, so the fit's condition {condition} left out no row.",
            condition.column
        )
    }));
    if conditions.is_empty() {
        return Ok(());
    }
    let tests = conditions.iter().map(|(column, condition)| Test {
        condition,
        column: *column,
        number: as_number(&condition.value),
    });
    let tests = tests.sorted_by_key(|test| test.column).collect_vec();
    let stretches = source.map_rows(|rows| {
        let fails = |&row: &Row<'_>| {
            let mut by_column = tests.chunk_by(|a, b| a.column == b.column);
            !by_column.all(|tests| passes(tests, sheet, row))
        };
        rows.map(|row| (row.index, fails(&row))).collect_vec()
    });
    let mut is_left_out = vec![false; sheet.rows()];
    let (mut rows, mut left_out) = (0, 0);
    for (row, fails) in stretches.into_iter().flatten() {
        is_left_out[row] = fails;
        (rows, left_out) = (rows + 1, left_out + usize::from(fails));
    }
    let is_unmet = |test: &&Test<'_>| !source.rows().any(|row| test.finds(sheet, row));
    let mut unmet = tests.iter().filter(is_unmet);
    let flags = Advice::list("where", conditions.iter().map(|(_, it)| it.to_string()));
    if left_out == rows && rows > 0 {
        let cause = unmet.find(|test| !test.condition.is_negated);
        let cause = cause.map_or(String::new(), |test| format!(": {}", lacks(source, test)));
        return Err(bad_input!("no row of {} meets {flags}{cause}", sheet.file));
    }
    // A few new subjects need not have every value that the fit's data had.
    let is_given = |test: &&Test<'_>| request.selection.conditions.contains(test.condition);
    let warnings = unmet.filter(is_given).map(|test| {
        let flag = Advice::set("where", test.condition);
        format!(
            "{flag} changes nothing in {}: {}",
            sheet.file,
            lacks(source, test)
        )
    });
    let warnings = warnings.collect_vec();
    source.notes.push(format!(
        "Kept the rows with {}, and left out {}.",
        conditions.iter().map(|(_, it)| it).join(", "),
        count(left_out, "other row")
    ));
    source.warnings.extend(warnings);
    source.is_left_out = is_left_out;
    Ok(())
}

/// Says what a column has instead of a test's value.
fn lacks(source: &Source, test: &Test<'_>) -> String {
    let shown = |row: Row<'_>| {
        let name = source.sheet.named(test.column, row.cell(test.column));
        shortened(&name, 40).into_owned()
    };
    let values = source.rows().map(shown).unique().take(200).collect_vec();
    let listed = values.iter().take(LISTED_VALUES);
    format!(
        "the column {} never has {:?}{}, but has {}{}",
        source.layout.list([test.column]),
        test.condition.value,
        suggestion(&test.condition.value, values.iter().map(String::as_str)),
        listed.map(|value| format!("{value:?}")).join(", "),
        if values.len() > LISTED_VALUES {
            " and more"
        } else {
            ""
        }
    )
}

#[cfg(test)]
mod tests {
    use super::as_number;

    #[test]
    fn a_comma_that_may_group_thousands_is_no_decimal_mark() {
        let found = ["1,000", "1,5", "0,125"].map(as_number);
        assert_eq!(found, [None, Some(1.5), Some(0.125)]);
    }
}
