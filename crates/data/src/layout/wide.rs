//! A row for each subject, and times in the header.

use std::collections::HashMap;

use roughcov_base::advice::Advice;

use super::columns::{Columns, WideTimes};
use super::header::Header;
use super::names::TIME;
use super::numbered::{self, FEWEST_TIMES};
use crate::written::labels::Labelled;
use crate::written::looks_like_time;

/// `asked_for` says that the layout was stated, now or for the fit.
pub fn columns(header: &Header<'_>, asked_for: bool) -> Result<Columns, String> {
    let times = times(header, FEWEST_TIMES).or_else(|problem| few_times(header).ok_or(problem))?;
    let mut is_time = vec![false; header.names.len()];
    for (column, _) in &times.columns {
        is_time[*column] = true;
    }
    for column in &times.of_other_variables {
        is_time[*column] = true;
    }
    // Only the first column can hold ids without having a name.
    let others = header
        .positions(|column| (column == 0 || !header.names[column].is_empty()) && !is_time[column]);
    let others = header.without_conditions(others);
    let id = match (header.id()?, &others[..]) {
        (Some(column), _) | (None, &[column]) => Some(column),
        (None, []) if asked_for => None,
        (None, []) => {
            return Err(format!(
                "the first row is all numbers. Add a header above it, such as id,time,value; \
                or, if they are the times and each row below is a subject, give {}",
                Advice::set("layout", "wide")
            ));
        }
        (None, &[names, column]) if header.holds_row_names(names) => Some(column),
        (None, _) => {
            return Err(format!(
                "the id could be any of the columns {}; name one with {}",
                header.list(others),
                Advice::name("id")
            ));
        }
    };
    let mut times = times;
    let joint = header.joint_id()?;
    times
        .columns
        .retain(|(column, _)| Some(*column) != id && !joint.contains(column));
    let was_named = |column: &usize| {
        let earlier = header.request.earlier_options();
        header.request.options.id.is_some()
            || earlier.is_some_and(|earlier| earlier.id.as_ref() == Some(&header.names[*column]))
    };
    match id.filter(|column| !was_named(column) && header.usual(&TIME).contains(column)) {
        Some(column) => Err(format!(
            "the column {} seems to hold times, with a column for each subject. Transpose the table, or give {}; if it does hold ids, name it with {}",
            header.list([column]),
            Advice::set("layout", "columns"),
            Advice::name("id")
        )),
        None => Ok(Columns::Wide { id, times }),
    }
}

/// The columns whose names are times, with or without a note such as `[YR1991]`.
pub fn plain_times(header: &Header<'_>) -> Vec<(usize, String)> {
    let time = |(column, name): (usize, &String)| {
        let noted = name
            .split_once(['[', '('])
            .filter(|_| name.ends_with([']', ')']));
        let text = noted.map_or(name.as_str(), |(time, _)| time.trim_end());
        looks_like_time(text).then(|| (column, text.to_owned()))
    };
    header.in_use().filter_map(time).collect()
}

fn times(header: &Header<'_>, fewest: usize) -> Result<WideTimes, String> {
    let request = header.request;
    let given = request.options.value.as_deref();
    let earlier = request
        .earlier_options()
        .and_then(|options| options.value.as_deref());
    let variable = given
        .or(earlier)
        .filter(|name| numbered::is_mentioned(header, name));
    let plain = plain_times(header);
    if plain.len() >= fewest && !(variable.is_some() && numbered::has_variable(header, variable)) {
        check_notes(header, &plain)?;
        return Ok(WideTimes {
            columns: plain,
            variable: given.or(earlier).map(str::to_owned),
            ..WideTimes::default()
        });
    }
    let mut times = numbered::times(header, variable.or(given), fewest)?;
    if let (None, Some(name)) = (&times.variable, earlier) {
        times.warnings.push(format!(
            "the fit was of {name:?}, but no column has that name; {} and its like were read",
            header.list([times.columns[0].0])
        ));
    }
    Ok(times)
}

/// Notes may mark variables, as in "4 (left)", or units, as in "4 (weeks)".
fn check_notes(header: &Header<'_>, times: &[(usize, String)]) -> Result<(), String> {
    let (mut seen, mut units) = (HashMap::new(), Vec::new());
    for (column, number) in times {
        let suffix = &header.names[*column][number.len()..];
        if !suffix.is_empty()
            && let Some(twin) = seen.insert(number, *column)
        {
            return Err(format!(
                "the columns {} have the same time; keep the columns of one variable",
                header.list([twin, *column])
            ));
        }
        let unit = Labelled {
            prefix: "",
            number,
            suffix,
        }
        .unit();
        units.extend(unit.map(|unit| (*column, unit)));
    }
    match units.iter().find(|(_, unit)| *unit != units[0].1) {
        Some((other, _)) => Err(format!(
            "the columns {} have different units; give all times in one",
            header.list([units[0].0, *other])
        )),
        None => Ok(()),
    }
}

/// A new subject may have been seen just once or twice. Nothing but its id may stand beside that.
fn few_times(header: &Header<'_>) -> Option<WideTimes> {
    header.request.earlier?;
    header.id().ok()??;
    let times = times(header, 1).ok()?;
    let ids = header.joint_id().ok()?.len().max(1);
    let accounted_for = times.columns.len() + times.of_other_variables.len() + ids;
    let all = header
        .positions(|column| !header.has_condition(column))
        .len();
    (times.variable.is_some() || accounted_for >= all).then_some(times)
}
