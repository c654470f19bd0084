//! What `fit` writes and `predict` prints.

use roughcov_estimator::{Curve, Estimator, Kernel};

use crate::data_files::{clean, long, observations};
use crate::support::*;

fn with_data(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("data.csv", text);
    sandbox
}

#[test]
fn fit_and_predict_agree_with_the_library() {
    let sandbox = with_data(&clean());
    sandbox.succeed("fit data.csv --out fit --kernel gaussian --mean-bandwidth 0.3 --domain -1,12 --grid 21 --components 2");
    let curve = |rows: &[(u32, u32, f64)]| {
        let (times, values): (Vec<f64>, Vec<f64>) =
            rows.iter().map(|row| (f64::from(row.1), row.2)).unzip();
        Curve::new(&times, &values).unwrap()
    };
    let curves: Vec<Curve> = observations().chunks(5).map(curve).collect();
    let fit = Estimator::new()
        .kernel(Kernel::Gaussian)
        .mean_bandwidth(0.3)
        .domain(-1.0, 12.0)
        .grid_size(21)
        .fit(&curves)
        .unwrap();
    assert_eq!(
        numbers(&sandbox.json("fit/fit.json")["covariance"]),
        fit.covariance()
    );
    assert_eq!(sandbox.list("fit/figures").len(), 10);

    let predictor = fit.predictor().unwrap();
    let scores = &csv_rows(&sandbox.read("fit/scores.csv"))[2];
    let expected: Vec<f64> = predictor
        .given(&curves[2])
        .unwrap()
        .scores()
        .take(2)
        .collect();
    assert_eq!(
        (
            scores.len(),
            vec![number(scores, "score_1"), number(scores, "score_2")]
        ),
        (3, expected)
    );

    sandbox.write("seen.csv", clean() + "new,2.5,1\n");
    sandbox.write("at.csv", "id,time\n3,7.25\nnew,12\nunseen,-1\n3,0\n");
    let ran = sandbox
        .succeed("predict fit seen.csv --at at.csv")
        .says("no observations of 1 subject");
    assert!(
        ran.stdout
            .starts_with("id,time,prediction,curve_se,observation_se\n3,7.25,")
    );
    let (rows, new) = (csv_rows(&ran.stdout), Curve::new(&[2.5], &[1.0]).unwrap());
    assert_eq!(rows.len(), 4);
    for (row, curve) in rows
        .iter()
        .zip([&curves[2], &new, &Curve::default(), &curves[2]])
    {
        let at = predictor
            .given(curve)
            .unwrap()
            .at(number(row, "time"))
            .unwrap();
        assert_eq!(
            ["prediction", "curve_se", "observation_se"].map(|column| number(row, column)),
            [at.value, at.curve_se, at.observation_se]
        );
    }
    sandbox.write("at.csv", "id,time\n3,1\n3,12.5\n");
    let refused = sandbox
        .run("predict fit data.csv --at at.csv")
        .exits(2)
        .says("at.csv, line 3: time 12.5 is outside the domain of the fit, -1 to 12");
    assert_eq!(refused.stdout, "");
}

#[test]
fn predict_reads_files_as_the_fit_did() {
    let sandbox = with_data(&long("who,seen,a,b", |id, day, value| {
        format!("{id},{}-05-{:02},0,{value}", 1990 + id, day + 1)
    }));
    sandbox.succeed(
        "fit data.csv --out fit --no-figures --id who --time seen --value b --from-first-visit",
    );
    let predict = |at: &str| {
        sandbox.write("at.csv", at);
        sandbox.run("predict fit data.csv --at at.csv")
    };
    let own_names = predict("who,seen\n1,1991-05-06\n")
        .exits(0)
        .says("\n1,1991-05-06,");
    assert_eq!(
        predict("id,time\n1,1991-05-06\n").exits(0).stdout,
        own_names.stdout
    );
    predict("id,time\n1,3\n")
        .exits(2)
        .says("are numbers, but those of the fit were dates");
    predict("id,time\n99,1991-05-06\n")
        .exits(2)
        .says("has none for \"99\"");
}

#[test]
fn ids_stay_text() {
    let sandbox = with_data(&long("id,time,value", |id, day, value| {
        format!("=<i>{id},{day},{value}")
    }));
    sandbox.succeed("fit data.csv --out fit --svg");
    assert_eq!(csv_rows(&sandbox.read("fit/scores.csv"))[0]["id"], "'=<i>1");
    assert!(
        !sandbox.read("fit/report.html").contains("<i>")
            && !sandbox
                .read("fit/figures/fitted-curves.svg")
                .contains("<i>")
    );
    assert_eq!(
        csv_rows(&sandbox.succeed("predict fit data.csv --at data.csv").stdout)[0]["id"],
        "'=<i>1"
    );
}

#[test]
fn suspect_data_are_warned_of() {
    let clean_run = with_data(&clean()).succeed("fit data.csv --out fit --no-figures");
    let header = "id,time,value";
    for (text, flags, warning) in [
        (
            long(header, |id, day, value| {
                format!("{id},{},{value}", day + 3 * id)
            }),
            "",
            "has no pair of observations within a tenth",
        ),
        (
            clean() + &edited(&clean(), header, ""),
            "",
            "repeated in 150 observations, 150 with the same value",
        ),
        (clean() + "31,2,-999\n", "", "the value -999 alone"),
        (
            edited(&clean(), "time", "date"),
            "",
            "read as plain numbers",
        ),
        (
            long(header, |id, day, _| {
                format!("{id},{day},{}", 0.3 * f64::from(day))
            }),
            "",
            "do not differ",
        ),
        (
            long(header, |id, day, value| {
                format!("{id},{day},{}", value + 100.0)
            }),
            " --centering raw",
            "far from zero",
        ),
        (clean(), " --domain 0,11", "only run from 0 to 10"),
    ] {
        with_data(&text)
            .succeed(&format!("fit data.csv --out fit --no-figures{flags}"))
            .says(warning);
        assert!(!clean_run.stderr.contains(warning));
    }
}
