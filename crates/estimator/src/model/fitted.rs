use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::basis::AllKnots;
use super::effects::Effects;
use super::known::Known;
use super::member::Member;
use super::process::Process;
use super::tails::Tails;
use crate::numerics::spline::evaluate;
use crate::observations::Hole;
use crate::{Curve, Error, Grid};

/// The mean, covariance and noise of a fit by likelihood, at any times and in the data's units.
///
/// It can be stored with serde, and [`Predictor::from_model`](crate::Predictor::from_model)
/// predicts from it alone. Each method fails if a time is outside the domain.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Model {
    pub(crate) stored: Stored,
    pub(crate) process: Process,
    /// Maps times to [0, 1].
    pub(crate) clock: Grid,
    groups: Vec<Arc<Model>>,
}

/// Functions are coefficients of cubic B-splines, for times mapped to [0, 1] and for values less
/// `offset`, over `scale`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stored {
    pub domain: (f64, f64),
    pub offset: f64,
    pub scale: f64,
    pub knots: AllKnots,
    pub mean: Vec<f64>,
    #[serde(default, skip_serializing_if = "Effects::is_empty")]
    pub effects: Effects,
    pub members: Vec<Member>,
    #[serde(default, skip_serializing_if = "Known::is_empty")]
    pub known: Known,
    /// Whether rows with one time and value count once.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub merges_copies: bool,
    /// `None` for the Gaussian model, in which no value is wrong.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tails: Option<Tails>,
    /// Where the mean is less sure than any spline could say, in the data's units.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Hole>,
    /// If there are any, `members` are all of theirs, weighted by their shares of the subjects.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<Group>,
}

/// What a group of subjects has of its own.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Group {
    pub members: Vec<Member>,
    pub tails: Option<Tails>,
}

impl TryFrom<Stored> for Model {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self, Error> {
        let Stored {
            knots,
            mean,
            members,
            ..
        } = &stored;
        let require = |holds: bool, name, valid| match holds {
            true => Ok(()),
            false => Err(Error::invalid(name, valid, "not")),
        };
        let all_knots = [&knots.mean, &knots.factor, &knots.scale];
        require(
            all_knots.iter().all(|knots| knots.are_valid()),
            "each list of knots",
            "increasing from 0 to 1",
        )?;
        let finite = mean
            .iter()
            .chain([&stored.offset, &stored.scale])
            .all(|x| x.is_finite());
        require(
            finite && mean.len() == knots.mean.size(),
            "the model's mean",
            "a finite number for each spline",
        )?;
        require(
            stored.effects.is_valid(&knots.factor),
            "each effect",
            "complete and finite",
        )?;
        require(stored.scale > 0.0, "the model's scale", "positive")?;
        require(
            stored.known.is_valid(),
            "each known value",
            "finite and in the domain",
        )?;
        require(
            stored.tails.iter().all(Tails::is_valid),
            "each number of the tails",
            "in range",
        )?;
        require(
            stored.holes.iter().all(Hole::is_valid),
            "each hole",
            "in order and finite",
        )?;
        let weight: f64 = members.iter().map(|member| member.weight).sum();
        require(
            (weight - 1.0).abs() < 1e-6,
            "the sum of the members' weights",
            "1",
        )?;
        require(
            members.iter().all(|member| member.is_valid(knots)),
            "each member of the model",
            "complete and in range",
        )?;
        let of_group = |Group { members, tails }: &Group| {
            let own = Stored {
                members: members.clone(),
                tails: *tails,
                groups: Vec::new(),
                ..stored.clone()
            };
            Self::try_from(own).map(Arc::new)
        };
        Ok(Self {
            groups: stored
                .groups
                .iter()
                .map(of_group)
                .collect::<Result<_, _>>()?,
            process: Process::new(knots, members, &stored.known),
            clock: Grid::new(stored.domain.0, stored.domain.1, Grid::MIN_SIZE)?,
            stored,
        })
    }
}

impl From<Model> for Stored {
    fn from(model: Model) -> Self {
        model.stored
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.stored == other.stored
    }
}

impl Model {
    /// The first and last times that the model describes.
    pub fn domain(&self) -> (f64, f64) {
        self.stored.domain
    }

    /// The model of one [group](Curve::in_group), if it was fitted to groups. Its own covariance and
    /// noise are then the averages of theirs, over the subjects.
    pub fn group(&self, group: usize) -> Option<&Self> {
        self.groups.get(group).map(AsRef::as_ref)
    }

