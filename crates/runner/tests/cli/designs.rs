//! Processes and designs like real data, and stored fits as processes.

use std::path::Path;

use serde_json::json;

use crate::support::*;

/// One data set of `design` and `process`, with one quick method.
fn study(design: &str, process: &str) -> String {
    format!(
        "replications = 1\ngrid = 11\norders = 3\n[design]\n{design}\n[[process]]\n{process}\n\
         [[method]]\nestimator = \"triangle\"\nbandwidth = 0.4\nmean_bandwidth = 0.2\n"
    )
}

/// Runs s.toml, and gives the times and values of each subject of its last data set.
fn last_data_set(sandbox: &Sandbox) -> Vec<Vec<(f64, f64)>> {
    sandbox.simulate("out");
    let id = &sandbox.table("out/replications.parquet").pop().unwrap()["dataset"];
    assert!(
        id.chars()
            .all(|c| c.is_ascii_alphanumeric() || "/._-=:".contains(c)),
        "{id}"
    );
    sandbox.succeed(&format!("replay out {id} --out again"));
    let rows = csv_rows(&sandbox.read("again/data.csv"));
    let observation = |row: &Row| (number(row, "time"), number(row, "value"));
    rows.chunk_by(|a, b| a["id"] == b["id"])
        .map(|rows| rows.iter().map(observation).collect())
        .collect()
}

fn truth(sandbox: &Sandbox, metric: &str) -> f64 {
    let rows = csv_rows(&sandbox.read("out/summary.csv"));
    number(
        rows.iter().find(|row| row["metric"] == metric).unwrap(),
        "truth",
    )
}

/// Within four standard errors.
#[track_caller]
fn assert_mean(values: impl Iterator<Item = f64>, expected: f64) {
    let values: Vec<f64> = values.collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let se = values
        .iter()
        .map(|x| (x - mean).powi(2))
        .sum::<f64>()
        .sqrt()
        / count;
    assert!(
        (mean - expected).abs() < 4.0 * se,
        "{mean} ({se}) against {expected}"
    );
}

#[test]
fn a_list_of_visits_settles_its_own_r() {
    for (design, cells) in [
        (
            "times = [\"schedule(0, 6)\", \"schedule(-7, 0, 7)\"]",
            "2 cells",
        ),
        (
            "r = [4, 5]\ntimes = [\"geometric\", \"schedule(0, 6, 12)\"]",
            "3 cells",
        ),
    ] {
        Sandbox::with_study(&study(
            &format!("n = 9\n{design}"),
            "kind = \"brownian-motion\"",
        ))
        .succeed("run s.toml --dry-run")
        .says(cells);
    }
}

#[test]
fn the_truth_follows_each_cells_start_noise_and_rounding() {
    let sandbox = Sandbox::with_study(&study(
        "n = 30\nr = 4\nnoise_sd = [0.3, 0.6]\nrounding = 0.6\nstart = [\"fixed\", \"change\"]",
        "kind = \"factors\"\nfunctions = [1]",
    ));
    sandbox.simulate("out");
    let rows = csv_rows(&sandbox.read("out/summary.csv"));
    let truths = |metric: &str| -> Vec<f64> {
        let rows = rows.iter().filter(|row| row["metric"] == metric);
        rows.map(|row| number(row, "truth")).collect()
    };
    // A change has lost the subject's level, and has the first value's noise in its place.
    assert_close(&truths("eigenvalue_1"), &[1.0, 0.12, 1.0, 0.39], 1e-6);
    assert_close(
        &truths("noise_sd_estimate"),
        &[0.12, 0.12, 0.39, 0.39].map(f64::sqrt),
        1e-12,
    );
    assert!(rows.iter().all(|row| row["metric"] != "mean_excess_error"));
}

#[test]
fn the_excess_error_of_the_mean_is_over_that_of_straight_lines() {
    let sandbox = Sandbox::with_study(&study(
        "n = 30\ntimes = \"schedule(0, 4, 10)\"\nnoise_sd = 0",
        "kind = \"brownian-motion\"\nscale = 1e-9\nmean = \"1 + 2 * t^2\"",
    ));
    sandbox.simulate("out");
    let row = &sandbox.table("out/replications.parquet")[0];
    // A chord over a gap of 0.6 misses this parabola by 2 × 0.3².
    let excess = (number(row, "mean_sup_error") - 0.18) / 2.0;
    assert_close(&[number(row, "mean_excess_error")], &[excess], 1e-6);
}

