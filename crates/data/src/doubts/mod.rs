//! Signs that a table does not mean what it would be read as. A strong one is an error, and a weak
//! one a warning; both say what to do.

mod codes;
mod header;
mod ids;
mod labels;
mod mixtures;
mod rows;
mod times;
mod visits;

use anyhow::Result;
use rayon::prelude::*;

use crate::cells::Cells;
use crate::layout::Columns;
use crate::source::Source;
use crate::subjects::Subjects;

type Check = fn(&Source, &Cells<'_>, &Subjects) -> Result<Option<String>>;

const CHECKS: &[Check] = &[
    header::like_the_values,
    visits::left_out,
    visits::subjects_left_out,
    ids::written_once,
    ids::spelt_in_two_ways,
    ids::rounded,
    labels::coded_times,
    labels::unanswered,
    codes::among_times,
    codes::kept,
    times::packed,
    times::school_years,
    times::clock,
];

/// What can be told of all the rows, selected or not.
pub fn about_lines(source: &Source) -> Result<Vec<String>> {
    header::like_the_ids(source)?;
    rows::lengths(source)
}

/// What can be told of the selected rows before any cell is read.
pub fn about_rows(source: &Source) -> Result<Vec<String>> {
    rows::summaries(source)?;
    Ok(match &source.layout.columns {
        Columns::Wide { times, .. } => times.warnings.clone(),
        _ => Vec::new(),
    })
}

/// All the warnings about a table, those of its earlier stages included.
pub fn about_subjects(
    source: &Source,
    cells: &Cells<'_>,
    subjects: &Subjects,
) -> Result<Vec<String>> {
    let mut warnings = [&source.warnings[..], &cells.warnings].concat();
    let found: Vec<_> = CHECKS
        .par_iter()
        .map(|check| check(source, cells, subjects))
        .collect();
    let mixtures = mixtures::among_unused(source, subjects);
    // Among mixed rows, a dose or another variable would stand out like a code.
    if mixtures.is_empty() {
        warnings.extend(codes::among_values(source, subjects));
    }
    warnings.extend(mixtures);
    for warning in found {
        warnings.extend(warning?);
    }
    Ok(warnings)
}
