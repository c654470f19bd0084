//! Tables that can be read, but may not mean what they would be read as.

use itertools::Itertools;

use crate::support::*;

#[test]
fn a_short_row_is_refused_if_its_cells_seem_shifted() {
    let aged = beside(&clean(), "age", |row| (40 + row % 20).to_string());
    assert_says(&refusal(read(format!("{aged}7,3,50\n"), "")), "line 152");
    let data = read(format!("{aged}31,3,0.5\n"), "").unwrap();
    assert_eq!(data.curves[30].values(), [0.5]);
    assert_says(&data.warnings[0], "line 152");
    let ragged = format!("{}31,1,2\n", wide("id", |day| day.to_string()));
    assert_says(&complaint(read(ragged, "")), "line 32");
}

#[test]
fn a_first_subject_is_not_taken_for_the_times() {
    let row = |id: u32| {
        let values =
            (0..6).map(|visit| format!("{:.2}", 50.0 + f64::from(id * 7 + visit * 2).sin()));
        { values }.join(",")
    };
    for (prefix, flags) in [("S", ""), ("", "--layout wide")] {
        let text = (1..30)
            .map(|id| format!("{prefix}{id},{}\n", row(id)))
            .join("");
        assert_says(&complaint(read(text, flags)), "header");
    }
    let without_ids = (1..30).map(row).join("\n");
    assert_says(&refusal(read(without_ids, "--layout wide")), "header");
    let headless = transposed("time", "S").lines().skip(1).join("\n");
    assert_says(&refusal(read(headless, "--layout columns")), "header");
}

#[test]
fn a_visit_with_no_time_in_its_name_is_named() {
    for (name, prefix) in [
        ("baseline", ""),
        ("Pre", "week"),
        ("week_zero", "week_"),
        ("entry", ""),
    ] {
        let text = wide("id", |day| match day {
            0 => name.to_owned(),
            _ => format!("{prefix}{day}"),
        });
        assert_says(&complaint(read(text, "--layout wide")), name);
    }
    for mark in ["_", "p"] {
        let text = wide("id", |step| match step % 2 {
            0 => format!("h{}", step / 2),
            _ => format!("h{}{mark}5", step / 2),
        });
        assert_says(&refusal(read(text, "--layout wide")), &format!("h0{mark}5"));
    }
}

#[test]
fn digits_that_pack_a_time_are_named() {
    type Spelling = fn(u32) -> String;
    let kinds: [(Spelling, &str); 5] = [
        (
            |step| format!("{}{}", 2019 + step / 4, step % 4 + 1),
            "quarters",
        ),
        (
            |step| format!("{}{:02}", 2019 + step / 4, step % 4 * 13 + 1),
            "weeks",
        ),
        (
            |step| format!("{}.{:02}", 2019 + step / 6, step % 6 * 2 + 1),
            "months",
        ),
        (|step| format!("19{:02}15", step + 1), "dates"),
        (
            |step| format!("{}{:02}", 8 + step / 4, step % 4 * 15),
            "hours and minutes",
        ),
    ];
    for (spelling, kind) in kinds {
        assert_says(&complaint(read(timed(spelling), "")), kind);
    }
    let serials = timed(|day| (45_000 + day).to_string()).replace("time", "date");
    assert_says(&complaint(read(serials, "")), "plain numbers");
}

#[test]
fn other_doubtful_times_are_named() {
    let school_years = timed(|step| format!("{}-{:02}", 2001 + step, step + 2));
    assert_says(&refusal(read(school_years, "")), "spans of two years");
    let overnight = "id,time,value\na,22:00,1\na,23:30,2\na,01:00,3\n";
    assert_says(&complaint(read(overnight, "")), "pass midnight");
    let centuries = "id,time,value\na,30/01/68,1\na,30/01/69,2\n";
    assert_says(&refusal(read(centuries, "")), "write them in full");
}

#[test]
fn ids_that_would_split_or_pool_subjects_are_named() {
    for (id, cause) in [
        ("07", "two subjects"),
        ("7.0", "two subjects"),
        ("1.2E+15", "rounded"),
    ] {
        assert_says(
            &complaint(read(format!("{}{id},1,1\n", clean()), "")),
            cause,
        );
    }
    let merged = "id,time,value\na,1,1\n,2,2\nb,1,3\n,2,4\n";
    assert_says(&refusal(read(merged, "")), "fill it down");
}

