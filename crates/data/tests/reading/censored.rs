//! Cells that give only a limit, and the way back from an observation to its cell.

use roughcov_data::{Column, Data, ReadOptions, Table};
use roughcov_estimator::Censoring::{Above, Below, Exact};

use crate::support::*;

#[test]
fn limits_are_read_in_every_spelling_and_layout() {
    let cells = ["<1,5", "< 2", "<=3", "≤4", "5,5", ">6", "≥ 7,5"];
    let lines = |line: fn(usize, &str) -> String| -> String {
        let all = cells.iter().enumerate();
        all.map(|(time, cell)| line(time, cell)).collect()
    };
    let texts = |all: &[&str]| Column::Text(all.iter().map(|&text| text.to_owned()).collect());
    let table = Table::new("frame")
        .column("id", texts(&["a"; 7]))
        .column("time", Column::Numbers((0..7).map(f64::from).collect()))
        .column("value", texts(&cells));
    let long = "id;time;value\n".to_owned() + &lines(|time, cell| format!("a;{time};{cell}\n"));
    let columns = "time;a\n".to_owned() + &lines(|time, cell| format!("{time};{cell}\n"));
    let wide = format!("id;0;1;2;3;4;5;6\na;{}\n", cells.join(";"));
    for (data, last) in [
        (read(long, ""), "line 8"),
        (read(wide, ""), "line 2, column 8"),
        (read(columns, "--layout columns"), "line 8, column 2"),
        (Data::read(table, &ReadOptions::default(), false), "row 7"),
    ] {
        let data = data.unwrap();
        assert_eq!(data.curves[0].values(), [1.5, 2.0, 3.0, 4.0, 5.5, 6.0, 7.5]);
        assert_eq!(
            data.curves[0].censoring(),
            [Below, Below, Below, Below, Exact, Above, Above]
        );
        assert_says(
            &data.account.join(" "),
            "Read 6 values as censored (such as \"<1,5\")",
        );
        assert_eq!(data.locations.of(0, 6).unwrap(), last);
    }
}

#[test]
fn a_limit_is_missing_only_if_the_user_says_so() {
    let table = clean() + "31,1,>9999\n31,2,>9999\n31,3,>9999\n";
    assert_eq!(complaint(read(&table, "")), "");
    assert_eq!(read(&table, "--missing 9999").unwrap().curves[30].len(), 3);
    assert!(read(&table, "--missing >9999").unwrap().curves[30].is_empty());
    let message = refusal(read(clean() + "31,1,<LOD\n", ""));
    assert_says(&message, "\"<LOD\" is not a number; write a limit as");
    assert!(!message.contains("missing"), "{message}");
}

#[test]
fn locations_follow_the_order_of_the_curve_past_skipped_lines() {
    let data = read("id,time,value\na,3,1\nb,1,2\n\na,2,NA\na,1,9\na,1,4\n", "").unwrap();
    let lines = [0, 1, 2].map(|index| data.locations.of(0, index).unwrap());
    assert_eq!(lines, ["line 7", "line 6", "line 2"]);
    assert_eq!(data.locations.of(0, 3), None);
}
