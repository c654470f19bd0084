//! The checksums that some writers give to pages.

use anyhow::{Context, Result, ensure};
use polars_parquet_format::PageHeader;
use polars_parquet_format::thrift::protocol::TCompactInputProtocol;

/// Checks the pages of a column's chunk, as far as they hold its `values`, and gives the size that
/// they state for themselves unpacked.
pub fn verify(mut chunk: &[u8], values: usize) -> Result<u64> {
    let (mut seen, mut unpacked) = (0, 0);
    while seen < values && !chunk.is_empty() {
        let most = 2 * chunk.len() + 1024;
        let header =
            PageHeader::read_from_in_protocol(&mut TCompactInputProtocol::new(&mut chunk, most))?;
        let page;
        (page, chunk) = chunk
            .split_at_checked(header.compressed_page_size.try_into()?)
            .context("a page is truncated")?;
        let mut sum = flate2::Crc::new();
        let is_intact = |stated: i32| {
            sum.update(page);
            sum.sum() == stated as u32
        };
        ensure!(
            header.crc.is_none_or(is_intact),
            "a page is damaged: its checksum does not match"
        );
        let first = header.data_page_header.map(|it| it.num_values);
        let count = first.or(header.data_page_header_v2.map(|it| it.num_values));
        seen += usize::try_from(count.unwrap_or(0))?;
        unpacked += u64::try_from(header.uncompressed_page_size)?;
        let entries = header.dictionary_page_header.map_or(0, |it| it.num_values);
        ensure!(
            seen <= values && (0..=header.uncompressed_page_size).contains(&entries),
            "a page states more values than it can hold"
        );
    }
    Ok(unpacked)
}
