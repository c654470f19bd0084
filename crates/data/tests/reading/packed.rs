//! Compressed files, the size limits, and formats that are only recognised.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use roughcov_data::Data;
use zip::write::SimpleFileOptions;

use crate::support::*;

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzip_may_have_several_members_but_must_be_whole() {
    let clean = clean();
    let (start, end) = clean.split_at(1000);
    let packed = [gzip(start), gzip(end)].concat();
    assert_clean(&read(&packed, "").unwrap());
    assert_says(
        &refusal(read(&packed[..packed.len() - 20], "")),
        "incomplete gzip",
    );
    let parquet = std::fs::read(fixture("writers/second-version.parquet")).unwrap();
    assert_clean(&read(gzip(parquet), "").unwrap());
}

#[test]
fn the_size_limit_applies_before_and_after_unpacking() {
    let huge = Saved::new("");
    let file = std::fs::File::create(huge.path()).unwrap();
    file.set_len(2 << 30).unwrap();
    let message = refusal(Data::read(huge.path(), &options(""), false));
    assert_says(&message, "larger than the limit of 1 GiB");
    let packed = gzip("1,2,3.5\n".repeat(1 << 17)).repeat(1100);
    assert_says(&refusal(read(packed, "")), "unpacks to more than the limit");
}

fn zipped(name: &str, content: &str) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file(name, SimpleFileOptions::default())
        .unwrap();
    archive.write_all(content.as_bytes()).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_that_states_too_large_a_size_is_refused_unread() {
    let mut bytes = zipped("[Content_Types].xml", "<Types/>");
    let entry = bytes
        .windows(4)
        .position(|start| start == b"PK\x01\x02")
        .unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&(2_u32 << 30).to_le_bytes());
    assert_says(&refusal(read(bytes, "")), "unpacks to more than the limit");
}

#[test]
fn other_formats_get_the_line_that_converts_them() {
    for (start, advice) in [
        (&[105, 2, 1, 0, 3, 0][..], "saveold"),
        (
            "ASCII SPSS PORT FILE                    "
                .repeat(5)
                .as_bytes(),
            "haven::read_por(",
        ),
        (&gzip(b"A\n3\n"), "write.csv(readRDS("),
        (&gzip(b"RDX3\nX\n"), "load("),
        (b"FEA1\0\0", "pandas.read_feather("),
        (b"\xfd7zXZ\0", "incomplete xz file"),
        (&zipped("visits.csv", &clean()), "unpack it"),
        (b"[{\"id\": 1}]", "is JSON"),
    ] {
        assert_says(&refusal(read(start, "")), advice);
    }
}
