//! A fit's folder holds one whole fit, whatever goes wrong.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::*;

const OLD: &str = "fit data.csv --estimator likelihood --grid 11 --no-intervals --no-figures";
const NEW: &str = "fit more.csv --estimator triangle --bandwidth 0.3 --grid 31 --no-figures";

type Files = BTreeMap<String, String>;

/// With the fits `old` and `new`, of data that differ only in their values.
fn two_fits() -> Sandbox {
    let sandbox = fixtures(RELEASE_0_2);
    let doubled = |line: &str| {
        let (keys, value) = line.rsplit_once(',').unwrap();
        let value = value
            .parse()
            .map_or(value.to_owned(), |value: f64| (2.0 * value).to_string());
        format!("{keys},{value}\n")
    };
    let more: String = sandbox.read("data.csv").lines().map(doubled).collect();
    sandbox.write("more.csv", more);
    sandbox.succeed(&format!("{OLD} --out old"));
    sandbox.succeed(&format!("{NEW} --out new"));
    sandbox
}

/// The report names its own folder, so only its title is taken.
fn files(sandbox: &Sandbox, folder: &str) -> Files {
    let is_result = |name: &String| !name.starts_with('.') && name != "roughcov-files.txt";
    let names = sandbox.list(folder).into_iter().filter(is_result);
    let read = |name: String| {
        let text = sandbox.read(&format!("{folder}/{name}"));
        (name, text.split("</title>").next().unwrap().to_owned())
    };
    names.map(read).collect()
}

fn copy(sandbox: &Sandbox, from: &str, to: &str) {
    let _ = fs::remove_dir_all(sandbox.path(to));
    sandbox.copy_in(&sandbox.path(from), to);
}

#[test]
fn a_refit_that_meets_a_limit_on_file_size_changes_nothing() {
    let sandbox = two_fits();
    copy(&sandbox, "old", "fit");
    for blocks in [0, 1, 4, 16, 32] {
        let script = format!("ulimit -f {blocks}; exec \"$0\" {NEW} --out fit");
        let mut limited = Command::new("sh");
        limited.args(["-c", &script, PROGRAM]);
        Ran::of(limited.current_dir(sandbox.path("")))
            .exits(1)
            .says("File too large");
        assert!(files(&sandbox, "fit") == files(&sandbox, "old"));
        assert_eq!(sandbox.list("fit"), sandbox.list("old"));
    }
    sandbox.succeed(&format!("{NEW} --out fit"));
    assert!(files(&sandbox, "fit") == files(&sandbox, "new"));
}

#[test]
fn a_refit_that_is_killed_while_it_writes_leaves_one_whole_fit() {
    let sandbox = two_fits();
    let whole = ["old", "new"].map(|folder| files(&sandbox, folder));
    for changes in 1..=12 {
        copy(&sandbox, "old", "fit");
        let mut seen = sandbox.list("fit");
        let mut refit = sandbox.spawn(&format!("{NEW} --out fit"));
        let mut left = changes;
        while left > 0 && refit.try_wait().unwrap().is_none() {
            let now = sandbox.list("fit");
            left -= i32::from(std::mem::replace(&mut seen, now) != seen);
        }
        refit.kill().unwrap();
        refit.wait().unwrap();

        let found = files(&sandbox, "fit");
        let has_all = |fit: &Files| found.iter().all(|(name, text)| fit.get(name) == Some(text));
        assert!(whole.iter().any(has_all), "mixed after {changes} changes");
        sandbox.succeed("scores fit data.csv");
        assert!(whole.contains(&files(&sandbox, "fit")));
    }
}

#[test]
fn files_of_two_fits_are_refused_together() {
    let sandbox = two_fits();
    for name in ["fit.json", "curves.json", "notes.json", "scores.csv"] {
        copy(&sandbox, "old", "fit");
        let path = format!("fit/{name}");
        sandbox.write(&path, sandbox.read(&format!("new/{name}")));
        let ran = sandbox.run("predict fit data.csv --on-grid");
        ran.exits(2).says(name).says("different fits");
    }
}

