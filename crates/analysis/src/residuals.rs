//! Fitted values and residuals. Normalised ones are independent and standard normal if the model is right.

use std::io::Write;

use anyhow::{Context, Result};
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_estimator::Censoring;

use crate::given::Given;
use crate::observations::observations;
use crate::output::write_table;

/// Each observation beside its subject's predicted curve, by subject and then by time.
#[derive(Default)]
#[non_exhaustive]
pub struct Fitted {
    /// Positions in [`Given::subjects`].
    pub subjects: Vec<usize>,
    /// On the clock of the table.
    pub times: Vec<f64>,
    /// The predicted curve, on the scale of the fit.
    pub fitted: Vec<f64>,
    /// The observed value, on that scale, less the predicted curve. It is NaN for a limit.
    pub residuals: Vec<f64>,
    /// The mean of the population, at the subject's covariates.
    pub means: Vec<f64>,
    /// The standard deviation of the subject's noise.
    pub noise_sds: Vec<f64>,
}

impl Given<'_> {
    /// The fitted value and the residual of every observation that is used.
    pub fn fitted(&self) -> Result<Fitted> {
        let observed = self.subjects.observed().collect_vec();
        let predicted = observed.par_iter().map(|(_, id, curve)| {
            let fitted = self.analysis.predictor.given(curve).and_then(|given| {
                let one = |(index, &time): (usize, &f64)| {
                    let (fit, row) = (&self.analysis.fit, curve.covariates(index));
                    let at = given.at_with(time, row)?;
                    let effect = fit
                        .model
                        .as_ref()
                        .map_or(Ok(0.0), |it| it.effect(time, row))?;
                    let noise = (at.observation_se.powi(2) - at.curve_se.powi(2)).max(0.0);
                    Ok([at.value, fit.mean_at(time) + effect, noise.sqrt()])
                };
                curve.times().iter().enumerate().map(one).collect()
            });
            fitted.with_context(|| format!("cannot predict subject {id:?}"))
        });
        let predicted: Vec<Vec<[f64; 3]>> = predicted.collect::<Result<_>>()?;
        let mut all = Fitted::default();
        for (&(subject, _, curve), fitted) in observed.iter().zip(predicted) {
            for ((time, value, side), [fitted, mean, noise_sd]) in observations(curve).zip(fitted) {
                all.subjects.push(subject);
                all.times.push(time + self.subjects.origins[subject]);
                all.fitted.push(fitted);
                all.means.push(mean);
                all.noise_sds.push(noise_sd);
                all.residuals.push(if side == Censoring::Exact {
                    value - fitted
                } else {
                    f64::NAN
                });
            }
        }
        Ok(all)
    }
    /// Each value less what its subject's earlier ones foretold, over the standard deviation of
    /// that, in the order of [`Self::fitted`]. It is NaN for a copied row, a known value, a
    /// wrong value or a limit.
    ///
    /// Only the likelihood has them.
    pub fn normalised_residuals(&self) -> Result<Vec<f64>> {
        if self.analysis.fit.model.is_none() {
            let likelihood = Advice::set("estimator", "likelihood");
            return Err(bad_input!(
                "a smoother has no normalised residuals; fit with {likelihood}"
            ));
        }
        let curves = self.subjects.curves.par_iter();
        let each = curves.map(|curve| self.analysis.predictor.normalised_residuals(curve));
        Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// Writes `residuals.csv`, with a row for each observation that counts.
    pub(crate) fn write_residuals(&self, out: &mut dyn Write) -> Result<()> {
        let (fit, subjects) = (&self.analysis.fit, self.subjects());
        let (clock, header) = (fit.table_clock(), ["id", "time", "normalised_residual"]);
        let size = (
            subjects.ids.len(),
            fit.observations.div_ceil(subjects.ids.len().max(1)).max(1),
        );
        write_table(out, header, None, size, |subject, rows| {
            let curve = &subjects.curves[subject];
            let residuals = self.analysis.predictor.normalised_residuals(curve)?;
            for (time, z) in curve
                .times()
                .iter()
                .zip(residuals)
                .filter(|(_, z)| !z.is_nan())
            {
                let time = clock.show_time(time + subjects.origins[subject]);
                rows.push(&subjects.ids[subject], Some(&time), &[z])?;
            }
            Ok(())
        })
    }
}
