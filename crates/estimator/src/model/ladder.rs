//! Fractional Brownian motion as a few Markov states.
//!
//! Its increments over a lag h have the variance h^2H, which is c times the integral of
//! (1 - exp(-r h)) / r^(2H + 1) over rates r, with c = 2H / Gamma(1 - 2H). That is summed on a ladder of
//! rates, each an Ornstein-Uhlenbeck state. The rungs below it add b h + d h^2, and those above go with
//! the top one. Beyond H = 1/2 the rungs' weights are negative, but the sum is still a variance.
//!
//! With E(h) the sum of w exp(-r h) over the rungs, the covariance at s <= t is then
//! (E(t - s) - E(s) - E(t) + E(0)) / 2 + b s + d s t, of which three constant states carry the rest.

use std::array::from_fn;

use statrs::function::gamma::gamma;

use crate::numerics::lanes::{Four, Lanes};
use crate::tuning::SHORT_LAG;

/// These rungs follow h^2H to within 1%, for lags from 0.001 to 1.
pub(crate) const RUNGS: usize = 8;
const SLOWEST: f64 = 0.5;
/// Two squarings take one rung's decay to the next.
const RATIO: f64 = 4.0;
pub(crate) const STATES: usize = RUNGS + 3;
/// The state whose loading is constant.
pub(crate) const LEVEL: usize = RUNGS;

/// Its increments over [`SHORT_LAG`] have the variance of those of Brownian motion, whatever H is.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Ladder {
    weights: [f64; RUNGS],
    linear: f64,
    quadratic: f64,
}

/// At one time: the covariance of s <= t is the sum of loading(t) decay loading(s) variance(s).
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(crate) struct States {
    pub loading: [Four; STATES],
    pub variance: [Four; STATES],
}

pub(crate) fn rates() -> [f64; RUNGS] {
    from_fn(|rung| SLOWEST * RATIO.powi(rung as i32))
}

/// What is left of each rung after a time.
#[inline(always)]
pub(crate) fn decays(time: Four) -> [Four; RUNGS] {
    let mut decays = [(Four::splat(-SLOWEST) * time).exp(); RUNGS];
    for rung in 1..RUNGS {
        let square = decays[rung - 1] * decays[rung - 1];
        // Subnormal numbers are slow.
        decays[rung] = (square * square).map(|x| if x > 1e-30 { x } else { 0.0 });
    }
    decays
}

impl Ladder {
    pub fn new(hurst: f64) -> Self {
        let (excess, step) = (1.0 - 2.0 * hurst, RATIO.ln());
        let unit = 2.0 * hurst / gamma(1.0 + excess) * SHORT_LAG.powf(excess);
        let weight = |rate: f64| unit * excess * step * rate.powf(-2.0 * hurst);
        let mut weights = rates().map(weight);
        weights[RUNGS - 1] /= -(-2.0 * hurst * step).exp_m1();
        let below = match excess * step {
            0.0 => 1.0,
            power => power / power.exp_m1(),
        };
        Self {
            weights,
            linear: unit * below * SLOWEST.powf(excess),
            quadratic: -weight(SLOWEST) * SLOWEST * SLOWEST
                / 2.0
                / ((1.0 + excess) * step).exp_m1(),
        }
    }

    /// From a start with the variance `start`, and times `scale`. `left` are the [`decays`] of the time.
    #[inline(always)]
    pub fn at(&self, (time, left): (Four, &[Four; RUNGS]), start: f64, scale: Four) -> States {
        // Above every E, so that a loading of this less E is never zero. It cancels.
        const CEILING: f64 = 4.0;
        let (half, mut sum) = (Four::splat(0.5), Four::ZERO);
        let mut states = States {
            loading: [scale; STATES],
            variance: [Four::splat(self.quadratic); STATES],
        };
        for ((variance, &weight), &left) in states.variance.iter_mut().zip(&self.weights).zip(left)
        {
            *variance = Four::splat(weight / 2.0);
            sum += Four::splat(weight) * left;
        }
        let whole: f64 = self.weights.iter().sum();
        states.variance[LEVEL] = Four::splat(start + (whole - CEILING) / 2.0) - half * sum
            + Four::splat(self.linear) * time;
        let rest = Four::splat(CEILING) - sum;
        (states.loading[LEVEL + 1], states.variance[LEVEL + 1]) = (scale * rest, half / rest);
        states.loading[LEVEL + 2] = scale * time;
        states
    }

    /// Of an increment over a lag.
    pub fn variance(&self, lag: f64) -> f64 {
        let each = self.weights.iter().zip(rates());
        let rungs: f64 = each
            .map(|(weight, rate)| -weight * (-rate * lag).exp_m1())
            .sum();
        rungs + lag * (self.linear + lag * self.quadratic)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn increments_have_the_variance_of_fractional_brownian_motion() {
        for hurst in [0.05, 0.15, 0.3, 0.5, 0.500_001, 0.75, 0.95] {
            for lag in [0.001, 0.004, 0.03, 0.1, 0.5, 1.0] {
                let exact = SHORT_LAG * (lag / SHORT_LAG).powf(2.0 * hurst);
                let error = Ladder::new(hurst).variance(lag) - exact;
                // At the shortest lags of the smoothest paths, what is left is a millionth of the variance.
                assert!(
                    error.abs() < 0.01 * exact + 1e-6,
                    "H = {hurst}, lag {lag}: {error} of {exact}"
                );
            }
        }
    }
}
