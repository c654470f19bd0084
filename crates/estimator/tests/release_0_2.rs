//! Everything that release 0.2.0 made public, used as a caller of that release could. Never edit this
//! file to suit a change: if it stops compiling, so does somebody's program.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use roughcov_estimator::{
    Convergence, Curve, Details, Error, Estimate, Estimator, FitError, Grid, Interval, Intervals,
    Likelihood, LikelihoodFit, Model, Predictor, Progress, Roughness, Spectrum, Verdict,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn curves() -> Result<Vec<Curve>, Error> {
    let line = |i: i32| {
        let time = |j: i32| f64::from((i * 7 + j * 11) % 41) / 40.0;
        let value = |j: i32| f64::from(i % 7 - 3) * time(j) + 0.2 * f64::from(i * i + j * 5).sin();
        Curve::new(&[0, 1, 2, 3].map(time), &[0, 1, 2, 3].map(value))
    };
    (0..40).map(line).collect()
}

struct Refusal;

impl Progress for Refusal {
    fn proceed(&self, _share: f64) -> bool {
        false
    }
}

#[test]
fn the_likelihood_is_configured_read_and_predicted_from() -> Result<(), Error> {
    assert_eq!(Likelihood::new(), Likelihood::default());
    let settings = Likelihood::new().grid_size(11usize).domain(0.0, 1.0);
    let fit: LikelihoodFit = settings.intervals(true).seed(1u64).fit(&curves()?)?;
    let (grid, covariance): (&Grid, &[f64]) = (fit.grid(), fit.covariance());
    assert_eq!((grid.size(), covariance.len()), (11, 121));
    let functions: [&[f64]; 5] = [
        fit.mean(),
        fit.noise_sd_curve(),
        fit.diffusion(),
        fit.rough_variance(),
        fit.smooth_variance(),
    ];
    assert!(functions.iter().all(|function| function.len() == 11));
    let _: (f64, f64, bool) = (fit.noise_sd(), fit.dispersion(), fit.heavy_tails());
    let ending: Convergence = *fit.convergence();
    let _: (bool, f64, usize) = (ending.converged, ending.shortfall, ending.steps);
    assert!((1usize..=ending.models_tried).contains(&ending.models_averaged));
    let roughness: Roughness = *fit.roughness();
    let _: [f64; 3] = [
        roughness.log_bayes_factor,
        roughness.rough_share,
        roughness.rough_share_upper,
    ];
    let name = match roughness.verdict {
        Verdict::Rough => "rough",
        Verdict::Smooth => "smooth",
        Verdict::Undecided => "undecided",
    };
    assert_eq!(roughness.verdict.to_string(), name);

    let model: &Model = fit.model();
    assert_eq!(model.domain(), (0.0, 1.0));
    for (exact, gridded) in [
        (model.mean(1.0)?, fit.mean()[10]),
        (model.covariance(1.0, 1.0)?, covariance[120]),
        (model.noise_sd(1.0)?, fit.noise_sd_curve()[10]),
        (model.diffusion(1.0)?, fit.diffusion()[10]),
    ] {
        assert!((exact - gridded).abs() < 1e-9);
    }

    let all: &Intervals = fit.intervals().unwrap();
    let _: [&Interval<f64>; 2] = [&all.eigenvalues, &all.noise_sd];
    let _: [&Interval<Vec<f64>>; 2] = [&all.covariance, &all.eigenfunctions_band];
    let _: &Vec<bool> = &all.close_to_next;
    let optional: [&Option<Interval>; 2] = [&all.noise_sd_curve, &all.diffusion];
    let always = [&all.mean, &all.mean_band, &all.variance, &all.variance_band];
    for Interval { lower, upper, .. } in optional.into_iter().flatten().chain(always) {
        assert_eq!((all.level, lower.len(), upper.len()), (0.95, 11, 11));
    }

    let (spectrum, predictor): (Spectrum, Predictor) = (fit.spectrum()?, fit.predictor()?);
    assert_eq!(spectrum.eigenvalues(), predictor.spectrum().eigenvalues());
    let error: &FitError = fit.fit_error().unwrap();
    let wary = Predictor::from_model(model, 11usize)?.with_fit_error(error)?;
    let given = wary.given(&Curve::new(&[0.5], &[1.0])?)?;
    let (fit_se, density): (Option<f64>, f64) = (given.at(0.8)?.fit_se, given.log_density());
    assert!(fit_se > Some(0.0) && density.is_finite());

    let estimate = Estimate::from(fit.clone());
    assert_eq!(estimate.likelihood(), Some(&fit));
    assert!(matches!(estimate.details, Details::Likelihood(boxed) if *boxed == fit));
    Ok(())
}

#[test]
fn an_estimate_comes_from_a_smoother_or_from_outside() -> Result<(), Error> {
    let (curves, smoother) = (curves()?, Estimator::new().grid_size(11));
    let fit = smoother.fit(&curves)?;
    let plain = Estimate::from(fit.clone());
    assert_eq!(plain.smoother(), Some(&fit));
    assert_eq!(plain.bandwidth(), Some(fit.bandwidth()));
    assert_eq!(plain.mean_bandwidth(), Some(fit.mean_bandwidth()));
    assert_eq!(plain.prediction_noise_sd(), fit.prediction_noise_sd());
    assert!(matches!(&plain.details, Details::Smoother(own) if *own == fit));

    let sure: Estimate = smoother.bootstrap(&curves, fit, 1u64, &|_: f64| true)?;
    let extras: (Option<Intervals>, Option<FitError>, Option<Roughness>) =
        (sure.intervals, sure.fit_error, sure.roughness);
    assert!(matches!(extras, (Some(_), Some(_), None)));
    let mut outside = Estimate::new(sure.grid, sure.mean, sure.covariance, sure.noise_sd);
    outside.details = Details::External {
        bandwidth: Some(0.5),
        mean_bandwidth: None,
    };
    assert_eq!(outside.bandwidth(), Some(0.5));
    let _: Predictor = outside.predictor()?;
    Ok(())
}

#[test]
fn errors_are_matched_and_types_keep_their_traits() -> Result<(), Error> {
    fn plain<T: Debug + Clone + Send + Sync>() {}
    fn stored<T: PartialEq + Serialize + DeserializeOwned>() {}
    fn copied<T: Copy>() {}
    fn named<T: Display + Eq + Hash>() {}
    plain::<(Likelihood, LikelihoodFit, Estimate, Details)>();
    plain::<(Model, Intervals, Interval, FitError, Convergence, Roughness)>();
    stored::<(
        Model,
        Intervals,
        Interval,
        FitError,
        Convergence,
        Roughness,
        Verdict,
    )>();
    copied::<(Convergence, Roughness, Verdict)>();
    named::<Verdict>();

    let ends: Interval = [(0.0, 1.0)].into_iter().collect();
    assert!(ends.upper == [1.0] && ends != Interval::default());
    let stopped = Likelihood::new().fit_watched(&curves()?, &Refusal);
    assert_eq!(stopped, Err(Error::Cancelled));
    assert_ne!(Error::IdenticalCurves.to_string(), "");
    Ok(())
}
