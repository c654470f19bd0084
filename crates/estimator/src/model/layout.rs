//! Which parts a candidate model has, and where their parameters lie in one vector.

use super::basis::Bases;
use super::member::Member;
use super::parts::{Adjoint, Part};
use super::parts::{factors::Factors, fractional::Fractional, local::Local, noise::Noise, rough};
use super::prior::Prior;
use super::state::MOVING;
use crate::numerics::lanes::Four;
use crate::tuning::{FADING_LINE, LINE};

/// The form of the rough part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rough {
    Absent,
    /// Independent increments.
    Brownian,
    /// Drawn back towards the mean, or away from it, at a rate that may change.
    Drifting,
    /// With a free Hurst index.
    Fractional,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Structure {
    /// Whether there is smooth local variation, and whether its lags are on the design's clock.
    pub local: bool,
    pub on_the_clock: bool,
    /// Whether its variance grows from nothing, as that of a rough part may.
    pub fans_out: bool,
    pub rough: Rough,
    /// Factors that are straight: two make a random intercept and slope.
    pub lines: usize,
    /// Factors of any smooth shape.
    pub factors: usize,
}

/// What the data settle for every model.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub factor_splines: usize,
    /// The least variance of the noise.
    pub noise_floor: f64,
    /// The size of the subjects' levels, if that is above 1.
    pub levels: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub structure: Structure,
    pub noise: Noise,
    pub local: Option<Local>,
    pub rough: Option<rough::Rough>,
    /// It has states of its own, so it is no [`Part`].
    pub fractional: Option<Fractional>,
    pub factors: Factors,
    pub size: usize,
}

/// Does `$work` for each part that a layout has, with no dispatch at run time.
macro_rules! each_part {
    ($part:ident in [$($layout:tt)+] $work:block) => {{
        { let $part = $($layout)+.noise; $work }
        if let Some($part) = $($layout)+.local $work
        if let Some($part) = $($layout)+.rough $work
        { let $part = $($layout)+.factors; $work }
    }};
}
pub(crate) use each_part;

impl Layout {
    pub fn new(structure: Structure, extent: Extent) -> (Self, Prior) {
        let (mut prior, drifting) = (Prior::default(), structure.rough == Rough::Drifting);
        let first_line = match structure.rough {
            Rough::Brownian => LINE,
            _ => FADING_LINE,
        };
        let layout = Self {
            structure,
            noise: Noise::new(&mut prior, extent.noise_floor),
            local: structure
                .local
                .then(|| Local::new(&mut prior, structure.on_the_clock, structure.fans_out)),
            rough: (drifting || structure.rough == Rough::Brownian)
                .then(|| rough::Rough::new(&mut prior, drifting)),
            fractional: (structure.rough == Rough::Fractional).then(|| Fractional::new(&mut prior)),
            factors: Factors::new(
                &mut prior,
                (structure.lines, first_line),
                structure.factors,
                extent.factor_splines,
                extent.levels,
            ),
            size: prior.size(),
        };
        (layout, prior)
    }

    /// Where the level of log sigma^2 lies.
    pub fn diffusion(&self) -> Option<usize> {
        let fractional = self.fractional.as_ref().map(|it| it.log_variance.start);
        fractional.or(self.rough.as_ref().map(|it| it.of_variance.start))
    }

    pub fn states(&self) -> usize {
        MOVING + self.factors.ranges.len()
    }

    #[inline(always)]
    pub fn subtract_traces(&self, at: &Adjoint, scores: &mut [Four]) {
        each_part!(part in [&self] { part.subtract_traces(at, scores) });
    }

    /// The covariance that these parameters describe, with all the weight.
    pub fn member(&self, bases: &Bases, parameters: &[f64]) -> Member {
        let factors = self.factors.ranges.iter().cloned();
        Member {
            weight: 1.0,
            noise_floor: self.noise.floor,
            log_noise_variance: bases
                .scale
                .coefficients(&parameters[self.noise.log_variance.clone()]),
            local: self
                .local
                .as_ref()
                .map(|part| part.fitted(bases, parameters)),
            rough: self
                .rough
                .as_ref()
                .map(|part| part.fitted(bases, parameters)),
            fractional: (self.fractional.as_ref()).map(|part| part.fitted(bases, parameters)),
            factors: factors
                .map(|range| bases.factor.coefficients(&parameters[range]))
                .collect(),
        }
    }
}
