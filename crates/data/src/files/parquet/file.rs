//! One Parquet file: its footer, and the pages of a column.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use polars_arrow::datatypes::Field;
use polars_parquet::read::schema::parquet_to_arrow_schema;
use polars_parquet::read::{
    BasicDecompressor, ColumnChunkMetadata, FileMetadata, PageReader, ParquetType,
    column_iter_to_arrays, infer_schema, read_metadata,
};
use roughcov_base::{bad_input, catch_panic};

use super::checksums;
use crate::files::arrays::ColumnType;
use crate::files::content::Content;
use crate::files::damage::blamed;
use crate::files::periods::PandasNotes;
use crate::limits::{self, MOST_BYTES};
use crate::sheet::TypedColumn;

pub struct ParquetFile {
    pub title: String,
    content: Content,
    metadata: FileMetadata,
    names: Vec<String>,
    types: HashMap<String, ColumnType>,
    /// Lists and structs, which can be neither ids, times nor values.
    pub nested: Vec<String>,
}

impl ParquetFile {
    pub fn open(title: String, content: Content) -> Result<Self> {
        guarded(&title.clone(), || {
            let metadata = match &content {
                Content::ParquetFile(path) => read_metadata(&mut File::open(path)?)?,
                Content::Bytes(bytes) => read_metadata(&mut Cursor::new(bytes))?,
            };
            let fields = metadata.schema().fields();
            if let Some(name) = fields.iter().map(ParquetType::name).duplicates().next() {
                return Err(bad_input!(
                    "{title}: several columns are called {name:?}; rename all but one"
                ));
            }
            let own = parquet_to_arrow_schema(fields);
            // What Arrow noted beside Parquet's types only serves to tell what integers count.
            let noted = catch_panic(|| infer_schema(&metadata).ok()).ok().flatten();
            let mut notes = metadata.key_value_metadata().iter().flatten();
            let pandas = notes.find(|note| note.key == "pandas");
            let pandas = PandasNotes::new(pandas.and_then(|note| note.value.as_deref()));
            let (mut names, mut types, mut nested) = (Vec::new(), HashMap::new(), Vec::new());
            for field in fields {
                let name = field.name();
                match (field, own.get(name)) {
                    (ParquetType::PrimitiveType(stored), Some(own)) if !own.dtype.is_nested() => {
                        let noted = noted.as_ref().and_then(|noted| noted.get(name));
                        let noted = noted.map(|field| &field.dtype);
                        let kind = ColumnType::new(
                            &own.dtype,
                            stored.physical_type,
                            stored.logical_type,
                            noted,
                        );
                        types.insert(
                            name.to_owned(),
                            kind.with_periods(pandas.frequency(name, noted)),
                        );
                        names.push(name.to_owned());
                    }
                    _ => nested.push(name.to_owned()),
                }
            }
            Ok(Self {
                title,
                content,
                metadata,
                names,
                types,
                nested,
            })
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub fn has(&self, name: &str) -> bool {
        self.types.contains_key(name)
    }

    pub fn has_numbers(&self, name: &str) -> bool {
        self.types.get(name).is_some_and(ColumnType::is_number)
    }

    pub fn has_rows(&self) -> bool {
        self.group_lengths().any(|length| length > 0)
    }

    pub fn group_lengths(&self) -> impl Iterator<Item = usize> {
        self.metadata
            .row_groups
            .iter()
            .map(|group| group.num_rows())
    }

    fn chunk(&self, group: usize, name: &str) -> Option<&ColumnChunkMetadata> {
        self.metadata.row_groups[group]
            .columns_under_root_iter(name)?
            .next()
    }

    pub fn unpacked_size(&self, group: usize, name: &str) -> u64 {
        let size =
            |chunk: &ColumnChunkMetadata| chunk.uncompressed_size().max(chunk.compressed_size());
        self.chunk(group, name).map_or(0, size).unsigned_abs()
    }

    /// `text_bytes` counts the text of the whole table, which a dictionary can pack without bound.
    pub fn read(&self, group: usize, name: &str, text_bytes: &AtomicU64) -> Result<TypedColumn> {
        let rows = self.metadata.row_groups[group].num_rows();
        if rows == 0 {
            return Ok(TypedColumn::Blank);
        }
        guarded(&self.title, || {
            let chunk = self.chunk(group, name).context("a column is missing")?;
            ensure!(
                chunk.num_values() as usize == rows,
                "the column {name:?} has the wrong length"
            );
            let kind = self.types.get(name).context("a column is nested")?;
            let bytes = self.bytes(chunk.byte_range())?;
            let unpacked = checksums::verify(&bytes, rows)?;
            // Some writers state a chunk's size loosely, and only its pages decide what is allocated.
            ensure!(
                unpacked <= (1 << 20) + 2 * self.unpacked_size(group, name),
                "the column {name:?} is larger than it states"
            );
            let data = Cursor::new(bytes.into());
            let pages = PageReader::new(data, chunk, Vec::new(), MOST_BYTES as usize);
            let (arrays, _) = column_iter_to_arrays(
                vec![BasicDecompressor::new(pages, Vec::new())],
                vec![&chunk.descriptor().descriptor.primitive_type],
                Field::new(name.into(), kind.read_as.clone(), true),
                None,
            )?;
            let length: usize = arrays.iter().map(|array| array.len()).sum();
            ensure!(length == rows, "the column {name:?} has the wrong length");
            let bytes = ColumnType::text_bytes(&arrays);
            if text_bytes.fetch_add(bytes, Relaxed) + bytes > MOST_BYTES {
                return Err(limits::too_large_unpacked(&self.title));
            }
            kind.convert(&arrays)
        })
    }

    fn bytes(&self, range: Range<u64>) -> Result<Vec<u8>> {
        let (mut bytes, length) = (Vec::new(), range.end - range.start);
        match &self.content {
            Content::ParquetFile(path) => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(range.start))?;
                file.take(length).read_to_end(&mut bytes)?;
            }
            Content::Bytes(all) => {
                let part = all.get(range.start as usize..range.end as usize);
                bytes.extend_from_slice(part.unwrap_or_default());
            }
        }
        ensure!(bytes.len() as u64 == length, "it is truncated");
        Ok(bytes)
    }
}

fn guarded<T>(title: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    blamed(work, |cause| match cause.contains("Not yet supported") {
        true => bad_input!(
            "{title} has a Parquet encoding that is not read ({cause}); write it again with the default encodings, in Python with: import pyarrow.parquet as pq; pq.write_table(pq.read_table({title:?}), {:?})",
            format!("{title}.plain.parquet")
        ),
        false => bad_input!("{title} is not a readable Parquet file: {cause}"),
    })
}
