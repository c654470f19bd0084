//! Limits, heavy tails and wrong values, in fits and in predictions.

use std::f64::consts::PI;

use crate::checks::{LIKELIHOOD, Visit, changed, draw, fit, scattered};
use crate::support::*;

fn table(visits: &[Visit], cell: impl Fn(f64) -> String) -> String {
    let rows = visits
        .iter()
        .map(|&(id, time, value)| format!("{id},{time},{}\n", cell(value)));
    "id,time,value\n".to_owned() + &String::from_iter(rows)
}

/// Their logarithms are Brownian motion around 4 - t.
fn concentrations() -> Vec<Visit> {
    changed(&draw(scattered(6), 150, 1), |(_, time, value)| {
        (4.0 - time + value).exp()
    })
}

#[test]
fn a_limit_and_its_cells_give_one_fit_which_censors_new_subjects() {
    let visits = concentrations();
    let (sandbox, ran) = fit(&visits, "--below 30 --transform log --no-figures");
    assert!(
        !ran.says("Fitted the likelihood")
            .says("at or below a limit")
            .stderr
            .contains("warning")
    );
    let cell = |value: f64| {
        if value <= 30.0 {
            "<30".to_owned()
        } else {
            value.to_string()
        }
    };
    sandbox.write("cells.csv", table(&visits, cell));
    sandbox.succeed("fit cells.csv --transform log --grid 21 --no-figures --out cells");
    let (flagged, cells) = (sandbox.json("fit/fit.json"), sandbox.json("cells/fit.json"));
    assert!(flagged["mean"] == cells["mean"] && flagged["below"] == 30.0);
    assert_close(&numbers(&flagged["mean"])[18..19], &[3.1], 0.25);
    assert!(sandbox.read("fit/curves.json").contains("\"below\""));

    let scores = |value: &str| {
        sandbox.write("new.csv", format!("id,time,value\nx,0.9,{value}\n"));
        sandbox.succeed("scores fit new.csv").stdout
    };
    assert!(scores("0") == scores("<30") && scores("30") == scores("<30"));
    assert_ne!(scores("30.001"), scores("<30"));
    assert_eq!(
        sandbox.succeed("scores fit data.csv").stdout,
        sandbox.read("fit/scores.csv")
    );
}

#[test]
fn smoothers_and_impossible_limits_are_refused() {
    let (sandbox, _) = fit(&concentrations(), "--estimator triangle --no-figures");
    sandbox.write("cells.csv", sandbox.read("data.csv") + "1,0.5,<30\n");
    for (command, message) in [
        (
            "fit data.csv --out no --estimator square --above 9",
            "--above is for the likelihood",
        ),
        (
            "fit data.csv --out no --estimator square --tails heavy",
            "--tails is for the likelihood",
        ),
        (
            "fit data.csv --out no --below 2 --above -2",
            "--below must be less than --above",
        ),
        (
            "fit data.csv --out no --below nan",
            "--below must be a finite number",
        ),
        (
            "fit data.csv --out no --below 1e9",
            "every value is censored",
        ),
        (
            "fit cells.csv --out no --estimator triangle",
            "1 censored value",
        ),
        ("scores fit cells.csv", "fit with --estimator likelihood"),
        (
            "predict fit data.csv --on-grid --assess",
            "cannot be used with",
        ),
    ] {
        sandbox.run(command).exits(2).says(message);
    }
}

#[test]
fn logarithms_are_advised_for_skew_and_not_for_a_limit() {
    fit(&concentrations(), "--below 20 --no-figures")
        .1
        .says("use --transform log");
    let normal = changed(&draw(scattered(6), 150, 1), |(.., value)| 4.0 + value);
    let (sandbox, ran) = fit(&normal, "--below 3.8 --no-figures");
    assert!(!ran.stderr.contains("warning"), "{ran:#?}");
    assert_eq!(
        sandbox.json("fit/notes.json")["outliers"],
        serde_json::json!([])
    );
}

#[test]
fn a_wrong_value_is_named_as_its_table_has_it() {
    let mut visits = concentrations();
    visits.reverse();
    let row = visits.iter().position(|visit| visit.0 == 7).unwrap();
    let (_, time, sound) = visits[row];
    visits[row].2 = 5e7;
    let (sandbox, ran) = fit(
        &visits,
        &format!("{LIKELIHOOD} --transform log --from-first-visit --trim 0.01,1"),
    );
    ran.says(&format!(
        "on line {}, subject \"7\" has the value 50000000",
        row + 2
    ));
    let wrong = &sandbox.json("fit/notes.json")["wrong_values"][0];
    assert_close(&[wrong["time"].as_f64().unwrap()], &[time], 1e-12);
    assert_close(
        &[wrong["expected"].as_f64().unwrap().ln()],
        &[sound.ln()],
        1.5,
    );
}

