//! The commands, flags, study keys, columns and JSON keys of releases 0.1.0 and 0.2.0. Scripts rely on
//! them, so these lists are never shortened.

use serde_json::Value;

use crate::support::*;

/// The program as a library. It takes over the process, so it is not called here.
const _: fn(&std::path::Path, &[std::ffi::OsString]) -> u8 = roughcov::run;

const READING: &str = "--id --time --value --layout --delimiter --decimal --date-order";
const COMMANDS: &[(&str, &[&str])] = &[
    (
        "run",
        &["--replications --out --threads --no-figures --svg --shard --assemble-only --dry-run"],
    ),
    ("list", &[]),
    ("show", &[]),
    ("report", &["--svg"]),
    (
        "check",
        &["--replications --baseline --bless --statistical --threads"],
    ),
    ("replay", &["--out"]),
    (
        "submit",
        &["--replications --shards --out --wait --dry-run"],
    ),
    ("clean", &["--out --all"]),
    (
        "fit",
        &[
            "--out --components --variance-explained --no-figures --svg --threads --from-first-visit",
            "--estimator --kernel --bandwidth --mean-bandwidth --centering --noise-free --domain --grid",
            READING,
        ],
    ),
    ("predict", &["--at", READING]),
    ("illustrate", &["--out --svg"]),
    // Since 0.2.0.
    ("submit", &["--max-running"]),
    (
        "fit",
        &["--missing --sheet --trim --transform --intervals --no-intervals --seed"],
    ),
    ("predict", &["--on-grid --threads --missing --sheet"]),
    ("scores", &["--threads --missing --sheet", READING]),
];
const VALUES: &[(&str, &[&str])] = &[
    ("--estimator", &["triangle", "square"]),
    (
        "--kernel",
        &["exponential", "spliced", "epanechnikov", "gaussian"],
    ),
    ("--centering", &["residual", "raw"]),
    ("--bandwidth", &["cv", "0.3"]),
    ("--mean-bandwidth", &["cv", "0.3"]),
    ("--domain", &["-1,1", "2020-01-01,2021-01-01"]),
    ("--layout", &["long", "wide"]),
    (
        "--delimiter",
        &["tab", "semicolon", "pipe", "comma", "space"],
    ),
    ("--delimiter", &["\t", "\\t", ";", "|", ",", " "]),
    ("--decimal", &["point", "comma", ".", ","]),
    ("--date-order", &["dmy", "mdy"]),
    // Since 0.2.0.
    ("--estimator", &["likelihood"]),
    ("--transform", &["none", "log", "asinh"]),
    ("--trim", &["-1,1", "2020-01-01,2021-01-01"]),
    ("--layout", &["columns"]),
    ("--date-order", &["ymd"]),
    ("--bootstrap", &["--missing=-999"]),
];
const EVERY_KEY: &str = r#"name = "every key"
description = "Each key and each named value"
seed = [1, 2]
replications = 2
grid = 11
orders = 3
process = [
    { kind = "brownian-motion" },
    { kind = "brownian-bridge" },
    { kind = "geometric-brownian-motion" },
    { kind = "ornstein-uhlenbeck", beta = 2 },
    { kind = "piecewise-cubic", g3_scale = 2 },
    { kind = "matern", smoothness = 0.5, range = 1 },
    { kind = "fractional-brownian-motion", hurst = 0.3 },
]
method = [
    { estimator = "triangle", kernel = "exponential", centering = "residual", noise_free = true },
    { estimator = "square", kernel = "spliced", centering = "raw", bandwidth = ["cv", 0.3] },
    { name = "a", estimator = "square", kernel = "gaussian", bandwidth = 1, bandwidth_exponent = 0.2 },
    { name = "b", estimator = "square", kernel = "epanechnikov", mean_bandwidth = 1, mean_bandwidth_exponent = 0.2 },
    { estimator = "command", command = ["run", "builtin:fdapace.R", "builtin:face.R", "builtin:binned.py"], timeout = 5, watch = ["s.toml"] },
]

[design]
n = 30
r = 4
noise_sd = 0.1
times = ["uniform", "regular", "beta(2, 3)"]
noise = ["gaussian", "student-t(5)"]
r_spread = 0.5

