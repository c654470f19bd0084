//! The error of a fit by likelihood: var = the sum of w_k (var_k + (estimate_k - estimate)^2) over
//! the candidates (Hoeting et al., 1999). Each var_k comes from the curvature at its mode.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::average::{Average, Share};
use super::mixture::Mixture;
use super::roughness::Roughness;
use super::unseen::widen;
use crate::inference::{Bounds, Errors, Level};
use crate::likelihood::fitting::Candidate;
use crate::likelihood::panel::Panel;
use crate::numerics::cholesky::square_root;

use crate::predict::{Source, Variant};
use crate::tuning::{MOST_KURTOSIS, TAIL_ERROR};
use crate::{Contrast, Error, FitError, Intervals, Tails, Trajectory};

/// Errors are carried by a step this short, and scaled up. Whole draws would inflate every
/// variance, because factors can rotate freely.
const SHORT_STEP: f64 = 1e-3;
/// The draws that predictions measure the error of the fit by.
const PREDICTION_DRAWS: usize = 24;

pub(in crate::likelihood) fn intervals(
    mixture: &Mixture,
    (mean, roughness): (&[f64], &Roughness),
    level: Level,
    rng: &mut ChaCha8Rng,
    on_step: &dyn Fn() -> Result<(), Error>,
) -> Result<Intervals, Error> {
    let (joint, grid) = (mixture.joint, mixture.data.grid);
    let overall = Contrast::overall(mixture.model, mixture.data.curves.len());
    let of_mean =
        Trajectory::new(mixture.model, &joint.mean_error, &overall)?.along(&grid.unit_points());
    let mut errors = Errors::new(&grid, mean, &mixture.variances)?;
    for source in of_mean.column_iter().skip(1) {
        errors.add_to_mean(source.into());
    }
    for (part, average, model) in mixture.groups() {
        let (panel, tails, outline) = (average.panel, average.ensemble.tails, average.outline());
        let middle = outline(model);
        for share in &average.credible() {
            let at = |parameters: &DVector<f64>| {
                let alone = average.alone(share.candidate, &joint.mean.coefficients, parameters);
                alone.map(|model| outline(&model))
            };
            let (root, own) = (part * share.weight.sqrt(), at(&share.parameters)?);
            for source in sources_of_error(panel, share.candidate, tails).column_iter() {
                on_step()?;
                let moved = at(&(&share.parameters + source * SHORT_STEP))?;
                errors.add(&moved.change_from(&own, root / SHORT_STEP));
            }
            errors.add(&own.change_from(&middle, root));
        }
        // Subjects' scales move all variances together.
        let kurtosis = kurtosis(panel, tails);
        if kurtosis > 1.0 {
            let mut zero = middle.clone().change_from(&middle, 0.0);
            zero.drift.clone_from(&middle.drift);
            let error = ((kurtosis - 1.0) / panel.curves as f64).sqrt();
            errors.add(&middle.change_from(&zero, part * error));
        }
    }
    let dispersion = |(_, average, _): (f64, &Average, _)| {
        let kurtosis = kurtosis(average.panel, average.ensemble.tails);
        let scatter = average.shares[0].candidate.dispersion();
        scatter.max((3.0 * kurtosis - 1.0) / 2.0)
    };
    let bounds = Bounds {
        level,
        subjects: overall.df + 1.0,
        dispersion: mixture.groups().map(dispersion).fold(0.0, f64::max),
        chi_squared: true,
    };
    let mut intervals = errors.intervals(bounds, rng);
    widen(&mut intervals, mixture, roughness, level)?;
    Ok(intervals)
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

pub(in crate::likelihood) fn fit_error(
    mixture: &Mixture,
    rng: &mut ChaCha8Rng,
) -> Result<FitError, Error> {
    let (mean, mut variants) = (&mixture.joint.mean, Vec::new());
    let mut step = |errors: &DMatrix<f64>| {
        errors
            * DVector::from_fn(errors.ncols(), |_, _| {
                SHORT_STEP * rng.sample::<f64, _>(StandardNormal)
            })
    };
    for (group, (_, average, model)) in mixture.groups().enumerate() {
        let variant = |share: &Share, [in_mean, parameters]: [DVector<f64>; 2], weight, against| {
            let mean = &mean.coefficients + average.departure(share.candidate) + in_mean;
            let model = average.alone(share.candidate, &mean, &parameters)?;
            Ok::<_, Error>(Variant {
                weight,
                against,
                group: mixture.model.group(group).map(|_| group),
                source: Source::Model(Box::new(model)),
            })
        };
        let first = variants.len();
        for share in &average.shares {
            let unmoved = [
                DVector::zeros(mean.coefficients.len()),
                share.parameters.clone(),
            ];
            variants.push(variant(share, unmoved, share.weight, None)?);
        }
        // Candidates get their draws in proportion to their weights.
        let (mut weight_so_far, mut drawn) = (0.0, 0);
        for (index, share) in (first..).zip(&average.shares) {
            let sources = &sources_of_error(average.panel, share.candidate, model.tails());
            weight_so_far += share.weight;
            while drawn < (weight_so_far * PREDICTION_DRAWS as f64).round() as usize {
                let moved = [step(&mean.errors), &share.parameters + step(sources)];
                let weight = SHORT_STEP.powi(-2) / PREDICTION_DRAWS as f64;
                variants.push(variant(share, moved, weight, Some(index))?);
                drawn += 1;
            }
        }
    }
    Ok(FitError(variants))
}