#[test]
fn ordinary_numbers_raise_no_doubt() {
    for (start, step) in [
        (1990, 1),
        (0, 100),
        (400, 10),
        (1_700_000_000, 3600),
        (89, 1),
    ] {
        let text = timed(|day| (start + step * day).to_string());
        assert_clean_at(&read(text, "").unwrap(), |day| {
            f64::from(start + step * day)
        });
    }
    for (start, levels) in [(80, 40), (0, 10), (-1, 3), (990, 10)] {
        let text = long("id,time,value", |id, day, _| {
            format!("{id},{day},{}", start + ((id * 7 + day) % levels) as i32)
        });
        assert_eq!(read(text, "").unwrap().warnings, [""; 0]);
    }
    let with_covariates = beside(&wide("id", |day| day.to_string()), "age,sex", |row| {
        format!("{},{}", 30 + row, row % 2)
    });
    assert_clean(&read(with_covariates, "").unwrap());
}

#[test]
fn years_with_fractions_in_a_column_called_date_raise_no_doubt() {
    let dated = |start: f64| {
        let row = |id, day, value| format!("{id},{},{value}", start + f64::from(day) / 8.0);
        complaint(read(long("id,date,value", row), ""))
    };
    assert_eq!(dated(2000.0), "");
    assert_says(&dated(43_000.0), "read as plain numbers");
}

#[test]
fn status_letters_are_dropped_and_counted_but_units_are_not() {
    let text = "geo,1,2,3\nAT,16.5 b,: c,2 bu\nBE,1,2 e,:\n";
    let data = read(text, "").unwrap();
    assert_eq!(data.curves[0].values(), [16.5, 2.0]);
    assert_says(
        &data.account.join("\n"),
        "3 values without the status letters after them: 2 b, 1 e, 1 u",
    );
    assert_eq!(
        read(text.replace(" e", " s"), "").unwrap().curves[1].values(),
        [1.0, 2.0]
    );
    assert_says(
        &refusal(read("id,time,value\na,1,5 m\na,2,500 cm\n", "")),
        "\"5 m\"",
    );
}

#[test]
fn no_cell_that_holds_a_value_is_offered_as_missing() {
    for cell in [
        "16.5 mg",
        "16.5*",
        "<LOD",
        "BLQ",
        "5-10",
        "12%",
        "~3",
        "５．１",
        "2024-03-01",
    ] {
        let message = refusal(read(format!("{}31,1,{cell}\n", clean()), ""));
        assert!(
            message.contains(cell) && !message.contains("--missing"),
            "{message}"
        );
    }
    let words = refusal(read("id,time,value\na,1,yes\na,2,no\n", ""));
    assert!(!words.contains("--missing"), "{words}");
    // A ceiling, and the end of a scale.
    for top in [8.0, 9.0, 99.0, 100.0] {
        let cut = long("id,time,value", |id, day, value| {
            format!("{id},{day},{}", (top + value).min(top))
        });
        assert_eq!(complaint(read(cut, "")), "");
    }
}

#[test]
fn negative_codes_are_told_from_a_low_tail() {
    let with = |value: &dyn Fn(u32, u32, f64) -> f64| {
        complaint(read(
            long("id,time,value", |id, day, it| {
                format!("{id},{day},{}", value(id, day, it))
            }),
            "",
        ))
    };
    let code = |id: u32, day: u32| (id + day).is_multiple_of(9).then(|| -f64::from(1 + id % 2));
    let scale = |id, day, _| code(id, day).unwrap_or(f64::from(1 + (id * day) % 10));
    let measured = |id, day, value: f64| code(id, day).unwrap_or(value.abs());
    assert_says(&with(&scale), "--missing=-2 --missing=-1");
    assert_says(&with(&measured), "--missing=-2 --missing=-1");
    assert_eq!(with(&|_, _, value| (2.0 * value + 3.0).round()), "");
    assert_eq!(with(&|_, _, value| 5.0 * (value + 1.0).round()), "");
    assert_eq!(
        with(&|id, day, _| [-3.0, -2.0, -1.0, 1.0, 2.0, 3.0][(id + day) as usize % 6]),
        ""
    );
}

#[test]
fn each_line_keeps_its_own_encoding() {
    let data = read(b"id,time,value\nZo\xc3\xab,1,1\nZo\xeb,2,2\n", "").unwrap();
    assert_eq!(data.ids, ["Zoë"]);
    assert_says(&data.warnings[0], "line 3");
}
