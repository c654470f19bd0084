mod observe;

use std::cmp::Ordering;
use std::sync::Arc;

pub use self::observe::Observed;
use crate::error::{Error, within};
use crate::start::Started;
use crate::{Noise, Process, Profile, Start, Times, Visits};

/// How each curve is observed.
///
/// | setting | default | purpose | range |
/// | --- | --- | --- | --- |
/// | [`r`](Self::new) | | observations per curve, on average | 1 to 1e6 |
/// | [`r_spread`](Self::r_spread) | 0 | how much that varies between curves | 0 to 1 |
/// | [`times`](Self::times) | uniform | where curves are observed | [`Times`] |
/// | [`visits`](Self::visits) | | subjects to copy the times from, in place of `times` | [`Visits`] |
/// | [`jitter`](Self::jitter) | 0 | how far visits stray from their planned times | 0 to 1 |
/// | [`gap_jitter`](Self::gap_jitter) | 0 | the same, in proportion to the gaps between them | 0 to 0.5 |
/// | [`dropout`](Self::dropout) | 0 | the share of subjects who have left by time 1 | 0 to 0.99 |
/// | [`dropout_slope`](Self::dropout_slope) | 0 | how leaving depends on the last value | -1e6 to 1e6 |
/// | [`noise_sd`](Self::noise_sd) | 0 | standard deviation of the noise | 0 to 1e6 |
/// | [`noise_scale`](Self::noise_scale) | 1 | how that changes over time | [`Profile`] |
/// | [`noise`](Self::noise) | Gaussian | shape of the noise | [`Noise`] |
/// | [`rounding`](Self::rounding) | 0 | the step that values are rounded to | 0 to 1e6 |
/// | [`start`](Self::start) | free | a value at time 0 that everybody shares | [`Start`] |
/// | [`paths`](Self::paths) | Gaussian | gives each subject a scale | [`Noise`] |
/// | [`wrong_values`](Self::wrong_values) | 0 | the share of the values that are multiplied by a factor | 0 to 0.5 |
/// | [`limits`](Self::limits) | | the least and the largest value that can be recorded | -1e6 to 1e6 |
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Design {
    r: u32,
    r_spread: f64,
    times: Times,
    visits: Option<Arc<Visits>>,
    jitter: f64,
    gap_jitter: f64,
    dropout: f64,
    dropout_slope: f64,
    noise_sd: f64,
    noise_scale: Option<Profile>,
    noise: Noise,
    rounding: f64,
    start: Start,
    paths: Noise,
    wrong_share: f64,
    wrong_factor: f64,
    below: f64,
    above: f64,
}

impl Design {
    /// `r` uniform times per curve, without noise.
    ///
    /// # Errors
    /// If `r` is out of range.
    pub fn new(r: usize) -> Result<Self, Error> {
        let r = within("r", r as f64, 1.0..=1e6)? as u32;
        Ok(Self {
            r,
            r_spread: 0.0,
            times: Times::uniform(),
            visits: None,
            jitter: 0.0,
            gap_jitter: 0.0,
            dropout: 0.0,
            dropout_slope: 0.0,
            noise_sd: 0.0,
            noise_scale: None,
            noise: Noise::gaussian(),
            rounding: 0.0,
            start: Start::Free,
            paths: Noise::gaussian(),
            wrong_share: 0.0,
            wrong_factor: 1.0,
            below: f64::NEG_INFINITY,
            above: f64::INFINITY,
        })
    }

    /// Draws each curve's number of observations uniformly from r ± d, where d is `share` × r,
    /// rounded, and at most r - 1.
    ///
    /// # Errors
    /// If `share` is out of range.
    pub fn r_spread(self, share: f64) -> Result<Self, Error> {
        Ok(Self {
            r_spread: within("r_spread", share, 0.0..=1.0)?,
            ..self
        })
    }