#[test]
fn a_sum_with_a_mean_a_scale_uneven_noise_and_dropout_has_its_moments() {
    let sandbox = Sandbox::with_study(&study(
        "n = 4000\nr = 3\ntimes = \"schedule(0, 0.25, 1)\"\ndropout = 0.5\nnoise_sd = 0.5\nnoise_scale = \"1 + 3 * t\"",
        r#"kind = "sum"
        mean = "8 * t^2"
        [[process.part]]
        kind = "factors"
        functions = [1]
        variances = [0.5]
        [[process.part]]
        kind = "brownian-motion"
        scale = "1 + t""#,
    ));
    let subjects = last_data_set(&sandbox);
    assert_mean(
        subjects.iter().map(|visits| (visits.len() == 3).into()),
        0.5,
    );
    for (time, mean, variance) in [(0.0, 0.0, 0.5 + 0.25), (1.0, 8.0, 0.5 + 4.0 + 4.0)] {
        let values = || {
            subjects
                .iter()
                .flatten()
                .filter(|visit| visit.0 == time)
                .map(|visit| visit.1)
        };
        assert_mean(values(), mean);
        assert_mean(values().map(|value| (value - mean).powi(2)), variance);
    }
    let stay = [1.0, 0.5f64.powf(0.25), 0.5];
    let squares = 0.25 * stay[0] + 0.875 * 0.875 * stay[1] + 4.0 * stay[2];
    let expected = (squares / stay.iter().sum::<f64>()).sqrt();
    assert_close(&[truth(&sandbox, "noise_sd_estimate")], &[expected], 0.01);

    let page = sandbox.read("out/report.html");
    for text in [
        "Aims",
        "Estimands",
        "Performance measures",
        "(2) standard Brownian motion, with its deviations",
        "a share of 0.5 have left",
        "fixed at (0, 0.25, 1)",
    ] {
        assert!(page.contains(text), "{text}");
    }
    sandbox.succeed("run out/resolved-study.toml --no-figures --out reproduced");
    sandbox.assert_same_tables("out", "reproduced");
}

#[test]
fn a_named_process_is_recomputed_when_its_definition_changes() {
    let process = "name = \"my wave\"\nkind = \"factors\"\nfunctions = [\"sqrt(2) * sin(2 * pi * t)\"]\nvariances = [3]";
    let text = study("n = 30\nr = 4\ntimes = \"regular\"\njitter = 0.01", process);
    let sandbox = Sandbox::with_study(&text);
    let second = last_data_set(&sandbox)[0][1].0;
    assert!(second != 1.0 / 3.0 && (second - 1.0 / 3.0).abs() < 0.05);
    assert_close(
        &[
            truth(&sandbox, "eigenvalue_1"),
            truth(&sandbox, "eigenvalue_2"),
        ],
        &[3.0, 0.0],
        1e-9,
    );
    sandbox.write("s.toml", edited(&text, "2 * pi * t", "2*pi*t"));
    assert_eq!(sandbox.simulate("out"), 0);
    sandbox.write("s.toml", edited(&text, "[3]", "[2]"));
    assert_eq!(sandbox.simulate("out"), 1);
}

#[test]
fn several_designs_add_their_cells_and_many_cells_get_a_nested_loop_plot() {
    let designs =
        "[[design]]\nn = 40\nr = 6\n[[design]]\nn = [20, 30]\nr = [4, 8]\ndropout = [0, 0.2]";
    let sandbox = Sandbox::with_study(&edited(
        &study("", "kind = \"brownian-motion\""),
        "[design]",
        designs,
    ));
    sandbox.succeed("run s.toml --out out");
    assert_eq!(sandbox.table("out/replications.parquet").len(), 9);
    assert!(sandbox.path("out/figures/nested-loop.png").exists());
    assert!(
        sandbox
            .read("out/report.html")
            .contains("the study has the 9 cells")
    );
}

/// On days 10 to 30: the mean is the day, and each subject has a level of variance 4.
fn stored_fit() -> serde_json::Value {
    let root = 20f64.sqrt();
    json!({
        "estimator": "triangle", "noise_free": false, "prediction_noise_sd": 1.5, "components": 1,
        "input": {"dates": false, "from_first_visit": false},
        "build": {"version": "", "code": "", "compiler": ""},
        "covariance": vec![[4; 3]; 3], "variance_explained": [1],
        "format_version": 1, "curves": 3000, "observations": 9000, "noise_sd": 1.5,
        "grid": [10, 20, 30], "mean": [10, 20, 30],
        "eigenvalues": [80, 0, 0], "eigenfunctions": [vec![1.0 / root; 3], [1, 0, -1], [1, -1, 1]],
        "visits": [[10, 15], [10, 20, 25, 30]],
    })
}

