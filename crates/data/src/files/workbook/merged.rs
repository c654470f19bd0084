//! A cell that is merged down a column, as an id often is, stands for each of its rows.

use anyhow::Result;
use calamine::Dimensions;
use itertools::Itertools;

use super::cells::{Filled, Grid};
use crate::layout::Layout;
use crate::limits;

/// Copies each merged cell to its other rows, and gives a warning of any among the values. One of
/// those could be a single measurement, which must not be counted twice.
pub fn fill(grid: &mut Grid, regions: Vec<Dimensions>, layout: &Layout) -> Result<Option<String>> {
    let values = layout.columns.values();
    let numbers = grid.cells.iter().map(|cell| cell.row).dedup().collect_vec();
    let find = |at: (u32, u32)| {
        grid.cells
            .binary_search_by_key(&at, |cell| (cell.row, cell.column))
    };
    let (mut copies, mut text_bytes, mut first_value) = (Vec::new(), 0, None);
    let regions = regions
        .into_iter()
        .sorted_by_key(|it| it.start)
        .dedup_by(|a, b| a.start == b.start);
    for Dimensions { start, end } in regions.filter(|it| it.start.0 > numbers[layout.header_row]) {
        let Ok(top) = find(start).map(|index| &grid.cells[index]) else {
            continue;
        };
        let below = numbers[numbers.partition_point(|&row| row <= start.0)..].iter();
        let mut below = below.copied().take_while(|&row| row <= end.0).peekable();
        if values
            .binary_search(&((start.1 - grid.left()) as usize))
            .is_ok()
        {
            first_value = first_value.or(below.peek().map(|_| start));
            continue;
        }
        for row in below {
            text_bytes += 32 + top.value.text_bytes();
            if text_bytes > limits::MOST_BYTES {
                return Err(limits::too_large_unpacked(&grid.title));
            }
            let copy = || Filled {
                row,
                column: start.1,
                value: top.value.clone(),
            };
            copies.extend(find((row, start.1)).is_err().then(copy));
        }
    }
    let warning = first_value.map(|(row, column)| {
        format!(
            "{}, row {}, column {}: a value is merged over several rows, and was read once, for the first; if it was measured on each, unmerge it and fill it down",
            grid.title,
            row + 1,
            column + 1
        )
    });
    grid.add(copies);
    Ok(warning)
}
