//! The subjects of a stored fit with a formula, whom simulated subjects copy.

use std::sync::Arc;

use itertools::Itertools;
use roughcov_analysis::outline::TermOutline;
use roughcov_estimator::{Curve, Model};
use roughcov_process::Process;

pub struct Cohort {
    pub model: Model,
    pub terms: Vec<TermOutline>,
    /// The term whose effect the study measures.
    pub tested: usize,
    /// On the fit's clock, and in the order of its design's visits. None is empty.
    pub subjects: Vec<Curve>,
    /// Empty if all subjects share the covariance and the noise.
    pub groups: Vec<Group>,
}

/// Subjects with a covariance of their own.
pub struct Group {
    pub process: Arc<dyn Process>,
    /// Its noise, over that of the whole fit.
    pub louder: f64,
}

/// The time in a model's domain for one in [0, 1].
pub fn on_clock(model: &Model, share: f64) -> f64 {
    let (start, end) = model.domain();
    (start + share * (end - start)).clamp(start, end)
}

/// Where a term's columns are in a row.
pub fn columns(terms: &[TermOutline], term: usize) -> std::ops::Range<usize> {
    let start = terms[..term].iter().map(|it| it.coefficients.len()).sum();
    start..start + terms[term].coefficients.len()
}

/// The position of a factor's level, from its columns.
pub fn level(columns: &[f64]) -> usize {
    columns
        .iter()
        .position(|&x| x != 0.0)
        .map_or(0, |column| column + 1)
}

/// A subject's level of a factor, unless it changes.
pub fn level_of(curve: &Curve, terms: &[TermOutline], term: usize) -> Option<usize> {
    let levels =
        (0..curve.len()).map(|visit| level(&curve.covariates(visit)[columns(terms, term)]));
    let is_factor = !terms[term].levels.is_empty();
    levels
        .into_iter()
        .all_equal_value()
        .ok()
        .filter(|_| is_factor)
}

impl Cohort {
    /// The subjects of each level of a term, if it is a factor that never changes within one.
    pub fn by_level(&self, term: usize) -> Option<Vec<Vec<usize>>> {
        let mut pools = vec![Vec::new(); self.terms[term].levels.len()];
        for (subject, curve) in self.subjects.iter().enumerate() {
            pools
                .get_mut(level_of(curve, &self.terms, term)?)?
                .push(subject);
        }
        pools.iter().all(|pool| !pool.is_empty()).then_some(pools)
    }

    /// A subject's covariates at its last visit up to a time in [0, 1], or else at its first.
    pub fn row(&self, subject: usize, time: f64) -> &[f64] {
        // The way to [0, 1] and back must not put a visit before itself.
        let (curve, time) = (&self.subjects[subject], on_clock(&self.model, time + 1e-12));
        let made = curve.times().partition_point(|&seen| seen <= time);
        curve.covariates(made.saturating_sub(1))
    }

    /// A position among the groups, if there are any.
    pub fn group_of(&self, subject: usize) -> usize {
        self.subjects[subject].group().unwrap_or(0)
    }

    pub fn effect(&self, time: f64, row: &[f64]) -> f64 {
        (self.model.effect(on_clock(&self.model, time), row)).unwrap_or(f64::NAN)
    }
}
