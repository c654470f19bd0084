use serde::{Deserialize, Serialize};

use super::engine::Engine;
use super::gridded::Gridded;
use crate::{Error, Grid, Model};

/// Other fits that the data could have given. How far their predictions differ measures the error
/// that a prediction inherits from the fit.
///
/// It can be stored with serde, and handed to
/// [`Predictor::with_fit_error`](crate::Predictor::with_fit_error).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FitError(pub(crate) Vec<Variant>);

/// Adds `weight` times the squared difference of its prediction from another.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Variant {
    pub weight: f64,
    /// An earlier variant, or else the fit itself.
    pub against: Option<usize>,
    /// The only group that it is for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<usize>,
    #[serde(flatten)]
    pub source: Source,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    Model(Box<Model>),
    Grid {
        domain: (f64, f64),
        mean: Vec<f64>,
        covariance: Vec<f64>,
        noise_sd: f64,
    },
}

#[derive(Debug, Clone)]
pub(super) struct Rival {
    pub weight: f64,
    pub against: Option<usize>,
    pub group: Option<usize>,
    pub engine: Engine,
}

impl FitError {
    pub(super) fn rivals(&self) -> Result<Vec<Rival>, Error> {
        if self.0.is_empty() {
            return Err(Error::invalid(
                "the fit's error",
                "one variant or more",
                "empty",
            ));
        }
        let rival = |(index, variant): (usize, &Variant)| {
            let Variant {
                weight, against, ..
            } = *variant;
            if !(0.0..f64::MAX).contains(&weight) || against.is_some_and(|other| other >= index) {
                let valid = "of finite weight, and set against an earlier one";
                return Err(Error::invalid("each variant of the fit", valid, "not"));
            }
            let engine = match &variant.source {
                Source::Model(model) => Engine::Exact(model.clone().into()),
                Source::Grid {
                    domain,
                    mean,
                    covariance,
                    noise_sd,
                } => {
                    let grid = Grid::new(domain.0, domain.1, mean.len())?;
                    Engine::Gridded(Gridded::new(grid, mean, covariance, *noise_sd)?.0.into())
                }
            };
            Ok(Rival {
                weight,
                against,
                group: variant.group,
                engine,
            })
        };
        self.0.iter().enumerate().map(rival).collect()
    }
}
