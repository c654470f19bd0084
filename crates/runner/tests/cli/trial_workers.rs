//! Other programs as the methods and processes of a trial.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::*;
use crate::trials::{QUICK, TRIAL, moments, replayed, with_method};

#[test]
fn a_worker_gets_the_covariates_and_its_effects_and_tests_are_measured() {
    let sandbox = with_method(
        TRIAL,
        "estimator = \"command\"\ncommand = [\"sh\", \"worker.sh\"]",
    );
    let answer = |effects: Value, tests: Value| {
        let reply = json!({"mean": vec![0; 4], "covariance": vec![[1; 4]; 4], "noise_sd": 0.3, "effects": effects, "tests": tests});
        let script = format!(
            "while read -r line; do printf '%s' \"$line\" > request.json; echo '{reply}'; done"
        );
        sandbox.write("worker.sh", script);
        sandbox.run("run s.toml --no-figures --out out")
    };
    // The truth is 0, 2/3, 4/3 and 2.
    let effect = json!({"estimate": 1, "lower": [-1, 0, 0, 0], "upper": [1, 1, 1, 3], "band": {"lower": 0, "upper": 2}});
    answer(
        json!({"arm[treated]": effect}),
        json!({"arm": {"p_any": 0.04, "p_changes": 0.06}}),
    )
    .exits(0);
    let (fits, data) = replayed(&sandbox, 0);
    for (metric, expected) in [
        ("rejected_any", 1.0),
        ("rejected_changes", 0.0),
        ("effect_error", f64::sqrt(11.0 / 27.0)),
        ("coverage_effect", 0.75),
        ("width_effect", 1.75),
        ("coverage_effect_band", 1.0),
    ] {
        assert_close(&[number(&fits[0], metric)], &[expected], 1e-12);
    }
    let request = sandbox.json("request.json");
    assert_eq!(
        request["terms"][1],
        json!({"name": "age", "coefficients": ["age"], "curve": false})
    );
    assert_eq!(
        (&request["tested"], &request["visits"]),
        (&json!("arm"), &request["grid"])
    );
    let sent = |name: &str| -> Vec<f64> {
        let curves = request["curves"].as_array().unwrap().iter();
        curves
            .flat_map(|curve| numbers(&curve["covariates"][name]))
            .collect()
    };
    assert_eq!(
        sent("age"),
        Vec::from_iter(data.iter().map(|row| number(row, "age")))
    );
    assert_eq!(
        sent("arm[treated]"),
        Vec::from_iter(data.iter().map(|row| f64::from(row["arm"] == "treated")))
    );

    answer(Value::Null, Value::Null).exits(0);
    for (effects, tests, message) in [
        (
            json!({"arm": {"estimate": 1}}),
            Value::Null,
            "must hold \"arm[treated]\"",
        ),
        (
            json!({"arm[treated]": {"estimate": [1, 2]}}),
            Value::Null,
            "a list of 4",
        ),
        (
            json!({"arm[treated]": {"estimate": 1, "lower": 0}}),
            Value::Null,
            "come with its `upper`",
        ),
        (
            Value::Null,
            json!({"p_any": 0.5}),
            "`tests` must hold \"arm\"",
        ),
        (
            Value::Null,
            json!({"arm": {"p_any": 5}}),
            "`tests.arm.p_any` must be",
        ),
    ] {
        answer(effects, tests).exits(1).says(message);
    }
}

#[test]
fn a_generator_gives_the_paths_and_the_design_adds_the_effects() {
    let study = edited(
        TRIAL,
        "\"factors\"\nfunctions = [1]",
        "\"command\"\ncommand = [\"sh\", \"paths.sh\"]",
    );
    let sandbox = with_method(&edited(&study, "r = 4", "r = 4\nnoise_sd = 0"), QUICK);
    let truth = json!({"mean": vec![7; 301], "covariance": vec![vec![1; 301]; 301]});
    let curves = json!({"curves": vec![json!({"values": vec![7; 4]}); 40]});
    let script = format!(
        "while read -r line; do case $line in *truth*) echo '{truth}';; *) echo '{curves}';; esac; done"
    );
    sandbox.write("paths.sh", script);
    sandbox.simulate("out");
    for row in replayed(&sandbox, 0).1 {
        let effect = f64::from(row["arm"] == "treated") * 2.0 * number(&row, "time");
        assert_close(
            &[number(&row, "value")],
            &[7.0 + effect + 0.5 * number(&row, "age")],
            1e-12,
        );
    }
}

/// With complete visits and a mean for each, every mixed model gives the difference of the arms' means.
#[test]
fn the_adapters_that_are_installed_give_the_differences_of_a_balanced_trial() {
    for (model, package) in [("nlme", "nlme"), ("lme4", "lmerTest"), ("mmrm", "mmrm")] {
        let load = format!("library(jsonlite); library({package})");
        let probe = Command::new("Rscript").args(["-e", &load]).output();
        if !probe.is_ok_and(|ran| ran.status.success()) {
            eprintln!("{model} is skipped: it needs R with jsonlite and {package}");
            continue;
        }
        let study = edited(TRIAL, "covariate = [{ name = \"age\", effect = 0.5 }]", "");
        let method = format!(
            "estimator = \"command\"\ncommand = [\"Rscript\", \"builtin:mixed.R\", \"{model}\"]"
        );
        let sandbox = with_method(&study, &method);
        sandbox.simulate("out");
        let (fits, data) = replayed(&sandbox, 0);
        let arms = |visit| {
            ["treated", "control"].map(|arm| moments(&data, arm, visit, |row| number(row, "value")))
        };
        let differences = [0, 1, 2, 3].map(arms).map(|[a, b]| a[0] - b[0]);
        let found = &sandbox.json("again/estimates.json")["methods"]["command"];
        assert_close(&numbers(&found["effect"]["estimate"]), &differences, 1e-6);
        // Near that of a t test on 38 degrees of freedom.
        let [a, b] = arms(1);
        let width = 2.0 * 2.024 * a[1].hypot(b[1]) / 19f64.sqrt();
        assert_close(&[number(&fits[0], "width_effect") / width], &[1.0], 0.1);
        assert!(number(&fits[0], "width_effect_band") > number(&fits[0], "width_effect"));
        assert!(number(&fits[0], "p_changes") < 1e-6, "{fits:?}");
    }
}
