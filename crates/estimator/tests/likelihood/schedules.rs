//! The mean between the visits of a schedule, and its detail where times are scattered.

use std::f64::consts::PI;

use roughcov_estimator::{Likelihood, Verdict};

use crate::support::{gaussian, mapped};
use crate::trials::*;

fn dose(hours: f64) -> f64 {
    10.0 * ((-0.15 * hours.max(0.0)).exp() - (-2.0 * hours.max(0.0)).exp())
}

#[test]
fn between_visits_the_mean_is_as_near_as_straight_lines_and_its_intervals_cover() {
    let cases: [(_, &dyn Fn(f64) -> f64); 4] = [
        (DRUG, &dose),
        (DRUG, &|t| 12.0 * t.sqrt()),
        (TWO_DOSES, &|t| dose(t) + dose(t - 168.0)),
        (DENSE_AT_THE_END, &|t| 5.0 * (t / 2.0 - 20.0).exp()),
    ];
    for (case, (schedule, mean)) in cases.into_iter().enumerate() {
        let mut covered = 0.0;
        for seed in 0..10 {
            let jitter = [0.0, 0.2][seed as usize % 2];
            let curves = Trial {
                jitter,
                ..Trial::new(schedule, mean)
            }
            .draw(seed);
            let fit = Likelihood::new().grid_size(49).fit(&curves).unwrap();
            let times = fit.grid().points();
            let truth: Vec<f64> = times.iter().map(|&time| mean(time)).collect();
            let allowed =
                largest_error(&straight_lines(&curves, &times), &truth) + 0.05 * range(&truth);
            assert!(
                largest_error(fit.mean(), &truth) <= allowed,
                "{case}, {seed}"
            );
            covered += coverage(&fit.intervals().unwrap().mean, &truth) / 10.0;
        }
        assert!(covered >= 0.9, "{case}: {covered}");
    }
}

#[test]
fn a_variance_that_follows_the_mean_does_not_swing_between_visits() {
    let covariance = |s, t| 0.01 + 0.04 * dose(s) * dose(t);
    let trial = Trial {
        covariance: &covariance,
        subjects: 400,
        ..Trial::new(DRUG, &dose)
    };
    let fit = Likelihood::new()
        .intervals(false)
        .fit(&trial.draw(1))
        .unwrap();
    for hours in [3.0, 6.0, 10.0, 18.0, 36.0, 60.0] {
        let error = fit.model().covariance(hours, hours).unwrap() - covariance(hours, hours);
        assert!(
            error.abs() < 0.2 * covariance(hours, hours) + 0.03,
            "{hours}: {error}"
        );
    }
}

#[test]
fn ages_that_are_nearly_tied_do_not_bend_the_mean_at_its_end() {
    let ages: Vec<f64> = (0..9).map(|visit| f64::from(visit) / 4.0).collect();
    let trial = Trial {
        covariance: &|s, t| 60.0 + 2.5 * s * t,
        noise_sd: 0.6,
        subjects: 26,
        ..Trial::new(&ages, &|_| 0.0)
    };
    let moved = |t: f64, y: f64| t + 0.002 * (1e3 * y).sin();
    let curves: Vec<_> = (trial.draw(1).iter())
        .flat_map(|curve| {
            mapped(
                std::slice::from_ref(curve),
                |t| moved(t, curve.values()[0] + t),
                |t, y| y + 6.5 * t,
            )
        })
        .collect();
    let fit = Likelihood::new().intervals(false).fit(&curves).unwrap();
    let (mean, times) = (fit.mean(), fit.grid().points());
    let slope = (mean[100] - mean[98]) / (times[100] - times[98]);
    assert!((slope - 6.5).abs() < 1.3, "{slope}");
}

#[test]
fn enough_data_show_cycles_and_a_narrow_peak() {
    let means: [fn(f64) -> f64; 3] = [
        |t| 2.0 * (20.0 * PI * t).sin(),
        |t| (50.0 * PI * t).sin(),
        |t| 10.0 * (-0.5 * ((t - 0.4) / 0.01).powi(2)).exp(),
    ];
    for mean in means {
        let curves = mapped(
            &gaussian(1, (200, 8), |_, _| 1.0, |_| 0.3),
            |t| t,
            |t, y| y - (3.0 * t).sin() + mean(t),
        );
        let fit = Likelihood::new()
            .intervals(false)
            .grid_size(401)
            .fit(&curves)
            .unwrap();
        let errors = fit.grid().points().into_iter().zip(fit.mean());
        let squares: f64 = errors
            .map(|(time, found)| (found - mean(time)).powi(2))
            .sum();
        assert!((squares / 401.0).sqrt() < 0.2 && (fit.noise_sd() - 0.3).abs() < 0.03);
    }
}

#[test]
fn a_shared_schedule_cannot_tell_diffusion_from_noise() {
    let visits: Vec<f64> = (0..13).map(f64::from).collect();
    let covariance = |s: f64, t: f64| 0.6_f64.powf((s - t).abs());
    let trial = Trial {
        covariance: &covariance,
        noise_sd: 0.0,
        subjects: 180,
        ..Trial::new(&visits, &|_| 0.0)
    };
    let fit = Likelihood::new().grid_size(13).fit(&trial.draw(1)).unwrap();
    let intervals = fit.intervals().unwrap();
    assert!(fit.roughness().confounded && fit.roughness().verdict != Verdict::Smooth);
    assert!(intervals.noise_sd.lower[0] < 0.01);
    let diffusion = [(-2.0 * 0.6_f64.ln()).sqrt(); 13];
    assert_eq!(
        coverage(intervals.diffusion.as_ref().unwrap(), &diffusion),
        1.0
    );
    assert!(coverage(&intervals.variance, &[1.0; 13]) > 0.9);

    let scattered = Likelihood::new()
        .grid_size(3)
        .fit(&gaussian(1, (100, 6), f64::min, |_| 0.3))
        .unwrap();
    assert!(
        !scattered.roughness().confounded && scattered.intervals().unwrap().noise_sd.lower[0] > 0.2
    );
}

#[test]
fn few_subjects_leave_a_changing_variance_in_doubt() {
    let (size, schedule) = (
        |t: f64| 0.3 + (3.0 * t).sin(),
        [0.0, 0.2, 0.4, 0.6, 0.8, 1.0],
    );
    let covariance = |s: f64, t: f64| size(s) * size(t) * (-3.0 * (s - t).abs()).exp();
    let trial = Trial {
        subjects: 8,
        covariance: &covariance,
        ..Trial::new(&schedule, &|t| t)
    };
    let covered = |seed| {
        let fit = Likelihood::new()
            .grid_size(6)
            .fit(&trial.draw(seed))
            .unwrap();
        coverage(
            &fit.intervals().unwrap().variance,
            &schedule.map(|t| covariance(t, t)),
        )
    };
    let share = (0..60).map(covered).sum::<f64>() / 60.0;
    assert!(share >= 0.9, "{share}");
}
