//! The model's predictor against the dense conditional expectation.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use roughcov_estimator::{Curve, FitError, LikelihoodFit, Model, Predictor, TailChoice};

use crate::on_unit_domain;
use crate::support::{assert_close, gaussian, matern, ragged};

fn mixed_fit() -> LikelihoodFit {
    let mixed = |s: f64, t: f64| s.min(t) + matern(s, t) / 4.0 + (9.0 * s).sin() * (9.0 * t).sin();
    let curves = gaussian(1, (80, 7), mixed, |t| 0.2 + 0.2 * t);
    on_unit_domain()
        .tails(TailChoice::Normal)
        .fit(&curves)
        .unwrap()
}

#[test]
fn predictions_scores_and_densities_are_those_of_dense_matrices() {
    let fit = mixed_fit();
    let (model, predictor) = (fit.model(), fit.predictor().unwrap());
    // A curve with far more visits than the model has states is filtered in another way.
    let long = gaussian(2, (1, 150), f64::min, |_| 0.3);
    for curve in ragged(2, 12, 15).into_iter().chain(long) {
        let (times, length) = (curve.times(), curve.len());
        let whole = DMatrix::from_fn(length, length, |j, k| {
            let noise = model.noise_sd(times[j]).unwrap().powi(2);
            model.covariance(times[j], times[k]).unwrap() + if j == k { noise } else { 0.0 }
        });
        let factor = whole.cholesky().unwrap();
        let residual = |j: usize, _| curve.values()[j] - model.mean(times[j]).unwrap();
        let residuals = DVector::from_fn(length, residual);
        let cross = |t| DVector::from_fn(length, |j, _| model.covariance(times[j], t).unwrap());
        let deviation = |t| cross(t).dot(&factor.solve(&residuals));

        let given = predictor.given(&curve).unwrap();
        for t in [0.0, 0.377, times[0], 1.0] {
            let explained = cross(t).dot(&factor.solve(&cross(t)));
            let variance = model.covariance(t, t).unwrap() - explained;
            let noisy = variance + model.noise_sd(t).unwrap().powi(2);
            let expected = [
                model.mean(t).unwrap() + deviation(t),
                variance.sqrt(),
                noisy.sqrt(),
            ];
            let found = given.at(t).unwrap();
            let found = [found.value, found.curve_se, found.observation_se];
            assert_close(&found, &expected, 1e-9, "prediction");
        }

        let (points, weights) = (fit.grid().points(), fit.grid().weights());
        let score = |function: &[f64]| {
            (0..points.len())
                .map(|k| weights[k] * function[k] * deviation(points[k]))
                .sum()
        };
        let expected: Vec<f64> = predictor
            .spectrum()
            .eigenfunctions()
            .take(4)
            .map(score)
            .collect();
        assert_close(
            &given.scores().take(4).collect::<Vec<_>>(),
            &expected,
            1e-9,
            "scores",
        );

        let distance = residuals.dot(&factor.solve(&residuals));
        let density = -(length as f64 * TAU.ln() + factor.ln_determinant() + distance) / 2.0;
        assert_close(&[given.log_density()], &[density], 1e-9, "density");
    }
}

#[test]
fn an_unseen_subject_is_the_mean_with_the_error_of_the_mean() {
    let fit = mixed_fit();
    let predictor = fit.predictor().unwrap();
    let found = predictor.given(&Curve::default()).unwrap().at(0.5).unwrap();
    let expected = [fit.mean()[10], fit.covariance()[10 * 21 + 10].sqrt()];
    assert_close(&[found.value, found.curve_se], &expected, 1e-12, "prior");
    // The interval comes from exact sums, and the prediction's error from a few draws.
    let mean = &fit.intervals().unwrap().mean;
    let ratio = found.fit_se.unwrap() / ((mean.upper[10] - mean.lower[10]) / 4.0);
    assert!((0.6..1.5).contains(&ratio), "{ratio}");
}

#[test]
fn a_stored_model_predicts_alone() {
    let fit = mixed_fit();
    let text = serde_json::to_string(&(fit.model(), fit.fit_error())).unwrap();
    let (model, error): (Model, FitError) = serde_json::from_str(&text).unwrap();
    let stored = Predictor::from_model(&model, 21)
        .unwrap()
        .with_fit_error(&error)
        .unwrap();
    let curve = &ragged(2, 1, 9)[0];
    let predict = |predictor: &Predictor| predictor.given(curve).unwrap().at(0.4).unwrap();
    assert_eq!(predict(&stored), predict(&fit.predictor().unwrap()));
}

#[test]
fn a_damaged_model_is_refused() {
    let whole = serde_json::to_value(mixed_fit().model()).unwrap();
    for (place, damage) in [
        ("/mean", serde_json::json!([1.0])),
        ("/knots/scale", serde_json::json!([0.0, 0.0, 1.0])),
        ("/members", serde_json::json!([])),
        ("/members/0/log_noise_variance", serde_json::json!([])),
        ("/scale", serde_json::json!(0.0)),
        ("/domain", serde_json::json!([1.0, 1.0])),
    ] {
        let mut damaged = whole.clone();
        *damaged.pointer_mut(place).unwrap() = damage;
        assert!(serde_json::from_value::<Model>(damaged).is_err(), "{place}");
    }
}
