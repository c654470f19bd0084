//! Formulas, effects and estimates.

use crate::checks::{draw, scattered};
use crate::support::*;

/// The treated gain 2 t, each year of age adds 0.1, and each unit of the changing dose 1.
fn trial() -> Sandbox {
    let row = |(id, time, value): (u32, f64, f64)| {
        let (arm, age, dose) = (
            ["control", "treated"][id as usize % 2],
            30 + id * 7 % 31,
            (50.0 * time).sin(),
        );
        let value = value + f64::from(id % 2) * 2.0 * time + 0.1 * f64::from(age) + dose;
        format!(
            "{id},{time},{arm},{},{age},{dose},s{id},{},x,{value}\n",
            id % 3,
            2 * age
        )
    };
    let sandbox = Sandbox::new();
    let rows = String::from_iter(draw(scattered(6), 120, 1).into_iter().map(row));
    sandbox.write(
        "data.csv",
        "id,time,arm,site,age,dose,name,twice,same,value\n".to_owned() + &rows,
    );
    sandbox
}

fn fit(sandbox: &Sandbox, terms: &str) -> Ran {
    sandbox.run(&format!(
        "fit data.csv --out fit --grid 11 --domain 0,1 --formula value~time{terms}"
    ))
}

fn estimates(sandbox: &Sandbox, question: &str, column: &str) -> Vec<f64> {
    let rows = csv_rows(&sandbox.succeed(&format!("estimate fit {question}")).stdout);
    rows.iter().map(|row| number(row, column)).collect()
}

#[test]
fn a_trial_gives_its_effects_tests_estimates_and_figure() {
    let sandbox = trial();
    let ran = fit(&sandbox, "*arm+age+dose|id")
        .exits(0)
        .says("an effect of arm (p < 0.0001), which changes over time");
    assert!(!ran.stderr.contains("warning"), "{ran:#?}");
    let stored = sandbox.json("fit/fit.json");
    let effect = |name: &str| numbers(&stored["effects"][name]["estimate"]);
    assert_close(
        &[
            effect("age")[0],
            effect("dose")[0] / 10.0,
            effect("arm[treated]")[10] / 20.0,
        ],
        &[0.1; 3],
        0.02,
    );
    assert!(stored["tests"]["age"]["p_changes"].is_null() && stored["format_version"] == 3);
    assert!(sandbox.path("fit/figures/groups.png").exists());

    let means = estimates(&sandbox, "mean --at 0.2,1 --by arm", "estimate");
    let differences = estimates(&sandbox, "mean --at 0.2,1 --compare arm", "estimate");
    assert_close(
        &differences,
        &[means[2] - means[0], means[3] - means[1]],
        1e-9,
    );
    assert_close(&differences[1..], &effect("arm[treated]")[10..], 1e-9);
    assert_close(
        &estimates(&sandbox, "mean --at 1", "estimate"),
        &[means[1].midpoint(means[3])],
        1e-9,
    );
    assert_close(
        &estimates(&sandbox, "change --between 0.2,1 --compare arm", "estimate"),
        &[differences[1] - differences[0]],
        1e-9,
    );
    assert_close(
        &estimates(&sandbox, "area --between 0,1 --compare arm", "estimate"),
        &[1.0],
        0.3,
    );
    assert_eq!(
        estimates(&sandbox, "peak --between 0,1 --by arm", "se").len(),
        4
    );
    let upper = |level| {
        estimates(
            &sandbox,
            &format!("slope --at 0.5 --level {level}"),
            "upper",
        )[0]
    };
    assert!(upper(0.8) < upper(0.95));

    fit(
        &sandbox,
        "*arm+age+dose|id --reference arm=treated --no-figures",
    )
    .exits(0);
    assert_close(
        &estimates(&sandbox, "mean --at 1 --compare arm", "estimate"),
        &[-differences[1]],
        1e-6,
    );
    for (question, cause) in [
        ("mean --at 2", "outside the domain"),
        ("mean --at 1 --by age", "no factor \"age\"; it has arm"),
        ("area --at 1", "needs --between"),
        ("mean --at 1 --level 95", "from 0.5 to 0.999"),
    ] {
        sandbox
            .run(&format!("estimate fit {question}"))
            .exits(2)
            .says(cause);
    }
}

