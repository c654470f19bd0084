//! Samples of the curves that depend neither on the order of the rows nor on the ids.

use std::cmp::Ordering;

use itertools::Itertools;
use rayon::prelude::*;
use roughcov_estimator::{Censoring, Curve, Error, Predictor};

use crate::observations::{curve_of, observations};

/// At most `most` of `items`, evenly spread.
pub fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = items.len().min(most);
    (0..count).map(move |index| &items[(2 * index + 1) * items.len() / (2 * count)])
}

/// At most `most` of a curve's observations, evenly spread.
pub fn thinned(curve: &Curve, most: usize) -> Result<Curve, Error> {
    curve_of(spread(&observations(curve).collect_vec(), most).copied())
}

/// The most visits that one of `curves` should speak with, or it alone would say what is typical.
pub fn fair_share(curves: &[&Curve]) -> usize {
    let lengths = curves.iter().map(|curve| curve.len()).sorted_unstable();
    let median = lengths.as_slice().get(curves.len() / 2).copied();
    (4 * median.unwrap_or(0)).max(20)
}

/// The observations that a model counts: no copies, known values or wrong values.
pub fn counted(curve: &Curve, model: &Predictor) -> Result<Curve, Error> {
    let residuals = model.normalised_residuals(curve)?;
    let is_limit = |index: usize| {
        curve
            .censoring()
            .get(index)
            .is_some_and(|&side| side != Censoring::Exact)
    };
    Ok(curve.subset(|index| !residuals[index].is_nan() || is_limit(index)))
}

/// The curves that have an observation, in an order that their content decides.
pub struct Ordered<'a>(Vec<&'a Curve>);

impl<'a> Ordered<'a> {
    pub fn new(curves: &'a [Curve]) -> Self {
        // With the first time at hand, most comparisons need not reach for the curves.
        let lead = |curve: &'a Curve| Some(((curve.len(), *curve.times().first()?), curve));
        let mut ordered: Vec<_> = curves.par_iter().filter_map(lead).collect();
        ordered.par_sort_unstable_by(|(a_lead, a), (b_lead, b)| {
            let content = |curve: &'a Curve| (curve.times(), curve.values(), curve.censoring());
            let rest = || content(a).partial_cmp(&content(b));
            let order = a_lead.partial_cmp(b_lead).filter(|order| order.is_ne());
            order.or_else(rest).unwrap_or(Ordering::Equal)
        });
        Self(ordered.into_iter().map(|(_, curve)| curve).collect())
    }

    pub fn all(&self) -> &[&'a Curve] {
        &self.0
    }

    pub fn observations(&self) -> usize {
        self.0.iter().map(|curve| curve.len()).sum()
    }

    /// At most `subjects` curves, and fewer if they would hold more than about `observations`.
    pub fn sample(&self, subjects: usize, observations: usize) -> Vec<&'a Curve> {
        let affordable = observations as f64 * self.0.len() as f64 / self.observations() as f64;
        let most = subjects.min((affordable as usize).max(1));
        spread(&self.0, most).copied().collect()
    }
}
