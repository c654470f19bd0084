//! The error of a fit by likelihood: var = the sum of w_k (var_k + (estimate_k - estimate)^2) over
//! the candidates (Hoeting et al., 1999). Each var_k comes from the curvature at its mode.

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::average::{Average, Share};
use super::roughness::Roughness;
use super::unseen::widen;
use crate::inference::{Bounds, Errors};
use crate::likelihood::fitting::{Candidate, Ensemble};
use crate::likelihood::panel::Panel;
use crate::numerics::cholesky::square_root;

use crate::predict::{Source, Variant};
use crate::tuning::{MOST_KURTOSIS, TAIL_ERROR};
use crate::{Contrast, Error, FitError, Intervals, MeanError, Tails, Trajectory};

/// Errors are carried by a step this short, and scaled up. Whole draws would inflate every
/// variance, because factors can rotate freely.
const SHORT_STEP: f64 = 1e-3;
/// The draws that predictions measure the error of the fit by.
const PREDICTION_DRAWS: usize = 24;

pub(in crate::likelihood) fn uncertainty<'a>(
    average: &Average<'a>,
    ensemble: &'a Ensemble,
    (mean, mean_error): (&[f64], &MeanError),
    roughness: &Roughness,
    seed: u64,
    on_step: &dyn Fn() -> Result<(), Error>,
) -> Result<(Intervals, FitError), Error> {
    let (panel, outline) = (average.panel, average.outline());
    let points = average.grid.unit_points();
    let overall = Contrast::overall(&average.model, panel.curves);
    let of_mean = Trajectory::new(&average.model, mean_error, &overall)?.along(&points);
    let mut errors = Errors::new(&average.grid, mean, &average.variances)?;
    let middle = outline(&average.model);
    let middle_mean = &average.mean.coefficients;
    of_mean
        .column_iter()
        .skip(1)
        .for_each(|source| errors.add_to_mean(source.into()));
    for share in &average.credible(ensemble) {
        let root = share.weight.sqrt();
        let own = outline(&average.alone(share.candidate, middle_mean, &share.parameters)?);
        for source in sources_of_error(panel, share.candidate, ensemble.tails).column_iter() {
            on_step()?;
            let moved = average.alone(
                share.candidate,
                middle_mean,
                &(&share.parameters + source * SHORT_STEP),
            )?;
            errors.add(&outline(&moved).change_from(&own, root / SHORT_STEP));
        }
        errors.add(&own.change_from(&middle, root));
    }
    // Subjects' scales move all variances together.
    let kurtosis = kurtosis(panel, ensemble.tails);
    if kurtosis > 1.0 {
        let zero = middle.clone().change_from(&middle, 0.0);
        errors.add(&middle.change_from(&zero, ((kurtosis - 1.0) / panel.curves as f64).sqrt()));
    }
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let fit_error = fit_error(average, &mut rng)?;
    let dispersion = average.shares[0]
        .candidate
        .dispersion()
        .max((3.0 * kurtosis - 1.0) / 2.0);
    let bounds = Bounds {
        subjects: overall.df + 1.0,
        dispersion,
        chi_squared: true,
    };
    let mut intervals = errors.intervals(bounds, &mut rng);
    widen(&mut intervals, average, ensemble, roughness)?;
    Ok((intervals, fit_error))
}

/// E s^4 / (E s^2)^2 for the subjects' scales. The errors of a Gaussian fit to such an elliptical
/// law have this many times their usual variance (Tyler, 1983).
fn kurtosis(panel: &Panel, tails: Option<Tails>) -> f64 {
    let doubt = TAIL_ERROR / (panel.curves as f64).sqrt();
    let inverse = tails
        .filter(|tails| tails.are_heavy())
        .map_or(0.0, |tails| {
            tails.subject_df.map_or(0.0, f64::recip) + doubt
        });
    ((1.0 - 2.0 * inverse) / (1.0 - 4.0 * inverse).max(0.0)).min(MOST_KURTOSIS)
}

/// Independent errors of a candidate's parameters, as columns. Unless the tails are declared normal,
/// they are widened in each direction in which the subjects' gradients scatter more than the fitted
/// tails explain: a sandwich (White, 1982). It also covers tails that the evidence just misses.
fn sources_of_error(panel: &Panel, candidate: &Candidate, tails: Option<Tails>) -> DMatrix<f64> {
    let (spread, derivatives, kurtosis) = (
        &candidate.spread,
        &candidate.derivatives,
        kurtosis(panel, tails),
    );
    let plain = spread.root.transpose() * overfit(panel, candidate).sqrt();
    // All in the coordinates in which the plain errors are standard.
    let mut covariance = DMatrix::identity(plain.nrows(), plain.nrows());
    if let (Some(doubt), Some(inverse)) = (
        candidate.doubt_of_penalties(),
        spread.root.clone().try_inverse(),
    ) {
        covariance += inverse.transpose() * doubt * inverse;
    }
    if tails.is_some() {
        // What the prior holds in place does not vary with the sample.
        covariance += spread.standardise(&derivatives.information) * (kurtosis - 1.0);
        let excess = &derivatives.scatter - &derivatives.information * kurtosis;
        if let Some(root) = square_root(&spread.standardise(&excess)) {
            covariance += &root * &root;
        }
    }
    match square_root(&covariance) {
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
    let before = panel.data.times.len().saturating_sub(scores * panel.curves) as f64;
    1.0 + used / (before - used).max(used).max(f64::MIN_POSITIVE)
}

fn fit_error(average: &Average, rng: &mut ChaCha8Rng) -> Result<FitError, Error> {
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
    let own = |share: &Share| {
        variant(
            share,
            &average.mean_under(share.candidate),
            &share.parameters,
            share.weight,
            None,
        )
    };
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
        let sources = &sources_of_error(average.panel, share.candidate, average.model.tails());
        weight_so_far += share.weight;
        while drawn < (weight_so_far * PREDICTION_DRAWS as f64).round() as usize {
            let (mean, parameters) = (
                average.mean_under(share.candidate) + step(&average.mean.errors),
                &share.parameters + step(sources),
            );
            let weight = SHORT_STEP.powi(-2) / PREDICTION_DRAWS as f64;
            variants.push(variant(share, &mean, &parameters, weight, Some(index))?);
            drawn += 1;
        }
    }
    Ok(FitError(variants))
}
