//! Gathers the cells of a table into subjects, and counts what was left out.
//!
//! Stretches of rows are read in parallel and joined in their order, so that neither the result nor
//! the first error depends on the threads.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::HashMap;

use anyhow::{Error, Result};
use itertools::{Itertools, izip};
use rayon::prelude::*;
use roughcov_base::advice::Advice;
use roughcov_estimator::Censoring;

use crate::cells::{Cells, Fault, Reading};
use crate::layout::Columns;
use crate::locations::Spot;
use crate::sheet::Row;
use crate::source::{Place, Role, Source};

/// One subject's observations, in the order of the table.
#[derive(Default)]
pub struct Series {
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    pub censoring: Vec<Censoring>,
    pub spots: Vec<Spot>,
}

impl Series {
    /// The values that are no limits.
    pub fn exact_values(&self) -> impl Iterator<Item = f64> {
        let both = self.values.iter().zip(&self.censoring);
        both.filter_map(|(&value, &censoring)| (censoring == Censoring::Exact).then_some(value))
    }

    /// The spots, in the order that a curve gives to the observations.
    pub fn into_sorted_spots(self) -> Vec<Spot> {
        if self.times.is_sorted_by(|earlier, later| earlier < later) {
            return self.spots;
        }
        let all = izip!(self.times, self.values, self.censoring, self.spots);
        let sorted = all.sorted_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        sorted.map(|(.., spot)| spot).collect()
    }
}

/// How often something was missing, and where first.
#[derive(Clone, Copy, Default)]
pub struct Skipped {
    pub count: usize,
    pub first: Option<Place>,
}

pub struct Subjects {
    /// In order of first appearance.
    pub ids: Vec<String>,
    /// Where each subject first appears: a row of the sheet, or its column.
    pub positions: Vec<usize>,
    pub series: Vec<Series>,
    /// Indexed by [`Role`].
    pub skipped: [Skipped; 3],
    /// The data rows, without any that repeat the header.
    pub rows: usize,
}

/// What one stretch of rows holds.
#[derive(Default)]
struct Batch<'a> {
    observations: Series,
    /// Each run of observations of one subject: its id, its position, and where the run starts.
    runs: Vec<(Cow<'a, str>, usize, usize)>,
    skipped: [Skipped; 3],
    rows: usize,
}

impl<'a> Batch<'a> {
    fn start(&mut self, id: Cow<'a, str>, position: usize) {
        self.runs
            .push((id, position, self.observations.times.len()));
    }

    /// Adds to the last run. Each part comes with its place, in the order of [`Role`].
    fn add(&mut self, has_id: bool, time: Option<f64>, value: Option<Reading>, places: [Place; 3]) {
        let lacking = match (has_id, time, value) {
            (true, Some(time), Some((value, censoring))) => {
                let (row, column) = places[Role::Value as usize];
                self.observations.spots.push((row as u32, column as u32));
                self.observations.censoring.push(censoring);
                self.observations.times.push(time);
                return self.observations.values.push(value);
            }
            (_, _, None) => Role::Value,
            (_, None, _) => Role::Time,
            (false, ..) => Role::Id,
        };
        let skipped = &mut self.skipped[lacking as usize];
        skipped.count += 1;
        let place = places[lacking as usize];
        skipped.first = Some(skipped.first.map_or(place, |first| first.min(place)));
    }
}

type Rows<'r, 'a> = &'r mut dyn Iterator<Item = Row<'a>>;

impl Subjects {
    pub fn gather<'a>(source: &'a Source, cells: &Cells<'a>) -> Result<Self> {
        let batches = match &source.layout.columns {
            &Columns::Long { id, time, value } => {
                source.map_rows(|rows| long(rows, cells, [id, time, value.unwrap_or(time)]))
            }
            Columns::Wide { id, .. } => {
                let times = source.header_times().into_iter();
                let times = times.map(|(place, cell)| Ok((place, cells.time(place, cell)?)));
                let times: Vec<_> = times
                    .collect::<Result<_, _>>()
                    .map_err(|fault| cells.explain(fault))?;
                source.map_rows(|rows| wide(rows, cells, *id, &times, source.layout.first_row))
            }
            Columns::Transposed { time, subjects } => {
                let names = &source.layout.names;
                source.map_rows(|rows| transposed(rows, cells, *time, subjects, names))
            }
        };
        let batches = batches.into_iter().collect::<Result<Vec<_>, _>>();
        Self::join(source, &batches.map_err(|fault| cells.explain(fault))?)
    }

    fn join(source: &Source, batches: &[Batch<'_>]) -> Result<Self> {
        let is_wide = matches!(source.layout.columns, Columns::Wide { .. });
        let count: usize = batches.iter().map(|batch| batch.runs.len()).sum();
        let mut known = HashMap::with_capacity_and_hasher(
            count.min(1 << 17),
            foldhash::fast::RandomState::default(),
        );
        let (mut firsts, mut runs) = (Vec::new(), Vec::with_capacity(count));
        let mut skipped = [Skipped::default(); 3];
        for batch in batches {
            let ends = batch.runs.iter().skip(1).map(|run| run.2);
            let ends = ends.chain([batch.observations.times.len()]);
            for ((id, position, start), end) in batch.runs.iter().zip(ends) {
                let subject = *known.entry(&**id).or_insert(firsts.len());
                if subject == firsts.len() {
                    firsts.push((&**id, *position));
                } else if is_wide {
                    return Err(second_row(source, id, [firsts[subject].1, *position]));
                }
                runs.push((subject, &batch.observations, *start..end));
            }
            for (all, own) in skipped.iter_mut().zip(batch.skipped) {
                all.count += own.count;
                all.first = all.first.or(own.first);
            }
        }
        runs.par_sort_by_key(|run| run.0);
        let by_subject: Vec<_> = runs.chunk_by(|a, b| a.0 == b.0).collect();
        let series = by_subject.par_iter().map(|runs| {
            let mut series = Series::default();
            for (_, from, range) in *runs {
                series.times.extend_from_slice(&from.times[range.clone()]);
                series.values.extend_from_slice(&from.values[range.clone()]);
                series
                    .censoring
                    .extend_from_slice(&from.censoring[range.clone()]);
                series.spots.extend_from_slice(&from.spots[range.clone()]);
            }
            series
        });
        let (ids, positions) = firsts
            .par_iter()
            .map(|&(id, position)| (id.to_owned(), position))
            .unzip();
        Ok(Self {
            ids,
            positions,
            series: series.collect(),
            skipped,
            rows: batches.iter().map(|batch| batch.rows).sum(),
        })
    }
}

