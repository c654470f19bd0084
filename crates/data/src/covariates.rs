//! The columns that a formula names, beside each observation.

use std::collections::HashMap;

use itertools::izip;
use roughcov_base::text::count;

use crate::cells::Cells;
use crate::sheet::Cell;
use crate::source::Source;
use crate::subjects::{Series, Subjects};

/// One column, for some rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Covariate {
    /// As it was asked for.
    pub name: String,
    /// Its distinct cells.
    pub entries: Vec<Entry>,
    /// For each row, a position in `entries`, unless the cell is missing.
    pub rows: Vec<Option<u32>>,
}

/// What some cells of a [`Covariate`] hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Its value label, or else its text.
    pub text: String,
    /// The number, if it is one.
    pub number: Option<f64>,
    /// Its place among the column's value labels, if it has one.
    pub rank: Option<usize>,
    /// Where it first stands, such as "line 7".
    pub place: String,
}

fn number(cells: &Cells<'_>, cell: Cell<'_>) -> Option<f64> {
    match cell {
        Cell::Text(text) => cells.numbers.parse(text).ok(),
        Cell::Number(number) | Cell::Days(number) | Cell::Hours(number) => Some(number),
        _ => None,
    }
}

pub fn is_missing(cells: &Cells<'_>, cell: Cell<'_>) -> bool {
    let is_code = |number: f64| number.is_nan() || cells.missing.is_value(number);
    cells.missing.is_covariate(&cell.text()) || number(cells, cell).is_some_and(is_code)
}

/// Those that the table has, at these rows of its sheet.
pub fn read(
    source: &Source,
    cells: &Cells<'_>,
    rows: impl Iterator<Item = usize> + Clone,
) -> Vec<Covariate> {
    let one = |(column, name): &(usize, String)| {
        let labels = source
            .sheet
            .variables
            .get(*column)
            .map_or(&[][..], |it| it.levels());
        let (mut entries, mut known) = (Vec::new(), HashMap::new());
        let mut position = |row: usize| {
            let cell =
                Some(source.cell((row, *column))).filter(|&cell| !is_missing(cells, cell))?;
            let new = |code: &std::borrow::Cow<'_, str>| {
                entries.push(Entry {
                    text: source.sheet.named(*column, cell).into_owned(),
                    number: number(cells, cell),
                    rank: labels.iter().position(|label| label.0 == *code),
                    place: source.sheet.place(row),
                });
                entries.len() as u32 - 1
            };
            Some(*known.entry(cell.text()).or_insert_with_key(new))
        };
        let rows = rows.clone().map(&mut position).collect();
        Covariate {
            name: name.clone(),
            entries,
            rows,
        }
    };
    source.layout.covariates.iter().map(one).collect()
}

/// Leaves out the observations that lack a covariate, with a warning for each.
pub fn skip_incomplete(source: &Source, cells: &Cells<'_>, subjects: &mut Subjects) -> Vec<String> {
    let mut skip = |(column, name): &(usize, String)| {
        let mut skipped = Vec::new();
        for series in &mut subjects.series {
            let Series {
                times,
                values,
                censoring,
                spots,
            } = std::mem::take(series);
            for (time, value, side, spot) in izip!(times, values, censoring, spots) {
                if is_missing(cells, source.cell((spot.0 as usize, *column))) {
                    skipped.push(spot.0 as usize);
                    continue;
                }
                series.times.push(time);
                series.values.push(value);
                series.censoring.push(side);
                series.spots.push(spot);
            }
        }
        let first = source.sheet.place(*skipped.iter().min()?);
        Some(format!(
            "skipped {} with a missing {name}, the first on {first}",
            count(skipped.len(), "observation")
        ))
    };
    source
        .layout
        .covariates
        .iter()
        .filter_map(&mut skip)
        .collect()
}