#[test]
fn erratic_subjects_get_larger_scales_and_wider_intervals() {
    let visits = changed(&draw(scattered(8), 120, 1), |(id, _, value)| {
        value * [3.0, 1.0, 1.0, 0.5][id as usize % 4]
    });
    let (sandbox, ran) = fit(&visits, LIKELIHOOD);
    assert!(
        !ran.says("some subjects vary more than others")
            .stderr
            .contains("triangle")
    );
    assert!(
        sandbox.json("fit/fit.json")["tails"]["subject_df"]
            .as_f64()
            .unwrap()
            < 10.0
    );
    let typical = |rows: &[Row], kind: usize, of: &dyn Fn(&Row) -> f64| {
        rows.iter().skip(kind - 1).step_by(4).map(of).sum::<f64>()
    };
    let ratio =
        |rows: &[Row], of: &dyn Fn(&Row) -> f64| typical(rows, 4, of) / typical(rows, 3, of);
    assert!(
        ratio(&csv_rows(&sandbox.read("fit/scales.csv")), &|row| number(
            row, "scale"
        )) > 3.0
    );
    let at = String::from_iter((1..=120).map(|id| format!("{id},0.5\n")));
    sandbox.write("at.csv", format!("id,time\n{at}"));
    let rows = csv_rows(&sandbox.succeed("predict fit data.csv --at at.csv").stdout);
    assert!(
        ratio(&rows, &|row| number(row, "observation_upper")
            - number(row, "observation_lower"))
            > 2.5
    );
    sandbox
        .run("predict fit data.csv --at at.csv --assess")
        .exits(2)
        .says("value");
}

#[test]
fn assessing_gives_the_density_of_a_value_and_the_probability_beyond_a_limit() {
    for flags in ["--tails normal", "--estimator triangle"] {
        let (sandbox, _) = fit(
            &concentrations(),
            &format!("{flags} --transform log --no-figures"),
        );
        sandbox.write(
            "at.csv",
            "id,time,value\n9,0.5,40\n3,0.5,<40\n9,0.6,NA\n3,0.5,>40\n",
        );
        let rows = csv_rows(
            &sandbox
                .succeed("predict fit data.csv --at at.csv --assess")
                .stdout,
        );
        let first = |column: &str| {
            rows[0]
                .get(column)
                .map_or(0.0, |_| number(&rows[0], column))
        };
        let sd = first("observation_se").hypot(first("fit_se"));
        let z = (40_f64.ln() - first("prediction")) / sd;
        let expected = [40_f64.ln(), -0.5 * (z * z + (2.0 * PI).ln()) - sd.ln()];
        assert_close(&[first("observed"), first("log_density")], &expected, 1e-6);
        let chance = |row: usize| number(&rows[row], "log_density").exp();
        assert_close(&[chance(1) + chance(3)], &[1.0], 1e-6);
        assert!(chance(2).is_nan() && rows[2]["scale"] == "log");
        sandbox.write("at.csv", "id,time,value\n9,0.5,40\n9,0.6,4e9\n");
        sandbox
            .succeed("predict fit data.csv --at at.csv --assess")
            .says("1 value over 8 standard errors from the prediction, the first on line 3");
        sandbox.write("at.csv", "id,time,value\n9,0.5,0\n");
        sandbox
            .run("predict fit data.csv --at at.csv --assess")
            .exits(2)
            .says("line 2: logarithms need");
    }
}

#[test]
fn binary_values_and_small_counts_are_told_that_the_model_is_not_for_them() {
    let visits = draw(scattered(6), 60, 1);
    let told = |value: fn(Visit) -> f64| fit(&changed(&visits, value), LIKELIHOOD).1;
    told(|visit| f64::from(visit.2 > 0.0)).says("all 0 or 1, and the model is not made for them");
    told(|visit| visit.2.exp().floor()).says("small counts, and the model is not made for them");
    let counts = changed(&visits, |visit| visit.2.exp().floor());
    let (_, ran) = fit(&counts, &format!("{LIKELIHOOD} --transform asinh"));
    assert!(!ran.stderr.contains("--below"), "{ran:#?}");
    assert!(
        !told(|visit| (50.0 + 10.0 * visit.2).round())
            .stderr
            .contains("not made")
    );
}

#[test]
fn a_smoother_is_told_that_the_likelihood_copes_with_wrong_values() {
    let mut visits = changed(&draw(scattered(6), 100, 1), |visit| 20.0 + visit.2);
    visits
        .iter_mut()
        .step_by(100)
        .for_each(|visit| visit.2 *= 10.0);
    fit(&visits, "--no-figures")
        .1
        .says("The likelihood scores clearly better");
}

#[test]
fn zeros_before_a_dose_are_no_limit_and_a_long_gap_is_named() {
    let hours = [0.0, 1.0, 2.0, 4.0, 8.0, 24.0];
    let visits = draw(scattered(6), 20, 1)
        .into_iter()
        .zip(hours.into_iter().cycle());
    let dosed = visits.map(|((id, _, value), hour)| match hour {
        0.0 => (
            id,
            hour,
            if id % 4 == 0 {
                f64::from(id) / 50.0
            } else {
                0.0
            },
        ),
        _ => (id, hour, 5.0 + value),
    });
    let (_, ran) = fit(&Vec::from_iter(dosed), LIKELIHOOD);
    assert!(!ran.says("no visit from 8 to 24").stderr.contains("--below"));
}

#[test]
fn one_wholly_censored_visit_of_a_small_study_is_named_and_its_neighbours_are_no_heap() {
    let visits = draw(scattered(8), 12, 1).into_iter().zip((0..8).cycle());
    let falling = visits.map(|((id, _, value), visit)| {
        let value = if visit == 7 {
            0.0
        } else {
            (20.0 - 3.0 * f64::from(visit) + value).max(2.5)
        };
        (id, f64::from(visit), value)
    });
    let (_, ran) = fit(&Vec::from_iter(falling), "--below 1 --no-figures");
    assert!(
        !ran.says("nearly every value at time 7 is censored")
            .stderr
            .contains("are exactly")
    );
}
