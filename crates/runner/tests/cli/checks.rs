//! What a fit says of itself: misfits, dropout, and values that stray.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use roughcov_process::{BrownianMotion, Design, Times};

use crate::support::*;

pub type Visit = (u32, f64, f64);

/// Brownian motion, with noise of sd 0.3.
pub fn draw(design: Design, subjects: u32, seed: u64) -> Vec<Visit> {
    let (design, mut rng) = (
        design.noise_sd(0.3).unwrap(),
        ChaCha8Rng::seed_from_u64(seed),
    );
    let subject = |id| {
        let seen = design.observe(&BrownianMotion::new(), &mut rng);
        let visits = seen.times.into_iter().zip(seen.values);
        visits.map(move |(time, value)| (id, time, value))
    };
    (1..=subjects).flat_map(subject).collect()
}

pub fn scattered(visits: usize) -> Design {
    Design::new(visits).unwrap()
}

pub fn changed(visits: &[Visit], value: impl Fn(Visit) -> f64) -> Vec<Visit> {
    visits
        .iter()
        .map(|&visit| (visit.0, visit.1, value(visit)))
        .collect()
}

/// Fits data.csv into the folder `fit`.
pub fn fit(visits: &[Visit], flags: &str) -> (Sandbox, Ran) {
    let rows = visits
        .iter()
        .map(|(id, time, value)| format!("{id},{time},{value}\n"));
    let sandbox = Sandbox::new();
    sandbox.write(
        "data.csv",
        "id,time,value\n".to_owned() + &String::from_iter(rows),
    );
    let ran = sandbox.succeed(&format!("fit data.csv --out fit --grid 21 {flags}"));
    (sandbox, ran)
}

pub const LIKELIHOOD: &str = "--estimator likelihood --no-figures";
const TRIANGLE: &str = "--estimator triangle --no-figures --bandwidth 0.5 --mean-bandwidth 0.2";

#[test]
fn a_right_model_has_standard_normal_residuals_and_the_variogram_of_the_data() {
    let (sandbox, ran) = fit(&draw(scattered(8), 300, 1), "--estimator likelihood");
    assert!(!ran.stderr.contains("warning"), "{ran:#?}");
    let rows = csv_rows(&sandbox.read("fit/residuals.csv"));
    let z: Vec<f64> = rows
        .iter()
        .map(|row| number(row, "normalised_residual"))
        .collect();
    let moment = |lag: usize| z.iter().zip(&z[lag..]).map(|(a, b)| a * b).sum::<f64>() / 2400.0;
    assert_close(&[moment(0), moment(1)], &[1.0, 0.0], 0.06);

    let variogram = &sandbox.json("fit/fit.json")["checks"]["variogram"];
    let truth: Vec<f64> = numbers(&variogram["at"])
        .iter()
        .map(|lag| 0.09 + lag / 2.0)
        .collect();
    assert_close(&numbers(&variogram["observed"]), &truth, 0.08);
    assert_close(&numbers(&variogram["fitted"]), &truth, 0.08);

    let report = sandbox.read("fit/report.html");
    let part = report
        .split("<h2>")
        .find(|part| part.starts_with("Does the model fit?"))
        .unwrap();
    assert!(part.contains("no clear misfit") && part.contains("figures/checks.png"));
    assert!(!sandbox.path("fit/figures/dropout.png").exists());
}

#[test]
fn a_misfit_says_where_it_is_and_what_to_try() {
    let cycles = |(id, time, value): Visit| value + (60.0 * time + f64::from(id)).sin();
    let (sandbox, ran) = fit(&changed(&draw(scattered(10), 200, 1), cycles), LIKELIHOOD);
    let warning = "the model does not fit the correlation of visits 0.";
    ran.says(warning)
        .says("may have cycles")
        .says("clearly fails to fit");
    assert!(
        sandbox
            .read("fit/report.html")
            .contains(&format!("Misfit: {warning}"))
    );
    assert!(
        sandbox.json("fit/fit.json")["checks"]["misfits"]
            .to_string()
            .contains("correlation")
    );
}

#[test]
fn a_mean_or_prediction_far_outside_the_data_is_warned_of() {
    let rising = changed(&draw(scattered(8), 100, 1), |(_, time, value)| {
        value + 10.0 * time
    });
    for flags in [LIKELIHOOD, TRIANGLE] {
        let (sandbox, ran) = fit(&rising, &format!("{flags} --domain 0,3"));
        ran.says("the mean goes far outside the data");
        for (time, is_far) in [(0.9, false), (1.8, true)] {
            sandbox.write("at.csv", format!("id,time\n7,{time}\n"));
            let said = sandbox.succeed("predict fit data.csv --at at.csv").stderr;
            assert_eq!(
                said.contains("the prediction for subject \"7\" is"),
                is_far,
                "{said}"
            );
        }
        sandbox
            .succeed("predict fit data.csv --on-grid")
            .says("far outside the values that were fitted");
    }
}