#[test]
fn a_mixture_that_release_0_2_left_is_refused() {
    let sandbox = two_fits();
    for name in ["curves.json", "scores.csv"] {
        copy(&sandbox, "triangle", "fit");
        let other = if name == "scores.csv" {
            "likelihood"
        } else {
            "new"
        };
        let content = sandbox.read(&format!("{other}/{name}"));
        sandbox.write(&format!("fit/{name}"), content);
        let refused = roughcov_analysis::Analysis::open(&sandbox.path("fit")).err();
        assert!(refused.unwrap().to_string().contains("different fits"));
    }
}

#[test]
fn a_folder_opens_without_its_data_and_with_other_line_ends() {
    let sandbox = two_fits();
    let scores = sandbox.succeed("scores old data.csv").stdout;
    fs::remove_file(sandbox.path("old/curves.json")).unwrap();
    sandbox.write(
        "old/fit.json",
        format!("{:#}", sandbox.json("old/fit.json")),
    );
    for name in sandbox.list("old") {
        let path = format!("old/{name}");
        sandbox.write(&path, sandbox.read(&path).replace('\n', "\r\n"));
    }
    assert_eq!(sandbox.succeed("scores old data.csv").stdout, scores);
}

#[test]
fn a_refit_keeps_who_may_read_each_file() {
    let sandbox = two_fits();
    let modes = [("old/curves.json", 0o600), ("old/scores.csv", 0o440)];
    for (name, mode) in modes {
        fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
    }
    sandbox.succeed(&format!("{NEW} --out old"));
    for (name, mode) in modes {
        let kept = fs::metadata(sandbox.path(name)).unwrap().permissions();
        assert_eq!(kept.mode() & 0o777, mode, "{name}");
    }
}

#[test]
fn a_folder_that_cannot_take_the_fit_is_refused_before_the_data_are_read() {
    let sandbox = fixtures(RELEASE_0_2);
    sandbox.write("taken/scores.csv", "mine");
    for (out, code, cause) in [
        ("data.csv/fit", 1, "cannot use data.csv/fit as an output"),
        ("data.csv", 1, "cannot use data.csv as an output"),
        ("study", 2, "something other than a fit"),
        ("taken", 2, "scores.csv is in the way"),
    ] {
        let ran = sandbox.run(&format!("fit absent.csv --out {out}"));
        ran.exits(code).says(cause);
    }
}

/// The path of each list and object in `value`, by way of the first item of each list.
fn containers(value: &Value, path: &str, found: &mut Vec<String>) {
    let inner: Vec<(String, &Value)> = match value {
        Value::Array(all) => Vec::from_iter(all.first().map(|one| ("0".to_owned(), one))),
        Value::Object(all) => all.iter().map(|(key, one)| (key.clone(), one)).collect(),
        _ => return,
    };
    found.push(path.to_owned());
    for (key, one) in inner {
        containers(one, &format!("{path}/{key}"), found);
    }
}

#[test]
fn a_stored_fit_with_any_list_cut_short_is_refused_or_predicts() {
    for (folder, fit) in [("v3", "tails"), ("v3", "limits"), (RELEASE_0_2, "triangle")] {
        let sandbox = fixtures(folder);
        let stored = sandbox.json(&format!("{fit}/fit.json"));
        let mut paths = Vec::new();
        containers(&stored, "", &mut paths);
        for (path, kept) in paths.iter().flat_map(|path| [(path, 0), (path, 1)]) {
            let mut damaged = stored.clone();
            let Some(list) = damaged.pointer_mut(path).unwrap().as_array_mut() else {
                continue;
            };
            list.truncate(kept);
            sandbox.write("cut/fit.json", damaged.to_string());
            let ran = sandbox.run("predict cut data.csv --at at.csv");
            if ran.stdout.is_empty() || (path == "/intervals/fit_error" && kept == 0) {
                assert!(ran.stderr.contains("fit.json"), "{fit}{path}: {ran:#?}");
                ran.exits(2);
            } else {
                ran.exits(0);
            }
        }
    }
}

#[test]
fn a_study_refuses_a_fit_whose_longest_subject_cannot_be_drawn() {
    let sandbox = fixtures(RELEASE_0_2);
    let mut stored = sandbox.json("likelihood/fit.json");
    let first = stored["grid"][0].clone();
    let mut visits = vec![json!([first, first]); 200];
    visits.push(json!(vec![first; 50_000]));
    stored["visits"] = visits.into();
    sandbox.write("likelihood/fit.json", stored.to_string());
    let ran = sandbox.run("run fitted.toml --out out");
    ran.exits(2).says("50000 visits").says("at most 10000");
}
