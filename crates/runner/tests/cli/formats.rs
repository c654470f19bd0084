//! Files that a release wrote must open in every later one. The fixtures are never regenerated.

use roughcov_estimator::LIKELIHOOD_REVISION;

use crate::support::*;

fn version_1() -> Sandbox {
    fixtures("v1")
}

/// Every stored cell is there again, and a number to within rounding.
fn assert_repeats(current: &str, stored: &str) {
    let (current, stored) = (csv_rows(current), csv_rows(stored));
    assert!(!stored.is_empty() && current.len() == stored.len());
    for (current, stored) in current.iter().zip(&stored) {
        for (column, cell) in stored {
            match cell.parse() {
                Ok(value) => assert_close(&[number(current, column)], &[value], 1e-9),
                Err(_) => assert_eq!(&current[column], cell),
            }
        }
    }
}

fn assert_redrawn_replayed_and_continued(sandbox: &Sandbox, figures: &[&str]) {
    sandbox.succeed("report study");
    for figure in figures {
        let file = format!("study/figures/{figure}.png");
        assert!(sandbox.path(&file).exists(), "{file}");
    }
    let stored = sandbox.table("study/replications.parquet");
    sandbox.succeed(&format!(
        "replay study {} --out again",
        stored[0]["dataset"]
    ));
    let replayed = csv_rows(&sandbox.read("again/replications.csv"));
    assert_close(
        &[number(&replayed[0], "hs_error")],
        &[number(&stored[0], "hs_error")],
        1e-9,
    );

    assert!(
        !sandbox
            .succeed("run study.toml --out study")
            .stderr
            .contains("warning")
    );
    let current = sandbox.table("study/replications.parquet");
    assert!(
        current.len() == stored.len()
            && stored[0]
                .keys()
                .all(|column| current[0].contains_key(column))
    );
}

#[test]
fn a_version_1_study_is_redrawn_replayed_and_continued() {
    assert_redrawn_replayed_and_continued(&version_1(), &["rates"]);
}

#[test]
fn a_version_1_config_matches_its_baseline() {
    version_1()
        .succeed("check study.toml --baseline baseline.json")
        .says("No drift");
}

#[test]
fn a_version_1_fit_predicts_what_it_did() {
    let sandbox = version_1();
    let predicted = sandbox.succeed("predict fit data.csv --at at.csv").stdout;
    assert_repeats(&predicted, &sandbox.read("predictions.csv"));
}

#[test]
fn a_version_2_study_is_redrawn_replayed_and_continued() {
    assert_redrawn_replayed_and_continued(&fixtures("v2"), &["coverage", "zip", "power"]);
}

#[test]
fn a_version_3_study_is_redrawn_replayed_and_continued() {
    assert_redrawn_replayed_and_continued(&fixtures("v3"), &["errors"]);
}

#[test]
fn only_a_study_with_keys_that_version_2_lacks_is_written_in_version_3() {
    for (folder, version) in [("v1", 2), ("v3", 3)] {
        let sandbox = fixtures(folder);
        sandbox.succeed("run study.toml --no-figures --out new");
        assert_eq!(sandbox.json("new/manifest.json")["format_version"], version);
    }
}

#[test]
fn stored_fits_predict_and_score_as_they_did() {
    for (folder, fits) in [
        ("v3", &["tails", "limits"][..]),
        ("v3/rough", &["fractional"]),
        ("v3/trial", &["effects", "variance-by"]),
        ("v2", &["likelihood", "bootstrap"]),
        (RELEASE_0_2, &["likelihood", "triangle"]),
    ] {
        let sandbox = fixtures(folder);
        for fit in fits {
            for (command, stored) in [
                (
                    format!("predict {fit} data.csv --at at.csv"),
                    "-predictions",
                ),
                (format!("scores {fit} data.csv"), "/scores"),
            ] {
                let stored = sandbox.read(&format!("{fit}{stored}.csv"));
                assert_repeats(&sandbox.succeed(&command).stdout, &stored);
            }
        }
    }
}

#[test]
fn a_study_of_release_0_2_is_redrawn_replayed_and_continued() {
    assert_redrawn_replayed_and_continued(&fixtures(RELEASE_0_2), &["coverage"]);
}

#[test]
fn a_baseline_of_release_0_2_holds_except_for_a_revised_likelihood() {
    let ran = fixtures(RELEASE_0_2).run("check study.toml --baseline baseline.json");
    assert!(!ran.stdout.contains("Drift:"), "{ran:#?}");
    if LIKELIHOOD_REVISION > 1 && !ran.stdout.contains("No drift") {
        ran.exits(1).says("The likelihood estimator was revised");
    } else {
        ran.exits(0);
    }
}

#[test]
fn a_smoother_fits_what_it_did_in_release_0_2() {
    let sandbox = fixtures(RELEASE_0_2);
    sandbox.succeed(
        "fit data.csv --estimator triangle --grid 11 --components 2 --intervals --no-figures --out new",
    );
    let predicted = sandbox.succeed("predict new data.csv --at at.csv").stdout;
    assert_repeats(&predicted, &sandbox.read("triangle-predictions.csv"));
}

#[test]
fn fits_of_release_0_2_draw_what_they_did_as_processes() {
    let sandbox = fixtures(RELEASE_0_2);
    sandbox.succeed("run fitted.toml --no-figures --out out");
    for (fit, design) in [
        ("likelihood", "noise_sd=0.5051/times=fit/noise_scale=fit"),
        ("triangle", "noise_sd=0.6086/times=fit"),
    ] {
        sandbox.succeed(&format!(
            "replay out fit/{fit}/n=10/r=6/{design}/seed=1/rep=1 --out again"
        ));
        let stored = sandbox.read(&format!("{fit}-drawn.csv"));
        assert_repeats(&sandbox.read("again/data.csv"), &stored);
    }
}

#[test]
fn newer_formats_are_neither_read_nor_replaced() {
    let sandbox = version_1();
    for (file, known, commands) in [
        (
            "study/manifest.json",
            3,
            ["report study", "run study.toml --out study"],
        ),
        (
            "baseline.json",
            1,
            [
                "check study.toml --baseline baseline.json",
                "check study.toml --baseline baseline.json --bless",
            ],
        ),
        (
            "fit/fit.json",
            3,
            ["predict fit data.csv --at at.csv", "fit data.csv --out fit"],
        ),
    ] {
        let newer = known + 1;
        sandbox.write(file, format!(r#"{{"format_version": {newer}}}"#));
        for arguments in commands {
            sandbox.run(arguments).exits(2).says(&format!(
                "has format version {newer}, but this roughcov reads up to version {known}"
            ));
        }
    }
}

#[test]
fn a_stored_fit_estimates_what_it_did() {
    let sandbox = fixtures("v3/trial");
    let ran = sandbox.succeed("estimate effects area --between 0,4 --compare arm");
    assert_repeats(&ran.stdout, &sandbox.read("area.csv"));
}
