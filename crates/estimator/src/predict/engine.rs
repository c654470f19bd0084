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

/// A time, and the covariates then.
pub(super) type Moment<'a> = (f64, &'a [f64]);

/// A number of one subject's curve.
#[derive(Clone, Copy)]
pub(super) enum Feature<'a> {
    Value(Moment<'a>),
    /// The change from one moment to a later one, over the time between them.
    Rate(Moment<'a>, Moment<'a>),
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
    /// The conditional mean and variance, and the variance of the noise.
    pub fn of(&self, feature: Feature) -> Result<[f64; 3], Error> {
        match (self, feature) {
            (Self::Gridded(given), Feature::Value((time, _))) => given.at(time),
            (Self::Gridded(_), _) => Err(Error::invalid("a rate's fit", "by likelihood", "not")),
            (Self::Exact(robust), Feature::Value((time, row))) => robust.posterior.at(time, row),
            (Self::Exact(robust), Feature::Rate(from, to)) => robust.posterior.rate(from, to),
        }
    }
}
