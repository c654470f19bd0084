//! A formula's terms as plain values, from which a study simulates the next trial.

use crate::formula::Term;
use crate::stored::StoredFit;

/// Some consecutive columns of a curve's covariates.
#[doc(hidden)]
#[derive(Clone)]
pub struct TermOutline {
    pub name: String,
    /// The name of each column, as in `arm[treated]`.
    pub coefficients: Vec<String>,
    /// Those of a single factor, from its reference.
    pub levels: Vec<String>,
    pub is_curve: bool,
    /// The earlier terms that an interaction contains.
    pub margins: Vec<usize>,
}

impl StoredFit {
    /// The terms of its formula, but for time.
    #[doc(hidden)]
    pub fn outline(&self) -> Vec<TermOutline> {
        let Some(coding) = self.coding() else {
            return Vec::new();
        };
        let outline = |(index, term): (usize, &Term)| TermOutline {
            name: coding.name_of(term),
            coefficients: coding.coefficients(term),
            levels: match term.variables[..] {
                [only] => coding.variables[only].levels.clone(),
                _ => Vec::new(),
            },
            is_curve: term.is_curve,
            margins: coding.margins(index),
        };
        coding.terms.iter().enumerate().map(outline).collect()
    }
}
