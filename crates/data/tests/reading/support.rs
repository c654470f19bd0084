use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Parser;
use itertools::Itertools;
use roughcov_base::BadInput;
use roughcov_data::{Data, Format, Input, ReadOptions, Selection};
use tempfile::TempDir;

/// Thirty subjects, each on five of the days 0 to 10.
pub fn observations() -> Vec<(u32, u32, f64)> {
    let observe = |(id, visit): (u32, u32)| {
        let day = (id * 3 + visit * (1 + id % 4)) % 11;
        let value = f64::from(id).sin() * f64::from(2 + day) / 4.0
            + f64::from(id * id + 7 * visit).cos() / 3.0;
        (id, day, (value * 1e4).round() / 1e4)
    };
    (1..=30).cartesian_product(0..5).map(observe).collect()
}

pub fn value_at(id: u32, day: u32) -> Option<f64> {
    let mut all = observations().into_iter();
    all.find(|row| (row.0, row.1) == (id, day)).map(|row| row.2)
}

pub fn long(header: &str, row: impl Fn(u32, u32, f64) -> String) -> String {
    let rows = observations().into_iter();
    let mut rows = rows.map(|(id, day, value)| row(id, day, value));
    format!("{header}\n{}\n", rows.join("\n"))
}

pub fn clean() -> String {
    timed(|day| day.to_string())
}

/// The clean table, with each day written by `time`.
pub fn timed(time: impl Fn(u32) -> String) -> String {
    long("id,time,value", |id, day, value| {
        format!("{id},{},{value}", time(day))
    })
}

fn cell(id: u32, day: u32) -> String {
    value_at(id, day).map_or("NA".to_owned(), |value| value.to_string())
}

/// A row for each subject, and a column called `name(day)` for each day.
pub fn wide(corner: &str, name: impl Fn(u32) -> String) -> String {
    let row = |id| format!("{id},{}\n", (0..=10).map(|day| cell(id, day)).join(","));
    let rows = (1..=30).map(row).join("");
    format!("{corner},{}\n{rows}", (0..=10).map(name).join(","))
}

/// A row for each day, and a column called `prefix` and the id for each subject.
pub fn transposed(corner: &str, prefix: &str) -> String {
    let row = |day| format!("{day},{}\n", (1..=30).map(|id| cell(id, day)).join(","));
    let names = (1..=30).map(|id| format!("{prefix}{id}")).join(",");
    format!("{corner},{names}\n{}", (0..=10).map(row).join(""))
}

/// `table` with more columns, whose cells come from the number of the row.
pub fn beside(table: &str, names: &str, cells: impl Fn(usize) -> String) -> String {
    let line = |(row, line): (usize, &str)| match row {
        0 => format!("{line},{names}\n"),
        _ => format!("{line},{}\n", cells(row)),
    };
    table.lines().enumerate().map(line).collect()
}

pub fn options(flags: &str) -> ReadOptions {
    parsed(flags).0
}

/// What the program makes of these flags, which are split at spaces outside quotes.
fn parsed(flags: &str) -> (ReadOptions, Selection) {
    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        options: ReadOptions,
        #[command(flatten)]
        selection: Selection,
    }
    let mut is_quoted = false;
    let words = flags.split(|c| {
        is_quoted ^= c == '\'';
        c == ' ' && !is_quoted
    });
    let words = words.filter(|word| !word.is_empty());
    let words = words.map(|word| word.replace('\'', ""));
    let line = Line::try_parse_from([String::new()].into_iter().chain(words)).unwrap();
    (line.options, line.selection)
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(name)
}

/// A file that lasts as long as this does.
pub struct Saved(TempDir);

impl Saved {
    pub fn new(content: impl AsRef<[u8]>) -> Self {
        let saved = Self(tempfile::tempdir().unwrap());
        std::fs::write(saved.path(), content).unwrap();
        saved
    }

    pub fn path(&self) -> PathBuf {
        self.0.path().join("data")
    }
}

pub fn read(content: impl AsRef<[u8]>, flags: &str) -> Result<Data> {
    read_input(Saved::new(content).path(), flags)
}

pub fn read_fixture(name: &str, flags: &str) -> Result<Data> {
    read_input(fixture(name), flags)
}

pub fn read_input(input: impl Into<Input>, flags: &str) -> Result<Data> {
    let (options, selection) = parsed(flags);
    Data::read(input.into().selecting(selection), &options, false)
}

/// The format of a fit, after it has been stored.
pub fn format_of(content: impl AsRef<[u8]>, flags: &str) -> Format {
    let stored = serde_json::to_string(&read(content, flags).unwrap().format).unwrap();
    serde_json::from_str(&stored).unwrap()
}

pub fn read_like(content: impl AsRef<[u8]>, flags: &str, fit: &Format) -> Result<Data> {
    let (saved, (options, selection)) = (Saved::new(content), parsed(flags));
    Data::read_like(
        Input::from(saved.path()).selecting(selection),
        &options,
        fit,
    )
}

#[track_caller]
pub fn refusal<T: std::fmt::Debug>(result: Result<T>) -> String {
    let error = result.unwrap_err();
    assert!(error.is::<BadInput>(), "{error:#}");
    format!("{error:#}")
}

/// The refusal, or else the warnings.
#[track_caller]
pub fn complaint(result: Result<Data>) -> String {
    match result {
        Ok(data) => data.warnings.join("\n"),
        refused => refusal(refused),
    }
}

#[track_caller]
pub fn assert_says(message: &str, part: &str) {
    assert!(message.contains(part), "no {part:?} in {message:?}");
}

/// Each observation's id, time and value, in the order of the subjects and their times.
pub fn rows(data: &Data) -> Vec<(&str, f64, f64)> {
    let subjects = data.ids.iter().zip(&data.curves);
    subjects
        .flat_map(|(id, curve)| {
            let pairs = curve.times().iter().zip(curve.values());
            pairs.map(|(&time, &value)| (id.as_str(), time, value))
        })
        .collect()
}

/// The data are the clean observations, with each day at `time(day)`. An id may have a prefix.
#[track_caller]
pub fn assert_clean_at(data: &Data, time: impl Fn(u32) -> f64) {
    let number = |id: &str| {
        let digits = id.trim_start_matches(|c: char| !c.is_ascii_digit());
        digits.parse::<u32>().unwrap()
    };
    let actual = rows(data).into_iter().sorted_by_key(|row| number(row.0));
    let expected = observations().into_iter();
    let expected = expected.sorted_by_key(|row| (row.0, row.1));
    assert_eq!(actual.len(), expected.len(), "{:?}", data.account);
    for (row, (id, day, value)) in actual.zip(expected) {
        assert_eq!((number(row.0), row.2), (id, value), "{:?}", data.account);
        assert!(
            (row.1 - time(day)).abs() < 1e-9,
            "day {day} is at {}, not {}: {:?}",
            row.1,
            time(day),
            data.account
        );
    }
    assert_eq!(data.warnings, [""; 0]);
}

#[track_caller]
pub fn assert_clean(data: &Data) {
    assert_clean_at(data, f64::from);
}

/// 2024-03-01, in days since 1970-01-01.
pub const MARCH: f64 = 19_783.0;

pub fn in_march(day: u32) -> f64 {
    MARCH + f64::from(day)
}
