//! The table is found among settings, units, notes and other tables.

use itertools::Itertools;

use crate::support::*;

fn layouts() -> [(String, &'static str); 3] {
    [
        (clean(), ""),
        (wide("id", |day| day.to_string()), ""),
        (transposed("Time", "S"), "--layout columns"),
    ]
}

#[test]
fn settings_above_the_table_are_skipped() {
    let many = |count| (0..count).map(|it| format!("Setting {it},{it}\n")).join("");
    for settings in [
        "Instrument,Reader\nDate,2021-05-04\nFilter,600\n\n".to_owned(),
        "Date,2021-05-04,,,,,\nTime,09:30,,,,,\nFilter 1,600,,,,,\nFilter 2,450,,,,,\n".to_owned(),
        "Step,Action,Seconds\nStep 1,Shake,5\nStep 2,Read,9\nNote: a; b; c\n\n".to_owned(),
        format!("Date,2021-05-04\n{}\n", many(70)),
        many(400),
    ] {
        for (table, flags) in layouts() {
            let data = read(format!("{settings}{table}"), flags).unwrap();
            assert_clean(&data);
            assert_says(&data.account.join("\n"), "above the header");
        }
    }
    let unflagged = refusal(read(many(70) + &transposed("Time", "S"), ""));
    assert_says(&unflagged, "line 71");
    assert_says(&unflagged, "--layout columns");
}

#[test]
fn notes_and_other_tables_below_are_skipped_and_counted() {
    for (below, count) in [
        ("Source: the registry, 2021\n", "1 row"),
        ("Notes\nb,break in series\n", "2 rows"),
        ("(150 rows)\n", "1 row"),
        ("# made on 2021-05-04\n", "1 row"),
        ("\nKey\n:,no figure\nEnd Time,12:00\n", "3 rows"),
        ("\nResults\nWell,Max\nA,1.5\nB,2.5\n", "4 rows"),
    ] {
        for (table, flags) in layouts() {
            // There a time in the second cell is a value.
            if below.contains("12:00") && table.starts_with("id,0") {
                continue;
            }
            let data = read(format!("{table}{below}"), flags);
            let data = data.unwrap_or_else(|error| panic!("{below:?}: {error}"));
            assert_says(
                &data.account.join("\n"),
                &format!("Skipped {count} below the table"),
            );
            assert_eq!(rows(&data).len(), 150, "{below:?}");
        }
    }
}

#[test]
fn a_second_table_like_the_first_gets_a_warning_and_can_be_chosen() {
    for (table, flags) in layouts() {
        let text = format!("{table}\nSecond read\n{table}");
        let first = read(&text, flags).unwrap();
        assert_eq!(rows(&first).len(), 150);
        assert_says(&first.warnings.concat(), "--header-row");
        let row = table.lines().count() + 3;
        assert_clean(&read(&text, &format!("{flags} --header-row {row}")).unwrap());
    }
}

#[test]
fn a_damaged_row_is_never_taken_for_a_note() {
    for gap in ["", "\n"] {
        for last in [
            "30",
            "30,4",
            "30;4;1.5",
            "30 4 1.5",
            "30,four,not measured today",
            "Bo Li,4,x",
            "Bo Li,x,1.5",
            "31,1,x\n31,2,y\n31,3,z",
        ] {
            assert_says(
                &refusal(read(format!("{}{gap}{last}\n", clean()), "")),
                "line 15",
            );
        }
        let resumed = format!("{}{gap}Second batch\n31,1,2.5\n31,2,3.5\n", clean());
        assert_says(&refusal(read(resumed, "")), "Second batch");
        let columns = format!("{}{gap}11,broken well\n", transposed("Time", "S"));
        assert_says(&refusal(read(columns, "--layout columns")), "broken well");
        for last in [
            "11x,1,2\n".to_owned(),
            format!("eleven{0}\ntwelve{0}\n", ",1".repeat(30)),
        ] {
            let columns = format!("{}{gap}{last}", transposed("Time", "S"));
            assert_says(&refusal(read(columns, "--layout columns")), "line 1");
        }
    }
    assert_clean(&read(clean().replace('\n', "\n\n"), "").unwrap());
}

#[test]
fn a_row_of_units_goes_to_the_labels() {
    let with = |row: &str| read(clean().replacen('\n', &format!("\n{row}\n"), 1), "");
    for units in [",(days),(mg/L)", "-,days,mg/L", "text,[days],[mg/L]"] {
        let data = with(units).unwrap();
        assert_clean(&data);
        assert_eq!(
            (&*data.format.axis_label(0.0), data.format.value_label()),
            ("time (days)", "value (mg/L)")
        );
    }
    assert_clean(&with(",-,-").unwrap());
    for damaged in ["1,day,mg/L", ",3,mg/L", "x,y1,z"] {
        assert_says(&refusal(with(damaged)), "line 2");
    }
    let units = format!("\nmin{}\n", ",OD".repeat(30));
    assert_clean(
        &read(
            transposed("Time", "S").replacen('\n', &units, 1),
            "--layout columns",
        )
        .unwrap(),
    );
}
