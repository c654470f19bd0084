//! What is kept of one fit.

use roughcov_estimator::{Error, Spectrum};
use serde::{Deserialize, Serialize};

use super::answer::Answer;
use super::coverage::{Claim, ZIPPED};
use super::metrics::METRICS;
use super::own::Own;
use super::truth::Actual;

/// Eigenfunctions are kept for this many replications, which is plenty for their envelopes.
pub const ENVELOPE_REPLICATIONS: u32 = 250;
pub const EIGENFUNCTIONS_KEPT: usize = 4;
/// More intervals than this could not be told apart in a zip plot.
pub const ZIP_REPLICATIONS: u32 = 500;

#[derive(Serialize, Deserialize)]
pub struct Measured {
    /// In the order of [`METRICS`].
    pub metrics: Vec<Option<f64>>,
    pub eigenvalues: Vec<f64>,
    /// For the orders that have a true eigenfunction.
    pub eigenfunction_errors: Vec<f64>,
    /// The leading ones, for early replications only.
    pub eigenfunctions: Vec<Vec<f32>>,
    /// The lower end, upper end and truth for each of [`ZIPPED`], for early replications only.
    pub zipped: Vec<Option<[f64; 3]>>,
    /// For the first replication only.
    pub surface: Option<Vec<f64>>,
    pub own: Own,
    pub seconds: f64,
}

impl Measured {
    pub fn new(
        answer: &Answer,
        spectrum: &Spectrum,
        actual: &Actual<'_>,
        replication: u32,
    ) -> Result<Self, Error> {
        let (fit, truth) = (&answer.estimate, actual.truth);
        let orders = truth.eigenvalues.len();
        let zipped = ZIPPED
            .iter()
            .filter(|_| answer.intervals.is_some() && replication <= ZIP_REPLICATIONS);
        let mut measured = Self {
            metrics: METRICS
                .iter()
                .map(|metric| (metric.measure)(answer, actual))
                .collect(),
            eigenvalues: spectrum.eigenvalues()[..orders].to_vec(),
            eigenfunction_errors: Vec::with_capacity(orders),
            eigenfunctions: Vec::new(),
            zipped: zipped
                .map(|&(_, estimand)| Some(Claim::of(estimand, answer, actual)?.middle()))
                .collect(),
            surface: (replication == 1).then(|| fit.covariance.clone()),
            own: answer.own.clone(),
            seconds: answer.seconds.unwrap_or_default(),
        };
        if measured
            .metrics
            .iter()
            .flatten()
            .any(|value| !value.is_finite())
        {
            return Err(Error::Numerical(
                "the estimate is so large that its errors overflow",
            ));
        }
        for (order, function) in spectrum.eigenfunctions().take(orders).enumerate() {
            let mut function = function.to_vec();
            if let Some(target) = truth.eigenfunctions.get(order) {
                truth.align(&mut function, target);
                measured
                    .eigenfunction_errors
                    .push(truth.squared_distance(&function, target).sqrt());
            }
            if order < EIGENFUNCTIONS_KEPT && replication <= ENVELOPE_REPLICATIONS {
                measured
                    .eigenfunctions
                    .push(function.iter().map(|&value| value as f32).collect());
            }
        }
        Ok(measured)
    }

    pub fn metric(&self, name: &str) -> Option<f64> {
        self.metrics[METRICS.iter().position(|metric| metric.name == name)?]
    }
}

#[cfg(test)]
mod tests {
    use roughcov_estimator::{Estimate, Grid};
    use roughcov_process::BrownianMotion;

    use super::*;
    use crate::measure::Truth;

    #[test]
    fn a_known_offset_gives_its_closed_form_errors() {
        let grid = Grid::new(0.0, 1.0, 101).unwrap();
        let truth = Truth::of(&BrownianMotion::new(), grid, 5).unwrap();
        // Adding 0.1 φ(s) φ(t), for the first eigenfunction φ, moves only the first eigenvalue.
        let first = &truth.eigenfunctions[0];
        let bump = itertools::iproduct!(first, first).map(|(a, b)| 0.1 * a * b);
        let covariance = truth.covariance.iter().zip(bump).map(|(a, b)| a + b);
        let fit = Estimate::new(
            truth.grid,
            vec![0.5; grid.size()],
            covariance.collect(),
            0.3,
        );
        let actual = Actual {
            truth: &truth,
            noise_sd: 0.3,
            noise_sd_curve: vec![0.3; grid.size()],
            visit_lines: None,
            effect: None,
        };
        let spectrum = Spectrum::new(&grid, &fit.covariance).unwrap();
        let measured = Measured::new(&fit.into(), &spectrum, &actual, 1).unwrap();
        let expected = [
            ("hs_error", 0.1),
            ("sup_error", 0.2),
            ("diagonal_error", 0.1 * 1.5f64.sqrt()),
            ("mean_error", 0.5),
            ("mean_sup_error", 0.5),
        ];
        for (name, expected) in expected {
            let index = METRICS
                .iter()
                .position(|metric| metric.name == name)
                .unwrap();
            assert!(
                (measured.metrics[index].unwrap() - expected).abs() < 1e-12,
                "{name}"
            );
        }
        assert!((measured.eigenvalues[0] - truth.eigenvalues[0] - 0.1).abs() < 1e-4);
        assert!(
            measured
                .eigenfunction_errors
                .iter()
                .all(|&error| error < 1e-9)
        );
        assert!((truth.fully_observed_error(100) - (5.0f64 / 1200.0).sqrt()).abs() < 1e-5);
    }
}