    /// Sets where curves are observed.
    pub fn times(self, times: Times) -> Self {
        Self {
            times,
            visits: None,
            ..self
        }
    }

    /// Gives each curve the times of a subject drawn from `visits`.
    ///
    /// If r is not their [typical count](Visits::typical_count), the subject's own count changes in
    /// proportion: visits are removed at random, or added uniformly between its first and last.
    pub fn visits(self, visits: impl Into<Arc<Visits>>) -> Self {
        Self {
            visits: Some(visits.into()),
            ..self
        }
    }

    /// Moves each time by a normal error of standard deviation `sd`, reflected at 0 and 1.
    ///
    /// # Errors
    /// If `sd` is out of range.
    pub fn jitter(self, sd: f64) -> Result<Self, Error> {
        Ok(Self {
            jitter: within("jitter", sd, 0.0..=1.0)?,
            ..self
        })
    }

    /// Moves each visit but the first uniformly, by up to `share` of the gap to its nearer
    /// neighbour, reflected at 1. So visits keep their order, however uneven the schedule.
    ///
    /// # Errors
    /// If `share` is out of range.
    pub fn gap_jitter(self, share: f64) -> Result<Self, Error> {
        Ok(Self {
            gap_jitter: within("gap_jitter", share, 0.0..=0.5)?,
            ..self
        })
    }

    /// Lets subjects leave at a constant rate, whatever their values, so that `share` of them have
    /// left by time 1. Later visits are lost, but a subject's first is always kept.
    ///
    /// # Errors
    /// If `share` is out of range.
    pub fn dropout(self, share: f64) -> Result<Self, Error> {
        Ok(Self {
            dropout: within("dropout", share, 0.0..=0.99)?,
            ..self
        })
    }

    /// Makes leaving depend on the last recorded value: the log odds of leaving before the next
    /// visit, as [`dropout`](Self::dropout) sets them, rise by `slope` × (value - mean).
    ///
    /// # Errors
    /// If `slope` is out of range, or no `dropout` has been set for it to act on.
    pub fn dropout_slope(self, slope: f64) -> Result<Self, Error> {
        if slope != 0.0 && self.dropout == 0.0 {
            return Err(Error::Invalid {
                name: "dropout_slope",
                valid: "0 where `dropout` is 0, since nobody leaves".to_owned(),
                received: slope.to_string(),
            });
        }
        Ok(Self {
            dropout_slope: within("dropout_slope", slope, -1e6..=1e6)?,
            ..self
        })
    }

