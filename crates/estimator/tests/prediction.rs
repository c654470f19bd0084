//! Predictions against closed forms, and the coverage of their intervals.

mod support;

use rand::RngExt;
use rand_distr::StandardNormal;
use roughcov_estimator::{Curve, Error, Estimator, Grid, Predictor};
use support::{assert_close, brownian_path, ragged, rng};

#[test]
fn a_random_level_is_predicted_by_the_shrunken_average() {
    let (variance, noise) = (2.0, 0.25);
    let grid = Grid::new(10.0, 14.0, 6).unwrap();
    let predictor = Predictor::new(grid, &[1.0; 6], &[variance; 36], f64::sqrt(noise)).unwrap();
    for count in [0, 1, 3, 500] {
        let times: Vec<f64> = (0..count)
            .map(|i| 10.0 + f64::from(i * 7 % 41) / 10.0)
            .collect();
        let values: Vec<f64> = (0..count).map(|i| 3.0 + f64::from(i).sin()).collect();
        let precision = 1.0 / variance + f64::from(count) / noise;
        let level = values.iter().map(|value| value - 1.0).sum::<f64>() / noise / precision;

        let given = predictor
            .given(&Curve::new(&times, &values).unwrap())
            .unwrap();
        let prediction = given.at(11.3).unwrap();
        let actual = [
            prediction.value,
            prediction.curve_se,
            prediction.observation_se,
        ];
        let expected = [
            1.0 + level,
            precision.recip().sqrt(),
            (precision.recip() + noise).sqrt(),
        ];
        assert_close(&actual, &expected, 1e-9, "prediction");
        // The eigenfunction is 1/2 on a domain of length 4.
        assert_close(
            &[given.scores().next().unwrap()],
            &[2.0 * level],
            1e-9,
            "score",
        );
        assert!(matches!(given.at(14.1), Err(Error::OutsideDomain { .. })));
    }
}

#[test]
fn scores_rebuild_the_predicted_curve() {
    let curves = ragged(1, 80, 10);
    let fit = Estimator::new().grid_size(31).fit(&curves).unwrap();
    let predictor = fit.predictor().unwrap();
    let given = predictor.given(&curves[3]).unwrap();
    let mut rebuilt = fit.mean().to_vec();
    for (score, function) in given.scores().zip(predictor.spectrum().eigenfunctions()) {
        rebuilt
            .iter_mut()
            .zip(function)
            .for_each(|(sum, value)| *sum += score * value);
    }
    let predicted: Vec<f64> = fit
        .grid()
        .points()
        .iter()
        .map(|&t| given.at(t).unwrap().value)
        .collect();
    assert_close(&rebuilt, &predicted, 1e-9, "curve");
}

#[test]
fn intervals_cover_about_95_percent_of_new_subjects() {
    let mut rng = rng(2);
    let (mut curve_hits, mut observation_hits, mut trials) = (0, 0, 0);
    for seed in 0..40 {
        let fit = Estimator::new()
            .domain(0.0, 1.0)
            .grid_size(51)
            .fit(&ragged(100 + seed, 200, 10))
            .unwrap();
        let predictor = fit.predictor().unwrap();
        for _ in 0..200 {
            let mut times: Vec<f64> = (0..6).map(|_| rng.random()).collect();
            times.sort_by(f64::total_cmp);
            let path = brownian_path(&mut rng, &times);
            let mut values: Vec<f64> = path
                .iter()
                .map(|x| x + 0.3 * rng.sample::<f64, _>(StandardNormal))
                .collect();
            let hidden = rng.random_range(0..6);
            let (time, value) = (times.remove(hidden), values.remove(hidden));
            let prediction = predictor
                .given(&Curve::new(&times, &values).unwrap())
                .unwrap()
                .at(time)
                .unwrap();
            curve_hits +=
                i32::from((prediction.value - path[hidden]).abs() < 1.96 * prediction.curve_se);
            observation_hits +=
                i32::from((prediction.value - value).abs() < 1.96 * prediction.observation_se);
            trials += 1;
        }
    }
    for (what, hits) in [("observations", observation_hits), ("curves", curve_hits)] {
        let coverage = f64::from(hits) / f64::from(trials);
        println!("coverage of {what}: {coverage}");
        assert!(
            (0.92..=0.97).contains(&coverage),
            "coverage of {what} is {coverage}"
        );
    }
}
