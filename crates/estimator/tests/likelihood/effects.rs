//! Effects of covariates, against closed forms, counts, and changes that must not matter.

use roughcov_estimator::{
    Censoring, Contrast, Course, Curve, Estimated, Likelihood, LikelihoodFit, Term, Trajectory,
};

use crate::support::{assert_close, mapped};
use crate::trials::Trial;

const VISITS: &[f64] = &[0.0, 0.25, 0.5, 0.75, 1.0];

fn plain(subjects: usize, seed: u64) -> Vec<Curve> {
    let trial = Trial {
        subjects,
        covariance: &|s, t| 0.3 + s.min(t),
        noise_sd: 0.3,
        ..Trial::new(VISITS, &|t| (3.0 * t).sin())
    };
    trial.draw(seed)
}

/// Each subject's row, and what it does to a value at a time.
fn with(
    curves: &[Curve],
    row: impl Fn(usize) -> Vec<f64>,
    value: impl Fn(usize, f64, f64) -> f64,
) -> Vec<Curve> {
    let one = |(subject, curve): (usize, &Curve)| {
        let moved = mapped(
            std::slice::from_ref(curve),
            |t| t,
            |t, y| value(subject, t, y),
        )
        .remove(0);
        moved
            .with_covariates(row(subject).repeat(curve.len()))
            .unwrap()
    };
    curves.iter().enumerate().map(one).collect()
}

fn fitted(curves: &[Curve], terms: &[(usize, Course)]) -> LikelihoodFit {
    let terms = terms
        .iter()
        .map(|&(columns, course)| Term::new("x", columns, course));
    Likelihood::new()
        .grid_size(5)
        .intervals(false)
        .terms(terms.collect())
        .fit(curves)
        .unwrap()
}

fn effect(fit: &LikelihoodFit, curves: &[Curve], change: &[f64], time: f64) -> Estimated {
    let contrast = Contrast::effect(change, curves).unwrap();
    Trajectory::new(fit.model(), fit.mean_error(), &contrast)
        .unwrap()
        .at(time, 0.95)
        .unwrap()
}

fn arm(subject: usize) -> f64 {
    (subject % 2) as f64
}

#[test]
fn with_levels_alone_a_constant_effect_is_close_to_welchs_difference_of_means() {
    let trial = Trial {
        subjects: 60,
        covariance: &|_, _| 1.0,
        noise_sd: 0.05,
        ..Trial::new(VISITS, &|t| t)
    };
    let is_small = |subject: usize| f64::from(subject < 12);
    let curves = with(
        &trial.draw(1),
        |i| vec![is_small(i)],
        |i, _, y| y + is_small(i) * (1.0 + 0.5 * (i as f64 - 5.5)),
    );
    let moments = |group: &[Curve]| {
        let means: Vec<f64> = group
            .iter()
            .map(|curve| curve.values().iter().sum::<f64>() / 5.0)
            .collect();
        let (count, mean) = (
            means.len() as f64,
            means.iter().sum::<f64>() / means.len() as f64,
        );
        (
            mean,
            means.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0) / count,
        )
    };
    let (small, large) = (moments(&curves[..12]), moments(&curves[12..]));
    let found = effect(
        &fitted(&curves, &[(1, Course::Constant)]),
        &curves,
        &[1.0],
        0.5,
    );
    // The fitted covariance is never exactly that of levels alone.
    let se = (small.1 + large.1).sqrt();
    assert_close(
        &[found.estimate, found.se],
        &[small.0 - large.0, se],
        se / 10.0,
        "effect",
    );
}

#[test]
fn the_reference_the_order_and_the_units_do_not_matter() {
    let (curves, age) = (plain(45, 1), |i: usize| (i as f64 * 1.7).sin());
    let value = |i: usize, t: f64, y: f64| y + (i % 3) as f64 * (3.0 * t).sin() + age(i);
    let is = |i: usize, level: usize| f64::from(i % 3 == level);
    let first = with(&curves, |i| vec![is(i, 1), is(i, 2), age(i)], value);
    let second = with(
        &curves,
        |i| vec![5e3 + 1e3 * age(i), is(i, 0), is(i, 1)],
        value,
    );
    let (one, other) = (
        fitted(&first, &[(2, Course::Curve), (1, Course::Constant)]),
        fitted(&second, &[(1, Course::Constant), (2, Course::Curve)]),
    );
    let numbers = |it: Estimated| [it.estimate, it.se, it.lower];
    let same = |a: &[f64], b: &[f64]| {
        assert_close(
            &numbers(effect(&one, &first, a, 0.4)),
            &numbers(effect(&other, &second, b, 0.4)),
            1e-6,
            "effect",
        )
    };
    same(&[1.0, 0.0, 0.0], &[0.0, -1.0, 1.0]);
    same(&[0.0, 0.0, 1.0], &[1e3, 0.0, 0.0]);
    let logs = |fit: &LikelihoodFit, term: usize| {
        [fit.tests()[term].p_any, fit.tests()[term].p_changes].map(|p| p.unwrap().ln())
    };
    assert_close(&logs(&one, 0), &logs(&other, 1), 1e-4, "tests");
    assert_close(one.covariance(), other.covariance(), 1e-6, "covariance");
}

