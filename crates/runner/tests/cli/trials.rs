//! Studies with arms, effects and covariates.

use serde_json::Value;

use crate::support::*;

/// Each subject has a level of variance 1, and four visits at the points of the grid.
pub const TRIAL: &str = r#"name = "trial"
replications = 1
grid = 4
orders = 1

[design]
n = 40
r = 4
times = "regular"
arms = "1:1"
effect = "2 * t"

[[process]]
kind = "factors"
functions = [1]
covariate = [{ name = "age", effect = 0.5 }]

[[method]]
estimator = "likelihood"
"#;

pub fn with_method(study: &str, method: &str) -> Sandbox {
    Sandbox::with_study(&edited(study, "estimator = \"likelihood\"", method))
}

/// For tests that need only the data.
pub const QUICK: &str = "estimator = \"square\"\nbandwidth = 0.9\nmean_bandwidth = 0.9";

/// The rows of a finished study, and the data of the one at `index`.
pub fn replayed(sandbox: &Sandbox, index: usize) -> (Vec<Row>, Vec<Row>) {
    let fits = sandbox.table("out/replications.parquet");
    sandbox.succeed(&format!(
        "replay out {} --out again",
        fits[index]["dataset"]
    ));
    (fits, csv_rows(&sandbox.read("again/data.csv")))
}

/// The mean and standard deviation of `value` in one arm, at one of four regular visits.
pub fn moments(data: &[Row], arm: &str, visit: usize, value: impl Fn(&Row) -> f64) -> [f64; 2] {
    let rows = data
        .iter()
        .skip(visit)
        .step_by(4)
        .filter(|row| row["arm"] == arm);
    let values: Vec<f64> = rows.map(value).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let squares = values.iter().map(|value| (value - mean).powi(2));
    [mean, (squares.sum::<f64>() / values.len() as f64).sqrt()]
}

#[test]
fn arms_have_their_sizes_spreads_and_effects_and_covariates_their_laws() {
    let study = edited(
        TRIAL,
        "n = 40",
        "n = 6000\nnoise_sd = 0.75\neffect_scale = -1.5",
    );
    let study = edited(&study, "\"1:1\"", "\"3:2:1\"\narm_sd = \"1:2:0.5\"");
    let study = edited(&study, "\"2 * t\"", "\"2 * t : 1\"");
    let study = edited(
        &study,
        "0.5 }",
        "0.5 }, { name = \"ill\", share = 0.2, effect = \"4 * t\" }",
    );
    let sandbox = with_method(&study, QUICK);
    sandbox.simulate("out");
    let (fits, data) = replayed(&sandbox, 0);
    assert_eq!(sandbox.json("out/manifest.json")["format_version"], 3);
    assert_eq!([&fits[0]["arms"], &fits[0]["effect"]], ["3:2:1", "2*t:1"]);
    let left = |row: &Row| {
        number(row, "value")
            - 0.5 * number(row, "age")
            - 4.0 * number(row, "time") * number(row, "ill")
    };
    for (arm, size, effects, sd) in [
        ("control", 3000, [0.0, 0.0], 1.25),
        ("treated1", 2000, [0.0, -3.0], 2.5),
        ("treated2", 1000, [-1.5, -1.5], 0.625),
    ] {
        assert_eq!(
            data.iter().filter(|row| row["arm"] == arm).count(),
            4 * size
        );
        let error = 4.0 / (size as f64).sqrt();
        for (visit, effect) in [0, 3].into_iter().zip(effects) {
            assert_close(&moments(&data, arm, visit, left), &[effect, sd], error * sd);
        }
        assert_close(
            &moments(&data, arm, 0, |row| number(row, "age")),
            &[0.0, 1.0],
            error,
        );
        assert_close(
            &moments(&data, arm, 3, |row| number(row, "ill")),
            &[0.2, 0.4],
            0.4 * error,
        );
    }
    // Pooled over the arms.
    let variance = (3.0 + 2.0 * 4.0 + 0.25) / 6.0;
    let summary = csv_rows(&sandbox.read("out/summary.csv"));
    let truth = |metric| {
        number(
            summary.iter().find(|row| row["metric"] == metric).unwrap(),
            "truth",
        )
    };
    assert_close(
        &[truth("eigenvalue_1"), truth("noise_sd_estimate")],
        &[variance, 0.75 * f64::sqrt(variance)],
        1e-6,
    );
}

