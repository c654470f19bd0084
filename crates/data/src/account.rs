//! Says what was read and what was skipped, in sentences.

use itertools::Itertools;
use roughcov_base::text::{count, shortened, span};
use roughcov_estimator::Censoring;

use crate::cells::{Cells, TimeKind};
use crate::layout::Columns;
use crate::sheet::Cell;
use crate::source::{Role, Source};
use crate::subjects::Subjects;
use crate::written::{dates, status};

pub fn of(source: &Source, cells: &Cells<'_>, subjects: &Subjects) -> Vec<String> {
    let Source {
        sheet,
        layout,
        kind,
        ..
    } = source;
    let lengths = || subjects.series.iter().map(|series| series.times.len());
    let with = |length: usize| lengths().filter(|&other| other == length).count();
    let (shape, roles) = columns(source);
    let comma = if cells.numbers.uses_comma() {
        ", decimal commas"
    } else {
        ""
    };
    let mut account = vec![
        format!(
            "Read {} of {} from {} ({kind}, {shape}{comma}).",
            count(lengths().sum::<usize>(), "observation"),
            count(subjects.ids.len() - with(0), "subject"),
            sheet.file
        ),
        format!("Columns: {roles}."),
    ];
    account.extend(times(cells, subjects));
    account.extend(limits(source, subjects));
    account.extend(status_letters(source, cells));
    account.extend(durations(source));
    account.extend_from_slice(&source.notes);
    let selected = layout
        .data_rows(sheet)
        .filter(|&row| source.is_selected(row));
    let repeats = selected.count() - subjects.rows;
    if repeats > 0 {
        account.push(format!(
            "Skipped {} of the header.",
            count(repeats, "repeat")
        ));
    }
    for (role, skipped) in ["id", "time", "value"].iter().zip(subjects.skipped) {
        account.extend(skipped.first.map(|place| {
            let spelling = match &*source.cell(place).text() {
                "" | "NA" => "empty or NA".to_owned(),
                other => format!("such as {other:?}"),
            };
            format!(
                "Skipped {} ({spelling}), the first on {}.",
                count(skipped.count, &format!("missing {role}")),
                sheet.place(place.0)
            )
        }));
    }
    for (length, text) in [
        (0, "Left out, with no observation"),
        (1, "With one observation, and so no pair"),
    ] {
        account.extend(
            (with(length) > 0).then(|| format!("{text}: {}.", count(with(length), "subject"))),
        );
    }
    account
}

fn limits(source: &Source, subjects: &Subjects) -> Option<String> {
    let all = subjects.series.iter();
    let cells = all.flat_map(|series| series.censoring.iter().zip(&series.spots));
    let censored = cells.filter(|(censoring, _)| **censoring != Censoring::Exact);
    let &(row, column) = censored.clone().map(|(_, spot)| spot).min()?;
    Some(format!(
        "Read {} as censored (such as {:?}), the first on {}.",
        count(censored.count(), "value"),
        source.cell((row as usize, column as usize)).text(),
        source.sheet.place(row as usize)
    ))
}

fn status_letters(source: &Source, cells: &Cells<'_>) -> Option<String> {
    if !cells.met_status_letters() {
        return None;
    }
    let found = source.survey(Role::Value, |found: &mut Vec<&str>, _, cell| {
        if let (Cell::Text(text), false) = (cell, cells.missing.is_spelt(cell)) {
            found.extend(status::split(text).map(|(_, letters)| letters));
        }
    });
    let found = found.concat();
    let letters = found
        .iter()
        .flat_map(|letters| letters.chars())
        .filter(|&it| it != '@')
        .counts();
    let mut letters = letters
        .into_iter()
        .sorted()
        .map(|(it, times)| format!("{times} {it}"));
    Some(format!(
        "Read {} without the status letters after them: {}.",
        count(found.len(), "value"),
        letters.join(", ")
    ))
}

/// The unit of values that are lengths of time.
fn durations(source: &Source) -> Option<String> {
    let columns = source.layout.columns.values();
    let cells = source
        .rows()
        .flat_map(|row| columns.iter().map(move |&it| row.cell(it)));
    let unit = match { cells }.find(|cell| !matches!(cell, Cell::Text("")))? {
        Cell::Hours(_) => "hours",
        Cell::Days(_) => "days",
        _ => return None,
    };
    Some(format!(
        "The values are durations or times of day, counted in {unit}."
    ))
}

/// The shape of the table, and what its columns were taken for.
fn columns(source: &Source) -> (&'static str, String) {
    let layout = &source.layout;
    let name = |column: usize| layout.list([column]);
    let ids = layout.id_columns().into_iter().map(name).join(" with ");
    let (shape, mut roles) = match &layout.columns {
        &Columns::Long { time, value, .. } => {
            let value = value.map_or(String::new(), |value| format!(", value {}", name(value)));
            ("long", format!("id {ids}, time {}{value}", name(time)))
        }
        Columns::Wide { id, times } => {
            let id = id.map_or("by row", |_| &ids);
            let times = count(times.columns.len(), "time");
            ("wide", format!("id {id}, and {times} in the header"))
        }
        Columns::Transposed { time, subjects } => {
            let subjects = count(subjects.len(), "subject");
            (
                "subjects in columns",
                format!("time {}, and {subjects} in the header", name(*time)),
            )
        }
    };
    if !layout.covariates.is_empty() {
        roles += &format!(
            "; covariates: {}",
            layout.list(layout.covariates.iter().map(|it| it.0))
        );
    }
    let unused = layout.list(layout.unused());
    if !unused.is_empty() {
        roles += &format!("; not used: {}", shortened(&unused, 200));
    }
    if !layout.ignored.is_empty() {
        roles += &format!("; ignored: {}", layout.list(layout.ignored.iter().copied()));
    }
    (shape, roles)
}

/// How times that are not plain numbers were counted.
fn times(cells: &Cells<'_>, subjects: &Subjects) -> Option<String> {
    let example = cells.times.example.as_ref()?;
    if cells.times.kind == TimeKind::Numbers {
        return None;
    }
    let all = subjects.series.iter().flat_map(|series| &series.times);
    let (&first, &last) = all.minmax().into_option()?;
    let reading = match cells.times.unit {
        _ if cells.times.are_dates() => {
            format!(
                "dates from {} to {}, counted in days",
                dates::show(first),
                dates::show(last)
            )
        }
        unit => format!("{} from {}", unit.unwrap_or("numbers"), span((first, last))),
    };
    Some(format!("Times such as {example:?} are {reading}."))
}