#[test]
fn a_huge_effect_in_a_small_group_leaves_the_covariance_alone() {
    let (curves, row) = (plain(80, 1), |i: usize| vec![f64::from(i < 4)]);
    let [none, huge] =
        [0.0, 1e4].map(|size| with(&curves, row, |i, t, y| y + size * row(i)[0] * (1.0 + t)));
    let [without, moved] = [&none, &huge].map(|curves| fitted(curves, &[(1, Course::Curve)]));
    assert_close(moved.covariance(), without.covariance(), 0.02, "covariance");
    let gain =
        effect(&moved, &huge, &[1.0], 1.0).estimate - effect(&without, &none, &[1.0], 1.0).estimate;
    assert_close(&[gain], &[2e4], 0.05, "effect");
}

#[test]
fn tests_keep_their_level_where_a_small_arm_varies_more() {
    let is_small = |subject: usize| f64::from(subject < 10);
    let mean = |t: f64| (3.0 * t).sin();
    let rejects = |&seed: &u64| {
        let curves = with(
            &plain(40, seed),
            |i| vec![is_small(i)],
            |i, t, y| y + is_small(i) * (y - mean(t)),
        );
        fitted(&curves, &[(1, Course::Curve)]).tests()[0]
            .p_any
            .unwrap()
            < 0.05
    };
    // A pooled variance rejects about a quarter. At 5%, more than 14 of 150 has a chance under 1%.
    let rejected = (0..150).filter(rejects).count();
    assert!((1..=14).contains(&rejected), "{rejected}");
}

#[test]
fn groups_that_start_alike_have_no_difference_there_and_a_surer_one_later() {
    let curves = with(&plain(80, 1), |i| vec![arm(i)], |i, t, y| y + arm(i) * t);
    let [free, tied] =
        [Course::Curve, Course::CurveFromZero].map(|course| fitted(&curves, &[(1, course)]));
    let start = effect(&tied, &curves, &[1.0], 0.0);
    assert_eq!([start.estimate, start.se], [0.0; 2]);
    let [free, tied] = [free, tied].map(|fit| effect(&fit, &curves, &[1.0], 1.0));
    assert!(tied.se < free.se && (tied.lower..tied.upper).contains(&1.0));
}

#[test]
fn an_effect_survives_wrong_values_and_a_ceiling() {
    let clean = with(
        &plain(200, 1),
        |i| vec![arm(i)],
        |i, t, y| 10.0 + y + 2.0 * arm(i) * t,
    );
    let spoiled = |(subject, curve): (usize, &Curve)| {
        let mut values: Vec<f64> = curve.values().iter().map(|y| y.min(12.5)).collect();
        let sides: Vec<_> = values
            .iter()
            .map(|&y| {
                if y == 12.5 {
                    Censoring::Above
                } else {
                    Censoring::Exact
                }
            })
            .collect();
        values[0] /= if subject % 20 == 0 { 10.0 } else { 1.0 };
        let limited = Curve::censored(curve.times(), &values, &sides).unwrap();
        limited
            .with_covariates(vec![arm(subject); curve.len()])
            .unwrap()
    };
    let spoiled: Vec<Curve> = clean.iter().enumerate().map(spoiled).collect();
    let ends = |curves: &[Curve]| {
        let fit = fitted(curves, &[(1, Course::Curve)]);
        [0.0, 1.0].map(|time| effect(&fit, curves, &[1.0], time).estimate)
    };
    assert_close(&ends(&spoiled), &ends(&clean), 0.1, "effect");
}

#[test]
fn slopes_areas_and_peaks_are_those_of_the_true_mean() {
    let trial = Trial {
        subjects: 200,
        jitter: 0.9,
        noise_sd: 0.02,
        ..Trial::new(&[0.0, 2.0, 4.0, 6.0, 8.0, 10.0], &|t| 5.0 * (0.3 * t).sin())
    };
    let fit = Likelihood::new()
        .intervals(false)
        .fit(&trial.draw(1))
        .unwrap();
    let overall = Contrast::overall(fit.model(), 200);
    let mean = Trajectory::new(fit.model(), fit.mean_error(), &overall).unwrap();
    let [time, height] = mean.peak(None, (0.0, 10.0), 0.999, 0).unwrap();
    for (found, truth, tolerance) in [
        (mean.slope(2.0, 0.999).unwrap(), 1.5 * 0.6_f64.cos(), 0.05),
        (
            mean.change((1.0, 9.0), 0.999).unwrap(),
            5.0 * (2.7_f64.sin() - 0.3_f64.sin()),
            0.05,
        ),
        (
            mean.area((0.0, 10.0), 0.999).unwrap(),
            5.0 * (1.0 - 3.0_f64.cos()) / 0.3,
            1.0,
        ),
        (time, std::f64::consts::FRAC_PI_2 / 0.3, 0.2),
        (height, 5.0, 0.1),
    ] {
        assert!(
            (found.lower..=found.upper).contains(&truth)
                && found.upper - found.estimate < tolerance,
            "{found:?}"
        );
    }
}
