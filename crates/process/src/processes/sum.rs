use std::sync::Arc;

use rand::Rng;

use crate::Process;

/// The sum of independent processes. Their means add, and so do their covariances.
///
/// ```
/// use std::sync::Arc;
/// use roughcov_process::{BrownianMotion, Matern, Process, Scaled, Sum};
///
/// let rough = Scaled::new(Arc::new(BrownianMotion::new()), "0.5".parse()?);
/// let mixed = Sum::new(vec![Arc::new(Matern::new(2.5, 0.5)?), Arc::new(rough)]);
/// assert_eq!(mixed.covariance(1.0, 1.0), 1.25);
/// assert_eq!(mixed.diffusion(0.3), Some(0.5));
/// # Ok::<(), roughcov_process::Error>(())
/// ```
#[derive(Clone)]
pub struct Sum {
    parts: Vec<Arc<dyn Process>>,
}

impl Sum {
    /// The sum of `parts`, which are drawn in this order.
    pub fn new(parts: Vec<Arc<dyn Process>>) -> Self {
        Self { parts }
    }
}

impl Process for Sum {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        self.parts.iter().map(|part| part.covariance(s, t)).sum()
    }

    fn mean(&self, time: f64) -> f64 {
        self.parts.iter().map(|part| part.mean(time)).sum()
    }

    fn hurst(&self) -> Option<f64> {
        self.parts
            .iter()
            .filter_map(|part| part.hurst())
            .reduce(f64::min)
    }

    fn diffusion(&self, time: f64) -> Option<f64> {
        let mut parts = self.parts.iter();
        parts.try_fold(0.0, |sum: f64, part| Some(sum.hypot(part.diffusion(time)?)))
    }

    fn sample(&self, times: &[f64], rng: &mut dyn Rng) -> Vec<f64> {
        let mut path = vec![0.0; times.len()];
        for part in &self.parts {
            for (sum, value) in path.iter_mut().zip(part.sample(times, rng)) {
                *sum += value;
            }
        }
        path
    }
}
