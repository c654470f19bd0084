//! The error of a fit by likelihood: var = the sum of w_k (var_k + (estimate_k - estimate)^2) over
//! the candidates (Hoeting et al., 1999). Each var_k comes from the curvature at its mode.

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::average::{Average, Share};
use super::roughness::largest_rough_parts;
use crate::inference::Errors;
use crate::likelihood::fitting::{Candidate, Ensemble};
use crate::likelihood::panel::Panel;
use crate::numerics::cholesky::square_root;
use crate::numerics::spline::evaluate;
use crate::predict::{Source, Variant};
use crate::{Error, FitError, Intervals};

/// Errors are carried by a step this short, and scaled up. Whole draws would inflate every
/// variance, because factors can rotate freely.
const SHORT_STEP: f64 = 1e-3;
/// The draws that predictions measure the error of the fit by.
const PREDICTION_DRAWS: usize = 24;

pub(in crate::likelihood) fn uncertainty<'a>(
    average: &Average<'a>,
    ensemble: &'a Ensemble,
    mean: &[f64],
    seed: u64,
    on_step: &dyn Fn() -> Result<(), Error>,
) -> Result<(Intervals, FitError), Error> {
    let (panel, outline) = (average.panel, average.outline());
    let points = average.grid.unit_points();
    let splines: Vec<_> = points
        .iter()
        .map(|&time| panel.bases.mean.knots.at(time))
        .collect();
    let on_grid = |coefficients: &[f64], factor: f64| {
        DVector::from_fn(points.len(), |point, _| {
            factor * panel.scale * evaluate(coefficients, splines[point])
        })
    };
    let mut errors = Errors::new(&average.grid, mean, &average.variances)?;
    let middle = outline(&average.model);
    let middle_mean = DVector::from_column_slice(&average.model.stored.mean);

    let mut mean_spread = DMatrix::zeros(middle_mean.len(), middle_mean.len());
    for share in &average.credible(ensemble) {
        let root = share.weight.sqrt();
        let apart = &share.mean - &middle_mean;
        mean_spread += (&share.mean_errors * share.mean_errors.transpose()
            + &apart * apart.transpose())
            * share.weight;
        let own = outline(&average.alone(share.candidate, &share.mean, &share.parameters)?);
        for source in sources_of_error(panel, share.candidate, ensemble.power).column_iter() {
            on_step()?;
            let moved = average.alone(
                share.candidate,
                &share.mean,
                &(&share.parameters + source * SHORT_STEP),
            )?;
            errors.add(&outline(&moved).change_from(&own, root / SHORT_STEP));
        }
        errors.add(&own.change_from(&middle, root));
    }
    let mean_sources =
        square_root(&mean_spread).ok_or(Error::Numerical("the error of the mean is not finite"))?;
    for source in mean_sources.column_iter() {
        errors.add_to_mean(on_grid(source.as_slice(), 1.0));
    }

    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let fit_error = fit_error(average, ensemble.power, &mut rng)?;
    let dispersion = average.shares[0].candidate.dispersion().max(1.0);
    let mut intervals = errors.intervals(panel.curves, dispersion, &mut rng);
    // Where a smooth part can stand in for the rough one, the average understates the diffusion.
    for (candidate, headroom) in largest_rough_parts(ensemble) {
        let model = average.alone(candidate, &middle_mean, &candidate.parameters)?;
        let uppers = intervals
            .diffusion
            .iter_mut()
            .flat_map(|ends| &mut ends.upper);
        for (upper, &time) in uppers.zip(&points) {
            *upper = upper.max((headroom * model.squared_diffusion_at(time)).sqrt());
        }
    }
    Ok((intervals, fit_error))
}

/// Independent errors of a candidate's parameters, as columns. Where tails are heavy, they are
/// widened in each direction in which the subjects' gradients scatter more than Gaussian ones would.
fn sources_of_error(panel: &Panel, candidate: &Candidate, power: f64) -> DMatrix<f64> {
    let (spread, derivatives) = (&candidate.spread, &candidate.derivatives);
    let plain = spread.root.transpose() * overfit(panel, candidate).sqrt();
    if power == 1.0 {
        return plain;
    }
    let excess = (&derivatives.scatter * power - &derivatives.information) * power;
    let identity = DMatrix::identity(plain.nrows(), plain.nrows());
    let widened = square_root(&spread.standardise(&excess))
        .and_then(|root| square_root(&(identity + &root * &root)));
    match widened {
        Some(widening) => plain * widening,
        None => plain,
    }
}

/// The information is measured where the free factors have fitted some of the noise, so it is too
/// high by the ratio of the degrees of freedom before and after them.
fn overfit(panel: &Panel, candidate: &Candidate) -> f64 {
    let (used, scores) = (
        candidate.factor_freedom(),
        candidate.layout.structure.factors,
    );
    let before = panel.times.len().saturating_sub(scores * panel.curves) as f64;
    1.0 + used / (before - used).max(used).max(f64::MIN_POSITIVE)
}

fn fit_error(average: &Average, power: f64, rng: &mut ChaCha8Rng) -> Result<FitError, Error> {
    let variant = |share: &Share, mean: &_, parameters: &_, weight, against| {
        let source = Source::Model(Box::new(average.alone(
            share.candidate,
            mean,
            parameters,
        )?));
        Ok(Variant {
            weight,
            against,
            source,
        })
    };
    let own = |share: &Share| variant(share, &share.mean, &share.parameters, share.weight, None);
    let mut variants = average
        .shares
        .iter()
        .map(own)
        .collect::<Result<Vec<_>, Error>>()?;
    let mut step = |errors: &DMatrix<f64>| {
        errors
            * DVector::from_fn(errors.ncols(), |_, _| {
                SHORT_STEP * rng.sample::<f64, _>(StandardNormal)
            })
    };
    // Candidates get their draws in proportion to their weights.
    let (mut weight_so_far, mut drawn) = (0.0, 0);
    for (index, share) in average.shares.iter().enumerate() {
        let sources = &sources_of_error(average.panel, share.candidate, power);
        weight_so_far += share.weight;
        while drawn < (weight_so_far * PREDICTION_DRAWS as f64).round() as usize {
            let (mean, parameters) = (
                &share.mean + step(&share.mean_errors),
                &share.parameters + step(sources),
            );
            let weight = SHORT_STEP.powi(-2) / PREDICTION_DRAWS as f64;
            variants.push(variant(share, &mean, &parameters, weight, Some(index))?);
            drawn += 1;
        }
    }
    Ok(FitError(variants))
}
