//! Every piece of advice about data and fits names arguments that Python and R accept.

use std::fs;
use std::path::Path;

use roughcov_bridge::FitArguments;
use serde_json::{Value, json};

/// These are arguments of `estimate`, and not of a fit.
const OF_ESTIMATE: [&str; 5] = ["back-transform", "between", "by", "centiles", "compare"];

fn source_in(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .map(|entry| source_in(&entry.unwrap().path()))
            .collect(),
        Err(_) => fs::read_to_string(path)
            .unwrap()
            .split_whitespace()
            .collect(),
    }
}

#[test]
fn all_advice_in_the_source_is_accepted() {
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let source = source_in(&crates.join("data/src")) + &source_in(&crates.join("analysis/src"));
    let complaint = |name: &str, value: Value| {
        let mut arguments =
            json!({"estimator": if name == "tails" { "likelihood" } else { "triangle" }});
        arguments[name.replace('-', "_")] = value;
        FitArguments::parse(arguments)
            .err()
            .map(|it| it.to_string())
    };
    for maker in [
        "Advice::name",
        "Advice::of_fit",
        "Advice::set",
        "Advice::list",
    ] {
        let calls: Vec<&str> = source.split(&format!("{maker}(\"")).skip(1).collect();
        assert!(!calls.is_empty(), "nothing calls {maker}");
        for call in calls {
            let (name, rest) = call.split_once('"').unwrap();
            if let Some(value) = rest.strip_prefix(",\"") {
                assert_eq!(complaint(name, json!(value.split('"').next())), None);
            } else if !OF_ESTIMATE.contains(&name) {
                // No argument takes this value, so a known one says what it does take.
                let complaint = complaint(name, json!([{}])).unwrap();
                assert!(complaint.contains("must be"), "{complaint}");
            }
        }
    }
}
