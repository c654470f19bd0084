//! However a table was saved, it gives the fit of the clean file or a message that settles it.

use itertools::Itertools;
use serde_json::Value;

use crate::support::*;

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

pub fn long(header: &str, row: impl Fn(u32, u32, f64) -> String) -> String {
    format!(
        "{header}\n{}\n",
        observations()
            .into_iter()
            .map(|(id, day, value)| row(id, day, value))
            .join("\n")
    )
}

pub fn clean() -> String {
    long("id,time,value", |id, day, value| {
        format!("{id},{day},{value}")
    })
}

fn wide(corner: &str, prefix: &str) -> String {
    let all = observations();
    let cell = |id, day| {
        all.iter()
            .find(|row| (row.0, row.1) == (id, day))
            .map_or("NA".to_owned(), |row| row.2.to_string())
    };
    let mut rows =
        (1..=30).map(|id| format!("\"{id}\",{}", (0..=10).map(|day| cell(id, day)).join(",")));
    format!(
        "{corner},{}\n{}",
        (0..=10).map(|day| format!("{prefix}{day}")).join(","),
        rows.join("\n")
    )
}

fn fit(content: &[u8], flags: &str) -> (Ran, Sandbox) {
    let sandbox = Sandbox::new();
    sandbox.write("data", content);
    (
        sandbox.run(format!("fit data --out fit --no-figures --grid 11 {flags}").trim()),
        sandbox,
    )
}

#[track_caller]
fn fitted(content: impl AsRef<[u8]>, flags: &str) -> Value {
    let (ran, sandbox) = fit(content.as_ref(), flags);
    ran.exits(0);
    sandbox.json("fit/fit.json")
}

#[test]
fn every_way_of_saving_a_table_gives_the_same_fit() {
    let clean = clean();
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect_vec();
    let european = clean.replace(',', ";").replace('.', ",");
    let latin: Vec<u8> = long("id,time,value", |id, day, value| {
        format!("Jos\u{e9} {id},{day},{value}")
    })
    .chars()
    .map(|c| c as u8)
    .collect();
    let numbered = |separator: &str| {
        clean
            .lines()
            .skip(1)
            .zip(1..)
            .map(|(line, row)| format!("\"{row}\",{line}").replace(',', separator))
            .join("\n")
    };
    let cases: Vec<(Vec<u8>, &str)> = vec![
        (
            format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
            "",
        ),
        (clean.replace('\n', "\r").into(), ""),
        (utf16(format!("\u{feff}{}", clean.replace(',', "\t"))), ""),
        (utf16(clean.clone()), ""),
        (latin, ""),
        (format!("sep=;\n{european}").into(), ""),
        (
            format!(
                "Trial 7, by time\n,,\nExported,today,noon\n\n{}",
                clean.replace('\n', "\n\n,,\n")
            )
            .into(),
            "",
        ),
        (
            edited(&clean, "id,time,value", " Subject ID , Time (days),VALUE ").into(),
            "",
        ),
        (
            edited(&clean, "id,time,value", "who,when,cd4").into(),
            "--id who --time WHEN",
        ),
        (format!("\"\",id,time,value\n{}", numbered(",")).into(), ""),
        (format!("id time value\n{}", numbered(" ")).into(), ""),
        (
            long("note,y,id,t", |id, day, value| {
                format!("\"a; b,\nc\",{value},{id},{day}")
            })
            .into(),
            "",
        ),
        (
            format!(
                "id,time,value\n{}",
                clean.lines().skip(1).sorted().rev().join("\n")
            )
            .into(),
            "",
        ),
        (format!("{clean}31,4,NA\n5,,1.5\n6,3,\n").into(), ""),
        (wide("\"\"", "").into(), ""),
        (wide("", "").replace('\n', ",\n").into(), ""),
        (format!("My study\n{}", wide("patient", "")).into(), ""),
        (wide("id", "cd4_").into(), "--layout wide"),
        (
            (wide("id", "week-") + "\n")
                .replace('\n', ",7\n")
                .replacen(",7\n", ",bmi2\n", 1)
                .into(),
            "--layout wide",
        ),
        (
            long("id,date,value", |id, day, value| {
                format!(
                    "{id},2024{:04},{value}",
                    if day < 5 { 127 + day } else { 196 + day }
                )
            })
            .into(),
            "",
        ),
        (
            include_bytes!("../fixtures/pandas.parquet").into(),
            "--time lag",
        ),
        (
            long("id,date,value", |id, day, value| {
                format!("{id},2024-03-{:02},{value}", day + 1)
            })
            .into(),
            "",
        ),
        (
            long("id,date,value", |id, day, value| {
                format!("{id},{}/3/2024,{value}", day + 9)
            })
            .into(),
            "",
        ),
        (
            long("id,date,value", |id, day, value| {
                format!("{id},3/{}/2024,{value}", day + 1)
            })
            .into(),
            "--date-order mdy",
        ),
        (include_bytes!("../fixtures/pandas.parquet").into(), ""),
    ];
    let expected = fitted(&clean, "");
    for (index, (content, flags)) in cases.into_iter().enumerate() {
        let actual = fitted(content, flags);
        for key in [
            "mean",
            "covariance",
            "noise_sd",
            "curves",
            "observations",
            "eigenvalues",
        ] {
            assert_eq!(actual[key], expected[key], "{key} of case {index}");
        }
    }
}