#[test]
fn the_likelihood_finds_what_a_fit_of_the_replayed_data_does() {
    for (key, flag) in [
        ("", ""),
        ("same_start = \"arm\"", " --same-start arm"),
        ("variance_by = \"arm\"", " --variance-by arm"),
    ] {
        let sandbox = Sandbox::with_study(&(edited(TRIAL, "2 * t", "0.2 * t") + key));
        sandbox.simulate("out");
        let (fits, data) = replayed(&sandbox, 0);
        sandbox.succeed(&format!(
            "fit again/data.csv --formula value~time*arm+age|id --grid 4 --no-figures --out fit{flag}"
        ));
        let fit = sandbox.json("fit/fit.json");
        let error = |found: &Value, truth: &dyn Fn(f64) -> f64| {
            let each = numbers(found)
                .into_iter()
                .zip([1.0, 2.0, 2.0, 1.0])
                .zip(0..);
            let squares =
                each.map(|((x, weight), k)| weight / 6.0 * (x - truth(f64::from(k) / 3.0)).powi(2));
            squares.sum::<f64>().sqrt()
        };
        let age = data.iter().map(|row| number(row, "age")).sum::<f64>() / 160.0;
        let expected = [
            fit["tests"]["arm"]["p_any"].as_f64().unwrap(),
            fit["tests"]["arm"]["p_changes"].as_f64().unwrap(),
            error(&fit["effects"]["arm[treated]"]["estimate"], &|t| 0.2 * t),
            error(&fit["mean"], &|t| 0.1 * t + 0.5 * age),
        ];
        let metrics = ["p_any", "p_changes", "effect_error", "mean_error"];
        assert_close(&metrics.map(|name| number(&fits[0], name)), &expected, 1e-8);
    }
}

#[test]
fn the_report_tells_false_alarms_from_power() {
    let study = edited(TRIAL, "\"2 * t\"", "[0, 3, \"2 * t\"]");
    let sandbox = Sandbox::with_study(&edited(&study, "n = 40", "n = [20, 40]"));
    sandbox
        .succeed("run s.toml --out out")
        .says("any effect (MC se)");
    let summary = csv_rows(&sandbox.read("out/summary.csv"));
    let column = |metric: &str, name: &str| -> Vec<f64> {
        let rows = summary
            .iter()
            .filter(|row| row["metric"] == metric && row["n"] == "40");
        rows.map(|row| number(row, name)).collect()
    };
    assert_eq!(column("rejected_any", "truth"), [0.0, 1.0, 1.0]);
    assert_eq!(column("rejected_changes", "truth"), [0.0, 0.0, 1.0]);
    assert_eq!(column("rejected_any", "mean")[1..], [1.0, 1.0]);
    let (report, figures) = (sandbox.read("out/report.html"), sandbox.list("out/figures"));
    for text in [
        "False alarms, power",
        ">constant<",
        "0.5 times the covariate age",
    ] {
        assert!(report.contains(text), "{text}");
    }
    for name in [
        "power-any",
        "power-changes",
        "false-alarms-any",
        "false-alarms-changes",
    ] {
        assert!(figures.contains(&format!("{name}.png")), "{figures:?}");
    }
}

#[test]
fn a_stored_fit_lends_its_subjects_and_a_multiple_of_its_effect() {
    // A subject's age names it, and its dose changes from visit to visit.
    let mut text = "id,day,arm,age,dose,value\n".to_owned();
    for (id, visit) in (0..60).flat_map(|id| (0..3 + id % 2).map(move |visit| (id, visit))) {
        let (day, dose, is_new) = (10 + 10 * visit + id % 3, (id + 2 * visit) % 7, id >= 40);
        let noise = 0.1 * f64::from(id * id + 7 * visit * (id + 1)).sin();
        let value = f64::from(i32::from(is_new) * (day - 10)) / 8.0 + f64::from(dose) + noise;
        let arm = if is_new { "new" } else { "old" };
        text += &format!("{id},{day},{arm},{id},{dose},{value}\n");
    }
    let study = r#"name = "next"
        replications = 1
        grid = 5
        design = [{ n = 300, effect_scale = [0, 0.5] }, { n = 300, arms = "1:4", effect = "-t" }]
        process = [{ kind = "fit", path = "fit" }]
        method = [{ estimator = "likelihood", intervals = false }]"#;
    let sandbox = Sandbox::with_study(study);
    sandbox.write("last.csv", &text);
    sandbox.succeed(
        "fit last.csv --formula value~day*arm+age+dose|id --reference arm=old --no-figures --out fit",
    );
    sandbox.simulate("out");
    let last = csv_rows(&text);
    for (index, (size, slope)) in [(100, 0.0), (100, 2.0), (240, -1.0)]
        .into_iter()
        .enumerate()
    {
        let (fits, data) = replayed(&sandbox, index);
        let subjects = || data.chunk_by(|a, b| a["id"] == b["id"]);
        assert_eq!(
            subjects().filter(|rows| rows[0]["arm"] == "new").count(),
            size
        );
        for rows in subjects() {
            let copied: Vec<_> = last
                .iter()
                .filter(|row| number(row, "age") == number(&rows[0], "age"))
                .collect();
            assert_eq!(rows.len(), copied.len());
            for (row, old) in rows.iter().zip(copied) {
                let (time, dose) = (number(row, "time"), number(row, "dose"));
                assert_eq!((&row["arm"], dose), (&old["arm"], number(old, "dose")));
                assert_close(&[10.0 + 32.0 * time], &[number(old, "day")], 1e-9);
                let effect = f64::from(row["arm"] == "new") * slope * time;
                assert_close(&[number(row, "value")], &[dose + effect], 0.45);
            }
        }
        assert!(number(&fits[index], "effect_error") < 0.04, "{fits:?}");
    }

    for (old, new, message) in [
        (
            "\"1:4\"",
            "\"1:1:1\"",
            "a number for each level of arm in fit(fit): old, new",
        ),
        (
            "\"fit\" }",
            "\"fit\", term = \"dose\" }",
            "whose term dose is no factor",
        ),
        (
            "\"fit\" }",
            "\"fit\", term = \"sex\" }",
            "one of the fit's, arm, age, dose",
        ),
    ] {
        sandbox.write("bad.toml", edited(study, old, new));
        sandbox.run("run bad.toml").exits(2).says(message);
    }
    std::fs::remove_file(sandbox.path("fit/curves.json")).unwrap();
    sandbox
        .run("run s.toml")
        .exits(2)
        .says("needs its whole folder");
}

