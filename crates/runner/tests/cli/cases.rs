//! Simulated files with the designs of real studies, each with a known truth.

use std::f64::consts::PI;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::*;

/// Fits NAME.csv by likelihood into the folder NAME.
fn fit(sandbox: &Sandbox, name: &str, flags: &str) -> (Ran, Value) {
    let command =
        format!("fit {name}.csv --estimator likelihood --no-figures --out {name} {flags}");
    (
        sandbox.succeed(command.trim()),
        sandbox.json(&format!("{name}/fit.json")),
    )
}

#[track_caller]
fn sound_fit(sandbox: &Sandbox, name: &str) -> (Ran, Value) {
    let (ran, fit) = fit(sandbox, name, "");
    assert!(!ran.stderr.contains("warning"), "{ran:#?}");
    assert!(fit["dropout"].is_null(), "{name}");
    (ran.says("no clear misfit"), fit)
}

fn mean_errors(fit: &Value, truth: impl Fn(f64) -> f64) -> Vec<f64> {
    let points = numbers(&fit["grid"]).into_iter().zip(numbers(&fit["mean"]));
    points
        .map(|(time, mean)| (mean - truth(time)).abs())
        .collect()
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::MIN, f64::max)
}

#[test]
fn between_scheduled_visits_the_mean_is_as_good_as_straight_lines() {
    let sandbox = fixtures("cases");
    let truths: [fn(f64) -> f64; 3] = [
        |t| 10.0 * ((-0.15 * t).exp() - (-2.0 * t).exp()),
        |t| 50.0 + 12.0 * t.sqrt(),
        |t| 4.0 * (1.0 - (-t / 8.0).exp()) * (-t / 400.0).exp(),
    ];
    for (name, truth) in ["schedule-drug", "schedule-infants", "schedule-antibodies"]
        .into_iter()
        .zip(truths)
    {
        let (_, fit) = sound_fit(&sandbox, name);
        let (grid, visits) = (numbers(&fit["grid"]), numbers(&fit["visits"][0]));
        let straight = |&time: &f64| {
            let (&a, &b) = visits
                .iter()
                .tuple_windows()
                .find(|(_, b)| time <= **b)
                .unwrap();
            (truth(a) + (truth(b) - truth(a)) * (time - a) / (b - a) - truth(time)).abs()
        };
        let range = largest(grid.iter().map(|&time| truth(time))) - truth(0.0);
        let allowed = largest(grid.iter().map(straight)) + 0.05 * range;
        assert!(largest(mean_errors(&fit, truth)) < allowed, "{name}");
    }
}

#[test]
fn the_mean_follows_cycles_and_a_narrow_peak() {
    let sandbox = fixtures("cases");
    let truths: [fn(f64) -> f64; 2] = [
        |t| 2.0 * (20.0 * PI * t).sin(),
        |t| 10.0 * (-0.5 * ((t - 0.4) / 0.01).powi(2)).exp(),
    ];
    for (name, truth) in ["mean-cycles", "mean-peak"].into_iter().zip(truths) {
        let errors = mean_errors(&sound_fit(&sandbox, name).1, truth);
        let squares: f64 = errors.iter().map(|error| error * error).sum();
        assert!((squares / errors.len() as f64).sqrt() < 0.2, "{name}");
    }
}

#[test]
fn a_common_start_is_known_and_disturbs_nothing_else() {
    let sandbox = fixtures("cases");
    for (name, noise) in [("change-from-baseline", 0.3), ("zero-at-start", 0.5)] {
        let (ran, fit) = sound_fit(&sandbox, name);
        ran.says("Every subject has the value 0 at time 0");
        assert_eq!(fit["known_values"], json!([[0.0, 0.0]]));
        let at_start = [
            &fit["mean"][0],
            &fit["covariance"][0][0],
            &fit["noise_sd_curve"][0],
        ];
        assert_eq!(at_start, [0.0; 3]);
        assert_close(&numbers(&fit["noise_sd"]), &[noise], 0.1 * noise);
        assert_ne!(fit["roughness"]["verdict"], "rough");
        let report = sandbox.read(&format!("{name}/report.html"));
        assert!(report.contains("taken as known") && report.contains("The mean starts at 0 and"));
        let residuals = csv_rows(&sandbox.read(&format!("{name}/residuals.csv")));
        let measured = numbers(&fit["observations"])[0] - numbers(&fit["curves"])[0];
        assert_eq!(residuals.len() as f64, measured);
    }
    sandbox.write("new.csv", "id,time,value\na,0,0\nb,0,0.5\nb,1,11\n");
    let scored = sandbox.succeed("scores zero-at-start new.csv");
    scored.says("subject \"b\" has the value 0.5 at time 0, where every fitted subject had 0");
}

