//! Variance groups, centiles, rates, the population and new subjects.

use roughcov_process::Design;

use crate::checks::{LIKELIHOOD, changed, draw, fit, scattered};
use crate::support::*;

const FORMULA: &str =
    "fit data.csv --out fit --grid 11 --domain 0,1 --no-figures --formula value~time*arm+sex|id";

/// Every fourth subject is treated, gains 2 t and varies three times as much. Men are higher by 1.
fn table(subjects: u32, seed: u64) -> String {
    let row = |(id, time, value): (u32, f64, f64)| {
        let (arm, value) = match id % 4 {
            0 => ("treated", 3.0 * value + 2.0 * time),
            _ => ("control", value),
        };
        let (sex, value) = if id % 3 == 0 {
            ("m", value + 1.0)
        } else {
            ("f", value)
        };
        format!("{id},{time},{arm},{sex},{value}\n")
    };
    "id,time,arm,sex,value\n".to_owned()
        + &String::from_iter(draw(scattered(6), subjects, seed).into_iter().map(row))
}

fn trial() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("data.csv", table(240, 1));
    sandbox
}

fn column(sandbox: &Sandbox, command: &str, name: &str) -> Vec<f64> {
    let rows = csv_rows(&sandbox.succeed(command).stdout);
    rows.iter().map(|row| number(row, name)).collect()
}

#[test]
fn unequal_variances_are_named_and_then_fitted() {
    let sandbox = trial();
    sandbox.succeed(FORMULA).says("give --variance-by arm");
    let ran = sandbox
        .succeed(&format!("{FORMULA} --variance-by arm"))
        .says("sd at the end");
    assert!(!ran.stderr.contains("warning"), "{ran:#?}");
    let groups = &sandbox.json("fit/fit.json")["variance_groups"];
    for (group, times) in [(0, 1.0), (1, 3.0)] {
        assert_close(
            &[numbers(&groups[group]["noise_sd"])[0] / times],
            &[0.3],
            0.04,
        );
        let [lower, upper] =
            ["lower", "upper"].map(|end| numbers(&groups[group]["variance_interval"][end])[10]);
        assert!(lower < times * times && times * times < upper);
    }
    let variances = column(
        &sandbox,
        "estimate fit covariance --at 1 --by arm",
        "estimate",
    );
    assert_close(
        &variances[1..],
        &numbers(&groups[1]["variance"])[10..],
        1e-9,
    );
    // A subject's group comes from its table.
    sandbox.write(
        "new.csv",
        "id,time,arm,sex,value\na,0.1,control,f,0\nb,0.1,treated,f,0\n",
    );
    let errors = column(&sandbox, "predict fit new.csv --times 1", "curve_se");
    assert_close(&[errors[1] / errors[0]], &[3.0], 0.6);
    sandbox.write("new.csv", "id,time,sex,value\na,0.1,f,0\n");
    sandbox
        .run("predict fit new.csv --times 1")
        .exits(2)
        .says("no column \"arm\"");
}

#[test]
fn a_bad_column_of_variances_is_refused_by_name() {
    let sandbox = trial();
    let moved = sandbox.read("data.csv").replacen("control", "treated", 1);
    sandbox.write("moved.csv", moved);
    for (arguments, cause) in [
        ("data.csv --variance-by ward", "\"ward\""),
        (
            "data.csv --variance-by id",
            "has 1 subject with two or more visits",
        ),
        (
            "data.csv --variance-by arm --estimator square",
            "--variance-by is for the likelihood",
        ),
        (
            "moved.csv --variance-by arm",
            "subject \"1\" has \"treated\" and \"control\"",
        ),
    ] {
        sandbox
            .run(&format!("fit {arguments} --out fit"))
            .exits(2)
            .says(cause);
    }
}

#[test]
fn cells_of_two_factors_add_up_to_their_margins() {
    let sandbox = trial();
    sandbox.succeed(&FORMULA.replace("+sex", "*sex"));
    let estimate = |whose| {
        column(
            &sandbox,
            &format!("estimate fit mean --at 1 {whose}"),
            "estimate",
        )
    };
    let (cells, arms) = (estimate("--by arm --by sex"), estimate("--by arm"));
    let averaged = Vec::from_iter(
        cells
            .chunks(2)
            .map(|sexes| (2.0 * sexes[0] + sexes[1]) / 3.0),
    );
    assert_close(&averaged, &arms, 1e-9);
    assert_close(
        &estimate("--by sex --compare arm"),
        &[cells[2] - cells[0], cells[3] - cells[1]],
        1e-9,
    );
}