#[test]
fn a_stored_fit_gives_each_of_its_groups_its_own_spread() {
    let study = edited(TRIAL, "n = 40", "n = 200\narm_sd = \"1:3\"");
    let sandbox = with_method(&edited(&study, "0.5 }", "0 }"), QUICK);
    let spreads = || {
        sandbox.simulate("out");
        let data = replayed(&sandbox, 0).1;
        ["control", "treated"].map(|arm| {
            let rows: Vec<_> = data
                .iter()
                .filter(|row| row["arm"] == arm)
                .cloned()
                .collect();
            let noise = rows.chunks(4).map(|rows| {
                let [a, b, c, d] = [0, 1, 2, 3].map(|visit| number(&rows[visit], "value"));
                (a - b - c + d).powi(2)
            });
            let level = moments(&rows, arm, 1, |row| number(row, "value"))[1];
            [
                level.ln(),
                (noise.sum::<f64>() / rows.len() as f64).sqrt().ln(),
            ]
        })
    };
    let last = spreads();
    sandbox.succeed(
        "fit again/data.csv --formula value~time*arm|id --variance-by arm --no-figures --out fit",
    );
    let next = "replications = 1\ngrid = 4\ndesign = { n = 2000 }\nprocess = [{ kind = \"fit\", path = \"fit\" }]";
    sandbox.write("s.toml", format!("{next}\n[[method]]\n{QUICK}"));
    assert_close(spreads().as_flattened(), last.as_flattened(), 0.2);
}

#[test]
fn faults_of_a_trial_are_named() {
    let arms = "arms = \"1:1\"\neffect = \"2 * t\"";
    for (old, new, message) in [
        ("\"1:1\"", "2", "`design.arms` must be a ratio"),
        (
            "effect = \"2 * t\"",
            "effect_scale = 2",
            "needs an `effect`",
        ),
        ("\"1:1\"", "\"1:0\"", "such as \"1:2\""),
        (
            "\"1:1\"",
            "\"1:99\"",
            "leaves an arm with 0 of the 40 subjects",
        ),
        ("\"1:1\"", "\"fit\"", "is not a stored fit with a formula"),
        ("arms = \"1:1\"", "", "`design.effect` needs `arms`"),
        (arms, "arm_sd = \"1:2\"", "`design.arm_sd` needs `arms`"),
        (
            "r = 4",
            "r = 4\narm_sd = \"1:2:3\"",
            "for each of the 2 arms",
        ),
        (
            "2 * t",
            "t : t",
            "one formula, or one for each of arm[treated], but has 2",
        ),
        ("2 * t", "2 * x", "`design.effect` must be a formula"),
        (
            "\"age\"",
            "\"time\"",
            "`process.covariate.name` must differ",
        ),
        ("\"age\"", "\"a b\"", "a word such as"),
        (
            ", effect = 0.5",
            "",
            "`process.covariate.effect` is missing",
        ),
        (
            "\"likelihood\"",
            "\"likelihood\"\nsame_start = \"age\"",
            "must name a factor",
        ),
        (
            "\"likelihood\"",
            "\"likelihood\"\nvariance_by = \"site\"",
            "but \"site\" is none in",
        ),
    ] {
        let sandbox = Sandbox::with_study(&edited(TRIAL, old, new));
        sandbox.run("run s.toml --dry-run").exits(2).says(message);
    }
    let target = edited(
        STUDY,
        "replications = 4",
        "target_mc_se = { rejected_any = 0.1 }",
    );
    let sandbox = Sandbox::with_study(&target);
    sandbox
        .run("run s.toml")
        .exits(2)
        .says("needs `arms` or covariates");
}
