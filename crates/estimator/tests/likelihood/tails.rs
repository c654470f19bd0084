//! Heavy tails, wrong values and limits.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::{ChiSquared, StudentT};
use roughcov_estimator::{Censoring, Curve, Error, LikelihoodFit, TailChoice};

use crate::on_unit_domain;
use crate::support::{assert_close, gaussian, mapped, rng};
use crate::trials::Trial;

fn fitted(curves: &[Curve]) -> LikelihoodFit {
    on_unit_domain().fit(curves).unwrap()
}

fn plain(count: usize, length: usize) -> Vec<Curve> {
    gaussian(1, (count, length), |s, t| 1.0 + s.min(t), |_| 0.3)
}

fn with_values(curve: &Curve, mut change: impl FnMut(usize, f64) -> f64) -> Curve {
    let values: Vec<f64> = curve
        .values()
        .iter()
        .enumerate()
        .map(|(index, &value)| change(index, value))
        .collect();
    Curve::new(curve.times(), &values).unwrap()
}

fn limited(curves: &[Curve], ceiling: f64) -> Vec<Curve> {
    let limit = |curve: &Curve| {
        let side = |&value: &f64| {
            if value >= ceiling {
                Censoring::Above
            } else {
                Censoring::Exact
            }
        };
        let sides: Vec<_> = curve.values().iter().map(side).collect();
        Curve::censored(
            curve.times(),
            with_values(curve, |_, value| value.min(ceiling)).values(),
            &sides,
        )
        .unwrap()
    };
    curves.iter().map(limit).collect()
}

#[test]
fn gaussian_curves_get_the_gaussian_fit() {
    let curves = plain(100, 5);
    let normal = on_unit_domain()
        .tails(TailChoice::Normal)
        .fit(&curves)
        .unwrap();
    assert_eq!(normal.model().tails(), None);
    let auto = fitted(&curves);
    assert!(!auto.heavy_tails());
    assert_eq!(auto.covariance(), normal.covariance());
    let heavy = on_unit_domain()
        .tails(TailChoice::Heavy)
        .fit(&curves)
        .unwrap()
        .model()
        .tails()
        .unwrap();
    assert!(heavy.subject_df > Some(10.0) && heavy.noise_df > Some(5.0));
}

#[test]
fn subjects_scales_are_found_and_set_the_width_of_predictions() {
    let mut rng = rng(2);
    let scales: Vec<f64> = (0..400)
        .map(|_| (3.0_f64 / rng.sample(ChiSquared::new(5.0).unwrap())).sqrt())
        .collect();
    let scaled = |(curve, scale): (&Curve, &f64)| {
        let mean = |index: usize| (3.0 * curve.times()[index]).sin();
        with_values(curve, |index, value| {
            mean(index) + scale * (value - mean(index))
        })
    };
    let curves: Vec<Curve> = plain(400, 12).iter().zip(&scales).map(scaled).collect();
    let fit = fitted(&curves);
    let tails = fit.model().tails().unwrap();
    assert_close(
        &[tails.subject_df.unwrap()],
        &[5.0],
        1.5,
        "degrees of freedom",
    );

    let predictor = fit.predictor().unwrap();
    let (mut misses, mut covered) = (0.0, [[0.0; 2]; 2]);
    for (curve, &scale) in curves.iter().zip(&scales) {
        misses += (predictor.given(curve).unwrap().scale() / scale)
            .ln()
            .powi(2)
            / 400.0;
        let earlier = Curve::new(&curve.times()[..11], &curve.values()[..11]).unwrap();
        let (lower, upper) = predictor
            .given(&earlier)
            .unwrap()
            .at(curve.times()[11])
            .unwrap()
            .observation_interval(0.9);
        let [held, all] = &mut covered[usize::from(scale > 0.9)];
        (*held, *all) = (
            *held + f64::from((lower..upper).contains(&curve.values()[11])),
            *all + 1.0,
        );
    }
    // Twelve values give a standard deviation to within 1 / sqrt(24).
    assert!(misses.sqrt() < 0.22, "{misses}");
    assert_close(
        &covered.map(|[held, all]| held / all),
        &[0.9; 2],
        0.07,
        "steady, then erratic",
    );
}