#[test]
fn a_wild_new_value_is_named_also_by_the_fits_of_a_release() {
    let sandbox = fixtures(RELEASE_0_2);
    let rows = csv_rows(&sandbox.read("data.csv"));
    let (first, second) = (&rows[1], &rows[2]);
    sandbox.write(
        "new.csv",
        format!(
            "id,time,value\nx,{},{}\nx,{},-999\n",
            first["time"], first["value"], second["time"]
        ),
    );
    sandbox.succeed("fit data.csv --estimator likelihood --no-figures --out today");
    for fit in ["likelihood", "triangle", "today"] {
        for command in ["scores", "predict --on-grid"] {
            let run = |rest| sandbox.succeed(&format!("{command} {fit} {rest}"));
            run("new.csv")
                .says("subject \"x\" has the value -999")
                .says("give --missing=-999");
            for sound in ["data.csv", "new.csv --missing=-999"] {
                let said = run(sound).stderr;
                assert!(
                    ["wildly", "no weight", "far outside"]
                        .iter()
                        .all(|doubt| !said.contains(doubt)),
                    "{said}"
                );
            }
        }
    }
}

#[test]
fn an_old_fit_whose_mean_swings_between_visits_is_caught_when_it_predicts() {
    let sandbox = fixtures(RELEASE_0_2);
    let mut stored = sandbox.json("triangle/fit.json");
    stored["visits"] = serde_json::json!([[stored["grid"][0], stored["grid"][10]]]);
    stored["mean"][5] = (-124).into();
    sandbox.write("triangle/fit.json", stored.to_string());
    sandbox.write(
        "new.csv",
        format!(
            "id,time,value\nx,{},{}\n",
            stored["grid"][0], stored["mean"][0]
        ),
    );
    sandbox
        .succeed("predict triangle new.csv --on-grid")
        .says("is -124")
        .says("run from about");
}

fn leaving(design: Design, slope: f64) -> Design {
    design.dropout(0.4).unwrap().dropout_slope(slope).unwrap()
}

#[test]
fn when_high_subjects_leave_each_mean_says_what_it_stands_for() {
    let visits = draw(leaving(scattered(6).times(Times::regular()), 2.0), 400, 1);
    let (sandbox, ran) = fit(&visits, "--estimator likelihood");
    ran.says("those with high values leave sooner")
        .says("all subjects had they stayed, assuming");
    assert!(sandbox.path("fit/figures/dropout.png").exists());
    let dropout = &sandbox.json("fit/fit.json")["dropout"];
    let finishers = visits.iter().filter(|visit| visit.1 == 1.0).count();
    assert!(dropout["remaining"][0] == 400 && dropout["remaining"][20] == finishers);
    assert_close(&numbers(&dropout["late_fitted"]), &[0.0], 0.15);
    assert!(numbers(&dropout["late_observed"])[0] < -0.25);
    fit(&visits, TRIANGLE)
        .1
        .says("stands only for those who remain");

    let uneven = changed(&visits, |(id, _, value)| {
        value * if id % 8 == 0 { 4.0 } else { 1.0 }
    });
    let shifted = changed(&uneven, |(.., value)| value - 1000.0);
    let (_, ran) = fit(&shifted, LIKELIHOOD);
    assert!(!ran.says("The tails are heavy").stderr.contains("triangle"));
}

#[test]
fn leaving_at_random_is_shown_but_not_blamed_on_the_values() {
    for seed in 1..=10 {
        let dropout = |design| {
            let (sandbox, _) = fit(&draw(design, 100, seed), TRIANGLE);
            sandbox.json("fit/fit.json")["dropout"].take()
        };
        let schedule = || {
            scattered(8)
                .times(Times::geometric())
                .gap_jitter(0.2)
                .unwrap()
        };
        assert!(dropout(scattered(5)).is_null() && dropout(schedule()).is_null());
        assert_eq!(
            dropout(leaving(schedule(), 0.0))["depends_on_values"],
            false
        );
        assert_ne!(
            dropout(leaving(scattered(5), 0.0))["depends_on_values"],
            true
        );
    }
}

#[test]
fn one_long_subject_does_not_set_what_is_typical() {
    let mut visits = draw(scattered(5), 100, 1);
    let long = draw(scattered(1000), 4, 2)
        .into_iter()
        .map(|(_, time, noise)| (0, time, 0.01 * noise));
    visits.extend(long);
    let (sandbox, _) = fit(&visits, TRIANGLE);
    assert_eq!(
        sandbox.json("fit/notes.json")["outliers"],
        serde_json::json!([])
    );
    assert!(sandbox.json("fit/fit.json")["dropout"].is_null());
}

#[test]
fn a_far_time_is_named_with_a_trim_that_settles_it() {
    let mut visits = draw(scattered(5), 100, 1);
    visits[12].1 = 100.0;
    let ran = fit(&visits, TRIANGLE)
        .1
        .says("time 100 of subject \"3\" lies far");
    let (_, advice) = ran.stderr.split_once("or give ").unwrap();
    let (_, ran) = fit(
        &visits,
        &format!("{TRIANGLE} {}", advice.lines().next().unwrap()),
    );
    assert!(
        !ran.says("left out 1 observation")
            .stderr
            .contains("lies far")
    );
}

#[test]
fn uneven_schedules_and_coarse_rounding_are_no_cause_for_a_warning() {
    for times in [Times::geometric(), Times::two_phases()] {
        let design = scattered(8)
            .times(times)
            .dropout(0.3)
            .unwrap()
            .rounding(0.25)
            .unwrap();
        let (_, ran) = fit(&draw(design, 100, 1), LIKELIHOOD);
        assert!(!ran.stderr.contains("warning"), "{ran:#?}");
    }
}
