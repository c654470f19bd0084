//! The two ways of conditioning on a curve.

use std::sync::Arc;

use super::exact::Posterior;
use super::gridded::{self, Gridded};
use super::robust::Robust;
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
    Exact(Box<Robust>),
}

impl Engine {
    pub fn given(&self, curve: &Curve) -> Result<Given, Error> {
        match self {
            Self::Gridded(gridded) => gridded.given(curve).map(Given::Gridded),
            Self::Exact(model) => Ok(Given::Exact(Box::new(Robust::new(model, curve)?))),
        }
    }

    /// Conditions on a curve with the sites that another engine gave it.
    pub fn given_as(&self, curve: &Curve, other: &Given) -> Result<Given, Error> {
        let (Self::Exact(model), Given::Exact(other)) = (self, other) else {
            return self.given(curve);
        };
        let posterior = Posterior::new(model, &other.curve, other.posterior.sites.clone())?;
        Ok(Given::Exact(Box::new(other.with(posterior))))
    }
}

impl Given {
    /// The curve's conditional mean and variance, and the variance of the noise.
    pub fn at(&self, time: f64, covariates: &[f64]) -> Result<[f64; 3], Error> {
        match self {
            Self::Gridded(given) => given.at(time),
            Self::Exact(robust) => robust.posterior.at(time, covariates),
        }
    }
}