#[test]
fn a_fit_with_a_known_value_draws_its_figures_and_serves_as_a_process() {
    let sandbox = fixtures("cases");
    sandbox.succeed("fit zero-at-start.csv --estimator likelihood --svg --out fit");
    for name in sandbox
        .list("fit/figures")
        .iter()
        .filter(|name| name.ends_with(".svg"))
    {
        assert!(
            !sandbox.read(&format!("fit/figures/{name}")).contains("NaN"),
            "{name}"
        );
    }
    let process = "process = [{ kind = \"fit\", path = \"fit\" }]";
    let method = "method = [{ estimator = \"likelihood\" }]";
    sandbox.write(
        "s.toml",
        format!("replications = 1\ngrid = 11\norders = 2\ndesign = {{}}\n{process}\n{method}"),
    );
    sandbox.simulate("out");
    let id = &sandbox.table("out/replications.parquet")[0]["dataset"];
    sandbox.succeed(&format!("replay out {id} --out again"));
    for row in csv_rows(&sandbox.read("again/data.csv")) {
        assert_eq!(number(&row, "time") == 0.0, number(&row, "value") == 0.0);
    }
}

#[test]
fn a_common_first_value_at_different_times_calls_for_counting_from_it() {
    let sandbox = fixtures("cases");
    let rows = csv_rows(&sandbox.read("change-from-baseline.csv"));
    let mut staggered = rows.iter().map(|row| {
        let time = number(row, "time") + number(row, "id") / 500.0;
        format!("{},{time},{}", row["id"], row["value"])
    });
    sandbox.write(
        "late.csv",
        format!("id,time,value\n{}", staggered.join("\n")),
    );
    let (ran, _) = fit(&sandbox, "late", "");
    ran.says("every subject's first value is 0")
        .says("give --from-first-visit");
    let (ran, fit) = fit(&sandbox, "late", "--from-first-visit");
    assert!(!ran.stderr.contains("warning"), "{ran:#?}");
    assert_eq!(fit["known_values"], json!([[0.0, 0.0]]));
}

#[test]
fn copied_rows_count_once_unless_they_are_kept() {
    let sandbox = fixtures("cases");
    let (plain, (_, twin)) = (sandbox.read("plain.csv"), sound_fit(&sandbox, "plain"));
    sandbox.write("twice.csv", plain.repeat(2));
    for (name, copies) in [("copied-rows", 60), ("twice", 600)] {
        let (ran, once) = fit(&sandbox, name, "");
        assert!(!ran.stderr.contains("is repeated"));
        ran.says(&format!("{copies} copied rows"))
            .says("--keep-copies");
        assert_eq!(once["copies"], copies);
        for key in ["mean", "covariance", "noise_sd"] {
            assert!(once[key] == twin[key], "{key}");
        }
        for file in ["scores.csv", "residuals.csv"] {
            assert_eq!(
                sandbox.read(&format!("{name}/{file}")),
                sandbox.read(&format!("plain/{file}"))
            );
        }
    }
    let (ran, kept) = fit(&sandbox, "copied-rows", "--keep-copies");
    ran.says("repeated in 60 observations");
    assert!(kept["copies"] == 0 && kept["noise_sd"] != twin["noise_sd"]);
}

#[test]
fn large_levels_leave_the_noise_right() {
    let sandbox = fixtures("cases");
    let (_, fit) = sound_fit(&sandbox, "large-levels");
    assert_close(&numbers(&fit["noise_sd"]), &[0.3], 0.03);
    assert_ne!(fit["roughness"]["verdict"], "smooth");
    assert!(numbers(&fit["roughness"]["short_share"])[0] > 0.5);

    // It lies among the levels, so only the subject's other values give it away.
    sandbox.write(
        "new.csv",
        "id,time,value\na,0.1,5000\na,0.3,-999\na,0.6,5001\n",
    );
    sandbox
        .succeed("scores large-levels new.csv")
        .says("subject \"a\" has the value -999");
}