#[test]
fn heavy_tailed_noise_is_found_and_keeps_its_variance() {
    let mut rng = rng(2);
    let noise = |curve| {
        with_values(curve, |_, value| {
            value + 0.3 * 0.6_f64.sqrt() * rng.sample(StudentT::new(5.0).unwrap())
        })
    };
    let curves: Vec<Curve> = gaussian(1, (300, 12), |s, t| 1.0 + s * t, |_| 0.0)
        .iter()
        .map(noise)
        .collect();
    let fit = fitted(&curves);
    assert_close(
        &[fit.model().tails().unwrap().noise_df.unwrap()],
        &[5.0],
        2.0,
        "degrees of freedom",
    );
    assert_close(&[fit.noise_sd()], &[0.3], 0.025, "noise");

    // A density integrates to one, and an interval holds its share of it.
    let predictor = fit.predictor().unwrap();
    let at = predictor.given(&curves[0]).unwrap().at(0.5).unwrap();
    let mass = |(from, to): (f64, f64)| {
        let step = (to - from) / 4000.0;
        (0..4000)
            .map(|k| {
                step * at
                    .log_density(from + step * (f64::from(k) + 0.5), Censoring::Exact)
                    .exp()
            })
            .sum::<f64>()
    };
    let below = at
        .log_density(at.observation_interval(0.8).0, Censoring::Below)
        .exp();
    let masses = [
        mass((at.value - 30.0, at.value + 30.0)),
        mass(at.observation_interval(0.8)),
        below,
    ];
    assert_close(&masses, &[1.0, 0.8, 0.1], 0.002, "mass");
}

#[test]
fn skewed_values_keep_their_mean_and_variance() {
    let paths = gaussian(1, (1000, 6), f64::min, |_| 0.1);
    let fit = fitted(&mapped(&paths, |t| t, |t, y| (y - (3.0 * t).sin()).exp()));
    assert!(fit.heavy_tails());
    // The median is 1 at all times.
    for (point, time) in [(10, 0.5_f64), (16, 0.8)] {
        assert_close(&[fit.mean()[point]], &[(time / 2.0).exp()], 0.1, "mean");
        let ratio = fit.covariance()[point * 22] / (time.exp() * time.exp_m1());
        assert!((0.7..1.4).contains(&ratio), "{ratio}");
    }
}

#[test]
fn wrong_values_are_named_and_do_not_count() {
    let clean = mapped(&plain(100, 6), |t| t, |_, y| y + 20.0);
    let spoil = |(subject, curve)| {
        with_values(curve, |index, value| {
            if subject % 17 == 0 && index == subject % 6 {
                10.0 * value
            } else {
                value
            }
        })
    };
    let spoilt: Vec<Curve> = clean.iter().enumerate().map(spoil).collect();
    let (fit, twin) = (fitted(&spoilt), fitted(&clean));
    assert_close(fit.mean(), twin.mean(), 0.03, "mean");
    assert_close(fit.covariance(), twin.covariance(), 0.1, "covariance");
    assert_close(&[fit.noise_sd()], &[twin.noise_sd()], 0.01, "noise");
    let predictor = fit.predictor().unwrap();
    for (subject, curve) in spoilt.iter().enumerate() {
        let given = predictor.given(curve).unwrap();
        let named: Vec<usize> = given
            .wrong_values()
            .iter()
            .map(|wrong| wrong.index)
            .collect();
        assert_eq!(
            named,
            Vec::from_iter((subject % 17 == 0).then_some(subject % 6))
        );
        for wrong in given.wrong_values() {
            let (mut times, mut values) = (curve.times().to_vec(), curve.values().to_vec());
            let (time, _) = (times.remove(wrong.index), values.remove(wrong.index));
            let without = predictor
                .given(&Curve::new(&times, &values).unwrap())
                .unwrap()
                .at(time)
                .unwrap();
            assert_close(
                &[wrong.expected, wrong.se, given.at(time).unwrap().value],
                &[without.value, without.observation_se, without.value],
                1e-4,
                "expected",
            );
        }
    }
    assert!(
        on_unit_domain()
            .tails(TailChoice::Normal)
            .fit(&spoilt)
            .unwrap()
            .noise_sd()
            > 5.0
    );
}

#[test]
fn a_visit_of_few_subjects_is_not_wrong_for_lying_far_from_the_others() {
    for jitter in [0.0, 0.2] {
        let trial = Trial {
            subjects: 5,
            jitter,
            ..Trial::new(&[0.0, 0.2, 0.4, 0.6, 1.0], &|t| 50.0 * f64::from(t > 0.8))
        };
        assert_close(&fitted(&trial.draw(1)).mean()[20..], &[50.0], 0.5, "mean");
    }
}

