//! The figures of a fit, as a journal would get them.

use std::fs;

use crate::checks::{draw, scattered};
use crate::support::*;

/// Visits are up to a fifth of a week off, and ten of each arm leave after the third.
fn trial() -> Sandbox {
    let visits = (0..).zip(draw(scattered(5), 60, 1));
    let rows = visits.filter_map(|(row, (id, early, value))| {
        let week = f64::from(row % 5) + 0.4 * ((1000.0 * early).fract() - 0.5);
        let (arm, age) = (["control", "treated"][id as usize % 2], id % 7);
        let load = (0.3 * value + 0.2 * week * f64::from(id % 2)).exp();
        (id > 20 || row % 5 < 3).then(|| format!("{id},{week},{arm},{age},{load}\n"))
    });
    let sandbox = Sandbox::new();
    sandbox.write(
        "data.csv",
        "id,week,arm,age,load\n".to_owned() + &String::from_iter(rows),
    );
    sandbox
}

const FIT: &str = "fit data.csv --out fit --grid 21 --formula log(load)~week*(arm+age)|id";

/// Those of a figure, in the order of drawing.
fn texts(sandbox: &Sandbox, name: &str) -> String {
    let svg = sandbox.read(&format!("fit/figures/{name}.svg"));
    let texts = svg.lines().filter(|line| !line.starts_with('<'));
    texts.collect::<Vec<_>>().join("|")
}

#[test]
fn figures_have_labels_keys_and_the_numbers_followed() {
    let sandbox = trial();
    let labels = "--label week=Weeks --label value=Viraemia --label arm=Arm --label age=Años";
    sandbox.succeed(&format!(
        "{FIT} {labels} --back-transform --variance-by arm --svg --pdf"
    ));
    for (name, expected) in [
        (
            "groups",
            "control (n = 30)|treated (n = 30)|95% pointwise|95% simultaneous|Median by Arm",
        ),
        ("groups", "Weeks|Viraemia|Subjects followed|control|30|30|"),
        ("groups", "|20|20|Arm: treated over control"),
        ("groups", "ratio of medians of Viraemia"),
        (
            "effects",
            "95% pointwise|95% simultaneous|Each unit of Años",
        ),
        (
            "variance-by",
            "treated (n = 30)|95% pointwise|Variance by Arm",
        ),
        (
            "centiles",
            "observed|50%|3% and 97%|Centiles for Arm = control",
        ),
        ("curves", "Subjects followed"),
        ("fitted-curves", "extrapolated"),
        ("mean-and-variance", "variance of log(Viraemia)"),
    ] {
        let found = texts(&sandbox, name);
        assert!(found.contains(expected), "no {expected:?} in {found}");
    }
    // A last visit that comes early is no dropout.
    assert_eq!(sandbox.json("fit/fit.json")["dropout"]["remaining"][20], 40);

    let pdf = fs::read(sandbox.path("fit/figures/effects.pdf")).unwrap();
    let pdf = String::from_utf8_lossy(&pdf);
    assert!(pdf.starts_with("%PDF") && !pdf.contains("/Image"));
    assert!(pdf.contains("/FontFile2") && pdf.contains("/ToUnicode"));
}

#[test]
fn a_label_needs_a_column_of_the_fit_and_a_text() {
    let sandbox = trial();
    for (label, expected) in [
        ("wek=Weeks", "it has week, load, age, arm"),
        ("week=", "is empty"),
        ("week", "COLUMN=TEXT"),
    ] {
        sandbox
            .run(&format!("{FIT} --label {label}"))
            .exits(2)
            .says(expected);
    }
}