/// Names a column that tells two rows of one id apart, if there is one.
fn second_row(source: &Source, id: &str, rows: [usize; 2]) -> Error {
    let layout = &source.layout;
    let columns = layout.unused().into_iter().take(100).collect_vec();
    let mut cells = vec![Vec::new(); columns.len()];
    source.glance(&columns, &rows, &mut |index, cell| {
        cells[index].push(source.sheet.named(columns[index], cell).into_owned());
    });
    let differing = columns
        .iter()
        .zip(cells)
        .find(|(_, cells)| !cells.iter().all_equal());
    let advice = match differing {
        Some((&column, cells)) => {
            let name = &layout.names[column];
            let ids = layout.id_columns().into_iter().map(|id| &layout.names[id]);
            format!(
                "they differ in {name:?}, so choose a variable, as with {}, or tell subjects apart with {}",
                Advice::set("where", format!("{name}={}", cells[0])),
                Advice::set("id", [name].into_iter().chain(ids).join(","))
            )
        }
        None => format!("name the id column with {}", Advice::name("id")),
    };
    let problem = format!("a wide table has one row for each subject, but {id:?} has a second");
    source.sheet.error(rows[1], format!("{problem}; {advice}"))
}

fn long<'a>(
    rows: Rows<'_, 'a>,
    cells: &Cells<'a>,
    columns: [usize; 3],
) -> Result<Batch<'a>, Fault> {
    let mut batch = Batch::default();
    let (mut last, mut has_id) = (None, false);
    for row in rows {
        let places = columns.map(|column| (row.index, column));
        let [_, time, value] = columns.map(|column| row.cell(column));
        // Rows of one subject usually come together, which saves looking it up.
        if !last.is_some_and(|last| cells.ids.are_alike(last, row)) {
            last = Some(row);
            has_id = cells
                .id(row)?
                .map(|id| batch.start(id, row.index))
                .is_some();
        }
        let value = cells.reading(places[2], value)?;
        batch.add(has_id, cells.time(places[1], time)?, value, places);
        batch.rows += 1;
    }
    Ok(batch)
}

fn wide<'a>(
    rows: Rows<'_, 'a>,
    cells: &Cells<'a>,
    id: Option<usize>,
    times: &[(Place, Option<f64>)],
    first_row: usize,
) -> Result<Batch<'a>, Fault> {
    let mut batch = Batch::default();
    for row in rows {
        let name = match id {
            Some(_) => cells.id(row)?,
            None => Some((row.index + 1 - first_row).to_string().into()),
        };
        let has_id = name.map(|name| batch.start(name, row.index)).is_some();
        for &(header @ (_, column), time) in times {
            let place = (row.index, column);
            let value = cells.reading(place, row.cell(column))?;
            batch.add(
                has_id,
                time,
                value,
                [(row.index, id.unwrap_or(0)), header, place],
            );
        }
        batch.rows += 1;
    }
    Ok(batch)
}

fn transposed<'a>(
    rows: Rows<'_, 'a>,
    cells: &Cells<'a>,
    time: usize,
    subjects: &[usize],
    names: &'a [String],
) -> Result<Batch<'a>, Fault> {
    let mut read = Vec::new();
    for row in rows {
        let value = |&column: &usize| cells.reading((row.index, column), row.cell(column));
        let time = cells.time((row.index, time), row.cell(time))?;
        let values: Vec<_> = subjects.iter().map(value).collect::<Result<_, _>>()?;
        read.push((row.index, time, values));
    }
    let mut batch = Batch {
        rows: read.len(),
        ..Batch::default()
    };
    for (index, &column) in subjects.iter().enumerate() {
        batch.start(names[column].as_str().into(), column);
        for (row, at, values) in &read {
            let place = (*row, column);
            batch.add(true, *at, values[index], [place, (*row, time), place]);
        }
    }
    Ok(batch)
}