#[test]
fn an_odd_subject_has_no_wrong_values() {
    let mut curves = plain(100, 6);
    for change in [|y| y + 15.0, |y| 8.0 * y] {
        curves[0] = with_values(&plain(1, 6)[0], |_, value| change(value));
        let predictor = fitted(&curves).predictor().unwrap();
        assert_eq!(predictor.given(&curves[0]).unwrap().wrong_values(), []);
    }
}

#[test]
fn one_limit_gives_the_moments_of_the_truncated_normal() {
    let fit = on_unit_domain()
        .tails(TailChoice::Normal)
        .fit(&plain(100, 5))
        .unwrap();
    let (model, times) = (fit.model(), [0.2, 0.5, 0.9]);
    let covariance = |j: usize, k: usize| model.covariance(times[j], times[k]).unwrap();
    let observed = DMatrix::from_fn(2, 2, |j, k| {
        covariance(j, k) + f64::from(j == k) * model.noise_sd(times[j]).unwrap().powi(2)
    });
    let (inverse, cross) = (
        observed.try_inverse().unwrap(),
        DVector::from_fn(2, |j, _| covariance(j, 2)),
    );
    // The second value is summed over all that lies above its limit of 2.
    let mut sums = [0.0; 3];
    for step in 0..20_000 {
        let values = [1.0, 2.0 + (f64::from(step) + 0.5) / 2000.0];
        let errors = DVector::from_fn(2, |j, _| values[j] - model.mean(times[j]).unwrap());
        let (weight, shift) = (
            (-errors.dot(&(&inverse * &errors)) / 2.0).exp(),
            cross.dot(&(&inverse * &errors)),
        );
        sums = [
            sums[0] + weight,
            sums[1] + weight * shift,
            sums[2] + weight * shift * shift,
        ];
    }
    let shift = sums[1] / sums[0];
    let variance =
        covariance(2, 2) - cross.dot(&(&inverse * &cross)) + sums[2] / sums[0] - shift * shift;

    let curve = Curve::censored(
        &times[..2],
        &[1.0, 2.0],
        &[Censoring::Exact, Censoring::Above],
    )
    .unwrap();
    let found = fit
        .predictor()
        .unwrap()
        .given(&curve)
        .unwrap()
        .at(0.9)
        .unwrap();
    assert_close(
        &[found.value, found.curve_se],
        &[model.mean(0.9).unwrap() + shift, variance.sqrt()],
        2e-3,
        "moments",
    );
}

#[test]
fn a_ceiling_over_most_late_values_leaves_the_mean_and_the_noise() {
    let curves = mapped(&plain(400, 6), |t| t, |t, y| y + 6.0 * t);
    let (whole, fit) = (fitted(&curves), fitted(&limited(&curves, 5.0)));
    assert!(fit.convergence().converged && !fit.heavy_tails());
    assert_close(&fit.mean()[..19], &whole.mean()[..19], 0.14, "mean");
    assert_close(&[fit.noise_sd()], &[whole.noise_sd()], 0.02, "noise");

    let limits = |curve: &Curve| {
        Curve::censored(curve.times(), curve.values(), &[Censoring::Below; 6]).unwrap()
    };
    assert_eq!(
        on_unit_domain()
            .fit(&curves.iter().map(limits).collect::<Vec<_>>())
            .unwrap_err(),
        Error::OnlyLimits
    );
}

#[test]
fn a_wrong_last_value_costs_a_curve_what_its_prediction_says() {
    let fit = on_unit_domain()
        .intervals(false)
        .fit(&plain(100, 5))
        .unwrap();
    let predictor = fit.predictor().unwrap();
    let (times, values) = ([0.1, 0.3, 0.5, 0.8], [0.4, 0.9, 1.1, 500.0]);
    let given = |count| {
        predictor
            .given(&Curve::new(&times[..count], &values[..count]).unwrap())
            .unwrap()
    };
    let last = given(3)
        .at(0.8)
        .unwrap()
        .log_density(500.0, Censoring::Exact);
    assert_eq!(given(4).wrong_values().len(), 1);
    assert_close(
        &[given(4).log_density()],
        &[given(3).log_density() + last],
        1e-6,
        "density",
    );
}
