//! Draws have the right distribution, and do not change unnoticed.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use roughcov_process::*;
use statrs::distribution::{Beta, ContinuousCDF, Normal, StudentsT};
use statrs::statistics::Statistics;

fn processes() -> Vec<Box<dyn Process>> {
    vec![
        Box::new(BrownianMotion::new()),
        Box::new(BrownianBridge::new()),
        Box::new(GeometricBrownianMotion::new()),
        Box::new(OrnsteinUhlenbeck::new(2.0).unwrap()),
        Box::new(PiecewiseCubic::new(16.0).unwrap()),
        Box::new(Matern::new(1.2, 0.4).unwrap()),
        Box::new(FractionalBrownianMotion::new(0.3).unwrap()),
    ]
}

fn built_from_others() -> Vec<Box<dyn Process>> {
    let profile = |text: &str| text.parse::<Profile>().unwrap();
    let factors = Factors::new(vec![(0.5, profile("1")), (2.0, profile("cos(4 * t)"))]).unwrap();
    let scaled = Scaled::new(
        Arc::new(GeometricBrownianMotion::new()),
        profile("1 - 2 * t"),
    );
    let shifted = Shifted::new(Arc::new(BrownianBridge::new()), profile("sin(3 * t)"));
    let sum = Sum::new(vec![
        Arc::new(factors.clone()),
        Arc::new(scaled.clone()),
        Arc::new(shifted.clone()),
    ]);
    vec![
        Box::new(factors),
        Box::new(scaled),
        Box::new(shifted),
        Box::new(sum),
    ]
}

/// Passes within 4.5 standard errors, which leaves room for the few hundred comparisons made.
#[track_caller]
fn assert_mean(draws: &[f64], expected: f64, what: &str) {
    let error = draws.std_dev() / (draws.len() as f64).sqrt();
    assert!(
        (draws.mean() - expected).abs() <= 4.5 * error + 1e-7,
        "{what}: {} against {expected}",
        draws.mean()
    );
}

/// The Kolmogorov-Smirnov test at level 0.001.
#[track_caller]
fn assert_follows(mut draws: Vec<f64>, cdf: impl Fn(f64) -> f64) {
    draws.sort_by(f64::total_cmp);
    let count = draws.len() as f64;
    let gaps = draws
        .iter()
        .enumerate()
        .map(|(rank, &draw)| (cdf(draw) - (rank as f64 + 0.5) / count).abs());
    assert!(gaps.fold(0.0, f64::max) < 1.95 / count.sqrt());
}

#[test]
fn paths_have_their_true_mean_and_covariance() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    // The second set has ties and both ends, where covariance matrices are singular.
    for times in [&[0.1, 0.35, 0.9][..], &[0.0, 0.5, 0.5, 1.0, 1.0]] {
        for (index, process) in processes().iter().chain(&built_from_others()).enumerate() {
            let paths: Vec<_> = (0..20_000)
                .map(|_| process.sample(times, &mut rng))
                .collect();
            let centred = |path: &[f64], j: usize| path[j] - process.mean(times[j]);
            for j in 0..times.len() {
                let values: Vec<f64> = paths.iter().map(|path| centred(path, j)).collect();
                assert_mean(&values, 0.0, &format!("mean of process {index}"));
                for k in 0..=j {
                    let products: Vec<f64> = paths
                        .iter()
                        .map(|path| centred(path, j) * centred(path, k))
                        .collect();
                    assert_mean(
                        &products,
                        process.covariance(times[j], times[k]),
                        &format!("covariance of process {index}"),
                    );
                }
            }
        }
    }
}

fn curves(design: &Design, process: &dyn Process) -> Vec<Observed> {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    (0..20_000)
        .map(|_| design.observe(process, &mut rng))
        .collect()
}

/// Brownian motion from a standard normal level, around 2 + t.
fn levelled() -> Result<Arc<dyn Process>, Error> {
    let level = Arc::new(Factors::new(vec![(1.0, "1".parse()?)])?);
    let sum = Sum::new(vec![level, Arc::new(BrownianMotion::new())]);
    Ok(Arc::new(Shifted::new(Arc::new(sum), "2 + t".parse()?)))
}

