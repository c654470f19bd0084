//! Does the model fit? Its mean, variance and variogram beside the data's (Diggle, 1988).
//!
//! The tests use normalised residuals z = L^-1 (y - mu), with V = L L' (Fitzmaurice, Laird and Ware,
//! 2011). Under the model they are independent standard normal, even where subjects leave because of
//! their earlier values. A misfit must be both beyond chance and large enough to matter.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::strata::{normal_score, strata};
use crate::predict::Robust;
use crate::tuning::{CLEAR_MISFIT, FAR_OUTSIDE, MISFIT_CORRELATION, MISFIT_MEAN, MISFIT_VARIANCE};
use crate::{Censoring, Curve, Error, Model};

/// A clear misfit shows in this many observations and pairs, and these bound the cost.
const MOST_OBSERVATIONS: usize = 10_000;
const MOST_PAIRS: usize = 50_000;
const MOST_PAIRED_VISITS: usize = 100;
/// How many stretches of time or lag are shown, and how many more are tested.
const SHOWN: usize = 12;
const FINE: usize = 60;
/// One wild value is no misfit of the mean.
const LARGEST_RESIDUAL: f64 = 4.0;
/// Once more subjects than this have left, those who remain may rightly vary less than all would.
const FEW_LEFT: f64 = 0.2;
const FEW_LIMITS: f64 = 0.08;

/// A model beside the data, in their units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checks {
    /// The mean, in stretches of time.
    pub mean: Comparison,
    /// The mean square of the values about the fitted mean, noise included.
    pub variance: Comparison,
    /// Half the squared change of a subject's distance from the mean, by the lag between two visits.
    pub variogram: Comparison,
    /// The worst clear misfit of each kind.
    pub misfits: Vec<Misfit>,
}

/// Averages over the same observations, with an entry for each stretch of time or lag.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The average time or lag.
    pub at: Vec<f64>,
    /// What the data show.
    pub observed: Vec<f64>,
    /// What the model gives.
    pub fitted: Vec<f64>,
}

/// Where the model clearly fails.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Misfit {
    /// In what.
    pub kind: MisfitKind,
    /// The first and last time, or lag.
    pub between: (f64, f64),
    /// See [`MisfitKind`].
    pub size: f64,
}

/// What a model can fail in, and what the size of that misfit is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MisfitKind {
    /// The mean goes far outside the data, as far as this value.
    Range,
    /// The data lie this far above the mean.
    Mean,
    /// The data have this many times the model's variance.
    Variance,
    /// Normalised residuals have this correlation at a lag.
    Correlation,
}

/// An observation or a pair of them, at its time or lag.
#[derive(Clone, Copy)]
struct Term {
    at: f64,
    subject: usize,
    observed: f64,
    fitted: f64,
    /// The normalised residual, its square, or the product of two.
    normalised: f64,
    /// The subject's own s^2, where tails are heavy.
    scale: f64,
    /// Whether it involves a limit or a wrong value, and so has no numbers of its own.
    is_gap: bool,
}

