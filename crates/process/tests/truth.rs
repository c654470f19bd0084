//! True covariances and spectra, against closed forms and the numerical solver.

use roughcov_process::*;

/// Hides a closed-form spectrum, so that the numerical one is used.
struct Numerical<'a>(&'a dyn Process);

impl Process for Numerical<'_> {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        self.0.covariance(s, t)
    }
}

#[test]
fn closed_form_and_numerical_spectra_agree() {
    let points: Vec<f64> = (0..=20).map(|index| f64::from(index) / 20.0).collect();
    let processes: [(&dyn Process, usize); 4] = [
        (&BrownianMotion::new(), 20),
        (&BrownianBridge::new(), 20),
        (&OrnsteinUhlenbeck::new(3.0).unwrap(), 20),
        (&PiecewiseCubic::new(16.0).unwrap(), 3),
    ];
    for (process, count) in processes {
        let exact = process.spectrum(20, &points).unwrap();
        let numerical = Numerical(process).spectrum(count, &points).unwrap();
        assert_eq!((exact.len(), numerical.len()), (count, count));
        for (exact, numerical) in exact.iter().zip(&numerical) {
            assert!(
                (numerical.value / exact.value - 1.0).abs() < 1e-4,
                "{exact:?} {numerical:?}"
            );
            let gap = |sign: f64| {
                let gaps = exact
                    .function
                    .iter()
                    .zip(&numerical.function)
                    .map(|(a, b)| (a - sign * b).abs());
                gaps.fold(0.0, f64::max)
            };
            assert!(gap(1.0).min(gap(-1.0)) < 2e-3, "{exact:?} {numerical:?}");
        }
    }
}

#[test]
fn piecewise_cubic_has_the_known_eigenvalues() {
    for (scale, expected) in [
        (1.0, [0.200110, 0.1, 0.000101]),
        (16.0, [0.231651, 0.1, 0.022278]),
    ] {
        let spectrum = PiecewiseCubic::new(scale)
            .unwrap()
            .spectrum(5, &[])
            .unwrap();
        assert_eq!(spectrum.len(), 3);
        for (pair, expected) in spectrum.iter().zip(expected) {
            assert!((pair.value - expected).abs() < 5e-7);
        }
    }
    assert_eq!(
        PiecewiseCubic::new(0.0)
            .unwrap()
            .spectrum(5, &[])
            .unwrap()
            .len(),
        2
    );
}

#[test]
fn matern_matches_its_half_integer_forms() {
    for distance in [0.0, 1e-12, 0.01, 0.4, 1.0] {
        let covariance = |smoothness, range| {
            Matern::new(smoothness, range)
                .unwrap()
                .covariance(0.0, distance)
        };
        assert!((covariance(0.5, 5.0) - (-distance / 5.0).exp()).abs() < 1e-12);
        let x = 3f64.sqrt() * distance / 0.1;
        assert!((covariance(1.5, 0.1) - (1.0 + x) * (-x).exp()).abs() < 1e-12);
        for (smoothness, range) in [(0.05, 0.01), (10.0, 0.01), (0.05, 1000.0), (10.0, 1000.0)] {
            assert!((0.0..1.0 + 1e-12).contains(&covariance(smoothness, range)));
        }
    }
}

#[test]
fn fractional_brownian_motion_at_one_half_is_brownian() {
    let process = FractionalBrownianMotion::new(0.5).unwrap();
    assert!((process.covariance(0.3, 0.8) - 0.3).abs() < 1e-15);
}