#[test]
fn schedules_have_their_shapes() -> Result<(), Error> {
    let planned =
        |r, name: &str| Ok::<_, Error>(Design::new(r)?.times(name.parse()?).planned_times());
    for (name, expected) in [
        ("geometric", [0.0, 0.0625, 0.125, 0.25, 0.5, 1.0]),
        ("two-phases", [0.0, 0.08, 0.16, 0.84, 0.92, 1.0]),
        ("dense-end", [0.0, 0.36, 0.72, 0.92, 0.96, 1.0]),
    ] {
        let times = planned(6, name)?.unwrap();
        assert!(
            times
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < 1e-12)
        );
        assert_eq!(planned(2, name)?.unwrap(), [0.0, 1.0]);
    }
    assert!((planned(5000, "geometric")?.unwrap()[1] - 1.0 / 128.0).abs() < 1e-9);
    assert_eq!(planned(6, "uniform")?, None);
    for (text, expected) in [
        ("schedule(-7, 0, 21)", [0.0, 0.25, 1.0]),
        ("schedule(0.1, 0.2, 0.5)", [0.1, 0.2, 0.5]),
    ] {
        let design = Design::new(3)?.visits(text.parse::<Schedule>()?.visits());
        assert_eq!(design.planned_times().unwrap(), expected);
    }
    for list in ["", "1", "2, 2", "3, 2", "0, inf", "0, nan, 1"] {
        assert!(format!("schedule({list})").parse::<Schedule>().is_err());
    }
    Ok(())
}

#[test]
fn gap_jitter_is_uniform_within_a_share_of_the_nearer_gap() -> Result<(), Error> {
    let schedule = Schedule::new(vec![0.0, 0.1, 0.8, 1.0])?;
    let design = Design::new(4)?.visits(schedule.visits()).gap_jitter(0.5)?;
    let curves = curves(&design, &BrownianMotion::new());
    assert!(curves.iter().all(|curve| curve.times[0] == 0.0));
    for (visit, low, high) in [(1, 0.05, 0.15), (2, 0.7, 0.9), (3, 0.9, 1.0)] {
        let times = curves.iter().map(|curve| curve.times[visit]).collect();
        assert_follows(times, |time| (time - low) / (high - low));
    }
    Ok(())
}

#[test]
fn dropout_is_logistic_in_the_last_value_less_the_mean() -> Result<(), Error> {
    // At the mean, the log odds of leaving before each of the two later visits are -1.
    let design = Design::new(3)?.times(Times::regular()).noise_sd(1.0)?;
    let design = design.dropout(1.0 - (1.0 + (-1f64).exp()).powi(-2))?;
    let curves = curves(&design.dropout_slope(0.8)?, levelled()?.as_ref());
    for (visit, mean) in [(0, 2.0), (1, 2.5)] {
        for power in [0, 1] {
            let score = |curve: &Observed| {
                let excess = curve.values.get(visit)? - mean;
                let left = f64::from(curve.values.len() == visit + 1);
                Some((left - 1.0 / (1.0 + (1.0 - 0.8 * excess).exp())) * excess.powi(power))
            };
            let scores: Vec<f64> = curves.iter().filter_map(score).collect();
            assert_mean(&scores, 0.0, "the score of the logistic model");
        }
    }
    Ok(())
}

#[test]
fn a_common_start_and_rounding_give_the_moments_that_the_design_states() -> Result<(), Error> {
    let design = Design::new(3)?.times(Times::regular()).noise_sd(0.5)?;
    let (process, times) = (levelled()?, [0.0, 0.5, 1.0]);
    for (start, first) in [(Start::Fixed, 2.0), (Start::Change, 0.0)] {
        let design = design.clone().rounding(1.0)?.start(start);
        let (curves, truth) = (
            curves(&design, process.as_ref()),
            design.recorded(process.clone()),
        );
        assert!(curves.iter().all(|curve| curve.values[0] == first));
        assert!(curves.iter().all(|curve| curve.values[1].fract() == 0.0));
        let centred = |curve: &Observed, j: usize| curve.values[j] - truth.mean(times[j]);
        for (j, k) in [(0, 0), (0, 1), (1, 1), (1, 2), (2, 2)] {
            let noise = f64::from(j == k) * design.noise_sd_at(times[j]).powi(2);
            let products: Vec<f64> = curves
                .iter()
                .map(|it| centred(it, j) * centred(it, k))
                .collect();
            assert_mean(
                &products,
                truth.covariance(times[j], times[k]) + noise,
                "covariance",
            );
        }
    }
    let random = Design::new(3)?
        .jitter(0.1)?
        .rounding(0.1)?
        .start(Start::Change);
    for curve in curves(&random, process.as_ref()) {
        assert_eq!((curve.times[0], curve.values[0]), (0.0, 0.0));
        assert_eq!(
            format!("{:.1}", curve.values[2]).parse(),
            Ok(curve.values[2])
        );
    }
    Ok(())
}

