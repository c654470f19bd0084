//! One structure of model, as fitted.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::mean::Mean;
use crate::likelihood::panel::Panel;
use crate::likelihood::solver::{Derivatives, Innovation, Point};
use crate::model::Member;
use crate::model::layout::{Layout, Rough, Structure};
use crate::model::prior::Prior;
use crate::numerics::cholesky::{Cholesky, Spread};

impl Structure {
    /// Minus the log of the prior probability, up to a constant. A rough part is as likely as its
    /// absence, and a free Hurst index as 1/2. One in three smooth processes fans out as a rough one may.
    pub(super) fn cost(self) -> f64 {
        match self.rough {
            Rough::Absent if !self.local => 0.0,
            Rough::Absent if !self.fans_out => 1.5_f64.ln(),
            Rough::Absent => 3_f64.ln(),
            Rough::Fractional => 2_f64.ln(),
            Rough::Brownian | Rough::Drifting => 4_f64.ln(),
        }
    }
}

#[derive(Debug, Clone)]
pub(in crate::likelihood) struct Candidate {
    pub layout: Layout,
    pub parameters: DVector<f64>,
    pub mean: Mean,
    pub derivatives: Derivatives,
    /// Minus the second derivative of the log-likelihood.
    pub(super) curvature: DMatrix<f64>,
    /// The posterior covariance of the parameters.
    pub spread: Spread,
    /// Laplace's approximation of the log evidence.
    pub evidence: f64,
    /// The log-likelihood that it is made of, less the penalty on the mean.
    pub log_likelihood: f64,
    /// The one-standard-error rule: what is taken off the evidence is one standard error, over
    /// subjects, of what each free factor gained. Without it a few odd subjects could buy a factor.
    pub(super) margin: f64,
    pub steps: usize,
    /// The rise in log-likelihood that one more step promised.
    pub shortfall: f64,
    pub converged: bool,
    pub(super) prior: Prior,
}

impl Candidate {
    /// The log of the posterior probability, up to a constant.
    pub fn merit(&self) -> f64 {
        self.evidence - self.margin - self.layout.structure.cost()
    }

    pub fn is_rough(&self) -> bool {
        self.layout.structure.rough != Rough::Absent
    }

    /// The covariance that this structure has at `parameters`.
    pub fn member(&self, panel: &Panel, parameters: &DVector<f64>) -> Member {
        self.layout.member(&panel.bases, parameters.as_slice())
    }

    /// The place of each free factor among the lines and factors, and its parameters.
    pub fn free_factors(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let all = self.layout.factors.ranges.iter().cloned().enumerate();
        all.skip(self.layout.structure.lines)
    }

    /// The effective number of parameters in the free factors.
    pub fn factor_freedom(&self) -> f64 {
        self.freedom(self.free_factors().flat_map(|(_, range)| range))
    }

    /// How many of some parameters the data decide, and not the prior.
    pub fn freedom(&self, parameters: impl Iterator<Item = usize>) -> f64 {
        let precisions = self.prior.precisions();
        let learned = |k: usize| 1.0 - precisions[k] * self.spread.root.column(k).norm_squared();
        parameters.map(learned).sum::<f64>().max(0.0)
    }

    /// The share by which its penalty has shortened a factor.
    pub fn shrinkage(&self, factor: Range<usize>) -> f64 {
        let values = self.parameters.rows_range(factor.clone());
        let precisions = self.prior.precisions();
        let penalty = values.dot(&precisions.rows_range(factor.clone()).component_mul(&values));
        let information = values.dot(&(self.curvature.view_range(factor.clone(), factor) * values));
        penalty / (penalty + information).max(f64::MIN_POSITIVE)
    }

    /// The covariance that doubt about the learned penalties adds to that of the parameters.
    pub fn doubt_of_penalties(&self) -> Option<DMatrix<f64>> {
        // The penalties have moved since `spread` was found.
        let precisions = self.prior.precisions();
        let whole = &self.curvature * (1.0 + 1e-12) + DMatrix::from_diagonal(&precisions);
        let spread = Cholesky::new(whole)?.spread().block(0..self.layout.size);
        let away = &self.parameters - self.prior.centres();
        let top = &self.parameters
            + &spread * (&self.derivatives.gradient - away.component_mul(&precisions));
        let mut doubt = DMatrix::zeros(self.layout.size, self.layout.size);
        for group in &self.prior.groups {
            let (Some(hyperprior), range) = (group.hyperprior, &group.range) else {
                continue;
            };
            let own = spread.view_range(range.clone(), range.clone()).into_owned();
            let marginal =
                hyperprior.learn(group.precision, top.rows_range(range.clone()), &own)?;
            doubt += marginal.doubt(group.precision, &spread, range.clone())?;
        }
        Some(doubt)
    }

    /// How much more the subjects' gradients scatter than those of Gaussian curves would.
    pub fn dispersion(&self) -> f64 {
        let whole = self.spread.block(0..self.layout.size);
        let expected = whole.dot(&self.derivatives.information);
        whole.dot(&self.derivatives.scatter) / expected.max(f64::MIN_POSITIVE)
    }

    /// The standard error of this one's gain in log-likelihood on another.
    pub(super) fn error_of_gain(&self, other: &Self, panel: &Panel) -> f64 {
        let [point, rival] =
            [self, other].map(|one| Point::new(panel, &one.layout, one.parameters.as_slice()));
        let [mean, rival_mean] = [self, other].map(|one| one.mean.coefficients(panel));
        point.error_of_gain(&mean, &rival, &rival_mean)
    }

    pub(super) fn innovations(&self, panel: &Panel) -> Vec<Vec<Innovation>> {
        Point::new(panel, &self.layout, self.parameters.as_slice())
            .innovations(&self.mean.coefficients(panel))
    }

    /// By how much its log-likelihood is lower at the parameters and the mean of its like.
    pub(super) fn distance_from(&self, other: &Self) -> f64 {
        let apart = &self.parameters - &other.parameters;
        (apart.dot(&(&self.curvature * &apart)) + self.mean.squared_distance_from(&other.mean))
            / 2.0
    }

    /// The slope and curvature of the log-likelihood in one parameter, with the others free.
    pub fn likelihood_along(&self, parameter: usize) -> (f64, f64) {
        let precision = self.prior.precisions()[parameter];
        let away = self.parameters[parameter] - self.prior.centres()[parameter];
        let variance = self.spread.root.column(parameter).norm_squared();
        // At the top, the likelihood's slope balances the prior's.
        (precision * away, variance.recip() - precision)
    }

    /// The penalised log-likelihood with the mean integrated out, at other parameters.
    pub fn restricted_at(&self, panel: &Panel, parameters: &DVector<f64>) -> f64 {
        let problem = Point::new(panel, &self.layout, parameters.as_slice()).mean_problem();
        Mean::of(panel, problem, &self.mean.penalties).map_or(f64::NEG_INFINITY, |mean| {
            mean.value - mean.curvature.half_log_determinant() - self.prior.penalty(parameters)
        })
    }
}
