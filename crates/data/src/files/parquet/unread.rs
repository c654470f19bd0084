//! The unused columns of a Parquet table, of which a glance decodes one chunk at a time.

use std::ops::Range;
use std::sync::atomic::AtomicU64;

use itertools::Itertools;

use super::file::ParquetFile;
use crate::limits::MOST_BYTES;
use crate::sheet::Cell;
use crate::source::{Unread, Visitor};

/// What a glance may unpack in all. A column of few levels packs well, so it comes first.
const GLANCE_BYTES: u64 = 32 << 20;
const GLANCE_CELLS: usize = 40_000_000;

pub struct Group {
    pub file: usize,
    pub index: usize,
    /// Among the rows of the whole table.
    pub rows: Range<usize>,
}

pub struct Rest {
    pub files: Vec<ParquetFile>,
    /// For each file, the cells that its path gives.
    pub keys: Vec<Vec<String>>,
    pub fields: Vec<String>,
    pub groups: Vec<Group>,
}

impl Unread for Rest {
    fn glance(&self, columns: &[usize], rows: &[usize], visit: Visitor<'_>) {
        let within = |group: &Group| {
            let [start, end] =
                [group.rows.start, group.rows.end].map(|at| rows.partition_point(|&row| row < at));
            &rows[start..end]
        };
        let groups = self
            .groups
            .iter()
            .filter(|group| !within(group).is_empty())
            .collect_vec();
        let name = |column: usize| Some(&self.fields[column.checked_sub(self.keys[0].len())?]);
        let size = |column: usize| {
            let sizes = groups.iter().map(|group| {
                name(column).map_or(0, |name| {
                    self.files[group.file].unpacked_size(group.index, name)
                })
            });
            sizes.fold(0, u64::saturating_add)
        };
        let length: usize = groups.iter().map(|group| group.rows.len()).sum();
        let by_size = columns
            .iter()
            .copied()
            .enumerate()
            .sorted_by_key(|&(_, column)| size(column));
        let mut spent = 0_u64;
        for (index, column) in by_size.take(GLANCE_CELLS / length.max(1)) {
            spent = spent.saturating_add(size(column));
            if spent > GLANCE_BYTES {
                break;
            }
            for group in &groups {
                let (file, rows) = (&self.files[group.file], within(group));
                let Some(name) = name(column) else {
                    let key = &self.keys[group.file][column];
                    rows.iter().for_each(|_| visit(index, Cell::Text(key)));
                    continue;
                };
                let text_bytes = AtomicU64::new(MOST_BYTES - 8 * GLANCE_BYTES);
                let Ok(cells) = file.read(group.index, name, &text_bytes) else {
                    break;
                };
                rows.iter()
                    .for_each(|row| visit(index, cells.cell(row - group.rows.start)));
            }
        }
    }
}