#[test]
fn predictions_and_scores_take_a_new_subjects_covariates() {
    let sandbox = trial();
    fit(&sandbox, "*arm+age+dose|id --no-figures").exits(0);
    assert_eq!(
        sandbox.succeed("scores fit data.csv").stdout,
        sandbox.read("fit/scores.csv")
    );
    let age = numbers(&sandbox.json("fit/fit.json")["effects"]["age"]["estimate"])[0];
    let header = "id,time,arm,age,dose,value";
    sandbox.write(
        "new.csv",
        format!(
            "{header}\na,0.2,treated,40,0,5\nb,0.2,treated,50,0,{}\nb,0.3,,50,0,9\n",
            5.0 + 10.0 * age
        ),
    );
    sandbox.write("at.csv", "id,time,dose\na,0.9,0\nb,0.9,0\na,0.9,1\n");
    let ran = sandbox
        .succeed("predict fit new.csv --at at.csv")
        .says("warning: skipped 1 observation with a missing arm");
    let found = Vec::from_iter(
        csv_rows(&ran.stdout)
            .iter()
            .map(|row| number(row, "prediction")),
    );
    assert_close(&[found[1] - found[0]], &[10.0 * age], 1e-9);
    assert_close(&[found[2] - found[0]], &[1.0], 0.1);
    sandbox
        .succeed("predict fit new.csv --on-grid")
        .says("dose changes within subjects");
    for (at, cause) in [
        ("id,time\na,0.9\n", "needs \"dose\""),
        ("id,time,dose\nc,0.9,0\n", "needs \"arm\""),
        (
            "id,time,dose,arm\na,0.9,0,Treated\n",
            "line 2: arm has no level \"Treated\"",
        ),
    ] {
        sandbox.write("at.csv", at);
        sandbox
            .run("predict fit new.csv --at at.csv")
            .exits(2)
            .says(cause);
    }
    sandbox.write("new.csv", "id,time,value\na,0.2,5\n");
    sandbox
        .run("scores fit new.csv")
        .exits(2)
        .says("no column \"arm\"");
}

#[test]
fn a_term_that_cannot_be_estimated_is_named() {
    let sandbox = trial();
    for (terms, cause) in [
        ("*amr|id", "names \"amr\""),
        (
            "*arm|id --reference arm=placebo",
            "arm has no level \"placebo\"",
        ),
        ("+age+twice|id", "twice is collinear with age"),
        ("+same|id", "same has only one level"),
        ("+name|id", "name has as many levels as there are subjects"),
        ("+factor(age)*arm|id", "in the group"),
        ("+log(dose)|id", "log(dose) has no finite value"),
        ("+arm|id --same-start arm", "cross that term with time"),
        ("*arm|id --estimator triangle", "cannot estimate effects"),
        ("*factor(age)*factor(twice)|id", "beyond 500 columns"),
    ] {
        fit(&sandbox, terms).exits(2).says(cause);
    }
    fit(&sandbox, "+site|id --no-figures")
        .exits(0)
        .says("site has only 3 values, and is taken as a number");
}

#[test]
fn a_group_that_has_left_is_not_extrapolated_in_silence() {
    let sandbox = trial();
    let stays = |line: &&str| !line.contains("treated") || line.split(',').nth(1) < Some("0.5");
    let lines = Vec::from_iter(
        sandbox
            .read("data.csv")
            .lines()
            .filter(stays)
            .map(str::to_owned),
    );
    sandbox.write("data.csv", lines.join("\n"));
    fit(&sandbox, "*arm+age+dose|id --no-figures")
        .exits(0)
        .says("arm \"treated\" was only seen from");
    sandbox
        .succeed("estimate fit mean --at 0.9 --compare arm")
        .says("at time 0.9 is extrapolated");
    assert!(
        sandbox
            .succeed("estimate fit mean --at 0.3 --compare arm")
            .stderr
            .is_empty()
    );
}

#[test]
fn a_baseline_that_is_fitted_too_is_named_and_none_is_a_level() {
    let visits = draw(scattered(4), 40, 1);
    let rows = visits.chunks(4).flat_map(|own| {
        let row = |(visit, &(id, _, value)): (usize, &(u32, f64, f64))| {
            format!(
                "{id},{visit},{},{},{value}\n",
                ["None", "Some"][id as usize % 2],
                own[0].2
            )
        };
        Vec::from_iter(own.iter().enumerate().map(row))
    });
    let sandbox = Sandbox::new();
    sandbox.write(
        "data.csv",
        "id,time,arm,first,value\n".to_owned() + &String::from_iter(rows),
    );
    let command = "fit data.csv --out fit --no-figures --formula value~time*arm+first|id";
    sandbox
        .succeed(command)
        .says("first seems to be each subject's first value")
        .says("less that of \"None\" (20)");
    assert!(
        !sandbox
            .succeed(&format!("{command} --trim 1,3"))
            .stderr
            .contains("seems to be")
    );
}