impl Checks {
    /// Compares a model with curves. Of many curves it takes a sample, whatever their order.
    ///
    /// # Errors
    /// If a time is outside the domain.
    pub fn new(model: &Model, curves: &[Curve]) -> Result<Self, Error> {
        let mut sample: Vec<&Curve> = curves.iter().filter(|curve| !curve.is_empty()).collect();
        sample.sort_unstable_by(|a, b| a.canonical_order(b));
        let observations: usize = sample.iter().map(|curve| curve.len()).sum();
        let stride = observations
            .div_ceil(MOST_OBSERVATIONS)
            .clamp(1, sample.len() / SHOWN + 1);
        let sample: Vec<&Curve> = sample.into_iter().step_by(stride).collect();
        let [mut means, mut variances, mut pairs] = terms(&Arc::new(model.clone()), &sample)?;
        for terms in [&mut means, &mut variances, &mut pairs] {
            // Moving whole terms would cost more than finding them.
            let mut order: Vec<_> = terms.iter().map(|term| term.at).zip(0..).collect();
            order.sort_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0));
            *terms = order.iter().map(|&(_, index)| terms[index]).collect();
            // Where many values are limits, the others are no fair sample.
            let is_fair =
                |stretch: &&[Term]| average(stretch, |term| f64::from(term.is_gap)) < FEW_LIMITS;
            let fair = strata(terms, SHOWN, 1, |term| term.at)
                .into_iter()
                .filter(is_fair);
            *terms = fair
                .flatten()
                .filter(|term| !term.is_gap)
                .copied()
                .collect();
        }

        let least = sample.len().clamp(8, 20);
        let cut = |terms, most| strata(terms, most, least, |term: &Term| term.at);
        let both = |terms| [cut(terms, SHOWN), cut(terms, FINE)].concat();
        let most_remain = |stretch: &[Term]| {
            let left = sample
                .iter()
                .filter(|curve| curve.times()[curve.len() - 1] < stretch[0].at);
            (left.count() as f64) < FEW_LEFT * sample.len() as f64
        };
        let variance_misfit = |is_excess: bool| {
            worst(MisfitKind::Variance, cut(&variances, SHOWN), |stretch| {
                let whole = variance_test(stretch, |term| term.observed / term.fitted / term.scale);
                let whole = whole.filter(|&(_, ratio)| ratio > 1.0 || most_remain(stretch));
                let tests = [whole, variance_test(stretch, |term| term.normalised)];
                tests
                    .into_iter()
                    .flatten()
                    .find(|&(_, ratio)| (ratio > 1.0) == is_excess)
            })
        };
        let misfits = [
            outside(model, curves),
            worst(MisfitKind::Mean, both(&means), mean_test),
            // Too much variance in one stretch leaves too little beside it, and is the cause of that.
            variance_misfit(true).or_else(|| variance_misfit(false)),
            worst(MisfitKind::Correlation, both(&pairs), correlation_test),
        ];
        let [mean, variance, variogram] = [&means, &variances, &pairs].map(|terms| {
            let stretches = cut(terms, SHOWN);
            let each =
                |of: fn(&Term) -> f64| stretches.iter().map(|terms| average(terms, of)).collect();
            Comparison {
                at: each(|term| term.at),
                observed: each(|term| term.observed),
                fitted: each(|term| term.fitted),
            }
        });
        Ok(Self {
            mean,
            variance,
            variogram,
            misfits: misfits.into_iter().flatten().collect(),
        })
    }
}

/// Those of the mean, the variance and the variogram.
fn terms(model: &Arc<Model>, sample: &[&Curve]) -> Result<[Vec<Term>; 3], Error> {
    let [mut means, mut variances, mut pairs] = [(); 3].map(|()| Vec::new());
    let all_pairs = sample
        .iter()
        .map(|curve| curve.len().min(MOST_PAIRED_VISITS).pow(2) / 2);
    let pair_stride = all_pairs.sum::<usize>() / MOST_PAIRS + 1;
    for (subject, curve) in sample.iter().enumerate() {
        let (robust, model) = (Robust::new(model, curve)?, model.of(curve)?);
        let curve = curve.subset(|index| model.measures(curve, index));
        let (path, times, scale) = (&robust.posterior.seen, curve.times(), robust.scale.variance);
        let z: Vec<f64> = (0..curve.len())
            .map(|index| robust.normalised(index).unwrap_or(f64::NAN))
            .collect();
        let term = |at, observed, fitted, normalised: f64| Term {
            at,
            subject,
            observed,
            fitted,
            normalised,
            scale,
            is_gap: normalised.is_nan(),
        };
        let (mut errors, mut totals) = (Vec::new(), Vec::new());
        for (index, (&value, variance)) in curve.values().iter().zip(path.variances()).enumerate() {
            let mean = robust.posterior.means[index];
            errors.push(value - mean);
            totals.push(model.in_squared_units(variance + path.noise[index]));
            means.push(term(times[index], value, mean, z[index]));
            variances.push(term(
                times[index],
                errors[index].powi(2),
                totals[index],
                z[index].powi(2),
            ));
        }
        if subject % pair_stride == 0 {
            let stride = curve.len().div_ceil(MOST_PAIRED_VISITS).max(1);
            let paired: Vec<usize> = (0..curve.len()).step_by(stride).collect();
            let covariance = match stride {
                1 => path.covariance(),
                _ => (model
                    .process
                    .path(paired.iter().map(|&k| path.times[k]).collect()))
                .covariance(),
            };
            for (column, &k) in paired.iter().enumerate() {
                for (row, &j) in paired[..column].iter().enumerate() {
                    let fitted = totals[j].midpoint(totals[k])
                        - model.in_squared_units(covariance[(row, column)]);
                    pairs.push(term(
                        times[k] - times[j],
                        (errors[k] - errors[j]).powi(2) / 2.0,
                        fitted,
                        z[j] * z[k],
                    ));
                }
            }
        }
    }
    Ok([means, variances, pairs])
}

