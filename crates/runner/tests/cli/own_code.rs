//! A worker's parameters, metrics and imports, and a study that moves with its project.

use std::fs;

use serde_json::Value;

use crate::support::*;

/// For [`with_worker`]: adds `keys` to the reply, with the shell's variables filled in.
fn replying(keys: &str) -> String {
    let keys = keys.replace('"', "\\\"");
    let reply = exact_reply().replace('"', "\\\"");
    format!(
        "r=${{request#*rep=}}; r=${{r%%\\\"*}}; echo \"{{{keys}, {}\"; continue",
        &reply[1..]
    )
}

#[test]
fn parameters_are_swept_sent_and_reused_one_by_one() {
    let keys = "parameters = { bins = [4, 8], bandwidth = [0.5], kernel = \"flat\" }";
    let sandbox = with_worker("echo \"$request\" >> requests", keys);
    assert_eq!(sandbox.simulate("out"), 32);
    let requests = sandbox.read("requests");
    let sent = requests
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()["parameters"].to_string());
    assert_eq!(
        sent.filter(|it| it == r#"{"bins":8,"bandwidth":0.5,"kernel":"flat"}"#)
            .count(),
        8
    );
    let last = sandbox.table("out/replications.parquet").pop().unwrap();
    let columns = ["method", "bins", "method_bandwidth"].map(|name| &last[name]);
    assert_eq!(columns, ["outside bins=8 bandwidth=0.5", "8", "0.5"]);

    sandbox.write(
        "s.toml",
        edited(&sandbox.read("s.toml"), "[4, 8], band", "[2, 4, 8], band"),
    );
    assert_eq!(sandbox.simulate("out"), 8);
}

#[test]
fn a_parameter_can_become_a_sweep_though_a_metric_has_its_name() {
    let sandbox = with_worker(&replying(r#""bins": 7"#), "parameters = { bins = 4 }");
    sandbox.simulate("out");
    let swept = edited(&sandbox.read("s.toml"), "bins = 4", "bins = [4, 8]");
    sandbox.write("s.toml", swept);
    sandbox.simulate("out");
    let rows = sandbox.table("out/replications.parquet");
    let first = rows.iter().find(|row| row["bins"] == "4").unwrap();
    assert_eq!(number(first, "own_bins"), 7.0);
}

#[test]
fn every_key_of_a_reply_is_measured_or_spoken_of() {
    let keys = r#""steps": $r, "n": 7, "knots": [1, 2], "seconds": 2.5, "metrics": {"odd": true}, "intervals": 1"#;
    let sandbox = with_worker(&replying(keys), "");
    sandbox
        .succeed("run s.toml --out out")
        .says("has `n`, which is a column already, and so is kept as `own_n`")
        .says("has `knots`, which is left out")
        .says("`intervals` must hold a `level`");
    let last = sandbox.table("out/replications.parquet").pop().unwrap();
    assert_eq!(
        ["steps", "n", "own_n", "odd"].map(|name| number(&last, name)),
        [4.0, 30.0, 7.0, 1.0]
    );
    let summary = sandbox.table("out/summary.parquet");
    let steps = summary.iter().find(|row| row["metric"] == "steps").unwrap();
    assert_close(
        &["mean", "mc_se"].map(|name| number(steps, name)),
        &[2.5, (5f64 / 12.0).sqrt()],
        1e-12,
    );
    assert!(sandbox.path("out/figures/metric-1.png").exists());
    let timings = sandbox.table("out/timings/fits.parquet");
    assert_eq!((timings.len(), number(&timings[2], "seconds")), (24, 2.5));
    assert!(number(&timings[0], "seconds") > 0.0 && !last.contains_key("seconds"));
    sandbox.succeed("table out seconds").says("2.50 (0)");

    sandbox.succeed("check s.toml --bless");
    sandbox.succeed("check s.toml");
    sandbox.write(
        "worker.sh",
        sandbox.read("worker.sh").replace(": $r,", ": 1$r,"),
    );
    sandbox.run("check s.toml").exits(1).says("steps");
}

#[test]
fn an_edit_to_what_a_worker_loads_recomputes_it_and_a_doubt_is_said() {
    let sandbox = with_worker(". \"./helper.sh\"", "");
    sandbox.write("helper.sh", "true");
    assert_eq!([(); 2].map(|()| sandbox.simulate("out")), [24, 0]);
    sandbox.write("helper.sh", "true || \"source(name)\"");
    assert_eq!(sandbox.simulate("out"), 8);
    sandbox
        .succeed("run s.toml --no-figures --out out")
        .says("whose changes cannot be seen, by `true || \"source(name)\"` in helper.sh");
}

#[test]
fn a_crash_keeps_its_whole_traceback() {
    let lines = "i=0; while [ $i -lt 60 ]; do echo \"  File w.py, line $i\" >&2; i=$((i + 1)); done; exit 1";
    let sandbox = with_worker(lines, "");
    sandbox
        .run("run s.toml --no-figures --out out --replications 1")
        .exits(1);
    let message = &sandbox.table("out/failures.parquet")[0]["message"];
    assert!(message.contains("line 0\n  File") && message.contains("line 59\n"));
}

#[test]
fn a_copy_of_the_project_reproduces_and_replays_the_study() {
    let theirs = Sandbox::new();
    {
        let ours = with_worker("", "watch = [\"notes.txt\"]");
        ours.write("notes.txt", "");
        ours.succeed("run s.toml --no-figures");
        let here = ours.path(".").canonicalize().unwrap().display().to_string();
        for name in ["resolved-study.toml", "report.html"] {
            assert!(!ours.read(&format!("results/tiny/{name}")).contains(&here));
        }
        theirs.copy_in(&ours.path("."), "copy");
    }
    fs::remove_file(theirs.path("copy/s.toml")).unwrap();
    theirs.succeed("run copy/results/tiny/resolved-study.toml --no-figures --out again");
    theirs.assert_same_tables("copy/results/tiny", "again");
    theirs.succeed(
        "replay copy/results/tiny brownian-motion/n=30/r=4/noise_sd=0.3/seed=1/rep=2 --out one",
    );
}

#[test]
fn a_stored_study_with_sweeps_and_metrics_of_its_own_opens() {
    let sandbox = fixtures("v3/swept");
    let table = sandbox.succeed("table study steps --rows beta --columns bins --format csv");
    assert_eq!(
        table.stdout,
        "beta,bins = 4,bins = 8\n1,2.00 (0.58),2.00 (0.58)\n2,2.00 (0.58),2.00 (0.58)\n"
    );
    sandbox.succeed("report study");
    sandbox.succeed("run study/resolved-study.toml --no-figures --out again");
    let [old, new] =
        ["study", "again"].map(|folder| sandbox.table(&format!("{folder}/replications.parquet")));
    let errors = |rows: &[Row]| {
        rows.iter()
            .map(|row| number(row, "hs_error"))
            .collect::<Vec<_>>()
    };
    assert_close(&errors(&old), &errors(&new), 1e-9);
}
