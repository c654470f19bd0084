//! A model's checks of itself, and the promise that a fit is either near the truth or warns.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;
use roughcov_estimator::{Checks, Curve, Interval, Likelihood, MisfitKind};

use crate::on_unit_domain;
use crate::support::{assert_close, gaussian, mapped, rng};
use crate::trials::*;

fn brownian() -> Vec<Curve> {
    gaussian(1, (200, 6), f64::min, |_| 0.3)
}

#[test]
fn normalised_residuals_are_those_of_the_dense_cholesky_factor() {
    let curves = brownian();
    let fit = on_unit_domain().intervals(false).fit(&curves).unwrap();
    let (model, times) = (fit.model(), curves[0].times());
    let covariance = DMatrix::from_fn(6, 6, |j, k| {
        model.covariance(times[j], times[k]).unwrap()
            + f64::from(j == k) * model.noise_sd(times[j]).unwrap().powi(2)
    });
    let residuals = DVector::from_fn(6, |j, _| {
        curves[0].values()[j] - model.mean(times[j]).unwrap()
    });
    let dense = covariance
        .cholesky()
        .unwrap()
        .l()
        .solve_lower_triangular(&residuals)
        .unwrap();
    let found = fit
        .predictor()
        .unwrap()
        .normalised_residuals(&curves[0])
        .unwrap();
    assert_close(&found, dense.as_slice(), 1e-9, "residuals");
}

#[test]
fn the_variogram_is_that_of_brownian_motion_with_noise() {
    let curves = brownian();
    let fit = on_unit_domain().intervals(false).fit(&curves).unwrap();
    let Checks {
        variogram, misfits, ..
    } = Checks::new(fit.model(), &curves).unwrap();
    let truth: Vec<f64> = variogram.at.iter().map(|lag| 0.09 + lag / 2.0).collect();
    // The twelve stretches hold equal shares of the 3,000 pairs.
    let mut direct = 0.0;
    for curve in &curves {
        let error = |j: usize| curve.values()[j] - fit.model().mean(curve.times()[j]).unwrap();
        let pairs = (0..6).flat_map(|k| (0..k).map(move |j| (j, k)));
        direct += pairs
            .map(|(j, k)| (error(j) - error(k)).powi(2) / 6000.0)
            .sum::<f64>();
    }
    assert_close(
        &[variogram.observed.iter().sum::<f64>() / 12.0],
        &[direct],
        1e-9,
        "observed",
    );
    assert_close(&variogram.fitted, &truth, 0.08, "fitted");
    assert_eq!(misfits, []);
}

#[test]
fn a_misfit_is_found_where_it_is() {
    let curves = brownian();
    let fit = on_unit_domain().intervals(false).fit(&curves).unwrap();
    let found = |kind, change: fn(f64, f64) -> f64| {
        let checks = Checks::new(fit.model(), &mapped(&curves, |t| t, change)).unwrap();
        checks
            .misfits
            .into_iter()
            .find(|misfit| misfit.kind == kind)
            .unwrap()
    };
    let mean = found(MisfitKind::Mean, |t, y| {
        y + f64::from((0.4..0.5).contains(&t))
    });
    assert!(mean.between.0 > 0.3 && mean.between.1 < 0.6 && mean.size > 0.5);
    let variance = found(MisfitKind::Variance, |t, y| {
        y + f64::from(t < 0.2) * (1e4 * y).sin()
    });
    assert!(variance.between.1 < 0.3 && variance.size > 2.0);
    assert!(found(MisfitKind::Range, |_, y| y + 30.0).size < 2.0);
}

#[test]
fn cycles_that_the_model_cannot_follow_are_a_misfit() {
    let curves = gaussian(1, (40, 30), |s, t| (60.0 * PI * (s - t)).cos(), |_| 0.3);
    let fit = on_unit_domain().intervals(false).fit(&curves).unwrap();
    let misfits = Checks::new(fit.model(), &curves).unwrap().misfits;
    assert!(
        misfits
            .iter()
            .any(|misfit| misfit.kind == MisfitKind::Correlation)
    );
}

/// Whether the truth is everywhere within three times the interval's reach, or within `slack`.
fn is_near(estimate: &[f64], interval: &Interval, truth: &[f64], slack: f64) -> bool {
    (0..truth.len()).all(|point| {
        let ends =
            [interval.lower[point], interval.upper[point]].map(|end| 3.0 * (end - estimate[point]));
        (ends[0].min(-slack)..=ends[1].max(slack)).contains(&(truth[point] - estimate[point]))
    })
}

