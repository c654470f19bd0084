//! The arms, covariates and effects of one cell.

mod effects;
mod keys;
mod members;
mod plan;
mod processes;

use std::ops::Range;
use std::sync::Arc;

use roughcov_analysis::outline::TermOutline;
use roughcov_estimator::Curve;
use roughcov_process::{Profile, Start};

pub use self::keys::{TrialKeys, profiles, ratio};
pub use self::members::Member;
use super::process::{NamedProcess, columns, level_of};

pub struct Trial {
    pub terms: Vec<TermOutline>,
    /// The term whose effect is measured.
    pub tested: usize,
    process: Arc<NamedProcess>,
    /// Without arms, everybody is in one.
    arms: Vec<Arm>,
    /// One for each column of the tested term, in place of the process's own.
    effects: Option<Vec<Profile>>,
    scale: f64,
    start: Start,
}

struct Arm {
    size: u64,
    /// It multiplies the distance from the mean, noise included.
    sd: f64,
    /// The subjects of a stored fit that its own copy.
    pool: Vec<usize>,
}

impl Trial {
    pub fn tested_term(&self) -> &TermOutline {
        &self.terms[self.tested]
    }

    /// Where a term's columns are in a row.
    pub fn columns(&self, term: usize) -> Range<usize> {
        columns(&self.terms, term)
    }

    /// Whether a term is a factor whose level each subject keeps.
    pub fn is_grouping(&self, term: usize) -> bool {
        match &self.process.cohort {
            Some(cohort) => cohort.by_level(term).is_some(),
            None => !self.terms[term].levels.is_empty(),
        }
    }

    /// The curves, in the groups of such a term.
    pub fn grouped(&self, curves: &[Curve], name: &str) -> Option<Vec<Curve>> {
        let term = self.terms.iter().position(|term| term.name == name)?;
        let one = |curve: &Curve| Some(curve.clone().in_group(level_of(curve, &self.terms, term)?));
        curves.iter().map(one).collect()
    }

    pub fn width(&self) -> usize {
        self.columns(self.terms.len() - 1).end
    }
}