#[test]
fn held_out_values_fall_below_the_centiles_as_often_as_they_should() {
    let sandbox = trial();
    sandbox.succeed(&format!("{FORMULA} --variance-by arm"));
    let ran = sandbox.succeed("estimate fit centiles --at 0.75 --by arm --centiles 10,50,97");
    assert!(ran.stderr.is_empty(), "{ran:#?}");
    // Two thirds of the controls are N(0, 0.84), and a third is higher by 1.
    for (row, truth) in csv_rows(&ran.stdout).iter().zip([-0.98, 0.32, 2.30]) {
        assert!(
            number(row, "lower") < truth && truth < number(row, "upper"),
            "{row:?}"
        );
    }
    sandbox.write("new.csv", table(500, 2));
    let centiles = column(&sandbox, "predict fit --at new.csv --assess", "centile");
    let below = |centile: f64| {
        centiles.iter().filter(|&&it| it < centile).count() as f64 / centiles.len() as f64
    };
    assert_close(&[below(3.0), below(97.0)], &[0.03, 0.97], 0.02);
    assert_close(&[below(50.0)], &[0.5], 0.07);
}

#[test]
fn groups_that_are_far_apart_and_coded_as_numbers_are_each_judged_by_their_own_mean() {
    let row = |(id, time, value): (u32, f64, f64)| {
        format!(
            "{id},{time},{},{}\n",
            id % 2,
            value + 30.0 * f64::from(id % 2)
        )
    };
    let rows = String::from_iter(draw(scattered(5), 100, 1).into_iter().map(row));
    let sandbox = Sandbox::new();
    sandbox.write("data.csv", format!("id,time,arm,value\n{rows}"));
    sandbox.succeed(
        "fit data.csv --out fit --no-figures --formula value~time*arm|id --variance-by arm",
    );
    let medians = column(
        &sandbox,
        "estimate fit centiles --at 0.5 --by arm --centiles 50",
        "estimate",
    );
    assert_close(&medians, &[0.0, 30.0], 0.4);

    sandbox.write("new.csv", "id,time,arm,value\n1,0.8,1,33.5\n1,0.9,1,33.6\n");
    let ran = sandbox.succeed("predict fit new.csv --times 0.5");
    assert!(!ran.stderr.contains("wildly"), "{ran:#?}");
}

#[test]
fn skewed_values_get_a_warning_until_they_are_transformed() {
    let skewed = changed(&draw(scattered(5), 200, 3), |(.., value)| {
        (0.6 * value).exp()
    });
    let (sandbox, _) = fit(&skewed, LIKELIHOOD);
    sandbox
        .succeed("estimate fit centiles --at 0.5")
        .says("try --transform log");
    let (sandbox, _) = fit(&skewed, &format!("{LIKELIHOOD} --transform log"));
    let ran = sandbox.succeed("estimate fit centiles --at 0.5 --back-transform");
    let reach = 0.6 * 0.59_f64.sqrt() * 1.880_794;
    let logs = Vec::from_iter(
        csv_rows(&ran.stdout)
            .iter()
            .map(|row| number(row, "estimate").ln()),
    );
    assert_close(&logs, &[-reach, 0.0, reach], 0.1);
    assert!(ran.stderr.is_empty(), "{ran:#?}");
    sandbox
        .run("estimate fit area --between 0.2,0.8 --back-transform")
        .exits(2)
        .says("no counterpart");
    let rows = csv_rows(
        &sandbox
            .succeed("predict fit --times 0.5 --back-transform")
            .stdout,
    );
    assert_close(&[number(&rows[0], "prediction").ln()], &logs[1..2], 1e-6);
    assert_eq!(rows[0]["scale"], "median");
}

