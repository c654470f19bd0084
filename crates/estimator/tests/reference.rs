//! Stored fits of one data set, from fdapace 0.6.0 and from direct least squares.

mod support;

use std::collections::BTreeMap;

use roughcov_estimator::{Curve, Estimator};
use serde_json::Value;
use support::assert_close;

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        number => vec![number.as_f64().unwrap()],
    }
}

#[test]
fn agrees_with_all_sixteen_reference_fits() {
    let mut subjects: BTreeMap<&str, (Vec<f64>, Vec<f64>)> = BTreeMap::new();
    for line in include_str!("reference/curves.csv").lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let (times, values) = subjects.entry(cells[0]).or_default();
        times.push(cells[1].parse().unwrap());
        values.push(cells[2].parse().unwrap());
    }
    let curves: Vec<Curve> = subjects
        .values()
        .map(|(t, y)| Curve::new(t, y).unwrap())
        .collect();
    let cases: Vec<Value> = serde_json::from_str(include_str!("reference/expected.json")).unwrap();
    assert_eq!(cases.len(), 16);

    for case in &cases {
        let text = |key: &str| case[key].as_str().unwrap();
        let fit = Estimator::new()
            .region(text("estimator").parse().unwrap())
            .kernel(text("kernel").parse().unwrap())
            .centering(text("centering").parse().unwrap())
            .bandwidth(case["bandwidth"].as_f64().unwrap())
            .mean_bandwidth(case["mean_bandwidth"].as_f64().unwrap())
            .grid_size(11)
            .domain(0.0, 1.0)
            .fit(&curves)
            .unwrap();
        let spectrum = fit.spectrum().unwrap();
        for (key, actual) in [
            ("mean", fit.mean()),
            ("covariance", fit.covariance()),
            ("noise_sd", &[fit.noise_sd()]),
            ("eigenvalues", &spectrum.eigenvalues()[..4]),
        ] {
            let what = format!(
                "{} {} {} {key}",
                text("estimator"),
                text("kernel"),
                text("centering")
            );
            assert_close(actual, &numbers(&case[key]), 1e-9, &what);
        }
    }
}
