//! Data files as the program meets them. The reading itself is tested in crates/data.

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
fn standard_input_is_read_like_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("data", clean());
    let mut command = sandbox.command("fit - --out fit --no-figures --grid 11");
    let input = std::fs::File::open(sandbox.path("data")).unwrap();
    Ran::of(command.stdin(input))
        .exits(0)
        .says("from standard input");
    assert_eq!(
        sandbox.json("fit/fit.json")["covariance"],
        fitted(clean(), "")["covariance"]
    );
}

#[test]
fn predict_reads_as_the_fit_did() {
    let thousands = |value: f64| (5000.0 + 1000.0 * value).round() as u32;
    let plain = long("id,time,value", |id, day, value| {
        format!("{id},{day},{}", thousands(value))
    });
    let grouped = long("id;time;value", |id, day, value| {
        format!(
            "{id};{day};{}.{:03}",
            thousands(value) / 1000,
            thousands(value) % 1000
        )
    });
    let predictions = |content: String, flags| {
        let (_, sandbox) = fit(content.as_bytes(), flags);
        sandbox.write("at", "id,time\n3,2\n");
        sandbox.succeed("predict fit data --at at").stdout
    };
    assert_eq!(
        predictions(grouped + "3;1;-999\n", "--decimal comma --missing=-999"),
        predictions(plain, "")
    );
}

#[test]
fn a_selection_is_remembered_in_a_format_that_earlier_releases_refuse() {
    let stacked = long("site,id,time,value,test", |id, day, value| {
        format!("x,{id},{day},{value},ALB\nx,{id},{day},90,GLUC")
    });
    let answers = |content: String, flags, at| {
        let (_, sandbox) = fit(content.as_bytes(), flags);
        sandbox.write("at", at);
        let stored: Value = serde_json::from_str(&sandbox.read("fit/fit.json")).unwrap();
        let run = |command| sandbox.succeed(command).stdout.replace("x/", "");
        let answers = ["predict fit data --at at", "scores fit data"].map(run);
        (answers, stored["format_version"].as_u64().unwrap())
    };
    let (plain, version) = answers(clean(), "", "id,time\n3,2\n");
    assert_eq!(version, 1);
    let flags = "--where test=ALB --id site,id";
    assert_eq!(answers(stacked, flags, "site,id,time\nx,3,2\n"), (plain, 3));
}

#[test]
fn data_that_cannot_be_fitted_exit_2_and_write_nothing() {
    let table = |row: fn(u32, u32, f64) -> String| long("id,time,value", row);
    for (content, message) in [
        (
            format!("{}7,3,~0.5\n", clean()),
            "data, line 152, column 3 (value)",
        ),
        (
            table(|id, day, _| format!("{id},{day},2")),
            "every value is 2",
        ),
        (
            table(|_, day, value| format!("1,{day},{value}")),
            "at least two curves",
        ),
        (
            table(|id, day, value| format!("{id},{},{value}", day % 2)),
            "three distinct times",
        ),
        (
            table(|id, day, value| format!("{id}-{day},{day},{value}")),
            "pairs of observations",
        ),
        ("id,time,value\n".to_owned(), "Read 0 observations"),
    ] {
        let (ran, sandbox) = fit(content.as_bytes(), "");
        ran.exits(2).says(message);
        assert_eq!(sandbox.list(""), ["data"]);
    }
}

#[test]
fn a_remembered_header_row_that_is_of_no_use_leaves_a_second_table_named() {
    let table = |subjects: u32| {
        let row = |k: u32| format!("s{},{},{}\n", k / 4, k % 4, k * 7 % 11);
        "id,time,value\n".to_owned() + &String::from_iter((0..4 * subjects).map(row))
    };
    let sandbox = Sandbox::new();
    sandbox.write(
        "two.csv",
        format!("Group A\n{}\nGroup B\n{}", table(5), table(9)),
    );
    sandbox.write(
        "new.csv",
        format!("Group A\n{}\nGroup B\n{}", table(3), table(4)),
    );
    let ran = sandbox.succeed("fit two.csv --header-row 25 --no-figures --out fit");
    assert!(!ran.stderr.contains("another table"));
    sandbox.succeed("scores fit new.csv").says("another table");
}
