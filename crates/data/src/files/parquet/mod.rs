//! Parquet tables of one or more files. The header is judged first, and only the columns that it
//! gives a use are read.

mod checksums;
mod file;
mod unread;

use std::sync::atomic::AtomicU64;

use anyhow::Result;
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::bad_input;

use file::ParquetFile;
use unread::{Group, Rest};

use super::part::{Keyed, Part};
use crate::layout::Layout;
use crate::limits::{self, MOST_BYTES};
use crate::request::Request;
use crate::sheet::{Origin, Sheet, TextRows, TypedColumn, TypedColumns};
use crate::source::Source;

pub fn open(file: &str, mut parts: Vec<Part>, request: Request<'_>) -> Result<Source> {
    let opened = parts
        .par_iter_mut()
        .map(|part| ParquetFile::open(part.title(file), part.take_content()));
    let opened: Vec<_> = in_order(opened.collect())?;
    let fields = opened
        .iter()
        .flat_map(ParquetFile::names)
        .unique()
        .collect_vec();
    // Some writers keep a partition's column in its files as well.
    let keys = |part: &Part| {
        let keys = part.keys.iter();
        keys.filter(|key| !fields.contains(&key.0.as_str()))
            .cloned()
            .unzip::<_, _, Vec<_>, Vec<_>>()
    };
    let key_names = keys(&parts[0]).0;
    let names = key_names
        .iter()
        .map(String::as_str)
        .chain(fields.iter().copied());
    let (mut sheet, layout) = find_layout(file, &names.collect_vec(), &opened[0].nested, request)?;

    let among_fields = |columns: Vec<usize>| {
        let columns = columns.into_iter();
        columns
            .filter_map(|column| column.checked_sub(key_names.len()))
            .collect_vec()
    };
    let used = among_fields(layout.used());
    let neighbours = among_fields(layout.neighbours());
    let mut groups = Vec::new();
    let (mut rows, mut cells, mut bytes) = (0_usize, 0_usize, 0_u64);
    let mut placed = Vec::new();
    for (index, (part, parquet)) in parts.iter().zip(&opened).enumerate() {
        if !parquet.has_rows() {
            continue;
        }
        if let Some(&lacking) = used.iter().find(|&&field| !parquet.has(fields[field])) {
            return Err(bad_input!(
                "{} has no column {:?}, which other parts of the table have",
                parquet.title,
                fields[lacking]
            ));
        }
        let numeric = neighbours
            .iter()
            .filter(|&&field| parquet.has_numbers(fields[field]));
        let wanted = used.iter().chain(numeric).copied().collect_vec();
        let mut before = 0;
        for (group, length) in parquet.group_lengths().enumerate() {
            rows = rows.saturating_add(length);
            cells = cells.saturating_add(length.saturating_mul(wanted.len()));
            limits::check_size(file, rows, cells)?;
            for &field in &wanted {
                bytes = bytes.saturating_add(parquet.unpacked_size(group, fields[field]));
            }
            groups.push((
                part,
                parquet,
                group,
                before..before + length,
                wanted.clone(),
            ));
            placed.push(Group {
                file: index,
                index: group,
                rows: rows - length..rows,
            });
            before += length;
        }
    }
    if bytes > MOST_BYTES {
        return Err(limits::too_large_unpacked(file));
    }

    let text_bytes = AtomicU64::new(0);
    let blocks = groups
        .par_iter()
        .map(|(part, parquet, group, rows, wanted)| {
            let read = wanted
                .par_iter()
                .map(|&field| parquet.read(*group, fields[field], &text_bytes));
            let mut columns = fields.iter().map(|_| TypedColumn::Blank).collect_vec();
            for (&field, column) in wanted.iter().zip(in_order(read.collect())?) {
                columns[field] = column;
            }
            let block = TypedColumns {
                columns,
                rows: rows.len(),
            };
            let keyed = Keyed {
                keys: keys(part).1,
                skipped: 0,
                block,
            };
            Ok((keyed, part.origin(rows.start)))
        });
    for (block, origin) in in_order(blocks.collect())? {
        sheet.push(block, origin);
    }
    let rest = Rest {
        keys: parts.iter().map(|part| keys(part).1).collect(),
        fields: fields.into_iter().map(str::to_owned).collect(),
        files: opened,
        groups: placed,
    };
    Ok(Source {
        unread: Some(Box::new(rest)),
        ..Source::new(sheet, layout, "Parquet")
    })
}

/// The `nested` columns are left out of the header, but no other may take the role of one.
fn find_layout(
    file: &str,
    names: &[&str],
    nested: &[String],
    request: Request<'_>,
) -> Result<(Sheet, Layout)> {
    let find = |more: &[String]| {
        let mut sheet = Sheet::new(file, false);
        let all = names.iter().copied().chain(more.iter().map(String::as_str));
        sheet.push(TextRows::header(all), Origin::default());
        Layout::find(&sheet, request).map(|layout| (sheet, layout))
    };
    let Some(first) = nested.first() else {
        return find(&[]);
    };
    let advice =
        |name: &String| format!("{name:?} holds lists or records, which are not read: unnest it");
    let mut used = find(nested)
        .into_iter()
        .flat_map(|(_, layout)| layout.used());
    if let Some(column) = used.find_map(|column| column.checked_sub(names.len())) {
        return Err(bad_input!("{file}: the column {}", advice(&nested[column])));
    }
    find(&[]).map_err(|error| {
        let error = error.to_string();
        bad_input!(
            "{}. The column {}.",
            error.trim_end_matches('.'),
            advice(first)
        )
    })
}

/// Gives the first error, which a parallel `collect` would leave to the threads.
fn in_order<T>(results: Vec<Result<T>>) -> Result<Vec<T>> {
    results.into_iter().collect()
}
