//! Everything that has a row in the summary.

use super::measured::Measured;
use super::metrics::{METRICS, Need, Role};
use super::truth::Actual;

/// Each counts from 0.
#[derive(Clone)]
pub enum Quantity {
    Metric(usize),
    Eigenvalue(usize),
    EigenfunctionError(usize),
    /// One of the user's own, by name.
    Own(String),
}

/// The name of the metric that summarises an eigenvalue; `order` counts from 1.
pub fn eigenvalue_metric(order: u64) -> String {
    format!("eigenvalue_{order}")
}

impl Quantity {
    pub fn all(
        eigenvalues: usize,
        eigenfunctions: usize,
        own: &[String],
    ) -> impl Iterator<Item = Self> {
        (0..METRICS.len())
            .map(Self::Metric)
            .chain((0..eigenvalues).map(Self::Eigenvalue))
            .chain((0..eigenfunctions).map(Self::EigenfunctionError))
            .chain(own.iter().cloned().map(Self::Own))
    }

    /// The built-in one of that name.
    pub fn named(name: &str) -> Option<Self> {
        let order = |prefix| {
            name.strip_prefix(prefix)?
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
        };
        let metric = METRICS.iter().position(|metric| metric.name == name);
        (metric.map(Self::Metric))
            .or_else(|| order("eigenvalue_").map(Self::Eigenvalue))
            .or_else(|| order("eigenfunction_error_").map(Self::EigenfunctionError))
    }

    pub fn is_built_in(name: &str) -> bool {
        Self::named(name).is_some()
    }

    pub fn name(&self) -> String {
        match *self {
            Self::Metric(index) => METRICS[index].name.to_owned(),
            Self::Eigenvalue(order) => eigenvalue_metric(order as u64 + 1),
            Self::EigenfunctionError(order) => format!("eigenfunction_error_{}", order + 1),
            Self::Own(ref name) => name.clone(),
        }
    }

    pub fn value(&self, measured: &Measured) -> Option<f64> {
        match *self {
            Self::Metric(index) => *measured.metrics.get(index)?,
            Self::Eigenvalue(order) => measured.eigenvalues.get(order).copied(),
            Self::EigenfunctionError(order) => measured.eigenfunction_errors.get(order).copied(),
            Self::Own(ref name) => measured.own.get(name),
        }
    }

    /// The value that it estimates, if it is an estimate and that is known.
    pub fn truth(&self, actual: &Actual<'_>) -> Option<f64> {
        match *self {
            Self::Metric(index) => match METRICS[index].role {
                Role::EstimateOf(value) => value(actual),
                _ => None,
            },
            Self::Eigenvalue(order) => Some(actual.truth.eigenvalues[order]),
            Self::EigenfunctionError(_) | Self::Own(_) => None,
        }
    }

    /// Whether it is a distance from the truth.
    pub fn is_error(&self) -> bool {
        match *self {
            Self::Metric(index) => matches!(METRICS[index].role, Role::Error),
            Self::Eigenvalue(_) | Self::Own(_) => false,
            Self::EigenfunctionError(_) => true,
        }
    }

    pub fn need(&self) -> Need {
        match *self {
            Self::Metric(index) => METRICS[index].need,
            Self::Own(_) => Need::Diagnostics,
            _ => Need::Nothing,
        }
    }
}
