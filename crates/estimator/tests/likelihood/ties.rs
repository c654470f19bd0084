//! No variance collapses on known values, copied rows, rounding or large levels.

use roughcov_estimator::{Curve, Error, Likelihood, LikelihoodFit, Verdict};

use crate::support::{assert_close, gaussian, mapped};
use crate::trials::{DRUG, Trial};

fn fitted(curves: &[Curve]) -> LikelihoodFit {
    crate::on_unit_domain().fit(curves).unwrap()
}

fn with_row(curve: &Curve, time: f64, value: f64) -> Curve {
    Curve::new(
        &[curve.times(), &[time]].concat(),
        &[curve.values(), &[value]].concat(),
    )
    .unwrap()
}

#[test]
fn a_common_value_is_known_and_disturbs_nothing_else() {
    let curves = gaussian(1, (100, 5), |s, t| 0.1 + s * t, |_| 0.3);
    let plain = fitted(&curves);
    for (time, point) in [(0.0, 0), (0.5, 10)] {
        let fit = fitted(
            &curves
                .iter()
                .map(|curve| with_row(curve, time, 7.0))
                .collect::<Vec<_>>(),
        );
        assert_eq!(fit.model().known_values(), [(time, 7.0)]);
        let (mean, at) = (&fit.intervals().unwrap().mean, point * 22);
        assert_eq!(
            [fit.mean()[point], mean.lower[point], mean.upper[point]],
            [7.0; 3]
        );
        assert_eq!(
            [fit.covariance()[at], fit.noise_sd_curve()[point]],
            [0.0; 2]
        );
        assert_close(&fit.mean()[11..], &plain.mean()[11..], 1e-9, "mean");
        assert_close(
            &fit.covariance()[431..],
            &plain.covariance()[431..],
            1e-9,
            "covariance",
        );
        assert_close(&[fit.noise_sd()], &[plain.noise_sd()], 1e-9, "noise");
        assert_ne!(fit.roughness().verdict, Verdict::Rough);

        let predictor = fit.predictor().unwrap();
        let at = |curve: &Curve, time| predictor.given(curve).unwrap().at(time).unwrap();
        assert_eq!(
            at(&with_row(&curves[0], time, 7.0), 0.8),
            at(&curves[0], 0.8)
        );
        assert_eq!(
            (
                at(&curves[0], time).value,
                at(&curves[0], time).observation_se
            ),
            (7.0, 0.0)
        );
    }
}

#[test]
fn the_mean_runs_from_a_known_value_to_the_next_visit() {
    let curves = Trial::new(DRUG, &|t| 5.0 + t.sqrt()).draw(1);
    let curves = mapped(&curves, |t| t, |t, y| if t == 0.0 { 0.0 } else { y });
    let fit = Likelihood::new().grid_size(289).fit(&curves).unwrap();
    // At a quarter of an hour, all of the rise may have come or none.
    assert!(fit.intervals().unwrap().mean.upper[1] > 5.5);
    let mean = |hours| fit.model().mean(hours).unwrap();
    assert_close(&[mean(0.25)], &[mean(0.5) / 2.0], 0.05, "mean");
}

#[test]
fn a_few_who_agree_by_chance_are_no_known_value() {
    let trial = Trial {
        rounding: 1.0,
        subjects: 3,
        ..Trial::new(DRUG, &|t| (t / 9.0).floor())
    };
    let fit = Likelihood::new()
        .intervals(false)
        .fit(&trial.draw(1))
        .unwrap();
    assert_eq!(fit.model().known_values(), []);
}

#[test]
fn one_time_that_varies_is_refused() {
    let curves = Trial::new(&[0.0, 1.0, 2.0], &|t| t).draw(1);
    let curves = mapped(&curves, |t| t, |t, y| if t < 2.0 { 0.0 } else { y });
    assert_eq!(
        Likelihood::new().fit(&curves).unwrap_err(),
        Error::OneVaryingTime
    );
}

#[test]
fn copied_rows_count_once_unless_they_are_kept() {
    let curves = gaussian(1, (100, 5), f64::min, |_| 0.3);
    let plain = fitted(&curves);
    for copies in [1, 50] {
        let mut copied = curves.clone();
        for curve in &mut copied[..copies] {
            *curve = with_row(curve, curve.times()[2], curve.values()[2]);
        }
        let fit = fitted(&copied);
        assert_eq!(
            (fit.copies(), fit.covariance(), fit.mean()),
            (copies, plain.covariance(), plain.mean())
        );
        let predictor = fit.predictor().unwrap();
        let at = |curve| predictor.given(curve).unwrap().at(0.5).unwrap();
        assert_eq!(at(&copied[0]), at(&curves[0]));
        let kept = crate::on_unit_domain()
            .keep_copies(true)
            .fit(&copied)
            .unwrap();
        assert!(kept.copies() == 0 && kept.noise_sd() < plain.noise_sd());
    }
}

#[test]
fn rounded_replicates_that_tie_by_chance_all_count() {
    let visits = [0.0, 0.0, 0.5, 0.5, 1.0, 1.0];
    for noise_sd in [0.02, 0.3, 1.0] {
        let trial = Trial {
            covariance: &|s, t| 9.0 + s * t,
            noise_sd,
            rounding: 1.0,
            ..Trial::new(&visits, &|t| 5.0 * t)
        };
        let fit = fitted(&trial.draw(1));
        assert!(fit.copies() == 0 || noise_sd < 0.1, "{noise_sd}");
        let expected = noise_sd.hypot(12.0_f64.sqrt().recip());
        assert_close(&[fit.noise_sd()], &[expected], 0.2 * expected, "noise");
    }
}

#[test]
fn levels_of_any_size_leave_the_rest_as_it_was() {
    let curves = gaussian(1, (100, 8), f64::min, |_| 0.3);
    let with_levels = |size: f64| {
        let raise = |(index, curve)| {
            mapped(
                std::slice::from_ref(curve),
                |t| t,
                |_, y| y + size * (index as f64).sin(),
            )
        };
        fitted(
            &curves
                .iter()
                .enumerate()
                .flat_map(raise)
                .collect::<Vec<_>>(),
        )
    };
    let moderate = with_levels(3.0);
    for size in [300.0, 5e4] {
        let fit = with_levels(size);
        assert!(fit.convergence().converged && fit.roughness().verdict != Verdict::Smooth);
        assert_close(&[fit.noise_sd()], &[moderate.noise_sd()], 0.01, "noise");
        assert_close(
            &[fit.covariance()[220] / (size * size)],
            &[0.5],
            0.03,
            "variance",
        );
    }
}