    /// The model of a curve's group, or the average one.
    pub(crate) fn of<'a>(self: &'a Arc<Self>, curve: &Curve) -> Result<&'a Arc<Self>, Error> {
        let Some(group) = curve.group().filter(|_| !self.groups.is_empty()) else {
            return Ok(self);
        };
        let valid = || format!("below {}", self.groups.len());
        (self.groups.get(group)).ok_or_else(|| Error::invalid("a curve's group", valid(), group))
    }

    /// The same with only the members whose paths have slopes, if there are any.
    pub fn smooth(&self) -> Option<Self> {
        let smooth = |all: &[Member]| -> Vec<Member> {
            let kept = || all.iter().filter(|member| !member.is_rough());
            let total: f64 = kept().map(|member| member.weight).sum();
            kept().map(|member| member.times(total.recip())).collect()
        };
        let mut stored = self.stored.clone();
        let groups = stored.groups.iter_mut().map(|group| &mut group.members);
        for members in groups.chain([&mut stored.members]) {
            *members = smooth(members);
        }
        stored.try_into().ok()
    }

    /// The mean at a time, and at the average of any covariates.
    pub fn mean(&self, time: f64) -> Result<f64, Error> {
        Ok(self.mean_at(self.clock.to_unit(time)?))
    }

    /// The average of each covariate, with each subject counted once.
    pub fn average_covariates(&self) -> &[f64] {
        &self.stored.effects.centre
    }

    /// What these covariates add to [`Self::mean`] at a time.
    pub fn effect(&self, time: f64, covariates: &[f64]) -> Result<f64, Error> {
        self.check_covariates(covariates)?;
        Ok(self.effect_at(self.clock.to_unit(time)?, covariates))
    }

    pub(crate) fn check_covariates(&self, covariates: &[f64]) -> Result<(), Error> {
        match self.stored.effects.centre.len() {
            width if width == covariates.len() => Ok(()),
            width => Err(Error::invalid(
                "the number of covariates",
                format!("the model's, {width}"),
                covariates.len(),
            )),
        }
    }

    /// No covariates stand for the average ones.
    pub(crate) fn effect_at(&self, unit_time: f64, covariates: &[f64]) -> f64 {
        let Stored {
            effects,
            knots,
            known,
            scale,
            ..
        } = &self.stored;
        match covariates {
            [] => 0.0,
            _ => {
                scale
                    * known.tie(
                        |time| effects.of(effects.apart(covariates), &knots.factor, time),
                        0.0,
                        unit_time,
                    )
            }
        }
    }

    /// The covariance of the noise-free curve between two times.
    pub fn covariance(&self, s: f64, t: f64) -> Result<f64, Error> {
        let (s, t) = (self.clock.to_unit(s)?, self.clock.to_unit(t)?);
        let covariance = self.process.path(vec![s.min(t), s.max(t)]).covariance();
        Ok(self.in_squared_units(covariance[(0, 1)]))
    }

    /// The standard deviation of the noise at a time.
    pub fn noise_sd(&self, time: f64) -> Result<f64, Error> {
        let variance = self.process.noise_variance(self.clock.to_unit(time)?);
        Ok(self.stored.scale * variance.sqrt())
    }

    /// Sigma at a time: over a short step dt, the curve moves by sigma times the root of dt.
    pub fn diffusion(&self, time: f64) -> Result<f64, Error> {
        Ok(self.squared_diffusion_at(self.clock.to_unit(time)?).sqrt())
    }

    /// How fast a subject's distance from the mean is expected to grow at a time, for each unit of it.
    pub fn drift(&self, time: f64) -> Result<f64, Error> {
        Ok(self.drift_at(self.clock.to_unit(time)?))
    }

    pub(crate) fn drift_at(&self, unit_time: f64) -> f64 {
        self.process.drift(unit_time) / (self.domain().1 - self.domain().0)
    }

    /// Each time at which all subjects had one value, with that value. It is the mean there, and the
    /// variance and the noise are zero.
    pub fn known_values(&self) -> Vec<(f64, f64)> {
        let (start, end) = self.domain();
        let in_units =
            |(share, value): (f64, f64)| ((start + share * (end - start)).min(end), value);
        self.stored.known.values().map(in_units).collect()
    }

    /// The tails, unless the fit was told to take them as normal, or is older than they are.
    pub fn tails(&self) -> Option<Tails> {
        self.stored.tails
    }

    /// Whether an observation of a curve says anything of its subject.
    pub(crate) fn measures(&self, curve: &Curve, index: usize) -> bool {
        let time = self.clock.to_unit(curve.times()[index]);
        let is_known = time.is_ok_and(|time| self.stored.known.value_at(time).is_some());
        !(is_known || self.stored.merges_copies && curve.is_copy(index))
    }

    pub(crate) fn mean_at(&self, unit_time: f64) -> f64 {
        self.stored
            .known
            .tie(|time| self.spline_mean_at(time), 1.0, unit_time)
    }

    fn spline_mean_at(&self, unit_time: f64) -> f64 {
        let Stored {
            offset,
            scale,
            knots,
            mean,
            ..
        } = &self.stored;
        offset + scale * evaluate(mean, knots.mean.at(unit_time))
    }

    /// Records how far the mean is in doubt within the holes of a design, and beside known values.
    pub(crate) fn with_holes(mut self, holes: &[Hole]) -> Self {
        let all = (self.stored.known).open_holes(holes, |time| self.spline_mean_at(time), 1.0);
        let all = all.into_iter().map(|(hole, _)| hole);
        self.stored.holes = all.filter(|hole| hole.open > 0.0).collect();
        self
    }

    pub(crate) fn squared_diffusion_at(&self, unit_time: f64) -> f64 {
        let (start, end) = self.domain();
        self.in_squared_units(self.process.squared_diffusion(unit_time)) / (end - start)
    }

    pub(crate) fn in_squared_units(&self, variance: f64) -> f64 {
        variance * self.stored.scale * self.stored.scale
    }
}
