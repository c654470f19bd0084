//! Feather files of version 2, which are Arrow's own file format.

use std::io::Cursor;

use anyhow::{Context, Result, bail, ensure};
use polars_arrow::array::{Array, DictionaryArray};
use polars_arrow::datatypes::{ArrowDataType as Type, IntegerType};
use polars_arrow::io::ipc::format::ipc::planus::ReadAsRoot;
use polars_arrow::io::ipc::format::ipc::{Block, MessageHeaderRef, MessageRef};
use polars_arrow::io::ipc::read::{FileMetadata, FileReader, read_file_metadata};
use roughcov_base::bad_input;

use super::bytes::{Bytes, TRUNCATED};
use super::dataset::{Dataset, Field, Opened, Sink};
use crate::files::arrays::ColumnType;
use crate::files::periods::PandasNotes;
use crate::limits::{self, MOST_BYTES};
use crate::sheet::{Cell, Variable};

/// Up to this many columns are decoded one at a time, so that a glance takes the memory of one.
const MOST_PASSES: usize = 64;

struct Feather {
    file: String,
    bytes: Vec<u8>,
    metadata: FileMetadata,
    /// Of a dictionary's column, the type of its entries.
    types: Vec<ColumnType>,
}

pub fn open(file: &str, bytes: Vec<u8>) -> Result<Opened> {
    ensure!(bytes.len() > 16 && bytes.ends_with(b"ARROW1"), TRUNCATED);
    ensure!(
        Bytes::new(&bytes[bytes.len() - 10..], false).count(4)? < bytes.len(),
        TRUNCATED
    );
    let metadata = read_file_metadata(&mut Cursor::new(&bytes))?;
    if metadata.schema.len() < metadata.ipc_schema.fields.len() {
        return Err(bad_input!(
            "{file}: several columns have one name; rename all but one"
        ));
    }
    let (mut rows, mut unpacked) = (0, 0_u64);
    for block in metadata
        .blocks
        .iter()
        .chain(metadata.dictionaries.iter().flatten())
    {
        let (length, size) = measure(file, &bytes, block)?;
        (rows, unpacked) = (rows + length, unpacked.saturating_add(size));
        if unpacked > MOST_BYTES {
            return Err(limits::too_large_unpacked(file));
        }
    }
    let notes = metadata
        .custom_schema_metadata
        .as_ref()
        .and_then(|it| it.get("pandas"));
    let pandas = PandasNotes::new(notes.map(|json| json.as_str()));
    let column = |column: &polars_arrow::datatypes::Field| {
        let stored = match column.dtype.to_storage() {
            Type::Dictionary(_, entries, _) => entries,
            _ => &column.dtype,
        };
        let field = Field {
            unreadable: stored
                .to_storage()
                .is_nested()
                .then(|| "a list or a record".to_owned()),
            ..Field::new(&column.name, Variable::default())
        };
        (
            field,
            ColumnType::of_arrow(stored).with_periods(pandas.frequency(&column.name, Some(stored))),
        )
    };
    let (fields, types) = metadata.schema.iter_values().map(column).unzip();
    let file = file.to_owned();
    Ok(Opened {
        fields,
        rows: Some(rows),
        data: Box::new(Feather {
            file,
            bytes,
            metadata,
            types,
        }),
    })
}

/// A block's rows, and the bytes that it unpacks to. The decoder allocates whatever a block states.
fn measure(file: &str, bytes: &[u8], block: &Block) -> Result<(usize, u64)> {
    let mut input = Bytes::new(bytes, false);
    input.at = block.offset.try_into()?;
    let mut head = input.part(block.meta_data_length.try_into()?)?;
    let body = input.take(block.body_length.try_into()?)?;
    if head.rest().starts_with(&[0xff; 4]) {
        head.take(4)?;
    }
    let (batch, has_rows) = match MessageRef::read_as_root(head.counted(4)?)?.header()? {
        Some(MessageHeaderRef::RecordBatch(batch)) => (batch, true),
        Some(MessageHeaderRef::DictionaryBatch(entries)) => {
            (entries.data()?.context(TRUNCATED)?, false)
        }
        _ => bail!(TRUNCATED),
    };
    let rows = batch.length()?.try_into()?;
    limits::check_size(file, rows, 0)?;
    for node in batch.nodes()?.into_iter().flatten() {
        limits::check_size(file, 0, node.length().try_into()?)?;
    }
    let counts = batch.variadic_buffer_counts()?.into_iter().flatten();
    ensure!(
        counts
            .into_iter()
            .all(|count| (0..bytes.len() as i64).contains(&count)),
        TRUNCATED
    );
    let (is_packed, mut size) = (batch.compression()?.is_some(), 0_u64);
    for buffer in batch.buffers()?.into_iter().flatten() {
        let mut content = Bytes::new(body, false);
        content.at = buffer.offset().try_into()?;
        let mut content = content.part(buffer.length().try_into()?)?;
        let stored = content.rest().len() as u64;
        let stated = content
            .unsigned(8)
            .ok()
            .filter(|&stated| is_packed && stated != u64::MAX);
        size = size.saturating_add(stated.unwrap_or(stored));
    }
    Ok((if has_rows { rows } else { 0 }, size))
}

/// Each row's position among a dictionary's entries.
type Keys = Vec<Option<usize>>;

/// The keys and the entries, if the array is a dictionary's.
fn keyed(array: &dyn Array) -> Option<(Keys, Box<dyn Array>)> {
    macro_rules! with_keys {
        ($($kind:ident: $key:ty),*) => {
            match array.dtype().to_storage() {
                $(Type::Dictionary(IntegerType::$kind, ..) => {
                    let array: &DictionaryArray<$key> = array.as_any().downcast_ref()?;
                    let keys = array.keys().iter().map(|key| key.map(|&key| key as usize));
                    Some((keys.collect(), array.values().clone()))
                })*
                _ => None,
            }
        };
    }
    with_keys!(Int8: i8, Int16: i16, Int32: i32, Int64: i64, UInt8: u8, UInt16: u16, UInt32: u32, UInt64: u64)
}

impl Feather {
    fn each(
        &self,
        column: usize,
        array: Box<dyn Array>,
        mut visit: impl FnMut(Cell<'_>) -> Result<()>,
    ) -> Result<()> {
        let (keys, entries) = match keyed(array.as_ref()) {
            Some((keys, entries)) => (Some(keys), [entries]),
            None => (None, [array]),
        };
        if ColumnType::text_bytes(&entries) > MOST_BYTES {
            return Err(limits::too_large_unpacked(&self.file));
        }
        let cells = self.types[column].convert(&entries)?;
        let cell = |key: Option<usize>| key.map_or(Cell::EMPTY, |key| cells.cell(key));
        match keys {
            Some(keys) => keys.into_iter().map(cell).try_for_each(visit),
            None => (0..entries[0].len()).try_for_each(|row| visit(cells.cell(row))),
        }
    }
}

impl Dataset for Feather {
    fn scan(&self, columns: &[usize], sink: Sink<'_>) -> Result<()> {
        let size = columns.len().div_ceil(MOST_PASSES).max(1);
        for (pass, some) in columns.chunks(size).enumerate() {
            let input = Cursor::new(&self.bytes);
            for batch in FileReader::new(input, self.metadata.clone(), Some(some.to_vec()), None) {
                for (index, array) in batch?.into_arrays().into_iter().enumerate() {
                    self.each(some[index], array, |cell| sink(pass * size + index, cell))?;
                }
            }
        }
        Ok(())
    }
}
