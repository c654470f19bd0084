//! Tails of the normal distribution and of Student's t.

use std::f64::consts::{PI, SQRT_2};

use statrs::function::beta::beta_reg;
use statrs::function::erf::{erfc, erfc_inv};

/// The probability above `t`. Infinite degrees of freedom give the normal distribution.
pub(crate) fn above(t: f64, freedom: f64) -> f64 {
    if freedom.is_infinite() || t.is_nan() {
        return erfc(t / SQRT_2) / 2.0;
    }
    let beyond = beta_reg(freedom / 2.0, 0.5, freedom / (freedom + t * t)) / 2.0;
    if t > 0.0 { beyond } else { 1.0 - beyond }
}

/// The value that has a probability, below a half, above it.
pub(crate) fn exceeded_by(probability: f64, freedom: f64) -> f64 {
    let (mut low, mut high) = (normal_above(probability), normal_above(probability));
    while above(high, freedom) > probability && high < 1e300 {
        (low, high) = (high, 2.0 * high + 1e-300);
    }
    while high - low > 1e-12 * high {
        let middle = low.midpoint(high);
        (low, high) = if above(middle, freedom) > probability {
            (middle, high)
        } else {
            (low, middle)
        };
    }
    high
}

/// The standard normal value that has this probability above it.
pub(crate) fn normal_above(probability: f64) -> f64 {
    SQRT_2 * erfc_inv(2.0 * probability)
}

/// The mean of a standard normal variable, given that it is above `limit`: the inverse Mills ratio.
pub(crate) fn mean_above(limit: f64) -> f64 {
    if limit > 25.0 {
        return limit + limit.recip() - 2.0 * limit.powi(-3);
    }
    (-limit * limit / 2.0).exp() / (2.0 * PI).sqrt() / above(limit, f64::INFINITY)
}