#[test]
fn units_of_time_and_value_only_rescale_the_fit() {
    let expected = numbers(&fitted(clean(), "")["covariance"]);
    for (start, step, level, factor) in [(-20.0, 1.0, 1e6, 1.0), (1.7e9, 3600.0, 0.0, 1e-6)] {
        let text = long("id,time,value", |id, day, value| {
            format!(
                "{id},{},{:e}",
                start + step * f64::from(day),
                level + factor * value
            )
        });
        let actual = numbers(&fitted(text, "")["covariance"])
            .iter()
            .map(|entry| entry / (factor * factor))
            .collect_vec();
        assert_close(&actual, &expected, 1e-7);
    }
}

#[test]
fn times_can_count_from_each_first_visit() {
    let first = |id: u32| {
        observations()
            .iter()
            .filter(|row| row.0 == id)
            .map(|row| row.1)
            .min()
            .unwrap()
    };
    let relative = long("id,time,value", |id, day, value| {
        format!("{id},{},{value}", day - first(id))
    });
    let dated = long("id,time,value", |id, day, value| {
        format!("{id},{}-05-{:02}T06:00:00Z,{value}", 1990 + id, day + 1)
    });
    assert_eq!(
        fitted(dated, "--from-first-visit")["covariance"],
        fitted(relative, "")["covariance"]
    );
}

#[test]
fn skipped_cells_are_counted() {
    let (ran, _) = fit(
        format!("{}31,4,NA\n5,,1.5\n6,3,\n32,1,1\n", clean()).as_bytes(),
        "",
    );
    ran.exits(0)
        .says("Read 151 observations of 31 subjects")
        .says("Skipped 2 missing values (empty or NA), the first on line 152")
        .says("Skipped 1 missing time")
        .says("no observation: 1 subject");
}

#[test]
fn faults_and_doubts_name_their_cause() {
    let clean = clean();
    for (content, message) in [
        (
            format!("{clean}Total,750,12\n"),
            "line 152, column 1 (id): \"Total\" looks like a summary",
        ),
        (
            format!("{clean}\n\n7,3,<0.5\n"),
            "data, line 154, column 3 (value): \"<0.5\" is not a number",
        ),
        (
            format!("{clean}7,3,Inf\n"),
            "line 152, column 3 (value): \"Inf\" is not a finite number",
        ),
        (
            format!("{clean}7,3,1,5\n"),
            "line 152: the header has 3 cells, but this row has 4",
        ),
        (
            format!("{clean}7,3"),
            "line 152: the header has 3 cells, but this row has 2",
        ),
        (
            format!("{clean}\"7,3,1\n8,3,1\n"),
            "line 152: a quotation mark is opened and never closed",
        ),
        (
            format!("{clean}7,2024-01-01,1\n"),
            "is a date, but the first time is a number",
        ),
        (
            long("id,time,value", |id, day, _| {
                format!("{id},{day},\"{id},250\"")
            }),
            "give --decimal comma or --decimal point",
        ),
        (
            long("id,date,value", |id, day, value| {
                format!("{id},3/{}/2024,{value}", day + 1)
            }),
            "give --date-order",
        ),
        (
            long("id,time,a,b", |id, day, value| {
                format!("{id},{day},{value},1")
            }),
            "give --value",
        ),
        (
            long("id,day,age,y", |id, day, value| {
                format!("{id},{day},50,{value}")
            }),
            "name one with --time",
        ),
        (edited(&clean, "id,time,value\n", ""), "Add a header"),
        (wide("id", "week_"), "give --layout wide"),
        (wide("time", ""), "Transpose the table"),
        (
            long("id,time,value", |id, day, _| format!("{id},{day},2")),
            "every value is 2",
        ),
        (
            long("id,time,value", |_, day, value| format!("1,{day},{value}")),
            "at least two curves",
        ),
        (
            long("id,time,value", |id, day, value| {
                format!("{id},{},{value}", day % 2)
            }),
            "three distinct times",
        ),
        (
            long("id,time,value", |id, day, value| {
                format!("{id}-{day},{day},{value}")
            }),
            "pairs of observations",
        ),
        ("id,time,value\n".to_owned(), "Read 0 observations"),
        (" \n".to_owned(), "data is empty"),
        ("PK\u{3}\u{4}....".to_owned(), "Excel workbook"),
        ("PAR1 and no more".to_owned(), "not a readable Parquet file"),
    ] {
        let (ran, sandbox) = fit(content.as_bytes(), "");
        ran.exits(2).says(message);
        assert_eq!(sandbox.list(""), ["data"]);
    }
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("huge.csv"))
        .unwrap()
        .set_len(2 << 30)
        .unwrap();
    sandbox
        .run("fit huge.csv --out fit")
        .exits(2)
        .says("limit of 1 GiB");
}