[figures]
eigenvalues = 2
eigenvalue_groups = [1, 3]
"#;
const EVERY_KEY_OF_0_2: &str = r#"name = "every new key"
aims = "Each key and each named value that 0.2.0 added"
min_replications = 2
max_replications = 4
target_mc_se = { hs_error = 0.1, coverage_variance = 0.1 }
figures = { power_against = "process" }
process = [
    { name = "a", kind = "factors", functions = ["1", "t"], variances = [1, 2], mean = 1, scale = "1 + t" },
    { name = "b", kind = "sum", part = [{ kind = "brownian-motion" }, { kind = "brownian-bridge" }] },
    { name = "c", kind = "brownian-motion", mean = "sin(t) + cos(pi * t) - exp(t) * log(2) / sqrt(2) ^ abs(tanh(min(t, max(t, 1))))" },
    { name = "d", kind = "command", command = ["run", "s.toml"], timeout = 5, watch = ["s.toml"] },
    { name = "e", kind = "fit", path = "likelihood" },
]
method = [
    { estimator = "likelihood", intervals = false, roughness = false },
    { estimator = "triangle", intervals = true },
    { estimator = "command", command = ["run", "builtin:covBM.R"], intervals = true, roughness = true },
]

[[design]]
n = 30
r = 3
times = "schedule(0, 0.5, 1)"
jitter = 0.1
dropout = [0, 0.2]
noise_sd = 0.1
noise_scale = "1 + t"
"#;

fn header(text: &str) -> Vec<&str> {
    text.lines().next().unwrap().split(',').collect()
}

/// Every key of `old` is in `new` and holds the same kind of value, at any depth.
#[track_caller]
fn assert_has_keys(new: &Value, old: &Value, path: &str) {
    if !old.is_null() {
        let kind = std::mem::discriminant;
        assert!(kind(new) == kind(old), "{path} is {new}, and was {old}");
    }
    if let Some(first) = old.get(0) {
        assert_has_keys(&new[0], first, &format!("{path}[0]"));
    }
    for (key, old) in old.as_object().into_iter().flatten() {
        let new = new.get(key).unwrap_or_else(|| panic!("no {path}.{key}"));
        assert_has_keys(new, old, &format!("{path}.{key}"));
    }
}

#[test]
fn commands_keep_their_flags_and_flags_their_values() {
    let sandbox = Sandbox::new();
    sandbox.succeed("--version").says("roughcov");
    for (command, flags) in COMMANDS {
        let help = sandbox.succeed(&format!("{command} --help")).stdout;
        for flag in flags.iter().flat_map(|flags| flags.split(' ')) {
            let offers = |line: &str| line.split_whitespace().next() == Some(flag);
            assert!(help.lines().any(offers), "{command} has no {flag}");
        }
    }
    for (flag, values) in VALUES {
        for value in *values {
            // The file is looked for only once the flags are accepted.
            let mut command = sandbox.command("fit absent.csv --out fit");
            Ran::of(command.args([flag, value])).says("cannot read absent.csv");
        }
    }
}

#[test]
fn study_keys_and_built_in_studies_are_accepted() {
    let sandbox = Sandbox::with_study(EVERY_KEY);
    sandbox
        .succeed("run s.toml --dry-run")
        .says("42 cells × 2 seeds × 2 replications × 6 methods");
    for name in "example1 example2 example2-scaled diffusions bandwidth rates peers".split(' ') {
        sandbox.succeed(&format!("show {name}"));
    }
}

#[test]
fn study_keys_and_built_in_studies_of_0_2_are_accepted() {
    let sandbox = fixtures(RELEASE_0_2);
    sandbox.write("s.toml", EVERY_KEY_OF_0_2);
    sandbox.succeed("run s.toml --dry-run").says("10 cells");
    let as_fitted =
        r#"{ n = "fit", r = "fit", times = "fit", noise_sd = "fit", noise_scale = "fit" }"#;
    let fitted = edited(&sandbox.read("fitted.toml"), "{ n = 10 }", as_fitted);
    sandbox.write("s.toml", fitted);
    sandbox.succeed("run s.toml --dry-run").says("2 cells");
    for name in ["estimators", "coverage", "roughness", "likelihood"] {
        sandbox.succeed(&format!("show {name}"));
    }
}

