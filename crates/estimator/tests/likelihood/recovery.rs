//! Known parameters come back from large samples. A tolerance is about four standard errors.

use std::f64::consts::TAU;

use roughcov_estimator::{Curve, LikelihoodFit, Verdict};

use crate::on_unit_domain;
use crate::support::{assert_close, gaussian, matern, tabulated};

fn recovered(covariance: fn(f64, f64) -> f64, noise_sd: fn(f64) -> f64) -> LikelihoodFit {
    let curves = gaussian(1, (3000, 8), covariance, noise_sd);
    let fit = on_unit_domain().intervals(false).fit(&curves).unwrap();
    let points = fit.grid().points();
    let of = |function: fn(f64) -> f64| points.iter().map(|&t| function(t)).collect::<Vec<_>>();
    let truth = tabulated(&points, covariance);
    let largest = truth.iter().fold(0.0, |most, &entry| entry.max(most));
    assert!(fit.convergence().converged);
    assert!(!fit.heavy_tails());
    assert_close(fit.mean(), &of(|t| (3.0 * t).sin()), 0.1, "mean");
    assert_close(fit.covariance(), &truth, 0.15 * largest, "covariance");
    assert_close(fit.noise_sd_curve(), &of(noise_sd), 0.04, "noise");
    fit
}

#[test]
fn brownian_motion_has_a_diffusion_of_one_and_is_rough() {
    let fit = recovered(f64::min, |_| 0.3);
    assert_close(fit.diffusion(), &[1.0; 21], 0.12, "diffusion");
    assert_close(fit.rough_variance(), &fit.grid().points(), 0.12, "rough");
    assert_eq!(fit.roughness().verdict, Verdict::Rough);
}

#[test]
fn a_stationary_ornstein_uhlenbeck_process_has_its_diffusion() {
    let fit = recovered(|s, t| (-2.0 * (s - t).abs()).exp(), |_| 0.3);
    assert_close(fit.diffusion(), &[2.0; 21], 0.2, "diffusion");
}

#[test]
fn a_growing_diffusion_and_uneven_noise_are_told_apart() {
    let fit = recovered(|s, t| (2.0 * s.min(t)).exp_m1() / 2.0, |t| 0.4 * (-t).exp());
    let relative = fit.diffusion().iter().zip(fit.grid().points());
    let relative: Vec<f64> = relative.map(|(sigma, t)| sigma / t.exp()).collect();
    assert_close(&relative, &[1.0; 21], 0.2, "diffusion");
}

#[test]
fn paths_with_one_derivative_are_smooth() {
    let fit = recovered(matern, |_| 0.3);
    assert_eq!(fit.roughness().verdict, Verdict::Smooth);
}

#[test]
fn their_changes_from_a_baseline_are_not_called_rough() {
    let from_zero = |curve: &Curve| {
        let (mut times, values) = (curve.times().to_vec(), curve.values());
        times[0] = 0.0;
        let changes: Vec<f64> = values.iter().map(|value| value - values[0]).collect();
        Curve::new(&times, &changes).unwrap()
    };
    let curves = gaussian(1, (1000, 6), matern, |_| 0.3);
    let changes: Vec<Curve> = curves.iter().map(from_zero).collect();
    let fit = on_unit_domain().intervals(false).fit(&changes).unwrap();
    assert_ne!(fit.roughness().verdict, Verdict::Rough);
}

#[test]
fn a_level_that_decays_is_not_called_rough() {
    let is_rough = |seed: &u64| {
        let curves = gaussian(*seed, (150, 8), |s, t| (-2.0 * (s + t)).exp(), |_| 0.1);
        let fit = on_unit_domain().intervals(false).fit(&curves).unwrap();
        fit.roughness().verdict == Verdict::Rough
    };
    assert!((1..=8).filter(is_rough).count() <= 1);
}

#[test]
fn waves_give_their_eigenvalues() {
    let waves = |s: f64, t: f64| {
        2.0 * (TAU * s).sin() * (TAU * t).sin() + (2.0 * TAU * s).cos() * (2.0 * TAU * t).cos()
    };
    let spectrum = recovered(waves, |_| 0.3).spectrum().unwrap();
    assert_close(
        &spectrum.eigenvalues()[..3],
        &[1.0, 0.5, 0.0],
        0.1,
        "spectrum",
    );
}
