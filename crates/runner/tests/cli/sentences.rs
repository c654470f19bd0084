//! Numbers in sentences are as a person would write them.

use crate::checks::{Visit, changed, draw, fit, scattered};

/// Refuses a signed zero, and a number with more than seven digits after its leading zeros.
#[track_caller]
fn scan(text: &str) {
    // Neither pictures nor the command that made them are sentences.
    let lines = text
        .lines()
        .filter(|line| !line.contains("base64") && !line.contains("<pre>"));
    for line in lines {
        for word in line.split(|c: char| !c.is_ascii_digit() && !".-".contains(c)) {
            let word = word.trim_end_matches('.');
            let Ok(value) = word.parse::<f64>() else {
                continue;
            };
            let digits = word.replace(['.', '-'], "");
            let is_long = word.contains('.') && digits.trim_start_matches('0').len() > 7;
            let is_signed_zero = value == 0.0 && word.starts_with('-');
            assert!(!is_long && !is_signed_zero, "{word} in {line}");
        }
    }
}

/// Every time and value has seventeen digits.
fn awkward() -> Vec<Visit> {
    let visits = draw(scattered(5), 60, 1).into_iter();
    visits
        .map(|(id, time, value)| (id, 14.105_407_255 * time, value / 3.0))
        .collect()
}

#[test]
fn no_sentence_has_a_long_number_or_a_signed_zero() {
    let with = |extra: &[Visit]| [&awkward(), extra].concat();
    let zeros = (1..=60).map(|id| (id, -0.0, -0.0)).collect::<Vec<_>>();
    let mut apart = awkward();
    apart.retain(|visit| !(3.0..10.0).contains(&visit.1));
    let cases = [
        (
            with(&[(7, 22.0 / 7.0, 1000.0 / 7.0)]),
            "",
            "142.857… at time 3.14285…",
        ),
        (
            with(&[(7, 1.0, 1000.0 / 7.0)]),
            "triangle",
            "value 142.857… alone",
        ),
        (
            with(&[(7, 1000.0 / 7.0, 0.1)]),
            "triangle",
            "time 142.857… of subject",
        ),
        (with(&zeros), "", "the value 0 at time 0."),
        (
            changed(&awkward(), |it| it.2.min(1.0 / 7.0)),
            "triangle",
            "--above 0.14285",
        ),
        (
            apart,
            " --trim 0.123456789,13.987654321 --domain -5.123456789,20",
            "Trimmed to 0.13 to 13.98",
        ),
    ];
    for (visits, flags, expected) in cases {
        let flags = match flags {
            "triangle" => "triangle --bandwidth 0.5 --mean-bandwidth 0.2".to_owned(),
            more => format!("likelihood{more}"),
        };
        let (sandbox, ran) = fit(&visits, &format!("--no-figures --estimator {flags}"));
        let said = format!(
            "{}{}{}",
            ran.stdout,
            ran.stderr,
            sandbox.read("fit/report.html")
        );
        scan(&said);
        assert!(said.contains(expected), "no {expected:?} in {said}");
    }
}

#[test]
fn nor_has_an_error_or_a_warning_of_new_data() {
    let (sandbox, _) = fit(
        &awkward(),
        "--no-figures --estimator likelihood --tails normal",
    );
    let long = 1000.0 / 7.0;
    sandbox.write(
        "new.csv",
        format!("id,time,value\n1,{},{long}\n1,{long},0\n", 1.0 / 3.0),
    );
    let same = (0..12).map(|row| format!("{},{},{long}\n", row / 4, row % 4));
    sandbox.write(
        "same.csv",
        "id,time,value\n".to_owned() + &String::from_iter(same),
    );
    for (command, expected) in [
        ("scores fit new.csv", "value 142.857… at time 0.333333…"),
        (
            "predict fit data.csv --at new.csv",
            "time 142.857… is outside",
        ),
        (
            "estimate fit mean --at 142.857142857142",
            "time 142.857… is outside",
        ),
        (
            "fit data.csv --out other --domain 1.123456789,5",
            "outside the domain, 1.124 to 5",
        ),
        (
            "fit data.csv --out other --transform log",
            "the first being -0.",
        ),
        ("fit same.csv --out other", "every value is 142.857…"),
    ] {
        scan(&sandbox.run(command).says(expected).stderr);
    }
}
