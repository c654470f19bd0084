//! Turns an estimate into what is stored of it.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::count;
use roughcov_base::{Build, bad_input};
use roughcov_data::Format;
use roughcov_estimator::{Censoring, Fit, LikelihoodFit, Predictor, TailChoice};

use super::estimators::Estimates;
use crate::censoring::count_on;
use crate::sample::Ordered;
use crate::settings::{Components, Method, Settings, Transform, USUAL_LEVEL};
use crate::stored::{StoredFit, Tails, Uncertainty, Validated};

const VISITS_OF_SUBJECTS: usize = 1000;
const VISITS: usize = 100_000;

pub fn stored(
    estimates: &mut Estimates,
    curves: &Ordered<'_>,
    settings: &Settings,
    input: Format,
) -> Result<(StoredFit, Predictor)> {
    let uncertainty = estimates
        .chosen
        .intervals
        .take()
        .zip(estimates.chosen.fit_error.take());
    let predictor = estimates.chosen.predictor()?;
    let (estimate, spectrum) = (&estimates.chosen, predictor.spectrum());
    let (smoother, likelihood) = (estimate.smoother(), estimate.likelihood());
    let curve = |of: fn(&LikelihoodFit) -> &[f64]| likelihood.map(|fit| of(fit).to_vec());
    let rival = estimates.rival.as_ref().map(|(method, fit)| (*method, fit));
    let smoothers = smoother.map(|fit| (settings.estimator, fit)).into_iter();
    let cross_validation = smoothers.chain(rival).map(validated).collect_vec();
    let held_out_scores = cross_validation
        .iter()
        .filter_map(|tried| Some((tried.estimator.to_string(), tried.score()?)));
    let variance_explained = spectrum.variance_explained();
    let copies = likelihood.map(LikelihoodFit::copies);
    let visits = curves
        .sample(VISITS_OF_SUBJECTS, VISITS)
        .into_iter()
        .map(|curve| {
            let rows = curve.times().iter().zip(curve.values());
            let once = rows.dedup_by(|a, b| copies > Some(0) && a == b);
            once.map(|(&time, _)| time).collect()
        });
    let values = curves.all().iter().flat_map(|curve| curve.values());
    let known_values = likelihood.iter().flat_map(|fit| fit.model().known_values());
    let censored = |side| likelihood.map(|_| count_on(side, curves.all().iter().copied()));
    let tails = likelihood.map(|fit| fit.model().tails());
    // Release 0.1.0 can go on predicting from whatever it would not misread.
    let is_version_1 = settings.transform == Transform::None
        && settings.trim.is_none()
        && !input.needs_version_2();
    let level = Some(settings.level).filter(|&level| level != USUAL_LEVEL);
    let fit = StoredFit {
        format_version: match smoother {
            Some(_) if input.needs_version_3() || level.is_some() => 3,
            Some(_) if is_version_1 => 1,
            Some(_) => 2,
            None => 3,
        },
        estimator: settings.estimator,
        kernel: smoother.map(|_| settings.kernel.unwrap_or_default().to_string()),
        centering: smoother.map(|_| settings.centering.unwrap_or_default().to_string()),
        noise_free: settings.noise_free,
        transform: settings.transform,
        trim: settings.trim,
        below: settings.below,
        above: settings.above,
        formula: settings.formula.as_ref().map(ToString::to_string),
        effects: Default::default(),
        tests: Default::default(),
        covariates: None,
        variance_by: settings.variance_by.clone(),
        variance_groups: Vec::new(),
        level,
        tail_choice: (settings.tails.filter(|&it| it != TailChoice::Auto)).map(|it| it.to_string()),
        effective_parameters: likelihood.map(LikelihoodFit::effective_parameters),
        mean_error: likelihood.map(|fit| fit.mean_error().clone()),
        curves: curves.all().len(),
        observations: curves.observations(),
        copies,
        censored_below: censored(Censoring::Below),
        censored_above: censored(Censoring::Above),
        value_range: values.copied().minmax().into_option(),
        known_values: known_values
            .map(|(time, value)| (nearest_visit(curves, time), value))
            .collect(),
        dropout: None,
        checks: None,
        bandwidth: estimate.bandwidth(),
        mean_bandwidth: estimate.mean_bandwidth(),
        noise_sd: estimate.noise_sd,
        noise_clipped: smoother.map(Fit::noise_clipped),
        prediction_noise_sd: estimate.prediction_noise_sd(),
        fallback_points: smoother.map(Fit::fallback_points),
        held_out_scores: smoother.map(|_| held_out_scores.collect()),
        cross_validation,
        comparison: None,
        roughness: estimate.roughness,
        convergence: likelihood.map(|fit| *fit.convergence()),
        dispersion: likelihood.map(LikelihoodFit::dispersion),
        heavy_tails: likelihood.map(LikelihoodFit::heavy_tails),
        tails: tails.map(|tails| Tails {
            subject_df: tails.and_then(|it| it.subject_df),
            noise_df: tails.and_then(|it| it.noise_df),
        }),
        components: components(settings.components, &variance_explained)?,
        input,
        build: Build::of(&[
            env!("ROUGHCOV_SOURCE"),
            roughcov_data::FINGERPRINT,
            roughcov_estimator::FINGERPRINT,
        ]),
        grid: estimate.grid.points(),
        mean: estimate.mean.clone(),
        noise_sd_curve: curve(LikelihoodFit::noise_sd_curve),
        diffusion: estimate.diffusion(),
        drift: estimate.drift().map(<[f64]>::to_vec),
        rough_variance: curve(LikelihoodFit::rough_variance),
        smooth_variance: curve(LikelihoodFit::smooth_variance),
        covariance: estimate
            .covariance
            .chunks(estimate.grid.size())
            .map(<[f64]>::to_vec)
            .collect(),
        eigenvalues: spectrum.eigenvalues().to_vec(),
        variance_explained,
        eigenfunctions: spectrum.eigenfunctions().map(<[f64]>::to_vec).collect(),
        intervals: uncertainty.map(|(bounds, fit_error)| Uncertainty {
            bounds,
            seed: settings.seed,
            fit_error,
        }),
        model: likelihood.map(|fit| fit.model().clone()),
        visits: visits.collect(),
    };
    Ok((fit, predictor))
}

/// The model's times have been to its own clock and back, which rounds them.
fn nearest_visit(curves: &Ordered<'_>, time: f64) -> f64 {
    let times = curves.all().iter().flat_map(|curve| curve.times()).copied();
    let nearest = times.min_by(|a, b| (a - time).abs().total_cmp(&(b - time).abs()));
    nearest.unwrap_or(time)
}

fn validated((estimator, fit): (Method, &Fit)) -> Validated {
    let candidates = fit.candidates().iter();
    Validated {
        estimator,
        bandwidth: fit.bandwidth(),
        candidates: candidates
            .filter(|tried| tried.score.is_finite())
            .map(|tried| (tried.bandwidth, tried.score))
            .collect(),
    }
}

fn components(wanted: Components, shares: &[f64]) -> Result<usize> {
    match wanted {
        Components::Exactly(wanted) if wanted > shares.len() => Err(bad_input!(
            "{} is {wanted}, but the estimate has only {}",
            Advice::name("components"),
            count(shares.len(), "positive eigenvalue")
        )),
        Components::Exactly(wanted) => Ok(wanted),
        Components::Explaining(share) => Ok((0..shares.len())
            .find(|&kept| shares[..kept].iter().sum::<f64>() >= share)
            .unwrap_or(shares.len())),
    }
}
