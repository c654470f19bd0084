//! Data that a model could choke on get a sound fit, or a reason.

use std::sync::Mutex;

use rand::RngExt;
use rand_distr::StandardNormal;
use roughcov_estimator::{Curve, Error, Likelihood, LikelihoodFit, Verdict};

use crate::support::{assert_close, brownian_path, gaussian, mapped, ragged, rng};

/// A fit that converged, in which every number is finite, and which predicts its own curves.
#[track_caller]
fn sound(curves: &[Curve]) -> LikelihoodFit {
    sound_by(Likelihood::new(), curves)
}

#[track_caller]
fn sound_by(settings: Likelihood, curves: &[Curve]) -> LikelihoodFit {
    let fit = settings.grid_size(11).fit(curves).unwrap();
    assert!(fit.convergence().converged, "{:?}", fit.convergence());
    let shown = format!("{fit:?}");
    assert!(!shown.contains("NaN") && !shown.contains("inf"));
    let predictor = fit.predictor().unwrap();
    for curve in curves {
        let found = predictor
            .given(curve)
            .unwrap()
            .at(curve.times()[0])
            .unwrap();
        assert!((found.value + found.observation_se + found.fit_se.unwrap()).is_finite());
    }
    fit
}

fn scheduled(count: usize, times: &[f64], noise_sd: f64) -> Vec<Curve> {
    let mut rng = rng(1);
    let curve = |_| {
        let mut values = brownian_path(&mut rng, times);
        for value in &mut values {
            *value += noise_sd * rng.sample::<f64, _>(StandardNormal);
        }
        Curve::new(times, &values).unwrap()
    };
    (0..count).map(curve).collect()
}

#[test]
fn single_visits_inform_the_mean() {
    let mut curves = gaussian(1, (8, 4), f64::min, |_| 0.3);
    let width = |fit: &LikelihoodFit| {
        let mean = &fit.intervals().unwrap().mean;
        mean.upper[5] - mean.lower[5]
    };
    let before = width(&sound(&curves));
    curves.extend(gaussian(2, (400, 1), f64::min, |_| 0.3));
    assert!(width(&sound(&curves)) < before / 2.0);
}

#[test]
fn tied_times_show_the_noise() {
    let fit = sound(&scheduled(150, &[0.1, 0.1, 0.5, 0.5, 1.0, 1.0], 0.2));
    assert_close(&[fit.noise_sd()], &[0.2], 0.03, "noise");
}

#[test]
fn noise_free_paths_get_next_to_no_noise_even_with_ties() {
    let even: Vec<f64> = (1..=60).map(|k| f64::from(k) / 60.0).collect();
    assert!(sound(&scheduled(30, &even, 0.0)).noise_sd() < 0.04);
    let tied = scheduled(30, &[0.2, 0.2, 0.4, 0.7, 0.7, 1.0], 0.0);
    assert!(sound_by(Likelihood::new().keep_copies(true), &tied).noise_sd() < 0.001);
}

#[test]
fn a_handful_of_subjects_is_enough() {
    for seed in 0..10 {
        for shape in [(5, 5), (5, 2), (2, 3), (3, 60)] {
            sound(&gaussian(seed, shape, f64::min, |_| 0.3));
        }
    }
}

#[test]
fn three_distinct_times_give_their_sample_covariance() {
    let fit = sound(&scheduled(1000, &[0.5, 1.0, 1.5], 0.1));
    let ends = [0, 5, 10].map(|point| fit.covariance()[point * 11 + 10]);
    assert_close(&ends[..2], &[0.5, 1.0], 0.15, "covariance");
}

#[test]
fn constant_curves_are_a_random_level() {
    let level = |(index, curve): (usize, &Curve)| {
        Curve::new(curve.times(), &vec![(index % 5) as f64; curve.len()]).unwrap()
    };
    let curves: Vec<Curve> = ragged(1, 50, 6).iter().enumerate().map(level).collect();
    let fit = sound(&curves);
    assert_close(fit.mean(), &[2.0; 11], 0.01, "mean");
    assert_close(fit.covariance(), &[2.0; 121], 0.2, "covariance");
    assert!(fit.noise_sd() < 0.001);
    assert_ne!(fit.roughness().verdict, Verdict::Rough);
}

#[test]
fn pure_noise_has_next_to_no_covariance() {
    let largest = |seed| {
        let fit = sound(&gaussian(seed, (200, 6), |_, _| 0.0, |_| 1.0));
        fit.covariance()
            .iter()
            .fold(0.0, |most, entry| entry.abs().max(most))
    };
    let average = (1..=8).map(largest).sum::<f64>() / 8.0;
    assert!(average < 0.15, "{average}");
}

#[test]
fn a_mean_that_dwarfs_the_variation_does_not_hide_it() {
    let curves = gaussian(1, (100, 5), f64::min, |_| 0.3);
    let steep = sound(&mapped(&curves, |t| t, |t, y| y + 1e7 * t));
    assert_close(
        steep.covariance(),
        sound(&curves).covariance(),
        0.02,
        "covariance",
    );
}

#[test]
fn data_without_a_covariance_get_the_reason() {
    let reason = |curves: &[Curve]| Likelihood::new().fit(curves).map(drop).unwrap_err();
    let curves = ragged(1, 20, 6);
    assert_eq!(reason(&curves[..1]), Error::TooFewCurves(1));
    assert_eq!(reason(&scheduled(9, &[0.5], 0.1)), Error::TooFewPairs(0));
    assert_eq!(
        reason(&scheduled(9, &[0.5, 1.0], 0.1)),
        Error::TooFewTimes(2)
    );
    assert_eq!(
        reason(&mapped(&curves, |t| t, |_, _| 4.0)),
        Error::ConstantValues(4.0)
    );
    assert_eq!(
        reason(&mapped(&curves, |t| t, |t, _| 3.0 * t)),
        Error::IdenticalCurves
    );
    let copies = vec![Curve::new(&[0.0, 1.0, 2.0, 3.0], &[1.0, 5.0, 2.0, 3.0]).unwrap(); 9];
    assert_eq!(reason(&copies), Error::IdenticalCurves);
    let outside = Likelihood::new().domain(0.0, 0.5).fit(&curves);
    assert!(matches!(outside, Err(Error::OutsideDomain { .. })));
}

#[test]
fn progress_rises_and_any_step_can_be_the_last() {
    let curves = ragged(1, 30, 6);
    let watched = |allowed: usize| {
        let shares = Mutex::new(Vec::new());
        let progress = |share| {
            let mut shares = shares.lock().unwrap();
            shares.push(share);
            shares.len() <= allowed
        };
        let result = Likelihood::new()
            .grid_size(5)
            .fit_watched(&curves, &progress);
        (result.err(), shares.into_inner().unwrap())
    };
    let (error, shares) = watched(usize::MAX);
    assert!(error.is_none() && shares.is_sorted() && shares[shares.len() - 1] <= 1.0);
    for allowed in [0, 5, shares.len() - 1] {
        let (error, shares) = watched(allowed);
        assert_eq!((error, shares.len()), (Some(Error::Cancelled), allowed + 1));
    }
}