#[test]
fn straight_paths_have_slopes_and_their_intervals_cover_them() {
    let slope = |id: u32| f64::from(id % 7) - 3.0;
    let noise = draw(Design::new(8).unwrap(), 150, 4);
    let straight = changed(&noise, |(id, time, _)| {
        slope(id) * time + f64::from(id % 5) + 0.2 * (1e5 * time).sin()
    });
    let (sandbox, _) = fit(&straight, LIKELIHOOD);
    for when in ["--slope-at 0.5", "--between 0.2,0.8"] {
        let rows = csv_rows(
            &sandbox
                .succeed(&format!("predict fit data.csv {when}"))
                .stdout,
        );
        let covers = |row: &&Row| {
            (number(row, "lower")..number(row, "upper")).contains(&slope(number(row, "id") as u32))
        };
        assert!(rows.iter().filter(covers).count() >= 135, "{when}");
    }
    let (sandbox, _) = fit(&noise, LIKELIHOOD);
    sandbox
        .run("predict fit data.csv --slope-at 0.5")
        .exits(2)
        .says("no slope at a point");
}

#[test]
fn simulated_subjects_give_the_fit_again() {
    let (sandbox, _) = fit(
        &draw(scattered(5), 100, 5),
        &format!("{LIKELIHOOD} --domain 0,1"),
    );
    let simulate = "simulate fit --times 0,0.2,0.25,0.6,1 --n 3000 --seed 1";
    let drawn = sandbox.succeed(simulate).stdout;
    assert_eq!(
        drawn,
        sandbox.succeed(&format!("{simulate} --threads 1")).stdout
    );
    sandbox.write("drawn.csv", drawn);
    sandbox.succeed(&format!("fit drawn.csv --out again --grid 21 {LIKELIHOOD}"));
    for what in ["mean", "covariance"] {
        let [first, again] = ["fit", "again"].map(|it| {
            column(
                &sandbox,
                &format!("estimate {it} {what} --at 0.2,0.6,1"),
                "estimate",
            )
        });
        assert_close(&again, &first, 0.08);
    }
    assert_eq!(
        column(&sandbox, "simulate fit --replications 2", "value_2").len(),
        500
    );
}

#[test]
fn a_covariate_that_the_population_lacks_widens_its_intervals() {
    let sandbox = trial();
    sandbox.succeed(FORMULA);
    let variance = |at: &str| {
        sandbox.write("at.csv", at);
        column(&sandbox, "predict fit --at at.csv", "curve_se")[0].powi(2)
    };
    // A third of the subjects are men.
    let added =
        variance("id,time,arm\na,1,control\n") - variance("id,time,arm,sex\na,1,control,m\n");
    let effect = numbers(&sandbox.json("fit/fit.json")["effects"]["sex[m]"]["estimate"])[0];
    assert_close(&[added], &[effect * effect * 2.0 / 9.0], 1e-6);
    sandbox.write("at.csv", "id,time,arm\n1,1,treated\n");
    sandbox
        .succeed("predict fit data.csv --at at.csv")
        .says("gives subject \"1\" another arm");
}

#[test]
fn doubtful_covariates_are_named() {
    let row = |(id, time, value): (u32, f64, f64)| {
        let arm = ["control", "drug", "Drug"][id as usize % 3];
        let age = if id == 1 { -999 } else { 30 + id as i32 };
        let size = time + f64::from(id % 7);
        match arm == "drug" && time > 0.6 {
            true => String::new(),
            false => format!("{id},{time},{arm},{age},{size},{value}\n"),
        }
    };
    let sandbox = Sandbox::new();
    let rows = String::from_iter(draw(scattered(6), 45, 1).into_iter().map(row));
    sandbox.write("data.csv", format!("id,time,arm,age,size,value\n{rows}"));
    sandbox
        .succeed(&FORMULA.replace("sex", "age+size"))
        .says("age has the value -999")
        .says("levels \"Drug\" and \"drug\"");
    sandbox
        .succeed("estimate fit mean --at 0.5")
        .says("size changes within subjects, and is held");
    sandbox
        .run("predict fit --times 0.5")
        .exits(2)
        .says("needs \"size\"");
    sandbox.write("at.csv", "id,time,arm,size\na,1,drug,3\n");
    sandbox
        .succeed("predict fit --at at.csv")
        .says("arm \"drug\" was only seen");
    sandbox
        .run(&FORMULA.replace("time*arm+sex", "arm*time"))
        .exits(2)
        .says("the first term of a formula is the time");
}
