//! Parquet tables, written in batches so that their size does not matter, and CSV copies.

use std::fs::File;
use std::marker::PhantomData;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use roughcov_base::text::spreadsheet_safe;
use roughcov_base::{Folder, PendingFile, catch_panic};

use super::columns::{Columns, FromColumns, Kind, Value};
use super::extra::{ExtraColumns, Owned};
pub use super::parquet::{Batch, Encoded, Rows};
use super::parquet::{Frames, Writer};

/// The size of a row group, which bounds the memory that writing and reading need.
const BATCH_BYTES: usize = 4 << 20;

/// A kind of row, with the file that holds it.
pub trait Table: Owned + Sized {
    const FILE: &'static str;

    fn columns() -> Vec<(&'static str, Kind)>;

    /// Starts its rows, and fills its own columns.
    fn start<'a>(&self, batch: &'a mut Batch) -> Rows<'a>;

    fn add_to(&self, batch: &mut Batch, extra: &ExtraColumns) {
        let mut rows = self.start(batch);
        extra.values(self, &mut |value| rows.all(value));
    }

    fn batch(extra: &ExtraColumns) -> Result<Batch> {
        Batch::new(&extra.after::<Self>(Self::columns()))
    }
}

pub fn schema<T: Columns>() -> Vec<(&'static str, Kind)> {
    let mut schema = Vec::new();
    T::schema("", &mut schema);
    schema
}

pub struct TableWriter<'a, T> {
    extra: &'a ExtraColumns,
    file: PendingFile,
    writer: Writer,
    batch: Batch,
    rows: PhantomData<fn(T)>,
}

impl<'e, T: Table> TableWriter<'e, T> {
    pub fn create(folder: &Folder, extra: &'e ExtraColumns) -> Result<Self> {
        let file = folder.create(T::FILE)?;
        Ok(Self {
            writer: Writer::new(file.handle()?, &extra.after::<T>(T::columns()))?,
            file,
            extra,
            batch: T::batch(extra)?,
            rows: PhantomData,
        })
    }

    pub fn extend<'a>(&mut self, rows: impl IntoIterator<Item = &'a T>) -> Result<()>
    where
        T: 'a,
    {
        for row in rows {
            row.add_to(&mut self.batch, self.extra);
            if self.batch.bytes() >= BATCH_BYTES {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// For a table whose rows are all encoded elsewhere, from [`Table::batch`].
    pub fn append(&mut self, rows: Encoded) -> Result<()> {
        self.writer.write(rows).with_context(|| self.file.failure())
    }

    fn flush(&mut self) -> Result<()> {
        let full = std::mem::replace(&mut self.batch, T::batch(self.extra)?);
        self.append(full.encode()?)
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.writer.finish().with_context(|| self.file.failure())?;
        self.file.commit()
    }
}

/// Hands over the rows of a table one by one, holding only a row group at a time.
pub fn visit<T: Table + FromColumns>(root: &Path, mut visit: impl FnMut(T)) -> Result<()> {
    let path = root.join(T::FILE);
    let read = || -> Result<()> {
        for frame in Frames::new(File::open(&path)?)? {
            let frame = frame?;
            for row in 0..frame.rows {
                visit(T::read("", &frame, row)?);
            }
        }
        Ok(())
    };
    catch_panic(read)
        .unwrap_or_else(|message| Err(anyhow!(message)))
        .with_context(|| {
            format!(
                "cannot read {} (`roughcov run` writes it again)",
                path.display()
            )
        })
}

pub fn read<T: Table + FromColumns>(root: &Path) -> Result<Vec<T>> {
    let mut rows = Vec::new();
    visit(root, |row| rows.push(row)).map(|()| rows)
}

#[cfg(test)]
pub fn rows_as_text(file: File) -> Vec<String> {
    let rows = |frame: super::parquet::Frame| {
        (0..frame.rows).map(move |row| {
            let values = frame.names().map(|name| frame.get(name, row).unwrap());
            format!("{:?}", values.collect::<Vec<_>>())
        })
    };
    let frames = Frames::new(file).unwrap().map(Result::unwrap);
    frames.flat_map(rows).collect()
}

pub struct CsvWriter<'a> {
    extra: &'a ExtraColumns,
    file: PendingFile,
    writer: csv::Writer<File>,
}

impl<'a> CsvWriter<'a> {
    pub fn create<T: Columns + Owned>(
        folder: &Folder,
        name: &str,
        extra: &'a ExtraColumns,
    ) -> Result<Self> {
        let file = folder.create(name)?;
        let mut writer = csv::Writer::from_writer(file.handle()?);
        writer
            .write_record(
                extra
                    .after::<T>(schema::<T>())
                    .iter()
                    .map(|(name, _)| spreadsheet_safe(name).into_owned()),
            )
            .with_context(|| file.failure())?;
        Ok(Self {
            extra,
            file,
            writer,
        })
    }

    pub fn push(&mut self, row: &(impl Columns + Owned)) -> Result<()> {
        let mut cells = Vec::new();
        let mut emit = |value: Value<'_>| {
            cells.push(match value {
                Value::Text(text) => spreadsheet_safe(text.unwrap_or_default()).into_owned(),
                Value::Whole(number) => number.map(|number| number.to_string()).unwrap_or_default(),
                Value::Real(number) => number
                    .map(|number| format!("{number:?}"))
                    .unwrap_or_default(),
                Value::Reals(numbers) => format!("{numbers:?}"),
            });
        };
        row.values(&mut emit);
        self.extra.values(row, &mut emit);
        self.writer
            .write_record(cells)
            .with_context(|| self.file.failure())
    }

    pub fn finish(mut self) -> Result<()> {
        self.writer.flush().with_context(|| self.file.failure())?;
        self.file.commit()
    }
}
