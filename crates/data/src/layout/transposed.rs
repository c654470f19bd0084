//! A row for each time, and a column for each subject.

use std::collections::HashMap;

use roughcov_base::advice::Advice;

use super::columns::Columns;
use super::header::Header;
use super::names::{ID, OTHER_AXES, SUMMARIES, TIME, VALUE};
use crate::written::looks_like_time;

pub fn columns(header: &Header<'_>) -> Result<Columns, String> {
    let options = header.request.options;
    if options.id.is_some() {
        return Err(format!(
            "with a column for each subject, the ids are the names of the columns; leave out {}",
            Advice::name("id")
        ));
    }
    let is_otherwise = |id: &&usize| **id == 0 || !header.usual(&VALUE).is_empty();
    let ids = header.usual(&ID);
    if let Some(&id) = ids
        .first()
        .filter(is_otherwise)
        .filter(|_| options.time.is_none())
    {
        return Err(format!(
            "the column {} seems to hold ids, so the subjects are not in columns; leave out {}",
            header.list([id]),
            Advice::name("layout")
        ));
    }
    let is_named = options.time.is_some() || header.request.earlier.is_some();
    let first = header.without_conditions(header.positions(|_| true));
    let is_axis = |it: usize| {
        ["t", "index"].contains(&&*header.names[it]) || OTHER_AXES.contains(&&*header.keys[it])
    };
    let first = match first[..] {
        [numbers, axis, ..] if header.holds_row_names(numbers) && is_axis(axis) => axis,
        _ => first.first().copied().unwrap_or(0),
    };
    let time = match header.time() {
        // A subject may be called T, and a second clock may stand beside the first.
        Err(_) if !is_named && header.usual(&TIME).contains(&first) => first,
        Ok(Some(column)) if !is_named && header.keys[column].len() == 1 => first,
        found => found?.unwrap_or(first),
    };
    if options.time.is_none() && looks_like_time(&header.names[time]) {
        return Err(
            "this row looks like data: add a header above it, with a name for the time and for each subject"
                .to_owned(),
        );
    }
    let earlier = header.request.earlier_options();
    let starts = |column: usize, start: &str| header.names[column].starts_with(start);
    let start = options.value.as_deref().or(earlier
        .and_then(|options| options.value.as_deref())
        .filter(|start| (0..header.names.len()).any(|column| starts(column, start))));
    let subjects = header.positions(|column| {
        let key = header.keys[column].as_str();
        let is_clock = key.len() > 1 && (key == TIME.0 || TIME.1.contains(&key));
        let is_other = is_clock
            || header.holds_row_names(column)
            || SUMMARIES.contains(&key)
            || header.has_condition(column);
        column != time && start.map_or(!is_other, |start| starts(column, start))
    });
    let mut seen = HashMap::new();
    match subjects
        .iter()
        .find_map(|&column| seen.insert(&header.names[column], column))
    {
        Some(column) => Err(format!(
            "several columns are called {}; give each subject a name of its own",
            header.list([column])
        )),
        None if subjects.is_empty() => Err(format!(
            "there is no column for a subject{}; the columns are {}",
            start.map_or(String::new(), |start| format!(
                " that starts with {start:?}"
            )),
            header.list_all()
        )),
        None => Ok(Columns::Transposed { time, subjects }),
    }
}