#[test]
fn a_stored_fit_gives_its_process_and_its_design() {
    let process = "kind = \"fit\"\npath = \"trial\"";
    let sandbox = Sandbox::with_study(&study("", process));
    sandbox.write("trial/fit.json", stored_fit().to_string());
    let subjects = last_data_set(&sandbox);
    assert_eq!(
        sandbox.table("out/replications.parquet")[0]["dataset"],
        "fit/trial/n=3000/r=3/noise_sd=1.5/times=fit/seed=1/rep=1"
    );
    for visits in &subjects {
        let times: Vec<f64> = visits.iter().map(|visit| visit.0).collect();
        assert!(times == [0.0, 0.25] || times == [0.0, 0.5, 0.75, 1.0]);
    }
    let residual = |(time, value): (f64, f64)| value - 10.0 - 20.0 * time;
    assert_mean(subjects.iter().map(|visits| residual(visits[1])), 0.0);
    assert_mean(
        subjects
            .iter()
            .map(|visits| residual(visits[0]) * residual(visits[1])),
        4.0,
    );
    assert_mean(
        subjects.iter().map(|visits| residual(visits[0]).powi(2)),
        6.25,
    );
    assert_close(&[truth(&sandbox, "eigenvalue_1")], &[4.0], 1e-9);

    sandbox.write("s.toml", study("n = 50\nr = [\"fit\", 6]", process));
    let subjects = last_data_set(&sandbox);
    assert!(subjects.len() == 50 && subjects.iter().all(|visits| [4, 8].contains(&visits.len())));
    sandbox.write(
        "trial/fit.json",
        edited(&stored_fit().to_string(), "[80,", "[90,"),
    );
    assert_eq!(sandbox.simulate("out"), 2);
}

#[test]
fn what_fit_writes_is_a_process_with_its_spectrum_its_visits_and_its_noise() {
    let sandbox = Sandbox::with_study(&study(
        "n = 80\nr = 6\nr_spread = 0.5\nnoise_scale = \"0.5 + t\"",
        "kind = \"brownian-motion\"",
    ));
    let mut table = "id,time,value\n".to_owned();
    let subjects = last_data_set(&sandbox);
    for (id, visits) in subjects.iter().enumerate() {
        for (time, value) in visits {
            table += &format!("{id},{},{value}\n", 10.0 + 40.0 * time);
        }
    }
    sandbox.write("days.csv", table);
    for estimator in ["likelihood", "triangle"] {
        sandbox.succeed(&format!(
            "fit days.csv --estimator {estimator} --domain 10,50 --no-figures --out mine"
        ));
        let fit = sandbox.json("mine/fit.json");
        sandbox.write("s.toml", study("", "kind = \"fit\"\npath = \"mine\""));
        let drawn = last_data_set(&sandbox);
        assert_eq!(drawn.len(), subjects.len());
        for visits in drawn {
            let same = |real: &Vec<(f64, f64)>| {
                let mut pairs = real.iter().zip(&visits);
                real.len() == visits.len() && pairs.all(|(a, b)| (a.0 - b.0).abs() < 1e-4)
            };
            assert!(subjects.iter().any(same), "{visits:?}");
        }
        let stored = numbers(&fit["eigenvalues"]);
        let ratios = [
            truth(&sandbox, "eigenvalue_1") * 40.0 / stored[0],
            truth(&sandbox, "eigenvalue_2") * 40.0 / stored[1],
            truth(&sandbox, "noise_sd_estimate") / numbers(&fit["noise_sd"])[0],
        ];
        assert_close(&ratios, &[1.0; 3], 0.01);

        let tested = sandbox.read("s.toml") + "[[method]]\nestimator = \"likelihood\"";
        sandbox.write("s.toml", tested);
        sandbox.simulate("out");
        let rows = csv_rows(&sandbox.read("out/summary.csv"));
        let verdicts = rows.iter().find(|row| row["metric"] == "rejected");
        // Only a model says whether its paths are rough.
        assert_eq!(
            verdicts.unwrap()["truth"].is_empty(),
            estimator == "triangle"
        );
    }
}

#[test]
fn a_version_1_fit_is_a_process_once_it_is_given_times() {
    let process = "kind = \"fit\"\npath = \"old\"";
    let sandbox = Sandbox::with_study(&study("", process));
    sandbox.copy_in(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1/fit"),
        "old",
    );
    sandbox
        .run("run s.toml")
        .exits(2)
        .says("does not list its visits");
    sandbox.write("s.toml", study("times = \"uniform\"", process));
    let fit = sandbox.json("old/fit.json");
    assert_eq!(last_data_set(&sandbox).len(), fit["curves"]);
    let grid = numbers(&fit["grid"]);
    let first = numbers(&fit["eigenvalues"])[0] / (grid[grid.len() - 1] - grid[0]);
    assert_close(&[truth(&sandbox, "eigenvalue_1") / first], &[1.0], 0.02);
}