#[test]
fn a_shared_schedule_cannot_tell_diffusion_from_noise() {
    let sandbox = fixtures("cases");
    let sentence = "to tell diffusion from noise; the intervals of both allow for that";
    let (ran, fit) = sound_fit(&sandbox, "autoregression");
    ran.says(sentence);
    assert!(numbers(&fit["intervals"]["noise_sd"]["lower"])[0] < 0.05);
    assert!(!sound_fit(&sandbox, "plain").0.stdout.contains(sentence));
}

#[test]
fn a_ceiling_is_named_and_a_common_start_is_no_floor() {
    let sandbox = fixtures("cases");
    for estimator in ["likelihood", "triangle"] {
        let run = |name| {
            sandbox.succeed(&format!(
                "fit {name}.csv --estimator {estimator} --no-figures --out fit"
            ))
        };
        run("ceiling")
            .says("242 values are exactly 8, the largest")
            .says("give --above 8");
        assert!(!run("zero-at-start").stderr.contains("are exactly"));
    }
}

#[test]
fn with_its_ceiling_given_the_mean_is_right_as_far_as_the_data_show_it() {
    let sandbox = fixtures("cases");
    let (ran, fit) = fit(&sandbox, "ceiling", "--above 8");
    let errors = mean_errors(&fit, |t| (3.0 * t).sin() + 12.0 * t);
    assert!(largest(errors[..70].to_vec()) < 0.35, "{errors:?}");
    assert!(fit["above"] == 8.0 && fit["censored_above"] == 242);
    assert_eq!(ran.stderr.matches("warning").count(), 1, "{ran:#?}");
    ran.says("is censored, so the mean and variance there rest on");
}

#[test]
fn slipped_decimals_are_named_and_leave_the_fit_of_the_twin() {
    let sandbox = fixtures("cases");
    let (twin, (ran, slipped)) = (
        sound_fit(&sandbox, "plain").1,
        fit(&sandbox, "slipped-decimals", ""),
    );
    let moved = numbers(&twin["mean"])
        .iter()
        .map(|mean| mean + 20.0)
        .collect_vec();
    assert_close(&numbers(&slipped["mean"]), &moved, 0.05);
    for pointer in ["/noise_sd", "/eigenvalues/0", "/covariance/50/50"] {
        let [own, other] =
            [&slipped, &twin].map(|fit| fit.pointer(pointer).unwrap().as_f64().unwrap());
        assert_close(&[own / other], &[1.0], 0.05);
    }
    let (notes, report) = (
        sandbox.json("slipped-decimals/notes.json"),
        sandbox.read("slipped-decimals/report.html"),
    );
    let wrong = notes["wrong_values"].as_array().unwrap();
    assert_eq!(wrong.len(), 6);
    for (wrong, line) in wrong.iter().zip((39..).step_by(100)) {
        assert_eq!(wrong["location"], format!("line {line}"));
        assert!(report.contains(&format!("line {line}<")));
        assert_close(
            &[wrong["value"].as_f64().unwrap() / wrong["expected"].as_f64().unwrap()],
            &[10.0],
            1.0,
        );
    }
    assert_eq!(notes["outliers"], json!([]));
    assert_eq!(ran.stderr.matches("warning").count(), 1, "{ran:#?}");
    ran.says("on line 39, subject").says("and 1 more");

    sandbox
        .succeed("scores slipped-decimals slipped-decimals.csv")
        .says("on line 39, subject")
        .says("line 539");
    let smoothed = sandbox
        .succeed("fit slipped-decimals.csv --estimator triangle --no-figures --out smoothed");
    assert!(!smoothed.stderr.contains("logarithms"), "{smoothed:#?}");
    let (_, gaussian) = fit(&sandbox, "slipped-decimals", "--tails normal");
    let [curves, noise] = ["eigenvalues", "noise_sd"].map(|key| numbers(&gaussian[key])[0]);
    assert!(curves + noise * noise > 10.0);
}