#[test]
fn draws_are_pinned() {
    let design = Design::new(3).unwrap().noise_sd(0.3).unwrap();
    let last_value = |process: &dyn Process| {
        design
            .observe(process, &mut ChaCha8Rng::seed_from_u64(7))
            .values[2]
    };
    let drawn: Vec<f64> = processes()
        .iter()
        .map(|process| last_value(process.as_ref()))
        .collect();
    let pinned = [
        -0.383716726932,
        -0.307953653063,
        0.657827240743,
        -0.334795363283,
        -0.112834245548,
        -0.526398453130,
        -0.432016457626,
    ];
    assert!(
        drawn.iter().zip(pinned).all(|(a, b)| (a - b).abs() < 1e-11),
        "{drawn:.12?}"
    );
}

struct Zero;

impl Process for Zero {
    fn covariance(&self, _: f64, _: f64) -> f64 {
        0.0
    }
}

#[test]
fn times_and_noise_follow_their_laws() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut observe = |times: &str, noise: &str| -> (Vec<f64>, Vec<f64>) {
        let design = Design::new(4)
            .unwrap()
            .noise_sd(2.0)
            .unwrap()
            .times(times.parse().unwrap())
            .noise(noise.parse().unwrap());
        (0..5000)
            .map(|_| design.observe(&Zero, &mut rng))
            .flat_map(|curve| curve.times.into_iter().zip(curve.values))
            .unzip()
    };
    let (times, noise) = observe("uniform", "gaussian");
    assert_follows(times, |time| time);
    assert_follows(noise, |value| Normal::new(0.0, 2.0).unwrap().cdf(value));
    let (times, noise) = observe("beta(2, 5)", "student-t(5)");
    assert_follows(times, |time| Beta::new(2.0, 5.0).unwrap().cdf(time));
    assert_follows(noise, |value| {
        StudentsT::new(0.0, 2.0 * 0.6f64.sqrt(), 5.0)
            .unwrap()
            .cdf(value)
    });
    assert_eq!(
        observe("regular", "gaussian").0[..4],
        [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0]
    );
}

#[test]
fn r_varies_around_its_mean_and_stays_positive() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let design = Design::new(4).unwrap().r_spread(1.0).unwrap();
    let counts: Vec<f64> = (0..5000)
        .map(|_| design.observe(&BrownianMotion::new(), &mut rng).times.len() as f64)
        .collect();
    assert_mean(&counts, 4.0, "r");
    assert_eq!(
        (Statistics::min(&counts), Statistics::max(&counts)),
        (1.0, 7.0)
    );
}

fn many_times(design: &Design) -> Vec<Vec<f64>> {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    (0..10_000).map(|_| design.draw_times(&mut rng)).collect()
}

#[test]
fn jitter_is_normal_and_reflected_at_the_ends() {
    let regular = Design::new(3).unwrap().times(Times::regular());
    let curves = many_times(&regular.clone().jitter(0.03).unwrap());
    let visit = |index: usize| curves.iter().map(|times| times[index]).collect();
    let normal = Normal::new(0.0, 0.03).unwrap();
    assert_follows(visit(0), |time| 2.0 * normal.cdf(time) - 1.0);
    assert_follows(visit(1), |time| normal.cdf(time - 0.5));
    assert_follows(visit(2), |time| 2.0 * normal.cdf(time - 1.0));
    for times in many_times(&regular.jitter(1.0).unwrap()) {
        assert!(times.is_sorted() && times[0] >= 0.0 && times[2] <= 1.0);
    }
}

#[test]
fn dropout_has_a_constant_rate_and_spares_the_first_visit() {
    let design = Design::new(3).unwrap().dropout(0.64).unwrap();
    assert!(many_times(&design).iter().all(|times| !times.is_empty()));
    let curves = many_times(&design.times(Times::regular()));
    for (time, expected) in [(0.5, 0.6), (1.0, 0.36)] {
        let seen: Vec<f64> = curves
            .iter()
            .map(|times| times.contains(&time).into())
            .collect();
        assert_mean(&seen, expected, "still in the study");
    }
}

