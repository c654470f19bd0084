//! Rows of numbers as CSV.

use std::io::Write;

use anyhow::Result;
use rayon::prelude::*;
use roughcov_base::text::spreadsheet_safe;

/// About as many rows as are held in memory while a table is written.
const ROWS_AT_ONCE: usize = 32_768;
const PARTS: usize = 16;

/// Part of a table. Its last column names the scale of the numbers, if the values were transformed.
pub struct Rows {
    writer: csv::Writer<Vec<u8>>,
    scale: Option<&'static str>,
}

impl Rows {
    fn new(scale: Option<&'static str>) -> Self {
        let writer = csv::Writer::from_writer(Vec::new());
        Self { writer, scale }
    }

    pub fn push(&mut self, id: &str, time: Option<&str>, numbers: &[f64]) -> Result<()> {
        self.writer.write_field(spreadsheet_safe(id).as_bytes())?;
        if let Some(time) = time {
            self.writer.write_field(time)?;
        }
        let mut text = Vec::with_capacity(32);
        for number in numbers {
            text.clear();
            write!(text, "{number:?}")?;
            self.writer.write_field(&text)?;
        }
        Ok(self.writer.write_record(self.scale)?)
    }
}

/// Writes a header, then the rows that `fill` gives for each of `items` items, about `rows_each` of
/// them. Rows are made in parallel and written in order, a batch at a time.
pub fn write_table<'a>(
    out: &mut dyn Write,
    header: impl IntoIterator<Item = &'a str>,
    scale: Option<&'static str>,
    (items, rows_each): (usize, usize),
    fill: impl Fn(usize, &mut Rows) -> Result<()> + Sync,
) -> Result<()> {
    let mut writer = Rows::new(scale).writer;
    writer.write_record(header.into_iter().chain(scale.map(|_| "scale")))?;
    out.write_all(&writer.into_inner()?)?;

    let part_size = (ROWS_AT_ONCE / PARTS).div_ceil(rows_each);
    let part = |first: &usize| {
        let mut rows = Rows::new(scale);
        (*first..items.min(first + part_size)).try_for_each(|item| fill(item, &mut rows))?;
        Ok(rows.writer.into_inner()?)
    };
    let firsts: Vec<usize> = (0..items).step_by(part_size).collect();
    for batch in firsts.chunks(PARTS) {
        for bytes in batch.par_iter().map(part).collect::<Result<Vec<_>>>()? {
            out.write_all(&bytes)?;
        }
    }
    Ok(out.flush()?)
}