#[test]
fn a_study_keeps_its_files_columns_and_keys() {
    assert_study_keeps_its_form(&fixtures("v1"));
    assert_study_keeps_its_form(&fixtures(RELEASE_0_2));
}

fn assert_study_keeps_its_form(sandbox: &Sandbox) {
    sandbox.succeed("run study.toml --no-figures --out new");
    for name in sandbox.list("study") {
        let [old, new] = ["study", "new"].map(|folder| format!("{folder}/{name}"));
        assert!(sandbox.path(&new).exists(), "there is no {name}");
        if name.ends_with(".parquet") {
            let columns = sandbox.columns(&new);
            for column in sandbox.columns(&old) {
                assert!(columns.contains(&column), "{name} has no {column:?}");
            }
        }
    }
    let [old, new] = ["study/summary.csv", "new/summary.csv"].map(|name| sandbox.read(name));
    assert!(header(&old).iter().all(|name| header(&new).contains(name)));
    let [old, new] = ["study/manifest.json", "new/manifest.json"].map(|name| sandbox.json(name));
    assert_has_keys(&new, &old, "manifest");

    let stored = &sandbox.table("study/replications.parquet")[0];
    sandbox.succeed(&format!("replay new {} --out again", stored["dataset"]));
    let replayed = &csv_rows(&sandbox.read("again/replications.csv"))[0];
    assert!(stored.keys().all(|column| replayed.contains_key(column)));
    assert_eq!(
        header(&sandbox.read("again/data.csv")),
        ["id", "time", "value"]
    );
    let estimate = serde_json::json!({
        "mean": [0], "covariance": [[0]], "noise_sd": 0, "noise_clipped": false,
        "bandwidth": 0, "mean_bandwidth": 0, "fallback_points": 0,
    });
    let old = serde_json::json!({
        "format_version": 1, "dataset": "", "grid": [0], "methods": {&stored["method"]: estimate},
    });
    assert_has_keys(&sandbox.json("again/estimates.json"), &old, "estimates");
}

#[test]
fn a_fit_keeps_its_keys_and_columns() {
    let sandbox = fixtures("v1");
    sandbox.succeed("fit data.csv --no-figures --out new");
    let [old, new] = ["fit/fit.json", "new/fit.json"].map(|name| sandbox.json(name));
    assert_has_keys(&new, &old, "fit");
    assert!(header(&sandbox.read("new/scores.csv")).starts_with(&["id", "score_1"]));
    let predicted = sandbox.succeed("predict new data.csv --at at.csv").stdout;
    assert!(header(&predicted).starts_with(&header(&sandbox.read("predictions.csv"))));
}

#[test]
fn a_fit_of_0_2_keeps_its_files_keys_and_columns() {
    let sandbox = fixtures(RELEASE_0_2);
    for fit in ["likelihood", "triangle"] {
        sandbox.succeed(&format!(
            "fit data.csv --estimator {fit} --grid 11 --components 2 --intervals --no-figures --out new"
        ));
        let files = sandbox.list("new");
        assert!(sandbox.list(fit).iter().all(|name| files.contains(name)));
        let both = |name: &str| [fit, "new"].map(|folder| format!("{folder}/{name}"));
        let [mut old, new] = both("fit.json").map(|name| sandbox.json(&name));
        // Only roughcov reads these two, and a revised likelihood may store others.
        old["model"] = Value::Null;
        old["intervals"]["fit_error"] = Value::Null;
        old.as_object_mut()
            .unwrap()
            .retain(|key, value| !value.is_null() || new.get(key).is_some());
        assert_has_keys(&new, &old, "fit");
        let [old, new] = both("curves.json").map(|name| sandbox.json(&name));
        assert_has_keys(&new, &old, "curves");
        let notes = sandbox.json("new/notes.json");
        let old =
            serde_json::json!({"source": "", "account": [""], "warnings": [], "outliers": []});
        assert_has_keys(&notes, &old, "notes");
        let [old, new] = both("scores.csv").map(|name| sandbox.read(&name));
        assert!(header(&new).starts_with(&header(&old)));
        let old = sandbox.read(&format!("{fit}-predictions.csv"));
        for times in ["--at at.csv", "--on-grid"] {
            let new = sandbox.succeed(&format!("predict new data.csv {times}"));
            assert!(header(&new.stdout).starts_with(&header(&old)));
        }
    }
}
