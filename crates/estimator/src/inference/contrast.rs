//! A function of time that is linear in the mean and the effects, with its error.

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::freedom::Freedom;
use crate::model::effects::Effects;
use crate::numerics::spline::evaluate;
use crate::observations::Hole;
use crate::{Curve, Error, Model};

/// The mean at some covariates, or the effect of a change in them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Contrast {
    of_mean: bool,
    /// For a mean, the change from the average covariates. Empty for no change.
    change: Vec<f64>,
    pub(crate) df: f64,
}

impl Contrast {
    /// The mean at the average covariates, of a fit to so many subjects.
    pub fn overall(model: &Model, subjects: usize) -> Self {
        let df = subjects as f64 - 1.0 - model.stored.effects.centre.len() as f64;
        Self {
            of_mean: true,
            change: Vec::new(),
            df: df.max(1.0),
        }
    }

    /// The mean at these covariates. `curves` are those that were fitted, and give the degrees of freedom.
    ///
    /// # Errors
    /// If the covariates are not as many as the model's.
    pub fn mean(model: &Model, covariates: &[f64], curves: &[Curve]) -> Result<Self, Error> {
        model.check_covariates(covariates)?;
        Self::new(
            true,
            model.stored.effects.apart(covariates).collect(),
            curves,
        )
    }

    /// The effect of this change in the covariates.
    ///
    /// # Errors
    /// As [`Self::mean`], and if there is no change.
    pub fn effect(change: &[f64], curves: &[Curve]) -> Result<Self, Error> {
        Self::new(false, change.to_vec(), curves)
    }

    /// The mean at other covariates, with these degrees of freedom.
    ///
    /// # Errors
    /// As [`Self::mean`].
    pub fn moved(&self, model: &Model, covariates: &[f64]) -> Result<Self, Error> {
        model.check_covariates(covariates)?;
        Ok(Self {
            of_mean: true,
            change: model.stored.effects.apart(covariates).collect(),
            df: self.df,
        })
    }

    /// The degrees of freedom of its error.
    pub fn df(&self) -> f64 {
        self.df
    }

    fn new(of_mean: bool, change: Vec<f64>, curves: &[Curve]) -> Result<Self, Error> {
        let curves: Vec<&Curve> = curves.iter().filter(|curve| !curve.is_empty()).collect();
        if curves.len() < 2 {
            return Err(Error::TooFewCurves(curves.len()));
        }
        let freedom = Freedom::new(
            &curves,
            of_mean,
            DMatrix::from_column_slice(change.len(), 1, &change),
        )?;
        Ok(Self {
            of_mean,
            change,
            df: freedom.of(1).max(1.0),
        })
    }
}

/// The error in a model's mean and effects. It can be stored with serde.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MeanError {
    pub(crate) sources: Vec<Change>,
    /// Those of the design, each with the share of its change that is open.
    pub(crate) holes: Vec<Hole>,
}

/// One independent error, as spline coefficients in standardised values.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Change {
    pub mean: Vec<f64>,
    #[serde(default, skip_serializing_if = "Effects::is_empty")]
    pub effects: Effects,
}

/// A [`Contrast`] under a model, from which numbers can be estimated. Each method fails if a time is
/// outside the domain, or a level is not between 0 and 1.
pub struct Trajectory<'a> {
    pub(super) model: &'a Model,
    contrast: &'a Contrast,
    sources: &'a [Change],
    /// Each with the sign of the change across it.
    pub(super) holes: Vec<(Hole, f64)>,
    /// Its largest error at the end of the domain.
    size: f64,
}

impl<'a> Trajectory<'a> {
    /// # Errors
    /// If the three do not belong together.
    pub fn new(
        model: &'a Model,
        error: &'a MeanError,
        contrast: &'a Contrast,
    ) -> Result<Self, Error> {
        let (knots, width) = (&model.stored.knots, model.stored.effects.centre.len());
        let is_whole = |Change { mean, effects }: &Change| {
            mean.len() == knots.mean.size()
                && effects.centre.len() == width
                && effects.is_valid(&knots.factor)
        };
        let suits = [0, width].contains(&contrast.change.len()) && contrast.df >= 1.0;
        if !(suits
            && !error.sources.is_empty()
            && error.sources.iter().all(is_whole)
            && error.holes.iter().all(Hole::is_valid))
        {
            return Err(Error::invalid(
                "the error of the mean",
                "that of the model",
                "not",
            ));
        }
        let mut this = Self {
            model,
            contrast,
            sources: &error.sources,
            holes: Vec::new(),
            size: 0.0,
        };
        this.size = error.sources.iter().fold(0.0, |most, it| {
            this.of(&it.mean, &it.effects, 1.0).abs().max(most)
        });
        this.holes = model.stored.known.open_holes(
            &error.holes,
            |time| this.untied(time),
            f64::from(contrast.of_mean),
        );
        Ok(this)
    }

    pub(super) fn df(&self) -> f64 {
        self.contrast.df
    }

    fn of(&self, mean: &[f64], effects: &Effects, time: f64) -> f64 {
        let (
            stored,
            Contrast {
                of_mean, change, ..
            },
        ) = (&self.model.stored, self.contrast);
        let mean = f64::from(*of_mean) * evaluate(mean, stored.knots.mean.at(time));
        stored.scale * (mean + effects.of(change.iter().copied(), &stored.knots.factor, time))
    }

    fn untied(&self, time: f64) -> f64 {
        let stored = &self.model.stored;
        f64::from(self.contrast.of_mean) * stored.offset
            + self.of(&stored.mean, &stored.effects, time)
    }

    /// The estimate at a time in [0, 1], then its error from each source, then that from each hole.
    pub(super) fn with_errors(&self, time: f64) -> DVector<f64> {
        let known = &self.model.stored.known;
        let estimate = known.tie(
            |time| self.untied(time),
            f64::from(self.contrast.of_mean),
            time,
        );
        let error = |source: &Change| {
            known.tie(
                |time| self.of(&source.mean, &source.effects, time),
                0.0,
                time,
            )
        };
        let open = self
            .holes
            .iter()
            .map(|(hole, sign)| sign * hole.variance_at(time).sqrt());
        let mut all = DVector::from(Vec::from_iter(
            [estimate]
                .into_iter()
                .chain(self.sources.iter().map(error))
                .chain(open),
        ));
        // Where groups must start alike, all that is left of their difference is rounding.
        let rounding = 1e-6 * self.size;
        if all.amax() < rounding {
            all.fill(0.0);
        }
        all
    }
}