    /// Sets the standard deviation of the noise.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn noise_sd(self, noise_sd: f64) -> Result<Self, Error> {
        Ok(Self {
            noise_sd: within("noise_sd", noise_sd, 0.0..=1e6)?,
            ..self
        })
    }

    /// Multiplies the standard deviation of the noise by a function of time.
    ///
    /// # Errors
    /// If the function is negative somewhere.
    pub fn noise_scale(self, scale: Profile) -> Result<Self, Error> {
        if let Some(time) = scale.first_fault(|value| value >= 0.0) {
            return Err(Error::Invalid {
                name: "noise_scale",
                valid: "0 or more at all times".to_owned(),
                received: format!("{} at t = {time}", scale.at(time)),
            });
        }
        Ok(Self {
            noise_scale: Some(scale),
            ..self
        })
    }

    /// Sets the shape of the noise.
    pub fn noise(self, noise: Noise) -> Self {
        Self { noise, ..self }
    }

    /// Rounds each value to a multiple of `step`, unless that is 0.
    ///
    /// # Errors
    /// If `step` is out of range.
    pub fn rounding(self, step: f64) -> Result<Self, Error> {
        Ok(Self {
            rounding: within("rounding", step, 0.0..=1e6)?,
            ..self
        })
    }

    /// Sets what is recorded at time 0. A common start moves everybody's first visit there.
    pub fn start(self, start: Start) -> Self {
        Self { start, ..self }
    }

    /// Multiplies each subject's distance from the mean by a random scale, so that Gaussian paths
    /// take this shape. The mean and covariance stay as they are.
    pub fn paths(self, paths: Noise) -> Self {
        Self { paths, ..self }
    }

    /// Multiplies each value by `factor` with probability `share`, as a slipped decimal point does.
    ///
    /// # Errors
    /// If `share` is out of range, or `factor` is beyond ±1e6.
    pub fn wrong_values(self, share: f64, factor: f64) -> Result<Self, Error> {
        Ok(Self {
            wrong_share: within("wrong_share", share, 0.0..=0.5)?,
            wrong_factor: within("wrong_factor", factor, -1e6..=1e6)?,
            ..self
        })
    }

    /// Records a value beyond either limit as that limit.
    ///
    /// # Errors
    /// If one is out of range, or they leave no value between them.
    pub fn limits(self, below: Option<f64>, above: Option<f64>) -> Result<Self, Error> {
        let below = below.map_or(Ok(f64::NEG_INFINITY), |it| within("below", it, -1e6..=1e6))?;
        let above = above.map_or(Ok(f64::INFINITY), |it| within("above", it, -1e6..=1e6))?;
        if below >= above {
            return Err(Error::Invalid {
                name: "above",
                valid: format!("more than `below`, which is {below}"),
                received: above.to_string(),
            });
        }
        Ok(Self {
            below,
            above,
            ..self
        })
    }

    /// The design of a subject whose noise is `louder` by a factor, and who may copy one of the
    /// subjects of [`visits`](Self::visits).
    #[doc(hidden)]
    pub fn of_subject(&self, louder: f64, copied: Option<usize>) -> Self {
        let visits = self.visits.as_ref().map(|visits| match copied {
            Some(subject) => Arc::new(visits.of_subject(subject)),
            None => visits.clone(),
        });
        Self {
            noise_sd: self.noise_sd * louder,
            visits,
            ..self.clone()
        }
    }

    /// How the true value compares with a recorded one: equal, unless that is at a limit.
    pub fn truth_beside(&self, recorded: f64) -> Ordering {
        (recorded >= self.above).cmp(&(recorded <= self.below))
    }

    /// The schedule that all subjects share before jitter and dropout, if there is one.
    pub fn planned_times(&self) -> Option<Vec<f64>> {
        match &self.visits {
            _ if self.r_spread > 0.0 => None,
            Some(visits) => visits.planned(self.r as usize),
            None => self.times.planned(self.r as usize),
        }
    }

    /// A process with the mean and covariance of what is recorded of `process`, less the noise of
    /// [`noise_sd_at`](Self::noise_sd_at). Only a common [`start`](Self::start) changes them.
    pub fn recorded(&self, process: Arc<dyn Process>) -> Arc<dyn Process> {
        match self.start {
            Start::Free => process,
            start => Arc::new(Started {
                process,
                start,
                first_noise: self.measurement_sd(0.0).powi(2),
            }),
        }
    }

    /// Whether the noise has no [scale](Self::noise_scale).
    #[doc(hidden)]
    pub fn has_even_noise(&self) -> bool {
        self.noise_scale.is_none()
    }

    /// Whether everybody has the same value at a time.
    pub fn is_common(&self, time: f64) -> bool {
        self.start != Start::Free && time == 0.0
    }

    /// The standard deviation of the noise at a time. Rounding adds step² / 12 to its square, and a
    /// common start has none.
    pub fn noise_sd_at(&self, time: f64) -> f64 {
        if self.is_common(time) {
            0.0
        } else {
            self.measurement_sd(time)
        }
    }

    fn measurement_sd(&self, time: f64) -> f64 {
        self.added_sd(time).hypot(self.rounding / 12f64.sqrt())
    }

    fn added_sd(&self, time: f64) -> f64 {
        let scale = self.noise_scale.as_ref();
        self.noise_sd * scale.map_or(1.0, |scale| scale.at(time))
    }
}
