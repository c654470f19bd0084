//! The two ways of conditioning on a curve.

use std::sync::Arc;

use super::exact::Posterior;
use super::gridded::{self, Gridded};
use crate::{Curve, Error, Model};

#[derive(Debug, Clone)]
pub(super) enum Engine {
    Gridded(Arc<Gridded>),
    Exact(Arc<Model>),
}

/// It shares its engine and borrows nothing, so it can be computed late without making the
/// lifetime of a [`Conditional`](super::Conditional) invariant.
#[derive(Debug, Clone)]
pub(super) enum Given {
    Gridded(gridded::Given),
    Exact(Posterior),
}

impl Engine {
    pub fn given(&self, curve: &Curve) -> Result<Given, Error> {
        match self {
            Self::Gridded(gridded) => gridded.given(curve).map(Given::Gridded),
            Self::Exact(model) => Posterior::new(model, curve).map(Given::Exact),
        }
    }
}

impl Given {
    /// The curve's conditional mean and variance, and the variance of the noise.
    pub fn at(&self, time: f64) -> Result<[f64; 3], Error> {
        match self {
            Self::Gridded(given) => given.at(time),
            Self::Exact(posterior) => posterior.at(time),
        }
    }
}
