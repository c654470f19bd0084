//! One candidate's covariance as plain spline coefficients and rates.

use serde::{Deserialize, Serialize};

use super::basis::AllKnots;
use super::parts::noise::NOISE_FLOOR;
use super::parts::{fractional, local, rough};
use crate::numerics::spline::{Knots, Splines, evaluate};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Member {
    pub weight: f64,
    pub log_noise_variance: Vec<f64>,
    #[serde(default = "least_floor")]
    pub noise_floor: f64,
    pub local: Option<local::Fitted>,
    pub rough: Option<rough::Fitted>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fractional: Option<fractional::Fitted>,
    pub factors: Vec<Vec<f64>>,
}

fn least_floor() -> f64 {
    NOISE_FLOOR
}

impl Member {
    /// Whether every list has its basis's length, and every number is in its range.
    pub fn is_valid(&self, knots: &AllKnots) -> bool {
        let fits = |list: &[f64], knots: &Knots, limit: f64| {
            list.len() == knots.size() && list.iter().all(|value| value.abs() < limit)
        };
        let scale = |list: &[f64]| fits(list, &knots.scale, 700.0);
        let size = |value: f64| (0.0..f64::MAX).contains(&value);
        size(self.weight)
            && (NOISE_FLOOR..f64::MAX).contains(&self.noise_floor)
            && scale(&self.log_noise_variance)
            && self.local.iter().all(|m| {
                scale(&m.log_variance)
                    && size(m.rate)
                    && m.clock
                        .iter()
                        .all(|clock| scale(clock) && clock.is_sorted())
            })
            && self.rough.iter().all(|r| {
                scale(&r.log_diffusion)
                    && scale(&r.log_growth)
                    && size(r.start_variance)
                    && size(r.reversion)
            })
            && self.fractional.iter().all(|it| {
                let (least, most) = fractional::HURST;
                scale(&it.log_diffusion)
                    && size(it.start_variance)
                    && (least..=most).contains(&it.hurst)
            })
            && self
                .factors
                .iter()
                .all(|factor| fits(factor, &knots.factor, f64::MAX))
    }

    pub fn is_rough(&self) -> bool {
        self.rough.is_some() || self.fractional.is_some()
    }

    /// With its weight multiplied.
    pub fn times(&self, factor: f64) -> Self {
        Self {
            weight: self.weight * factor,
            ..self.clone()
        }
    }

    pub fn noise_variance(&self, splines: Splines) -> f64 {
        evaluate(&self.log_noise_variance, splines).exp() + self.noise_floor
    }

    /// The square of the diffusion: the jump in the covariance's slope across the diagonal. For a
    /// fractional part, that of the Brownian motion that moves as far over a short lag.
    pub fn squared_diffusion(&self, splines: Splines) -> f64 {
        let fractional = self.fractional.as_ref();
        let fractional = fractional.map_or(0.0, |it| evaluate(&it.log_diffusion, splines).exp());
        self.rough.as_ref().map_or(fractional, |rough| {
            (evaluate(&rough.log_diffusion, splines) + evaluate(&rough.log_growth, splines)).exp()
        })
    }
}
