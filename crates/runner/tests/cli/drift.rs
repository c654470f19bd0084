//! The gate passes on the same results, and fails on anything else.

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
    baseline["rows"][0]["metrics"]["hs_error"][0] = serde_json::Value::Null;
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
