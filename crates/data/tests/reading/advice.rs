//! Each flag that a message suggests gets the file read rightly, with no further complaint.

use itertools::Itertools;
use roughcov_data::Data;

use crate::support::*;

/// Checks that reading with `flags` suggests `advice`, and reads with both.
#[track_caller]
pub fn follow(content: impl AsRef<[u8]>, flags: &str, advice: &str) -> Data {
    assert_says(&complaint(read(&content, flags)), advice);
    let data = read(&content, &format!("{flags} {advice}")).unwrap();
    assert_eq!(data.warnings, [""; 0]);
    data
}

#[test]
fn naming_columns() {
    let headed = |header| clean().replace("id,time,value", header);
    let with = |names| beside(&clean(), names, |_| "50".into());
    let wide = wide("code", |day| day.to_string());
    for (text, flag, names) in [
        (
            headed("a,b,c"),
            "--id and --time and --value",
            "--id a --time b --value c",
        ),
        (with("b").replace("value", "a"), "give --value", "--value a"),
        (
            with("age").replace("time", "day"),
            "with --time",
            "--time day",
        ),
        (
            beside(&wide, "sex", |_| "f".into()),
            "with --id",
            "--id code",
        ),
        (wide.replace("code", "age"), "with --id", "--id age"),
    ] {
        assert_says(&refusal(read(&text, "")), flag);
        assert_clean(&read(&text, names).unwrap());
    }
    let headed_like_an_id = wide.replace("code", "S0").replace('\n', "\nS");
    assert_clean(&follow(
        headed_like_an_id.trim_end_matches('S'),
        "",
        "--id S0",
    ));
}

#[test]
fn choosing_a_layout() {
    let numbered = wide("id", |day| format!("cd4_{day}"));
    assert_clean(&follow(&numbered, "", "--layout wide"));
    assert_clean(&follow(&numbered, "--value cd4", "--layout wide"));
    assert_clean(&follow(
        wide("id", |day| format!("{day}nm")),
        "",
        "--layout wide",
    ));
    let plain = wide("id", |day| day.to_string());
    let mut without_ids = plain.lines().map(|line| line.split_once(',').unwrap().1);
    assert_clean(&follow(without_ids.join("\n"), "", "--layout wide"));
    for (corner, prefix) in [("time", "S"), ("time", ""), ("wavelength", "S")] {
        assert_clean(&follow(transposed(corner, prefix), "", "--layout columns"));
    }
    assert_says(
        &refusal(read(clean(), "--layout columns")),
        "leave out --layout",
    );
    let flags = "--layout columns --id S1";
    assert_says(
        &refusal(read(transposed("t", "S"), flags)),
        "leave out --id",
    );
}

#[test]
fn choosing_a_variable() {
    for (own, other, last, advice) in [
        ("cd4_#", "rna_#", 10, "--value cd4"),
        ("cd4_#", "rna_#", 5, "--value cd4"),
        ("viral load #", "cd4 #", 10, "--value 'viral load'"),
        ("w#_cd4", "w#_rna", 10, "--value cd4"),
    ] {
        let own = wide("id", |day| own.replace('#', &day.to_string()));
        let mut names = (0..=last).map(|day| other.replace('#', &day.to_string()));
        let text = beside(&own, &names.join(","), |_| vec!["7"; last + 1].join(","));
        assert_clean(&follow(text, "--layout wide", advice));
    }
    for pattern in ["cd4#", "cd4.#"] {
        let text = wide("id", |day| pattern.replace('#', &day.to_string()));
        assert_clean(&follow(text, "--layout wide", "--value cd4"));
    }
}

#[test]
fn stating_the_decimal_mark() {
    let table = |delimiter: &str, values: [&str; 3]| {
        let mut rows = values
            .iter()
            .enumerate()
            .map(|(time, value)| format!("a{delimiter}{time}{delimiter}\"{value}\""));
        format!("id{delimiter}time{delimiter}value\n{}", rows.join("\n"))
    };
    for (delimiter, values, mark, expected) in [
        (",", ["1,250", "2,500", "7"], "comma", [1.25, 2.5, 7.0]),
        (",", ["1,250", "2,500", "7"], "point", [1250.0, 2500.0, 7.0]),
        (",", ["1,250.5", "2.5", "7"], "point", [1250.5, 2.5, 7.0]),
        (";", ["1.250,5", "2,5", "7"], "comma", [1250.5, 2.5, 7.0]),
        (";", ["1.250", "2.500", "7"], "comma", [1250.0, 2500.0, 7.0]),
        (";", ["1.250", "2.500", "7"], "point", [1.25, 2.5, 7.0]),
        (
            "\t",
            ["1.250", "2.500", "987"],
            "comma",
            [1250.0, 2500.0, 987.0],
        ),
        (
            ";",
            ["1.250.000", "2.500", "7"],
            "comma",
            [1.25e6, 2500.0, 7.0],
        ),
    ] {
        let data = follow(table(delimiter, values), "", &format!("--decimal {mark}"));
        assert_eq!(data.curves[0].values(), expected);
    }
    let mixed = refusal(read(table(";", ["0.5", "1.5", "2,5"]), ""));
    assert!(!mixed.contains("--"), "no flag reads both marks: {mixed}");
}

#[test]
fn stating_the_order_of_dates() {
    for (pattern, order) in [
        ("#/03/2024", "dmy"),
        ("03/#/2024", "mdy"),
        ("24/03/#", "ymd"),
        ("202403#", "ymd"),
        ("#032024", "dmy"),
        ("03#2024", "mdy"),
        ("202403#0000", "ymd"),
    ] {
        let name = |day: u32| pattern.replace('#', &format!("{:02}", day + 1));
        for text in [timed(name), wide("id", name)] {
            let data = follow(text, "", &format!("--date-order {order}"));
            assert_clean_at(&data, in_march);
        }
    }
    let months = std::fs::read(fixture("doubtful/packed-months.csv")).unwrap();
    let twin = read_fixture("readable/year-month.means.csv", "").unwrap();
    assert_eq!(rows(&follow(months, "", "--date-order ymd")), rows(&twin));
}

#[test]
fn declaring_missing_values() {
    for (last_rows, advice) in [
        ("3,1,-999", "--missing=-999"),
        ("3,1,9999.0", "--missing=9999"),
        ("3,1,-99.9", "--missing=-99.9"),
        ("3,1,99\n3,2,-9999", "--missing=-9999 --missing=99"),
        ("3,1,9.96921e36", "--missing=9.96921e36"),
        ("3,1,500\n4,1,500\n5,1,500", "--missing=500"),
        ("3,-999,1", "--missing=-999"),
        ("3,1,refused", "--missing=refused"),
        ("3,1,not done", "--missing='not done'"),
        ("3,1,-", "--missing=-"),
        ("3,1,Inf", "--missing=Inf"),
        ("3,unknown,1", "--missing=unknown"),
    ] {
        assert_clean(&follow(format!("{}{last_rows}", clean()), "", advice));
    }
    let dated = timed(|day| format!("2024-03-{:02}", day + 1));
    for code in ["1900-01-01", "0000-00-00"] {
        let data = follow(
            format!("{dated}3,{code},1"),
            "",
            &format!("--missing={code}"),
        );
        assert_clean_at(&data, in_march);
    }
}
