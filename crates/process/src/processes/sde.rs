use rand::Rng;

use crate::error::within;
use crate::gaussian::{markov_path, standard_normal};
use crate::{Error, Process, Profile};

/// The integrals are tabulated at so many equal steps, each by Gauss's rule of three points.
const STEPS: usize = 1024;
const LARGEST_DRIFT: f64 = 25.0;

/// The solution of dX = a(t) X dt + σ(t) dW from a normal start.
///
/// With A the integral of a, its mean is m exp(A(t)), and its covariance exp(A(s) - A(t)) v(t) for
/// t ≤ s, where v' = 2 a v + σ².
#[derive(Debug, Clone)]
pub struct Sde {
    drift: Profile,
    diffusion: Profile,
    start_mean: f64,
    start_sd: f64,
    /// A, and the variance that the diffusion has built up.
    table: Vec<(f64, f64)>,
}

fn integral(from: f64, to: f64, function: impl Fn(f64) -> f64) -> f64 {
    let (middle, half) = (from.midpoint(to), (to - from) / 2.0);
    let reach = half * 0.6_f64.sqrt();
    let outer = function(middle - reach) + function(middle + reach);
    half * (5.0 * outer + 8.0 * function(middle)) / 9.0
}

impl Sde {
    /// The process with drift a and diffusion σ, whose start has a mean and a standard deviation.
    ///
    /// # Errors
    /// Unless the drift stays from -25 to 25, and the start's two numbers are at most 1e6 in size.
    pub fn new(
        drift: Profile,
        diffusion: Profile,
        start_mean: f64,
        start_sd: f64,
    ) -> Result<Self, Error> {
        if let Some(time) = drift.first_fault(|value| value.abs() <= LARGEST_DRIFT) {
            within("drift", drift.at(time), -LARGEST_DRIFT..=LARGEST_DRIFT)?;
        }
        let mut this = Self {
            drift,
            diffusion,
            start_mean: within("start_mean", start_mean, -1e6..=1e6)?,
            start_sd: within("start_sd", start_sd, 0.0..=1e6)?,
            table: vec![(0.0, 0.0)],
        };
        for step in 1..STEPS {
            let next = this.onward(step - 1, step as f64 / STEPS as f64);
            this.table.push(next);
        }
        Ok(this)
    }

    /// Carries a row of the table on to a time within the next step.
    fn onward(&self, row: usize, time: f64) -> (f64, f64) {
        let (from, (exponent, built)) = (row as f64 / STEPS as f64, self.table[row]);
        let growth = |from| integral(from, time, |u| self.drift.at(u));
        let left_of = |u| (self.diffusion.at(u) * growth(u).exp()).powi(2);
        let whole = growth(from);
        let kept = built * (2.0 * whole).exp();
        (exponent + whole, kept + integral(from, time, left_of))
    }

    fn at(&self, time: f64) -> (f64, f64) {
        self.onward(((time * STEPS as f64) as usize).min(STEPS - 1), time)
    }
}

impl Process for Sde {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        let ((early, built), (late, _)) = (self.at(s.min(t)), self.at(s.max(t)));
        (late - early).exp() * built + (late + early).exp() * self.start_sd.powi(2)
    }

    fn mean(&self, time: f64) -> f64 {
        self.start_mean * self.at(time).0.exp()
    }

    fn diffusion(&self, time: f64) -> Option<f64> {
        Some(self.diffusion.at(time).abs())
    }

    fn sample(&self, times: &[f64], rng: &mut dyn Rng) -> Vec<f64> {
        let start = self.start_mean + self.start_sd * standard_normal(rng);
        let path = markov_path(times, rng, |from, to| {
            let (from, to) = (self.at(from), self.at(to));
            let kept = (to.0 - from.0).exp();
            (kept, (to.1 - kept * kept * from.1).max(0.0))
        });
        let with_start = |(value, &time): (f64, &f64)| value + start * self.at(time).0.exp();
        path.into_iter().zip(times).map(with_start).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::OrnsteinUhlenbeck;

    fn sde(drift: &str, diffusion: &str, start: [f64; 2]) -> Result<Sde, Error> {
        Sde::new(drift.parse()?, diffusion.parse()?, start[0], start[1])
    }

    #[test]
    fn it_has_the_closed_forms() -> Result<(), Error> {
        let (reverting, known) = (sde("-3", "1", [0.0; 2])?, OrnsteinUhlenbeck::new(3.0)?);
        // X = (1 + t) (X(0) + W).
        let fanning = sde("1 / (1 + t)", "1 + t", [2.0, 0.5])?;
        for (s, t) in [(0.0, 0.3), (0.123, 0.777), (0.9, 0.2), (1.0, 1.0)] {
            assert!((reverting.covariance(s, t) - known.covariance(s, t)).abs() < 1e-12);
            let exact = (1.0 + s) * (1.0 + t) * (0.25 + f64::min(s, t));
            assert!((fanning.covariance(s, t) - exact).abs() < 1e-12);
            assert!((fanning.mean(t) - 2.0 * (1.0 + t)).abs() < 1e-12);
        }
        assert!(sde("100 * t", "1", [0.0; 2]).is_err());
        Ok(())
    }

    #[test]
    fn its_draws_have_its_moments() -> Result<(), Error> {
        let process = sde("-2 * cos(2 * pi * t)", "1 + t", [2.0, 0.5])?;
        let (mut rng, times) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), [0.3, 0.8]);
        let product = |_| {
            let path = process.sample(&times, &mut rng);
            (path[0] - process.mean(0.3)) * (path[1] - process.mean(0.8))
        };
        let found = (0..20_000).map(product).sum::<f64>() / 20_000.0;
        assert!((found / process.covariance(0.3, 0.8) - 1.0).abs() < 0.05);
        Ok(())
    }
}