fn average(terms: &[Term], of: impl Fn(&Term) -> f64) -> f64 {
    terms.iter().map(of).sum::<f64>() / terms.len() as f64
}

/// A test gives a normal score and a size, if that size matters.
type Tested = Option<(f64, f64)>;

fn worst(
    kind: MisfitKind,
    stretches: Vec<&[Term]>,
    test: impl Fn(&[Term]) -> Tested,
) -> Option<Misfit> {
    let tested = stretches
        .into_iter()
        .filter_map(|stretch| Some((test(stretch)?, stretch)));
    let ((_, size), stretch) = tested.max_by(|a, b| a.0.0.abs().total_cmp(&b.0.0.abs()))?;
    Some(Misfit {
        kind,
        between: (stretch[0].at, stretch[stretch.len() - 1].at),
        size,
    })
}

fn clear(score: f64, matters: bool, size: f64) -> Tested {
    (matters && score.abs() > CLEAR_MISFIT).then_some((score, size))
}

fn mean_test(stretch: &[Term]) -> Tested {
    let shift = average(stretch, |term| {
        (term.normalised * term.scale.sqrt()).clamp(-LARGEST_RESIDUAL, LARGEST_RESIDUAL)
    });
    let size = average(stretch, |term| term.observed - term.fitted);
    clear(
        shift * (stretch.len() as f64).sqrt(),
        shift.abs() > MISFIT_MEAN,
        size,
    )
}

/// A chi-squared test, whose degrees of freedom allow for the scatter between subjects.
fn variance_test(stretch: &[Term], square: fn(&Term) -> f64) -> Tested {
    let (count, ratio) = (stretch.len() as f64, average(stretch, square));
    let mut by_subject = vec![0.0; stretch.iter().map(|term| term.subject + 1).max()?];
    stretch
        .iter()
        .for_each(|term| by_subject[term.subject] += square(term) / ratio - 1.0);
    let scatter: f64 = by_subject.iter().map(|sum| sum * sum).sum();
    let subjects = by_subject.iter().filter(|&&sum| sum != 0.0).count() as f64;
    // A few subjects say little of their own scatter.
    let freedom = (2.0 * count * count / scatter)
        .min(count)
        .min(3.0 * subjects);
    clear(
        normal_score(ratio * freedom, freedom),
        ratio.ln().abs() > MISFIT_VARIANCE.ln(),
        ratio,
    )
}

fn correlation_test(stretch: &[Term]) -> Tested {
    let correlation = average(stretch, |term| term.normalised);
    let variance = average(stretch, |term| term.normalised.powi(2)).max(1.0) / stretch.len() as f64;
    clear(
        correlation / variance.sqrt(),
        correlation.abs() > MISFIT_CORRELATION,
        correlation,
    )
}

/// Where the mean lies furthest beyond all the values, if that is far.
fn outside(model: &Model, curves: &[Curve]) -> Option<Misfit> {
    let values = curves.iter().flat_map(Curve::values);
    let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), &y| {
        (low.min(y), high.max(y))
    });
    let has = |side| curves.iter().any(|curve| curve.censoring().contains(&side));
    let slack = FAR_OUTSIDE * (high - low);
    // Beyond a limit the values may be anywhere.
    let (low, high) = (
        if has(Censoring::Below) { f64::MIN } else { low },
        if has(Censoring::Above) {
            f64::MAX
        } else {
            high
        },
    );
    let beyond = |mean: f64| (low - mean).max(mean - high);
    let (start, end) = model.domain();
    let mut shares = model.stored.knots.mean.centres();
    shares.extend((0..=100).map(|point| f64::from(point) / 100.0));
    shares.sort_by(f64::total_cmp);
    let means = shares
        .iter()
        .map(|&share| (start + share * (end - start), model.mean_at(share)));
    let far: Vec<_> = means.filter(|&(_, mean)| beyond(mean) > slack).collect();
    let furthest = far
        .iter()
        .max_by(|a, b| beyond(a.1).total_cmp(&beyond(b.1)));
    furthest.map(|&(_, size)| Misfit {
        kind: MisfitKind::Range,
        between: (far[0].0, far[far.len() - 1].0),
        size,
    })
}
