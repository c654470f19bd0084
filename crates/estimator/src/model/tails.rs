//! Heavy tails, as mixtures over variances (Lange, Little and Taylor, 1989).
//!
//! All that varies in subject i is multiplied by a scale s_i, and each noise variance by a factor
//! l_ij. Both s^2 and l are inverse gamma, which makes each a Student's t. A value is wrong with a
//! small probability, and then of any size.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};
use statrs::function::gamma::ln_gamma;

use crate::Censoring;
use crate::numerics::student;

/// A wrong value lies from 1 to about 20,000 standard deviations away, evenly in the logarithm. Its
/// density is this, over its distance.
const WRONG_DENSITY: f64 = 0.05;
/// The logarithm of l is summed over points one standard deviation apart, from this many below its
/// mode.
const NODES: usize = 9;
const NODES_BELOW: f64 = 2.0;

/// Whether the likelihood allows for heavy tails and wrong values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum TailChoice {
    /// Where the evidence calls for them.
    #[default]
    Auto,
    /// Never: the Gaussian model, in which every value counts.
    Normal,
    /// Always, in the subjects and in the noise.
    Heavy,
}

crate::named::named!(TailChoice, "the tails", {
    Auto => "auto",
    Normal => "normal",
    Heavy => "heavy",
});

/// The tails of a model. Degrees of freedom are `None` for what is normal.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tails {
    /// The degrees of freedom of the subjects' scales.
    pub subject_df: Option<f64>,
    /// The degrees of freedom of the noise.
    pub noise_df: Option<f64>,
    /// The harmonic mean of s^2.
    pub(crate) typical: f64,
    /// The probability that a value is wrong.
    pub(crate) wrong_share: f64,
}

/// What is known of a subject's s^2: it is `variance` times `freedom` over a chi-squared variable.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scale {
    pub freedom: f64,
    pub variance: f64,
}

/// Values of l, each with its probability.
pub(crate) type Nodes = Vec<(f64, f64)>;

impl Tails {
    pub(crate) const NORMAL: Self = Self {
        subject_df: None,
        noise_df: None,
        typical: 1.0,
        wrong_share: 0.0,
    };

    /// Whether the subjects or the noise are other than normal.
    pub fn are_heavy(self) -> bool {
        self.subject_df.or(self.noise_df).is_some()
    }

    pub(crate) fn is_valid(&self) -> bool {
        let mut freedoms = self.subject_df.iter().chain(&self.noise_df);
        freedoms.all(|df| (2.001..1e6).contains(df))
            && self.typical.is_normal()
            && self.typical > 0.0
            && (0.0..1.0).contains(&self.wrong_share)
    }

    /// After so many innovations, with this sum of squares.
    pub(crate) fn scale(&self, count: usize, squares: f64) -> Scale {
        match self.subject_df {
            None => Scale {
                freedom: f64::INFINITY,
                variance: self.typical,
            },
            Some(df) => Scale {
                freedom: df + count as f64,
                variance: (df * self.typical + squares) / (df + count as f64),
            },
        }
    }

    /// Their mean is exactly 1, so the noise keeps its variance.
    pub(crate) fn nodes(&self) -> Nodes {
        let Some(df) = self.noise_df else {
            return vec![(1.0, 1.0)];
        };
        let node = |index: usize| {
            let log = (index as f64 - NODES_BELOW) * (2.0 / df).sqrt();
            (log.exp(), (-df / 2.0 * (log + (-log).exp() - 1.0)).exp())
        };
        let nodes: Nodes = (0..NODES).map(node).collect();
        let mass: f64 = nodes.iter().map(|node| node.1).sum();
        let mean: f64 = nodes.iter().map(|node| node.0 * node.1 / mass).sum();
        nodes
            .into_iter()
            .map(|(factor, weight)| (factor / mean, weight / mass))
            .collect()
    }

    /// The density of a wrong value at a distance from what was expected, times their share.
    pub(crate) fn wrong_density(&self, distance: f64, sd: f64) -> f64 {
        self.wrong_share * WRONG_DENSITY / distance.abs().max(sd)
    }

    /// The log density of an error, which may be that of a wrong value; or for a limit, the log
    /// probability beyond it.
    pub(crate) fn log_density(&self, sound: Predictive, error: f64, censoring: Censoring) -> f64 {
        match censoring {
            Censoring::Above => sound.above(error).ln(),
            Censoring::Below => sound.above(-error).ln(),
            Censoring::Exact => {
                let variance = sound.scale.expected_variance() * (sound.curve + sound.noise);
                let wrong = self.wrong_density(error, variance.sqrt()).ln();
                let sound = sound.log_density(error);
                sound.max(wrong) + (-(sound - wrong).abs()).exp().ln_1p() - self.wrong_share.ln_1p()
            }
        }
    }
}

