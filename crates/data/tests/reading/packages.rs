//! The files of statistics packages, as haven, pyreadstat, pandas, polars and R write them.

use itertools::Itertools;
use roughcov_data::Data;

use crate::support::*;

const STATA: [&str; 4] = [
    "pandas-114.dta",
    "pandas-117.dta",
    "pandas-118.dta",
    "pandas-119.dta",
];
const SPSS: [&str; 3] = ["plain.sav", "bytes.sav", "zlib.zsav"];
const SAS: [&str; 3] = ["five.xpt", "eight.xpt", "haven.sas7bdat"];
const R: [&str; 3] = ["xz.rds", "bzip2.rds", "table.rds"];
const FEATHER: [&str; 2] = ["lz4.feather", "zstd.feather"];

fn open(name: &str, flags: &str) -> Data {
    read_fixture(&format!("packages/{name}"), flags).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn numbers_texts_and_dates_are_those_that_were_written() {
    for name in [&STATA[..], &SPSS, &SAS, &R, &FEATHER, &["haven-8.dta"]].concat() {
        assert_clean(&open(name, ""));
        let named = open(name, "--id name --time on_day");
        assert_clean_at(&named, in_march);
        assert_eq!(named.ids[0], "Zoë 1", "{name}");
        assert_clean_at(&open(name, "--time instant"), |day| in_march(day) + 0.25);
    }
    for name in [&SPSS[..], &SAS, &R].concat() {
        let clock = open(name, "--time clock");
        assert_clean(&clock);
        assert_eq!(clock.format.unit.unwrap(), "hours");
    }
    assert_clean(&open("polars.feather", "--id name"));
    assert_clean(&open("lz4.feather", "--id factor"));
    assert_clean(&open("pandas-118.dta", "--value single"));
    assert_eq!(
        open("bytes.sav", "--id a_long_name").ids[29],
        "x".repeat(300) + "30"
    );
}

#[test]
fn a_period_is_its_first_day() {
    let months = read(timed(|day| format!("2024-{:02}-01", day + 1)), "").unwrap();
    let times = |data: &Data| rows(data).iter().map(|row| row.1).collect_vec();
    for name in ["pandas-118.dta", "zstd.feather"] {
        assert_eq!(times(&open(name, "--time in_month")), times(&months));
    }
    for frequency in "Y Y-JUN Q Q-MAR M W W-WED D h min".split(' ') {
        let [periods, starts] = ["periods.parquet", "periods.csv"]
            .map(|name| open(name, &format!("--time {frequency}")));
        assert_eq!(rows(&periods), rows(&starts), "{frequency}");
    }
}

#[test]
fn labels_name_the_axes_the_ids_and_the_levels() {
    for name in [&STATA[..], &SPSS, &SAS, &R].concat() {
        let format = open(name, "").format;
        assert_eq!(
            (&*format.axis_label(0.0), format.value_label()),
            ("Days on study", "Albumin (g/L)"),
            "{name}"
        );
    }
    for name in ["haven-8.dta", "plain.sav", "xz.rds"] {
        for flags in ["--where arm=placebo", "--where arm=0"] {
            assert_eq!(open(name, flags).ids[..2], ["S2", "S4"]);
        }
        let coded = open(name, "--time visit");
        assert_says(
            &coded.warnings[0],
            r#"codes of "visit", and not its labels: 1 for "Day 0""#,
        );
        assert_says(
            &open(name, "--value answer").warnings.concat(),
            r#""Refused" (9)"#,
        );
    }
}

#[test]
fn declared_missing_values_are_skipped_and_listed() {
    let account = open("bytes.sav", "").account.join("\n");
    assert_says(&account, r#"90 to 99, -9 in "value""#);
    assert_says(&account, "Skipped 2 missing values");
    assert_says(&open("xz.rds", "").account.join("\n"), "90 and above");
}

#[test]
fn a_column_of_r_is_read_by_its_class_or_refused() {
    for name in ["xz.rds", "bzip2.rds"] {
        for flags in [
            "--id factor",
            "--id latin",
            "--id deferred",
            "--time lasted",
        ] {
            assert_clean(&open(name, flags));
        }
        assert_eq!(open(name, "--id latin").ids[0], "Zoë 1");
        assert_eq!(
            open(name, "--id huge").ids[1],
            ((1_u64 << 60) + 2).to_string()
        );
        assert_eq!(
            open(name, "--time counted").curves[1].times(),
            [6.0, 7.0, 8.0, 9.0, 10.0]
        );
    }
    for (name, flags, cause) in [
        ("xz.rds", "--time period", "the class Period"),
        ("xz.rds", "--value listed", "a list"),
        ("lz4.feather", "--value listed", "a list"),
        ("matrix.rds", "", "not a data frame"),
        ("plain.sav", "--header-row 2", "names its own columns"),
    ] {
        assert_says(
            &refusal(read_fixture(&format!("packages/{name}"), flags)),
            cause,
        );
    }
}

#[test]
fn parquet_keeps_large_decimal_ids_and_checks_its_pages() {
    let data = open("checksums.parquet", "");
    assert_eq!(
        (data.ids.len(), &data.ids[0]),
        (30, &((1_u64 << 60) + 1).to_string())
    );
    let mut bytes = std::fs::read(fixture("packages/checksums.parquet")).unwrap();
    let value = observations()[40].2.to_le_bytes();
    let at = bytes.windows(8).position(|window| window == value).unwrap();
    bytes[at + 5] ^= 1;
    assert_says(&refusal(read(bytes, "")), "checksum");
}

#[test]
fn a_stated_size_beyond_the_limits_is_refused_before_it_is_read() {
    let mut spss = std::fs::read(fixture("packages/bytes.sav")).unwrap();
    spss[80..84].copy_from_slice(&30_000_000_i32.to_le_bytes());
    assert_says(&refusal(read(spss, "")), "too large");
    let mut feather = std::fs::read(fixture("packages/zstd.feather")).unwrap();
    let frame = feather
        .windows(4)
        .position(|it| it == [0x28, 0xb5, 0x2f, 0xfd])
        .unwrap();
    feather[frame - 8..frame].copy_from_slice(&(1_u64 << 40).to_le_bytes());
    assert_says(&refusal(read(feather, "")), "limit of 1 GiB");
}

#[test]
fn the_weights_of_an_spss_file_get_a_warning() {
    let mut bytes = std::fs::read(fixture("packages/plain.sav")).unwrap();
    // The header's number of the variable that weights the rows.
    bytes[76] = 1;
    assert_says(
        &read(bytes, "").unwrap().warnings.concat(),
        "weights its rows by \"id\"",
    );
}

#[test]
fn a_feather_file_with_a_name_twice_is_refused() {
    let twice = read_fixture("packages/name-twice.feather", "");
    assert_says(&refusal(twice), "several columns have one name");
}