#[test]
fn uneven_noise_has_its_standard_deviation_at_each_time() {
    let design = Design::new(4).unwrap().noise_sd(2.0).unwrap();
    let design = design.noise_scale("0.1 + t".parse().unwrap()).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let standardised = (0..3000)
        .map(|_| design.observe(&Zero, &mut rng))
        .flat_map(|curve| curve.times.into_iter().zip(curve.values))
        .map(|(time, value)| value / (0.2 + 2.0 * time));
    assert_follows(standardised.collect(), |value| {
        Normal::standard().cdf(value)
    });
}

#[test]
fn visits_are_copied_thinned_or_added_within_the_follow_up() {
    let subjects = vec![vec![0.1, 0.2, 0.3], vec![0.5, 0.6, 0.7, 0.8, 0.9]];
    let visits = Visits::new(subjects.clone()).unwrap();
    assert_eq!(visits.typical_count(), 4);
    let curves = |r| many_times(&Design::new(r).unwrap().visits(visits.clone()));
    assert!(curves(4).iter().all(|times| subjects.contains(times)));
    for r in [2, 4, 7] {
        let counts: Vec<f64> = curves(r).iter().map(|times| times.len() as f64).collect();
        assert_mean(&counts, r as f64, "visits");
    }
    let within = |some: &[f64], all: &[f64]| some.iter().all(|time| all.contains(time));
    for times in curves(2) {
        assert!(subjects.iter().any(|own| within(&times, own)));
    }
    for times in curves(7) {
        let same_span = |own: &[f64]| (own.first(), own.last()) == (times.first(), times.last());
        assert!(
            subjects
                .iter()
                .any(|own| within(own, &times) && same_span(own))
        );
    }
}

#[test]
fn bad_parameters_are_refused_with_their_range() {
    let message = FractionalBrownianMotion::new(1.5).unwrap_err().to_string();
    assert_eq!(message, "hurst must be from 0.01 to 0.99, but is 1.5");
    assert!(OrnsteinUhlenbeck::new(f64::NAN).is_err());
    assert!("student-t(2)".parse::<Noise>().is_err());
    assert!("beta(1)".parse::<Times>().is_err());
    assert!(Visits::new(vec![vec![0.5, 1.5]]).is_err() && Visits::new(vec![vec![]]).is_err());
    let negative = Design::new(2)
        .unwrap()
        .noise_scale("t - 1".parse().unwrap());
    assert_eq!(
        negative.unwrap_err().to_string(),
        "noise_scale must be 0 or more at all times, but is -1 at t = 0"
    );
}

#[test]
fn student_paths_keep_their_covariance_and_share_one_scale() -> Result<(), Error> {
    let design = Design::new(2)?.times(Times::regular());
    let all = curves(&design.paths(Noise::student_t(6.0)?), levelled()?.as_ref());
    let law = StudentsT::new(2.0, (4.0_f64 / 6.0).sqrt(), 6.0).unwrap();
    assert_follows(all.iter().map(|it| it.values[0]).collect(), |x| law.cdf(x));
    let product = |it: &Observed| (it.values[0] - 2.0) * (it.values[1] - 3.0);
    assert_mean(&Vec::from_iter(all.iter().map(product)), 1.0, "covariance");
    Ok(())
}

#[test]
fn values_go_wrong_at_their_rate_and_stop_at_the_limits() -> Result<(), Error> {
    let process = Shifted::new(Arc::new(BrownianBridge::new()), "2 - 3 * t".parse()?);
    let design = Design::new(2)?.times(Times::regular());
    let design = design
        .wrong_values(0.1, 10.0)?
        .limits(Some(0.0), Some(15.0))?;
    let all = curves(&design, &process);
    assert!(
        all.iter()
            .all(|it| design.truth_beside(it.values[1]).is_lt() && it.values[1] == 0.0)
    );
    let wrong = all.iter().map(|it| f64::from(it.values[0] == 15.0));
    assert_mean(&Vec::from_iter(wrong), 0.1, "wrong share");
    assert!(design.limits(Some(1.0), Some(1.0)).is_err());
    Ok(())
}