#[test]
fn faults_in_processes_and_designs_are_named() {
    let (plain, motion) = ("n = 30\nr = 4", "kind = \"brownian-motion\"");
    let with = |text: &str, more: &str| format!("{text}\n{more}");
    for (design, process, message) in [
        (
            plain,
            &*with(motion, "mean = \"3t\""),
            "line 9: `process.mean` must be a formula in t",
        ),
        (
            plain,
            &with(motion, "scale = \"1 / t\""),
            "gives inf at t = 0",
        ),
        (plain, &with(motion, "mean = true"), "a number or a formula"),
        (
            plain,
            "kind = \"factors\"\nfunctions = []",
            "`process.functions` must be a list",
        ),
        (
            plain,
            "kind = \"factors\"\nfunctions = [1, \"t\"]\nvariances = [1]",
            "each of the 2 functions",
        ),
        (plain, "kind = \"sum\"", "each headed [[process.part]]"),
        (
            plain,
            "kind = \"sum\"\npart = [{ kind = \"matern\" }]",
            "`process.part.smoothness` is missing",
        ),
        (
            plain,
            "kind = \"sum\"\npart = [{ kind = \"command\", command = [\"sh\"] }]",
            "cannot be a command",
        ),
        (
            plain,
            "kind = \"command\"\ncommand = [\"sh\"]\nmean = 1",
            "does not apply to a command",
        ),
        (
            plain,
            "kind = \"fit\"\npath = \"nowhere\"",
            "\"nowhere\" has no fit.json",
        ),
        (
            plain,
            "kind = \"fit\"\npath = \"s.toml\"",
            "is not a roughcov fit",
        ),
        (
            "n = \"fit\"\nr = 4",
            motion,
            "brownian-motion is not a stored fit",
        ),
        (
            &with(plain, "dropout = 1"),
            motion,
            "`design.dropout` must be a number from 0 to 0.99",
        ),
        (
            &with(plain, "noise_scale = \"t - 1\""),
            motion,
            "must be 0 or more at all times",
        ),
        (
            &with(plain, "noise_scale = [\"1+t\", \"1 + t\"]"),
            motion,
            "gives one value twice",
        ),
        (
            &with(plain, "times = \"schedule(0, 1)\""),
            motion,
            "`design.r` must be 2",
        ),
        (
            &with(plain, "times = \"schedule(0, 12, 6, 24)\""),
            motion,
            "two or more rising times",
        ),
        (
            "n = 9\ntimes = [\"geometric\", \"schedule(0, 6)\"]",
            motion,
            "`design.r` is missing",
        ),
        (
            &with(plain, "times = [0, 6, 12]"),
            motion,
            "or \"schedule(0, 1, 4, 12)\"",
        ),
        (
            &with(plain, "dropout_slope = 1"),
            motion,
            "`design.dropout_slope` must be 0 where `dropout` is 0",
        ),
        (
            &with(plain, "start = \"zero\""),
            motion,
            "must be \"free\", \"fixed\" or \"change\"",
        ),
        (
            &with(plain, "start = \"change\""),
            "kind = \"command\"\ncommand = [\"sh\"]",
            "`design.start` does not apply to a command",
        ),
    ] {
        Sandbox::with_study(&study(design, process))
            .run("run s.toml")
            .exits(2)
            .says(message);
    }
}

#[test]
fn the_likelihood_is_told_of_limits_and_counts_wrong_values() {
    let sandbox = Sandbox::with_study(
        r#"replications = 2
        grid = 11
        orders = 1
        design = [{ n = 100, r = 5, below = 19.8 }, { n = 100, r = 5, wrong_share = 0.02, paths = "student-t(4)" }]
        process = [{ kind = "brownian-motion", mean = "22 - 3 * t" }]
        method = [{ estimator = "likelihood" }, { estimator = "likelihood", name = "normal", tails = "normal" }, { estimator = "triangle" }]"#,
    );
    sandbox.simulate("out");
    assert_eq!(sandbox.json("out/manifest.json")["format_version"], 3);
    let rows = csv_rows(&sandbox.read("out/summary.csv"));
    let mean = |below: &str, method: &str, metric: &str| {
        let wanted =
            |row: &&Row| [&row["below"], &row["method"], &row["metric"]] == [below, method, metric];
        number(rows.iter().find(wanted).unwrap(), "mean")
    };
    assert!(
        mean("19.8", "likelihood", "mean_error") < 0.6 * mean("19.8", "triangle", "mean_error")
    );
    assert!((4.0..18.0).contains(&mean("", "likelihood", "wrong_values")));
    assert!(mean("", "likelihood", "mean_error") < 0.2 && mean("", "normal", "mean_error") > 1.0);
    assert_eq!(mean("", "normal", "wrong_values"), 0.0);

    let all = sandbox.table("out/replications.parquet");
    let censored = all.iter().find(|row| row["dataset"].contains("below=19.8"));
    sandbox.succeed(&format!(
        "replay out {} --out again",
        censored.unwrap()["dataset"]
    ));
    assert!(sandbox.read("again/data.csv").contains(",<19.8\n"));
}
