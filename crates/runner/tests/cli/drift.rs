//! The gate passes on the same results, and fails on anything else.

use roughcov_estimator::LIKELIHOOD_REVISION;
use serde_json::{Value, json};

use crate::support::*;

const BASELINE: &str = "results/baselines/tiny.json";

fn blessed(study: &str) -> Sandbox {
    let sandbox = Sandbox::with_study(study);
    sandbox
        .run("check s.toml")
        .exits(2)
        .says("there is no baseline");
    sandbox.succeed("check s.toml --bless");
    sandbox.succeed("check s.toml").says("No drift");
    sandbox
}

#[test]
fn half_a_percent_of_bandwidth_is_drift_and_rounding_is_not() {
    let sandbox = blessed(STUDY);
    sandbox.write("s.toml", edited(STUDY, "0.4", "0.402"));
    let ran = sandbox
        .run("check s.toml")
        .exits(1)
        .says("method[triangle].bandwidth was 0.4, and is now 0.402")
        .says("change in se");
    assert!(!ran.stdout.contains("square"));
    sandbox.write("s.toml", edited(STUDY, "0.4", "0.400000000001"));
    sandbox.succeed("check s.toml").says("Changed setting");
}

#[test]
fn rows_are_matched_by_name_and_must_all_be_there() {
    let sandbox = blessed(STUDY);
    sandbox.write("s.toml", edited(STUDY, "[4, 8]", "[8, 4]"));
    sandbox.succeed("check s.toml");
    for (old, new) in [
        ("[4, 8]", "4"),
        ("[4, 8]", "[4, 8, 9]"),
        ("orders = 3", "orders = 2"),
        ("bandwidth = 0.4", "bandwidth = 0.4\nname = \"x\""),
    ] {
        sandbox.write("s.toml", edited(STUDY, old, new));
        sandbox.run("check s.toml").exits(1).says("missing");
        sandbox
            .run("check s.toml --statistical")
            .exits(1)
            .says("missing");
    }
}

#[test]
fn a_damaged_baseline_never_passes() {
    let sandbox = blessed(STUDY);
    let (text, mut baseline) = (sandbox.read(BASELINE), sandbox.json(BASELINE));
    baseline["rows"][0]["metrics"]["hs_error"][0] = Value::Null;
    for (content, code, message) in [
        (baseline.to_string(), 1, "NaN"),
        (edited(&text, "\"failed\": 0", "\"failed\": 1"), 1, "1 of 4"),
        (
            text[..text.len() / 2].to_owned(),
            2,
            "is not a roughcov baseline",
        ),
    ] {
        sandbox.write(BASELINE, content);
        sandbox.run("check s.toml").exits(code).says(message);
    }
    sandbox
        .run("check s.toml --bless --baseline s.toml")
        .exits(2)
        .says("not replaced");
}

#[test]
fn the_statistical_gate_allows_new_streams_but_not_another_estimator() {
    let study = edited(STUDY, "replications = 4", "replications = 100");
    let sandbox = blessed(&study);
    let reseeded = edited(&study, "seed = 1", "seed = 2");
    sandbox.write("s.toml", &reseeded);
    sandbox.run("check s.toml").exits(1);
    sandbox.succeed("check s.toml --statistical");
    sandbox.write(
        "s.toml",
        edited(
            &reseeded,
            "estimator = \"triangle\"",
            "name = \"triangle\"\nestimator = \"square\"",
        ),
    );
    sandbox
        .run("check s.toml --statistical")
        .exits(1)
        .says("noise_sd_estimate");
}

/// Changes the stored baseline, and checks against it.
fn check_edited(sandbox: &Sandbox, edit: impl FnOnce(&mut Value)) -> Ran {
    let mut baseline = sandbox.json(BASELINE);
    edit(&mut baseline);
    sandbox.write("edited.json", baseline.to_string());
    sandbox.run("check s.toml --baseline edited.json")
}

#[test]
fn a_revision_of_the_likelihood_explains_only_its_own_moved_figures() {
    let model = "name = \"model\"\nestimator = \"likelihood\"\nintervals = false";
    let study = edited(STUDY, "estimator = \"square\"", model);
    let sandbox = blessed(&edited(&study, "[4, 8]", "4"));
    let (smoother, likelihood) = (0, 1);
    let check = |revisions_since: u32, moved: &[usize]| {
        check_edited(&sandbox, |baseline| {
            assert_eq!(baseline["likelihood_revision"], LIKELIHOOD_REVISION);
            baseline["likelihood_revision"] = json!(LIKELIHOOD_REVISION - revisions_since);
            for &row in moved {
                baseline["rows"][row]["metrics"]["hs_error"][0] = json!(9 + 90 * row);
            }
        })
    };
    check(1, &[]).exits(0).says("No drift");
    let ran = check(1, &[likelihood]).exits(1).says("was revised");
    assert!(!ran.says("--bless").stdout.contains("Drift:"));
    for ran in [check(0, &[likelihood]), check(1, &[smoother])] {
        let ran = ran.exits(1).says("Drift: 1 difference");
        assert!(!ran.stdout.contains("revised"));
    }
    let both = check(1, &[smoother, likelihood]).exits(1);
    let both = both
        .says("explain 1 difference")
        .says("Drift: 1 difference");
    assert!(both.stdout.find("triangle") < both.stdout.find("model"));
}

#[test]
fn a_metric_that_is_newer_than_the_baseline_is_not_drift_but_a_lost_one_is() {
    let sandbox = blessed(STUDY);
    let forget = |baseline: &mut Value| {
        for row in baseline["rows"].as_array_mut().unwrap() {
            row["metrics"].as_object_mut().unwrap().remove("sup_error");
        }
    };
    // It existed, so its values are new.
    check_edited(&sandbox, forget).exits(1).says("sup_error");
    let before_it_existed = |baseline: &mut Value| {
        forget(baseline);
        let known = baseline["known_metrics"].as_array_mut().unwrap();
        known.retain(|name| name != "sup_error");
    };
    check_edited(&sandbox, before_it_existed).exits(0);
    let without_a_list = |baseline: &mut Value| {
        forget(baseline);
        baseline.as_object_mut().unwrap().remove("known_metrics");
    };
    check_edited(&sandbox, without_a_list).exits(0);
    let with_another =
        |baseline: &mut Value| baseline["rows"][0]["metrics"]["gone"] = json!([1, 0]);
    check_edited(&sandbox, with_another).exits(1).says("gone");
}
