//! The files of Stata, SPSS, SAS and R, and Feather files. The header is judged first, and only the
//! columns that it gives a use are kept.
//!
//! Every length that a file states is checked against the file before anything is allocated for it.

mod bytes;
mod clock;
mod dataset;
mod feather;
mod rds;
mod sas;
mod spss;
mod stata;
mod transport;

use anyhow::{Result, ensure};
use itertools::Itertools;
use roughcov_base::bad_input;

use dataset::{Dataset, Field, Opened};

use super::damage::blamed;
use super::signature::Package;
use crate::layout::Layout;
use crate::limits::{self, MOST_BYTES};
use crate::request::Request;
use crate::sheet::{Cell, Origin, Sheet, TextRows, Texts, TypedColumn, TypedColumns};
use crate::source::{Source, Unread, Visitor};

pub fn open(file: &str, package: Package, bytes: Vec<u8>, request: Request<'_>) -> Result<Source> {
    let read = || {
        let opened = match package {
            Package::Stata => stata::open(bytes),
            Package::Spss => spss::open(file, bytes),
            Package::Sas => sas::open(bytes),
            Package::Transport => transport::open(file, bytes),
            Package::Rds => rds::open(file, bytes),
            Package::Feather => feather::open(file, bytes),
        };
        source(file, package, opened?, request)
    };
    blamed(read, |cause| {
        bad_input!("{file} is not a readable {} file: {cause}", package.name())
    })
}

fn source(file: &str, package: Package, opened: Opened, request: Request<'_>) -> Result<Source> {
    let Opened { fields, rows, data } = opened;
    ensure!(!fields.is_empty(), "it has no columns");
    limits::check_size(file, rows.unwrap_or(0), 0)?;
    let mut sheet = Sheet::new(file, false);
    let names = fields.iter().map(|field| field.name.as_str());
    sheet.push(TextRows::header(names), Origin::default());
    let layout = Layout::find(&sheet, request)?;
    let used = layout.used();
    for field in used.iter().map(|&column| &fields[column]) {
        if let Some(kind) = &field.unreadable {
            return Err(bad_input!(
                "{file}: the column {:?} holds {kind}, which is not read; convert it to numbers, dates or text",
                field.name
            ));
        }
    }
    let is_readable = fields
        .iter()
        .map(|it| it.unreadable.is_none())
        .collect_vec();
    let neighbours = layout
        .neighbours()
        .into_iter()
        .filter(|&it| is_readable[it]);
    let wanted = used
        .iter()
        .copied()
        .chain(neighbours)
        .sorted()
        .collect_vec();
    limits::check_size(file, 0, rows.unwrap_or(0) * wanted.len())?;

    let block = gather(file, data.as_ref(), &wanted, fields.len())?;
    if let Some(stated) = rows {
        ensure!(
            stated == block.rows,
            "it states {stated} rows, but has {}",
            block.rows
        );
    }
    sheet.push(block, Origin::default());
    let notes = declared(&fields, &used);
    let weights = fields.iter().filter(|field| field.is_weight).map(|field| {
        format!(
            "{file} weights its rows by {:?}, but each row counts once here",
            field.name
        )
    });
    let warnings = weights.collect();
    sheet.variables = fields.into_iter().map(|field| field.variable).collect();
    Ok(Source {
        notes: Vec::from_iter(notes),
        warnings,
        unread: Some(Box::new(Rest { data, is_readable })),
        ..Source::new(sheet, layout, package.name())
    })
}

fn declared(fields: &[Field], used: &[usize]) -> Option<String> {
    let fields = used.iter().map(|&column| &fields[column]);
    let all = fields
        .filter(|field| !field.missing.is_empty())
        .collect_vec();
    let listed = all
        .iter()
        .take(3)
        .map(|it| format!("{} in {:?}", it.missing, it.name));
    let more = if all.len() > 3 { "; and more" } else { "" };
    (!all.is_empty()).then(|| {
        format!(
            "Declared missing in the file: {}{more}.",
            listed.format("; ")
        )
    })
}

/// Keeps the `wanted` columns of all `width`.
fn gather(file: &str, data: &dyn Dataset, wanted: &[usize], width: usize) -> Result<TypedColumns> {
    let mut columns = (0..width).map(|_| TypedColumn::Blank).collect_vec();
    let (mut lengths, mut text_bytes) = (vec![0; wanted.len()], 0);
    data.scan(wanted, &mut |index, cell| {
        let (column, before) = (&mut columns[wanted[index]], lengths[index]);
        lengths[index] += 1;
        limits::check_size(file, before + 1, (before + 1) * wanted.len())?;
        if let (TypedColumn::Blank, false) = (&*column, cell.is_empty()) {
            *column = match cell.as_number() {
                Some((_, kind)) => TypedColumn::Numbers(vec![f64::NAN; before], kind),
                None => {
                    let mut texts = Texts::with_capacity(0);
                    (0..before).for_each(|_| texts.push(""));
                    TypedColumn::Text(texts)
                }
            };
        }
        match column {
            TypedColumn::Numbers(numbers, _) if cell.is_empty() => numbers.push(f64::NAN),
            TypedColumn::Numbers(numbers, kind) => match cell.as_number() {
                Some((number, _)) => numbers.push(number),
                // Integers turn to text in the first batch that has one too large for a double.
                None => {
                    let mut texts = Texts::with_capacity(0);
                    numbers
                        .iter()
                        .for_each(|&it| texts.push(&Cell::of(it, *kind).text()));
                    texts.push(&cell.text());
                    *column = TypedColumn::Text(texts);
                }
            },
            TypedColumn::Text(texts) => {
                let text = cell.text();
                text_bytes += text.len() as u64;
                if text_bytes > MOST_BYTES {
                    return Err(limits::too_large_unpacked(file));
                }
                texts.push(&text);
            }
            TypedColumn::Blank => {}
        }
        Ok(())
    })?;
    ensure!(lengths.iter().all_equal(), "its columns differ in length");
    Ok(TypedColumns {
        columns,
        rows: lengths[0],
    })
}

struct Rest {
    data: Box<dyn Dataset>,
    is_readable: Vec<bool>,
}

impl Unread for Rest {
    fn glance(&self, columns: &[usize], rows: &[usize], visit: Visitor<'_>) {
        let readable = columns
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, it)| self.is_readable[it]);
        let (indices, columns): (Vec<_>, Vec<_>) = readable.unzip();
        // For each column, the rows that have passed and those of them that were wanted.
        let mut counts = vec![(0, 0); columns.len()];
        let mut pick = |index: usize, cell: Cell<'_>| {
            let (passed, shown) = &mut counts[index];
            if rows.get(*shown) == Some(passed) {
                visit(indices[index], cell);
                *shown += 1;
            }
            *passed += 1;
            Ok(())
        };
        // Damage to a column that is not used is no reason to refuse the table.
        let _ = roughcov_base::catch_panic(|| self.data.scan(&columns, &mut pick));
    }
}
