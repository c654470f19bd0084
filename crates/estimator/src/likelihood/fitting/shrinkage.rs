//! How strongly to penalise a group of coordinates c ~ N(0, s^2 I), by marginal likelihood (MacKay,
//! 1992).
//!
//! Where the likelihood is close to quadratic, an axis with estimate x and information i has the
//! evidence N(x; 0, s^2 + 1 / i), so s is integrated out on a ladder. Maximising instead would make
//! freedom that the data do not need cost nothing.

use nalgebra::{DMatrix, DVectorView};

use crate::numerics::cholesky::eigenpairs;
use crate::tuning::Hyperprior;

/// The step in log s between rungs.
const RUNG: f64 = 0.25;

pub(super) struct Marginal {
    /// One over s^2, at the posterior mean of log s.
    pub precision: f64,
    /// What integrating over s adds to the log evidence at the present precision.
    pub evidence: f64,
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
        let (variances, axes) = eigenpairs(spread)?;
        let least_variance = 1e-14 * variances.iter().fold(0.0, |most, &v| v.max(most));
        // For each axis: the data's information, its share of the whole, and the squared z-score.
        let axes: Vec<[f64; 3]> = (variances.iter().zip(&(axes * estimate)))
            .map(|(variance, estimate)| {
                let whole = variance.max(least_variance).recip().max(precision);
                [
                    whole - precision,
                    precision / whole,
                    estimate * estimate * whole,
                ]
            })
            .collect();

        let rungs = ((4.0 * usual / least).ln() / RUNG) as usize;
        let (mut trial, narrowing) = (least.powi(-2), (-2.0 * RUNG).exp());
        let (mut merits, mut prior_mass) = (Vec::with_capacity(rungs), 0.0);
        for _ in 0..rungs {
            let (mut fit, mut volume) = (0.0, 0.0);
            for some in axes.chunks(8) {
                let mut product = 1.0;
                for [information, share, square] in some {
                    let variance = (trial + information).recip();
                    fit += square * (precision - trial) * variance;
                    product *= trial * variance / share;
                }
                volume += product.ln();
            }
            let prior = -0.5 / (trial * usual * usual);
            prior_mass += prior.exp();
            merits.push(prior + (fit + volume) / 2.0);
            trial *= narrowing;
        }
        let best = merits.iter().fold(f64::MIN, |best, &merit| merit.max(best));
        let (mut mass, mut height) = (0.0, 0.0);
        for (rung, merit) in merits.iter().enumerate() {
            let weight = (merit - best).exp();
            mass += weight;
            height += weight * rung as f64;
        }
        Some(Marginal {
            precision: least.powi(-2) * (-2.0 * RUNG * height / mass).exp(),
            evidence: best + (mass / prior_mass).ln(),
        })
        .filter(|marginal| marginal.precision.is_finite())
    }
}
