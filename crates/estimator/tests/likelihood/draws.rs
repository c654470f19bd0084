//! New subjects, slopes and levels, against the model's own moments.

use nalgebra::DMatrix;
use roughcov_estimator::{Curve, Likelihood, TailChoice};

use crate::trials::Trial;

const VISITS: &[f64] = &[0.0, 0.25, 0.5, 0.75, 1.0];
const DRAWS: usize = 20_000;

fn curves(covariance: &dyn Fn(f64, f64) -> f64) -> Vec<Curve> {
    let trial = Trial {
        subjects: 100,
        covariance,
        ..Trial::new(VISITS, &|t| 2.0 * t)
    };
    trial.draw(1)
}

#[test]
fn draws_have_the_models_mean_and_covariance() {
    let estimator = Likelihood::new().intervals(false).tails(TailChoice::Normal);
    let fit = estimator.fit(&curves(&|s, t| 0.3 + s.min(t))).unwrap();
    let (model, predictor, times) = (fit.model(), fit.predictor().unwrap(), [0.1, 0.4, 0.4, 0.9]);
    let design = Curve::new(&times, &[0.0; 4]).unwrap();
    let draws = (0..DRAWS as u64).flat_map(|stream| predictor.draw(&design, 1, stream).unwrap());
    let mut all = DMatrix::from_iterator(4, DRAWS, draws);
    for (mut row, time) in all.row_iter_mut().zip(times) {
        row.add_scalar_mut(-model.mean(time).unwrap());
    }
    let expected = DMatrix::from_fn(4, 4, |j, k| {
        let noise = f64::from(j == k) * model.noise_sd(times[j]).unwrap().powi(2);
        model.covariance(times[j], times[k]).unwrap() + noise
    });
    // Four standard errors.
    assert!(all.column_mean().amax() < 0.032);
    assert!((&all * all.transpose() / DRAWS as f64 - expected).amax() < 0.05);
}

#[test]
fn heavy_draws_fall_below_a_value_as_often_as_predictions_say() {
    let scaled = |(subject, curve): (usize, &Curve)| {
        let scale = if subject % 10 == 0 { 4.0 } else { 1.0 };
        let each = curve.values().iter().zip(VISITS);
        Curve::new(
            VISITS,
            &Vec::from_iter(each.map(|(y, t)| scale * (y - 2.0 * t))),
        )
        .unwrap()
    };
    let all: Vec<Curve> = curves(&|s, t| 0.3 + s.min(t))
        .iter()
        .enumerate()
        .map(scaled)
        .collect();
    let fit = Likelihood::new().intervals(false).fit(&all).unwrap();
    assert!(fit.heavy_tails());
    let (predictor, design) = (
        fit.predictor().unwrap(),
        Curve::new(&[0.5], &[0.0]).unwrap(),
    );
    let at = predictor.given(&Curve::default()).unwrap().at(0.5).unwrap();
    let draws = Vec::from_iter(
        (0..DRAWS as u64).map(|stream| predictor.draw(&design, 2, stream).unwrap()[0]),
    );
    for value in [-4.0, -1.0, 0.3, 5.0] {
        let (share, p) = (
            draws.iter().filter(|&&y| y < value).count() as f64 / DRAWS as f64,
            at.probability_below(value),
        );
        assert!(
            (share - p).abs() < 4.0 * (p * (1.0 - p) / DRAWS as f64).sqrt(),
            "{share} against {p}"
        );
    }
}

#[test]
fn the_slope_of_a_straight_path_is_close_to_its_least_squares_slope() {
    let all = curves(&|s, t| 1.0 + 4.0 * s * t);
    let fit = Likelihood::new().intervals(false).fit(&all).unwrap();
    let smooth = fit.model().smooth().unwrap();
    let predictor = roughcov_estimator::Predictor::from_model(&smooth, 11).unwrap();
    for curve in &all[..10] {
        let terms = curve.values().iter().zip(VISITS);
        let slope = terms.map(|(y, t)| y * (t - 0.5)).sum::<f64>() / 0.625;
        let found = predictor.given(curve).unwrap().rate(0.4, 0.4).unwrap();
        assert!(
            (found.value - slope).abs() < 0.1,
            "{found:?} against {slope}"
        );
        // Least squares knows that the path is straight, and the model does not.
        let ratio = found.curve_se / (0.1 / 0.625_f64.sqrt());
        assert!((0.9..2.0).contains(&ratio), "{ratio}");
    }
}

#[test]
fn a_level_changes_the_means_interval_as_students_quantile_does() {
    let all = curves(&|_, _| 1.0);
    let width = |level| {
        let fit = Likelihood::new().grid_size(5).level(level).fit(&all)?;
        let mean = &fit.intervals().unwrap().mean;
        Ok::<_, roughcov_estimator::Error>(mean.upper[2] - mean.lower[2])
    };
    // Of 99 degrees of freedom.
    assert!((width(0.8).unwrap() / width(0.95).unwrap() - 1.290_161 / 1.984_217).abs() < 1e-5);
    assert!(width(95.0).is_err());
}

#[test]
fn a_level_moves_the_most_diffusion_that_smooth_curves_allow() {
    let all = curves(&|_, _| 1.0);
    let [low, usual, high] = [0.8, 0.95, 0.99].map(|level| {
        let fit = Likelihood::new()
            .grid_size(5)
            .level(level)
            .fit(&all)
            .unwrap();
        fit.intervals().unwrap().diffusion.as_ref().unwrap().upper[2]
    });
    assert!(
        1.05 * low < usual && 1.05 * usual < high,
        "{low} {usual} {high}"
    );
}
