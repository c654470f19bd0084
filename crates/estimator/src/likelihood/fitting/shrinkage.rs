//! How strongly to penalise a group of coordinates c ~ N(0, s^2 I), by marginal likelihood (MacKay,
//! 1992).
//!
//! Where the likelihood is close to quadratic, an axis with estimate x and information i has the
//! evidence N(x; 0, s^2 + 1 / i), so s is integrated out on a ladder. Maximising instead would make
//! freedom that the data do not need cost nothing.

use std::ops::Range;

use nalgebra::{DMatrix, DVectorView};

use crate::numerics::cholesky::{Cholesky, eigenpairs};
use crate::numerics::lanes::{Four, Lanes, vectorised};
use crate::tuning::Hyperprior;

/// The step in log s between rungs.
const RUNG: f64 = 0.25;

/// The posterior of s.
pub(super) struct Marginal {
    /// One over s^2, at the posterior mean of log s.
    pub precision: f64,
    /// What integrating over s adds to the log evidence at the present precision.
    pub evidence: f64,
    /// Each rung's precision and probability.
    rungs: Vec<(f64, f64)>,
    /// The principal axes as rows, and for each [`Axis`].
    directions: DMatrix<f64>,
    axes: Vec<Axis>,
}

/// The data's information, the prior's share of the whole, and the squared z-score.
type Axis = [f64; 3];

impl Marginal {
    /// The covariance that holding s at its present value leaves out (Kass and Steffey, 1989). It is large
    /// where few data allow both a constant and a steep change. `spread` is that of all parameters.
    pub fn doubt(
        &self,
        precision: f64,
        spread: &DMatrix<f64>,
        group: Range<usize>,
    ) -> Option<DMatrix<f64>> {
        let mut errors = self.directions.transpose();
        for (mut error, &[information, _, square]) in errors.column_iter_mut().zip(&self.axes) {
            let whole = precision + information;
            let squared_error = |&(trial, probability): &(f64, f64)| {
                let ratio = whole / (trial + information);
                probability * (ratio + square * (ratio - 1.0).powi(2))
            };
            let expected: f64 = self.rungs.iter().map(squared_error).sum();
            error *= ((expected - 1.0).max(0.0) / whole).sqrt();
        }
        // The other parameters follow the group's, by their regression on them.
        let own = spread.view_range(group.clone(), group.clone()).into_owned();
        let errors = spread.columns_range(group.clone())
            * Cholesky::new(own)?.spread().block(0..group.len())
            * errors;
        Some(&errors * errors.transpose())
    }
}

impl Hyperprior {
    /// `estimate` and `spread` are the group's posterior mean and covariance under `precision`.
    pub(super) fn learn(
        self,
        precision: f64,
        estimate: DVectorView<f64>,
        spread: &DMatrix<f64>,
    ) -> Option<Marginal> {
        let (least, usual) = (self.least * self.unit, self.usual * self.unit);
        let (variances, directions) = eigenpairs(spread)?;
        let least_variance = 1e-14 * variances.iter().fold(0.0, |most, &v| v.max(most));

        let axes: Vec<Axis> = (variances.iter().zip(&(&directions * estimate)))
            .map(|(variance, estimate)| {
                let whole = variance.max(least_variance).recip().max(precision);
                [
                    whole - precision,
                    precision / whole,
                    estimate * estimate * whole,
                ]
            })
            .collect();

        let count = ((4.0 * usual / least).ln() / RUNG) as usize;
        let (mut rungs, prior_mass) = vectorised(
            #[inline(always)]
            || ladder(&axes, precision, (least, usual), count),
        );
        let best = rungs.iter().fold(f64::MIN, |best, rung| rung.1.max(best));
        let (mut mass, mut height) = (0.0, 0.0);
        for (index, (_, weight)) in rungs.iter_mut().enumerate() {
            *weight = if *weight > best - 40.0 {
                (*weight - best).exp()
            } else {
                0.0
            };
            mass += *weight;
            height += *weight * index as f64;
        }
        rungs.iter_mut().for_each(|rung| rung.1 /= mass);
        Some(Marginal {
            precision: least.powi(-2) * (-2.0 * RUNG * height / mass).exp(),
            evidence: best + (mass / prior_mass).ln(),
            rungs,
            directions,
            axes,
        })
        .filter(|marginal| marginal.precision.is_finite())
    }
}

/// Each rung's precision and log posterior, and the sum of their priors.
#[inline(always)]
fn ladder(
    axes: &[Axis],
    precision: f64,
    (least, usual): (f64, f64),
    count: usize,
) -> (Vec<(f64, f64)>, f64) {
    let narrowing = (-2.0 * RUNG).exp();
    let mut trials = Four([0, 1, 2, 3].map(|k| least.powi(-2) * narrowing.powi(k)));
    let (mut rungs, mut prior_mass) = (Vec::with_capacity(count), 0.0);
    while rungs.len() < count {
        let (mut fit, mut volume) = (Four::ZERO, Four::ZERO);
        for some in axes.chunks(8) {
            let mut product = Four::splat(1.0);
            for &[information, share, square] in some {
                let variance = Four::splat(1.0) / (trials + Four::splat(information));
                fit += Four::splat(square) * (Four::splat(precision) - trials) * variance;
                product *= trials * variance * Four::splat(share.recip());
            }
            volume += product.map(f64::ln);
        }
        let prior = Four::splat(-0.5 / (usual * usual)) / trials;
        let (height, mass) = (prior + (fit + volume) * Four::splat(0.5), prior.exp());
        for lane in 0..(count - rungs.len()).min(4) {
            prior_mass += mass.0[lane];
            rungs.push((trials.0[lane], height.0[lane]));
        }
        trials *= Four::splat(narrowing.powi(4));
    }
    (rungs, prior_mass)
}