/// What is wrong with the fit of a random design, and whether it warned.
fn try_design(seed: u64) -> (Option<&'static str>, bool) {
    let mut rng = rng(seed);
    // Each gap is the last one times a ratio, and now and then a new dense phase begins.
    let (ratio, mut gap, mut schedule) = (rng.random_range(0.5..2.5_f64), 1.0, vec![0.0]);
    for _ in 0..rng.random_range(3..12) {
        schedule.push(schedule[schedule.len() - 1] + gap);
        gap = if rng.random_bool(0.1) {
            1.0
        } else {
            gap * ratio
        };
    }
    let (end, visits) = (schedule[schedule.len() - 1], schedule.len());
    schedule.iter_mut().for_each(|time| *time /= end);
    // The mean changes no faster than the visits near it could show.
    let (visit, height) = (
        rng.random_range(1..visits - 1),
        *[0.0, 1.0, 5.0, 50.0].choose(&mut rng).unwrap(),
    );
    let (turn, width) = (
        schedule[visit],
        (schedule[visit + 1] - schedule[visit - 1]) / 2.0,
    );
    let shapes: [&dyn Fn(f64) -> f64; 5] = [
        &|t| (3.0 * t).sin(),
        &|t| (t + schedule[1]).sqrt(),
        &|t| 1.0 - (-t / turn).exp(),
        &|t| ((t - turn) / width).tanh(),
        &|t| t / turn * (1.0 - t / turn).exp(),
    ];
    let shape = shapes.choose(&mut rng).unwrap();
    let covariances: [&dyn Fn(f64, f64) -> f64; 5] = [
        &|s, t| 0.5 + 0.6 * s * t,
        &|s, t| 0.3 + s.min(t),
        &|s, t| 0.3 + 0.6 * (-3.0 * (s - t).abs()).exp(),
        &|s, t| (1.0 + 4.0 * (s - t).abs()) * (-4.0 * (s - t).abs()).exp(),
        &|s, t| 0.1 + shape(s) * shape(t),
    ];
    let trial = Trial {
        schedule: &schedule,
        jitter: *[0.0, 0.01, 0.3].choose(&mut rng).unwrap(),
        subjects: *[8, 15, 40, 100, 400].choose(&mut rng).unwrap(),
        mean: &|t| height * shape(t),
        covariance: *covariances.choose(&mut rng).unwrap(),
        noise_sd: rng.random_range(0.05..0.5),
        dropout: rng.random_bool(0.3),
        rounding: *[0.0, 0.0, 0.1, 0.5].choose(&mut rng).unwrap(),
    };
    // As change from baseline, the first value's noise becomes part of every later one.
    let (from_baseline, noise) = (
        f64::from(rng.random_bool(0.3)),
        trial.noise_sd.hypot(trial.rounding / 12.0_f64.sqrt()),
    );
    let changed = |curve| {
        mapped(
            std::slice::from_ref(curve),
            |t| t,
            |_, y| y - from_baseline * curve.values()[0],
        )
    };
    let curves = trial.draw(seed);
    let curves: Vec<Curve> = curves.iter().flat_map(changed).collect();
    let fit = Likelihood::new().grid_size(21).fit(&curves).unwrap();

    let (times, intervals, c) = (
        fit.grid().points(),
        fit.intervals().unwrap(),
        trial.covariance,
    );
    let mean: Vec<f64> = times
        .iter()
        .map(|&t| (trial.mean)(t) - from_baseline * (trial.mean)(0.0))
        .collect();
    let baseline = |t: f64| c(0.0, 0.0) - 2.0 * c(0.0, t) + f64::from(t > 0.0) * noise * noise;
    let variance: Vec<f64> = times
        .iter()
        .map(|&t| c(t, t) + from_baseline * baseline(t))
        .collect();
    let found: Vec<f64> = fit.covariance().iter().step_by(22).copied().collect();
    let largest = variance.iter().fold(0.0, |most, v| v.max(most));
    let sampling = 5.0 * (largest + noise * noise).sqrt()
        / (curves.iter().filter(|c| c.len() == visits).count() as f64).sqrt();
    let height = range(
        &times
            .iter()
            .chain(&schedule)
            .map(|&t| (trial.mean)(t))
            .collect::<Vec<_>>(),
    );
    let faults = [
        (
            largest_error(fit.mean(), &mean)
                > largest_error(&straight_lines(&curves, &times), &mean) + 0.1 * height + sampling,
            "the mean swings",
        ),
        (
            !is_near(fit.mean(), &intervals.mean, &mean, 0.05 * height),
            "the mean is too sure",
        ),
        (
            !is_near(&found, &intervals.variance, &variance, 0.25 * largest),
            "the variance is too sure",
        ),
        (
            !is_near(
                &[fit.noise_sd()],
                &intervals.noise_sd,
                &[noise],
                0.25 * noise,
            ),
            "the noise is too sure",
        ),
    ];
    let warns = !fit.convergence().converged
        || !Checks::new(fit.model(), &curves)
            .unwrap()
            .misfits
            .is_empty();
    (
        faults
            .into_iter()
            .find_map(|(fails, what)| fails.then_some(what)),
        warns,
    )
}

/// `ROUGHCOV_DESIGNS=3000` tries that many.
#[test]
fn the_fit_of_a_random_design_is_near_the_truth_or_warns() {
    let count = std::env::var("ROUGHCOV_DESIGNS").map_or(60, |count| count.parse().unwrap());
    let outcomes: Vec<_> = (0..count)
        .into_par_iter()
        .map(|seed| (seed, try_design(seed)))
        .collect();
    let silent: Vec<_> = outcomes
        .iter()
        .filter(|(_, (fault, warns))| fault.is_some() && !warns)
        .collect();
    let warned: Vec<_> = outcomes
        .iter()
        .filter(|(_, (_, warns))| *warns)
        .map(|(seed, _)| seed)
        .collect();
    println!("{} of {count} warned: {warned:?}", warned.len());
    // Eight subjects show under a fifth of their variance by chance, in one sample of a hundred.
    println!("wrong in silence: {silent:?}");
    assert!(silent.len() as u64 <= count / 500);
    assert!(warned.len() as u64 <= 1 + count / 50);
}
