//! A fit as a vector of coefficients with their covariance, which is what other packages ask for.
//! A curve has one for each of some times.

use anyhow::Result;
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::bad_input;
use roughcov_estimator::{Contrast, Estimated};

use super::estimate::check_times;
use super::unit_effect;
use crate::analysis::Analysis;
use crate::settings::check_level;
use crate::stored::StoredFit;

/// A curve is given at each visit if there are no more than this, and else at so many even times.
const MOST_VISITS: usize = 12;
const EVEN_TIMES: usize = 5;

/// One number of the mean or of an effect.
#[doc(hidden)]
pub struct Coefficient {
    /// Such as `(mean)@4`, `arm[treated]@4` or `age`.
    pub name: String,
    pub estimated: Estimated,
    pub df: f64,
    /// Independent errors, which all coefficients share. Their inner products are the covariances.
    pub errors: Vec<f64>,
}

impl Analysis {
    /// The mean at each of some times, and then each effect.
    #[doc(hidden)]
    pub fn coefficients(&self, times: Option<Vec<f64>>, level: f64) -> Result<Vec<Coefficient>> {
        let (fit, level) = (&self.fit, check_level(level)?);
        let (model, times) = (
            fit.model_for("coefficients")?,
            times.unwrap_or_else(|| usual_times(fit)),
        );
        check_times(fit, &times)?;
        let mut functions = vec![(
            "(mean)".to_owned(),
            Contrast::overall(model, fit.curves),
            true,
        )];
        for (coding, term) in fit
            .coding()
            .iter()
            .flat_map(|it| it.terms.iter().map(move |term| (it, term)))
        {
            for name in coding.coefficients(term) {
                let contrast =
                    unit_effect(coding, functions.len() - 1, &self.own_subjects()?.curves)?;
                functions.push((name, contrast, term.is_curve));
            }
        }
        let mut all = Vec::new();
        for (name, contrast, is_curve) in &functions {
            let trajectory = fit.trajectory(contrast)?;
            let points = match is_curve {
                true => times
                    .iter()
                    .map(|&time| (format!("{name}@{}", fit.input.show_time(time)), time))
                    .collect(),
                false => vec![(name.clone(), fit.measured_time())],
            };
            for (name, time) in points {
                all.push(Coefficient {
                    name,
                    estimated: trajectory.at(time, level)?,
                    df: contrast.df(),
                    errors: trajectory.errors(time)?.split_off(1),
                });
            }
        }
        Ok(all)
    }

    /// The degrees of freedom of a sum of means, from the sums of its weights and of its weighted rows.
    /// If both vanish it compares times, and gets the least that a curve has.
    #[doc(hidden)]
    pub fn freedom(&self, weight: f64, row: &[f64]) -> Result<f64> {
        let (fit, model) = (&self.fit, self.fit.model_for("coefficients")?);
        let curves = &self.own_subjects()?.curves;
        if row.is_empty() {
            return Ok(Contrast::overall(model, fit.curves).df());
        }
        if weight != 0.0 {
            return Ok(Contrast::mean(
                model,
                &row.iter().map(|it| it / weight).collect_vec(),
                curves,
            )?
            .df());
        }
        if row.iter().any(|&it| it != 0.0) {
            return Ok(Contrast::effect(row, curves)?.df());
        }
        let curved = fit.tests.values().filter(|test| test.p_changes.is_some());
        Ok(
            curved.fold(Contrast::overall(model, fit.curves).df(), |least, test| {
                least.min(test.df)
            }),
        )
    }

    /// The log density of the fitted observations, on the scale of the fit, and its effective number
    /// of parameters.
    #[doc(hidden)]
    pub fn log_likelihood(&self) -> Result<(f64, f64)> {
        self.fit.model_for("log-likelihood")?;
        let fault = || {
            bad_input!("this fit was stored without its number of parameters; fit the data again")
        };
        let parameters = self.fit.effective_parameters.ok_or_else(fault)?;
        let each = (self.own_subjects()?.curves.par_iter())
            .map(|curve| Ok(self.predictor.given(curve)?.log_density()));
        Ok((each.collect::<Result<Vec<f64>>>()?.iter().sum(), parameters))
    }
}

fn usual_times(fit: &StoredFit) -> Vec<f64> {
    let visits = fit.visits.iter().flatten().copied();
    let visits = visits.sorted_by(f64::total_cmp).dedup().collect_vec();
    if (1..=MOST_VISITS).contains(&visits.len()) {
        return visits;
    }
    let (start, end) = fit.domain();
    let power = (end - start).log10().floor() as i32 - 1;
    let (up, down) = (10_f64.powi((-power).max(0)), 10_f64.powi(power.max(0)));
    // Two digits of the domain's length, rounded inwards.
    let (first, last) = ((start * up / down).ceil(), (end * up / down).floor());
    let time = |index: usize| {
        (first + (last - first) * index as f64 / (EVEN_TIMES - 1) as f64).round() * down / up + 0.0
    };
    (0..EVEN_TIMES)
        .map(|index| time(index).clamp(start, end))
        .collect()
}
