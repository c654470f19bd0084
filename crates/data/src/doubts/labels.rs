//! Value labels that say more than the codes that were read.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::as_written;

use crate::cells::Cells;
use crate::sheet::{Cell, Variable};
use crate::source::Source;
use crate::subjects::{Series, Subjects};
use crate::written::labels::Labelled;

const NO_ANSWER: &[&str] = &[
    "missing",
    "refus",
    "t know",
    "unknown",
    "not applicable",
    "inapplicable",
    "no answer",
    "not answered",
    "not asked",
    "not done",
    "not measured",
    "not ascertained",
    "skip",
];

/// The levels of a column that are among these numbers.
fn levels_among(variable: &Variable, numbers: impl Iterator<Item = f64>) -> Vec<(f64, &str)> {
    if variable.levels().is_empty() {
        return Vec::new();
    }
    let numbers = numbers.sorted_by(f64::total_cmp).dedup();
    let labelled = |code| Some((code, variable.level(Cell::Number(code))?));
    numbers.filter_map(labelled).collect()
}

pub fn coded_times(source: &Source, _: &Cells<'_>, subjects: &Subjects) -> Result<Option<String>> {
    let Some(column) = source.layout.columns.time() else {
        return Ok(None);
    };
    let times = subjects.series.iter().flat_map(|series| &series.times);
    let variable = source.sheet.variables.get(column);
    let levels = variable.map_or(Vec::new(), |it| levels_among(it, times.copied()));
    let agrees = |(code, label): &(f64, &str)| {
        let mut numbers = Labelled::all(label).map(|cut| cut.number.parse::<f64>());
        numbers.any(|number| number.is_ok_and(|number| number.abs() == code.abs()))
    };
    let has_number = |label: &str| Labelled::all(label).next().is_some();
    let any_agrees = levels.iter().any(agrees);
    // "Baseline" suits the code 0 among "Week 4" and "Week 8".
    let is_odd = |level: &&(f64, &str)| !agrees(level) && (has_number(level.1) || !any_agrees);
    let odd = levels.iter().filter(is_odd).take(3);
    let odd = odd
        .map(|(code, label)| format!("{} for {label:?}", as_written(*code)))
        .join(", ");
    Ok((!odd.is_empty()).then(|| {
        format!(
            "the times in {} are the codes of {}, and not its labels: {odd}. If the codes only count visits, the visits are taken to be evenly spaced; name a column of true times with {}",
            source.sheet.file,
            source.layout.list([column]),
            Advice::name("time")
        )
    }))
}

/// Codes such as 9 for "Refused", which the file does not declare missing.
pub fn unanswered(source: &Source, _: &Cells<'_>, subjects: &Subjects) -> Result<Option<String>> {
    let columns = source.layout.columns.values().into_iter();
    let variables = columns.filter_map(|column| source.sheet.variables.get(column));
    let is_no_answer = |label: &str| NO_ANSWER.iter().any(|it| label.to_lowercase().contains(it));
    let codes = variables
        .flat_map(Variable::levels)
        .filter(|(_, label)| is_no_answer(label))
        .unique_by(|(code, _)| code)
        .take(20)
        .filter(|(code, _)| {
            let mut values = subjects.series.iter().flat_map(Series::exact_values);
            code.parse()
                .is_ok_and(|code: f64| values.any(|value| value == code))
        })
        .collect_vec();
    Ok((!codes.is_empty()).then(|| {
        format!(
            "values in {} were read as numbers, but are labelled {}; if they are missing, give {}",
            source.sheet.file,
            codes
                .iter()
                .map(|(code, label)| format!("{label:?} ({code})"))
                .join(", "),
            Advice::list("missing", codes.iter().map(|(code, _)| code.clone()))
        )
    }))
}
