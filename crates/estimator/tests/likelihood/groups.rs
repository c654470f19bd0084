//! Groups with covariances of their own, against moments and the dense formulas.

use nalgebra::{DMatrix, DVector};
use roughcov_estimator::{Course, Curve, Error, Likelihood, LikelihoodFit, Model, Term};

use crate::support::mapped;
use crate::trials::Trial;

const VISITS: &[f64] = &[0.0, 0.25, 0.5, 0.75, 1.0];

/// 90 subjects, and 30 who vary `times` as much and whose mean is higher by the time.
fn arms(covariance: &dyn Fn(f64, f64) -> f64, times: f64) -> [Vec<Curve>; 2] {
    let draw = |subjects, seed| {
        let trial = Trial {
            subjects,
            covariance,
            noise_sd: 0.3,
            ..Trial::new(VISITS, &|_| 0.0)
        };
        trial.draw(seed)
    };
    [
        draw(90, 1),
        mapped(&draw(30, 2), |t| t, |t, y| times * y + t),
    ]
}

fn labelled(arms: &[Vec<Curve>; 2], labels: [usize; 2]) -> Vec<Curve> {
    let all = arms.iter().zip(labels).flat_map(|(arm, label)| {
        arm.iter().map(move |curve| {
            let rows = vec![label as f64; curve.len()];
            curve.clone().with_covariates(rows).unwrap().in_group(label)
        })
    });
    all.collect()
}

fn fitted(curves: &[Curve]) -> Result<LikelihoodFit, Error> {
    let terms = vec![Term::new("arm", 1, Course::Curve)];
    Likelihood::new().grid_size(5).terms(terms).fit(curves)
}

#[test]
fn each_group_gets_the_variance_and_the_noise_of_its_own_analysis_of_variance() {
    for times in [3.0, 0.1, 20.0] {
        let arms = arms(&|_, _| 1.0, times);
        let fit = fitted(&labelled(&arms, [0, 1])).unwrap();
        let mut pooled = 0.0;
        for (arm, own) in arms.iter().zip(fit.groups()) {
            let mut values = DMatrix::from_fn(arm.len(), 5, |i, j| arm[i].values()[j]);
            values
                .column_iter_mut()
                .for_each(|mut visit| visit.add_scalar_mut(-visit.mean()));
            let (levels, freedom) = (values.column_mean(), arm.len() as f64 - 1.0);
            let noise = (values.norm_squared() - 5.0 * levels.norm_squared()) / (4.0 * freedom);
            let variance = levels.norm_squared() / freedom - noise / 5.0;
            let found = own.covariance()[12];
            assert!(
                (found / variance - 1.0).abs() < 0.1,
                "{found} against {variance}"
            );
            assert!((own.noise_sd() / noise.sqrt() - 1.0).abs() < 0.1, "{times}");
            // Its scale is no heavy tail, as it would be among all subjects.
            assert!(!own.heavy_tails());
            let ends = &own.intervals().unwrap().variance;
            let error = (ends.upper[2] / ends.lower[2]).ln() / 4.0;
            assert!(error > 0.9 * (2.0 / freedom).sqrt(), "{error}");
            pooled += found * arm.len() as f64 / 120.0;
        }
        assert!((fit.covariance()[12] / pooled - 1.0).abs() < 1e-9);
    }
}

#[test]
fn the_order_of_the_groups_does_not_matter() {
    let arms = arms(&|s, t| 0.3 + s.min(t), 2.0);
    let [first, second] = [[0, 1], [1, 0]].map(|labels| fitted(&labelled(&arms, labels)).unwrap());
    let p = |fit: &LikelihoodFit| fit.tests()[0].p_changes.unwrap();
    assert!((p(&first) / p(&second) - 1.0).abs() < 1e-4);
    assert!((first.groups()[0].noise_sd() - second.groups()[1].noise_sd()).abs() < 1e-6);
}

#[test]
fn a_subjects_value_and_rate_are_conditioned_on_the_model_of_its_group() {
    let curves = labelled(&arms(&|s, t| 0.3 + s.min(t), 3.0), [0, 1]);
    let fit = fitted(&curves).unwrap();
    let stored: Model = serde_json::from_str(&serde_json::to_string(fit.model()).unwrap()).unwrap();
    let predictor = fit.predictor().unwrap();
    for curve in [&curves[0], &curves[119]] {
        let model = stored.group(curve.group().unwrap()).unwrap();
        let mean = |t| model.mean(t).unwrap() + model.effect(t, curve.covariates(0)).unwrap();
        let between = |rows: &[f64], columns: &[f64]| {
            DMatrix::from_fn(rows.len(), columns.len(), |j, k| {
                model.covariance(rows[j], columns[k]).unwrap()
            })
        };
        let noise = DVector::from_fn(5, |j, _| model.noise_sd(VISITS[j]).unwrap().powi(2));
        let inverse = (between(VISITS, VISITS) + DMatrix::from_diagonal(&noise))
            .try_inverse()
            .unwrap();
        let residuals = DVector::from_fn(5, |j, _| curve.values()[j] - mean(VISITS[j]));
        let (times, given) = ([0.1, 0.6], predictor.given(curve).unwrap());
        let cross = between(&times, VISITS);
        let means = DVector::from_fn(2, |j, _| mean(times[j])) + &cross * &inverse * residuals;
        let spread = between(&times, &times) - &cross * inverse * cross.transpose();
        let both = [
            ([0.0, 1.0], given.at(0.6)),
            ([-2.0, 2.0], given.rate(0.1, 0.6)),
        ];
        for (weights, found) in both {
            let (weights, found) = (DVector::from_row_slice(&weights), found.unwrap());
            assert!((found.value - weights.dot(&means)).abs() < 1e-8);
            assert!((found.curve_se.powi(2) - weights.dot(&(&spread * &weights))).abs() < 1e-8);
            assert!(found.fit_se.unwrap() < found.curve_se);
        }
        assert!(given.rate(0.5, 0.5).is_err());
    }
    assert!(predictor.given(&curves[0].clone().in_group(2)).is_err());
}

#[test]
fn a_group_of_two_is_refused() {
    let mut curves = labelled(&arms(&|_, _| 1.0, 1.0), [0, 1]);
    curves.truncate(92);
    let error = fitted(&curves).unwrap_err();
    assert!(matches!(
        error,
        Error::SmallGroup {
            group: 1,
            with_pairs: 2,
            ..
        }
    ));
}
