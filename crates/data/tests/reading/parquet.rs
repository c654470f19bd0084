//! Parquet files as other programs write them, and folders of part files.

use std::fs;

use itertools::Itertools;
use roughcov_data::Data;

use crate::support::*;

/// Reads each of `columns` in its role, beside the first columns of the other roles.
fn check_columns(file: &str, ids: &[&str], times: &[&str], values: &[&str]) {
    let choices = (ids.iter().map(|id| (id, &times[0], &values[0])))
        .chain(times.iter().map(|time| (&ids[0], time, &values[0])))
        .chain(values.iter().map(|value| (&ids[0], &times[0], value)));
    for (id, time, value) in choices {
        let flags = format!("--id id_{id} --time {time} --value value_{value}");
        let data = read_fixture(&format!("writers/{file}.parquet"), &flags).unwrap();
        assert_eq!(data.format.dates, time.starts_with("date"));
        assert_clean_at(
            &data,
            if data.format.dates {
                in_march
            } else {
                f64::from
            },
        );
    }
}

fn first_id(file: &str, flags: &str) -> String {
    let mut data = read_fixture(&format!("writers/{file}.parquet"), flags).unwrap();
    assert_eq!(data.ids.len(), 30);
    data.ids.swap_remove(0)
}

#[test]
fn the_types_of_pyarrow() {
    let times = [
        "time_int8",
        "time_half",
        "time_factor",
        "time_duration",
        "time_clock",
        "time_nanos",
        "date_32",
        "date_64",
        "date_seconds",
        "date_zoned",
    ];
    let values = ["single", "decimal", "long", "text"];
    check_columns(
        "pyarrow",
        &["string", "large", "bytes", "factor"],
        &times,
        &values,
    );
    check_columns("spark", &["string"], &["date_zoned"], &["decimal"]);
    let flags = "--id id_huge --time time_int8 --value value_single";
    assert_eq!(first_id("pyarrow", flags), "9223372036854775809");
    assert_clean(&read_fixture("writers/second-version.parquet", "").unwrap());
    assert_clean(&read_fixture("writers/pandas.parquet", "--time lag").unwrap());
}

#[test]
fn the_types_of_duckdb() {
    let times = [
        "time_small",
        "time_interval",
        "time_clock",
        "time_zoned",
        "date_plain",
        "date_zoned",
        "date_nanos",
    ];
    check_columns("duckdb", &["enum", "decimal"], &times, &["32", "64", "128"]);
    let flags = "--id id_uuid --time time_small --value value_32";
    assert_eq!(
        first_id("duckdb", flags),
        "00000000-0000-0000-0000-000000000001"
    );
}

#[test]
fn a_list_is_named_as_unreadable() {
    let flags = "--id id_string --time list --value value_single";
    assert_says(
        &refusal(read_fixture("writers/pyarrow.parquet", flags)),
        "unnest it",
    );
    // The column beside it must not be taken for the values.
    let listed = read_fixture("packages/listed-values.parquet", "");
    assert_says(&refusal(listed), "\"value\" holds lists");
}

/// The notes unpack to 1.5 GB.
#[test]
fn only_the_columns_in_use_are_unpacked() {
    assert_clean(&read_fixture("writers/long-notes.parquet", "").unwrap());
    let message = refusal(read_fixture("writers/long-notes.parquet", "--id note"));
    assert_says(&message, "limit of 1 GiB");
}

#[test]
fn a_damaged_file_is_refused() {
    let bytes = fs::read(fixture("readable/decimal-values.parquet")).unwrap();
    for length in [4, 12, bytes.len() / 2, bytes.len() - 1] {
        assert_says(
            &refusal(read(&bytes[..length], "")),
            "not a readable Parquet file",
        );
    }
}

fn read_folder(files: &[(&str, &[u8])]) -> anyhow::Result<Data> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    Data::read(folder.path(), &options(""), false)
}

#[test]
fn a_folder_of_parts_is_one_table() {
    assert_clean(&read_fixture("writers/parts", "").unwrap());
    let part = |early| {
        fs::read(fixture(&format!(
            "writers/parts/early={early}/data_0.parquet"
        )))
    };
    let (early, late) = (part(true).unwrap(), part(false).unwrap());
    let as_spark_writes = [
        ("part-00000.snappy.parquet", &early[..]),
        ("part-00001.snappy.parquet", &late),
        (".part-00000.snappy.parquet.crc", b"crc"),
        ("_SUCCESS", b""),
    ];
    assert_clean(&read_folder(&as_spark_writes).unwrap());
    let mixed = read_folder(&[("a.parquet", &early), ("b.csv", clean().as_bytes())]);
    assert_says(&refusal(mixed), "not parts of one");
    let delta = read_folder(&[("a.parquet", &early), ("_delta_log/0.json", b"{}")]);
    assert_says(&refusal(delta), "rows that were deleted");
    assert_says(&refusal(read_folder(&[])), "no data file");
}

#[test]
fn the_names_of_folders_give_columns() {
    let files = [
        ("id=a%20b/0.csv", &b"time,value\n1,2\n"[..]),
        ("id=a%20b/1.csv", b"time,value\n2,3\n"),
        ("id=c/0.csv", b"time,value\n3,4\n"),
    ];
    let data = read_folder(&files).unwrap();
    assert_eq!(
        rows(&data),
        [("a b", 1., 2.), ("a b", 2., 3.), ("c", 3., 4.)]
    );
    let unlike = files
        .into_iter()
        .chain([("id=d/0.csv", &b"value,time\n1,2\n"[..])]);
    assert_says(&refusal(read_folder(&unlike.collect_vec())), "same header");
}