impl Scale {
    pub fn expected_variance(self) -> f64 {
        self.variance / (1.0 - 2.0 / self.freedom)
    }

    /// The logarithm of the constant in the density of Student's t.
    pub fn log_constant(self) -> f64 {
        match self.freedom {
            f64::INFINITY => -(2.0 * PI).ln() / 2.0,
            df => ln_gamma((df + 1.0) / 2.0) - ln_gamma(df / 2.0) - (df * PI).ln() / 2.0,
        }
    }
}

/// The distribution of a value about its prediction: s times a normal variable, whose variance is
/// that of the curve plus l times that of the noise.
#[derive(Clone, Copy)]
pub(crate) struct Predictive<'a> {
    pub scale: Scale,
    pub curve: f64,
    pub noise: f64,
    pub nodes: &'a [(f64, f64)],
}

impl Predictive<'_> {
    /// The log density at an error, less [`Scale::log_constant`]; and the precision that the error
    /// deserves, E 1 / (curve + l noise).
    pub fn weigh(self, error: f64) -> (f64, f64) {
        let Scale { freedom, variance } = self.scale;
        let log_kernel = |precision: f64| match (freedom, error * error * precision / variance) {
            (f64::INFINITY, square) => -square / 2.0,
            (_, square) => -(freedom + 1.0) / 2.0 * (square / freedom).ln_1p(),
        };
        // The widest node goes first. Its kernel is the largest, so none can overflow beside it.
        let (mut widest, mut density, mut precise) = (None, 0.0, 0.0);
        for (factor, weight) in self.nodes.iter().rev() {
            let precision = (self.curve + factor * self.noise).recip();
            let kernel = log_kernel(precision);
            let term = weight * precision.sqrt() * (kernel - *widest.get_or_insert(kernel)).exp();
            (density, precise) = (density + term, precise + term * precision);
        }
        (
            widest.unwrap_or(0.0) + (density / variance.sqrt()).ln(),
            precise / density,
        )
    }

    pub fn log_density(self, error: f64) -> f64 {
        self.weigh(error).0 + self.scale.log_constant()
    }

    fn sds(&self) -> impl Iterator<Item = (f64, f64)> {
        let sd = |factor: f64| (self.scale.variance * (self.curve + factor * self.noise)).sqrt();
        self.nodes
            .iter()
            .map(move |&(factor, weight)| (sd(factor), weight))
    }

    /// The probability of an error above this one.
    pub fn above(self, error: f64) -> f64 {
        self.sds()
            .map(|(sd, weight)| weight * student::above(error / sd, self.scale.freedom))
            .sum()
    }

    /// The error that is exceeded with a probability below a half.
    pub fn exceeded_by(self, probability: f64) -> f64 {
        let sd: f64 = self.sds().map(|(sd, weight)| sd * weight).sum();
        let mut error = sd * student::normal_above(probability);
        if sd == 0.0 || (self.nodes.len() == 1 && self.scale.freedom.is_infinite()) {
            return error;
        }
        // The tail is convex, so Newton's steps soon rise to the root from below.
        for _ in 0..50 {
            let step = (self.above(error) - probability) / self.log_density(error).exp();
            error = (error + step).max(error / 2.0);
            if step.abs() < 1e-6 * sd {
                break;
            }
        }
        error
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Continuous, ContinuousCDF, StudentsT};

    use super::*;

    #[test]
    fn either_mixture_alone_is_students_t() {
        let law = StudentsT::new(0.0, (4.0_f64 / 6.0).sqrt(), 6.0).unwrap();
        let of_subjects = Tails {
            subject_df: Some(6.0),
            typical: 4.0 / 6.0,
            ..Tails::NORMAL
        };
        let of_noise = Tails {
            noise_df: Some(6.0),
            ..Tails::NORMAL
        };
        for (tails, tolerance) in [(of_subjects, 1e-6), (of_noise, 0.02)] {
            let predictive = Predictive {
                scale: tails.scale(0, 0.0),
                curve: 0.0,
                noise: 1.0,
                nodes: &tails.nodes(),
            };
            for error in [0.0, -1.0, 2.0, 5.0] {
                assert!((predictive.log_density(error) - law.ln_pdf(error)).abs() < tolerance);
            }
            assert!((predictive.exceeded_by(0.025) - law.inverse_cdf(0.975)).abs() < tolerance);
        }
    }
}
