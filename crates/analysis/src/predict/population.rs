//! A new subject's covariates that a table leaves out: they add their spread to the prediction's.

use anyhow::Result;
use itertools::Itertools;
use roughcov_estimator::Prediction;
use statrs::statistics::Statistics;

use super::targets::{Row, Wanted};
use crate::given::Given;
use crate::sample::Ordered;

/// So many subjects stand for all.
const SUBJECTS: usize = 400;

/// The values of the formula's variables in some fitted subjects. None if no target needs them.
pub struct Unstated(Vec<Vec<f64>>);

impl Unstated {
    pub fn new(given: &Given<'_>, wanted: &[Wanted<'_>]) -> Result<Self> {
        let mut stated = wanted
            .iter()
            .flat_map(|it| &it.rows)
            .flat_map(|it| &it.stated);
        let is_needed = given.is_population && stated.any(Option::is_none);
        let Some(coding) = given.analysis.fit.coding().filter(|_| is_needed) else {
            return Ok(Self(Vec::new()));
        };
        let curves = Ordered::new(&given.analysis.own_subjects()?.curves);
        let sample = curves.sample(SUBJECTS, usize::MAX).into_iter();
        Ok(Self(
            sample.map(|it| coding.values(it.covariates(0))).collect(),
        ))
    }

    pub fn widen(&self, given: &Given<'_>, at: &mut Prediction, row: &Row) -> Result<()> {
        let fit = &given.analysis.fit;
        let is_needed = !self.0.is_empty() && row.stated.contains(&None);
        let Some((coding, model)) = fit.coding().zip(fit.model.as_ref()).filter(|_| is_needed)
        else {
            return Ok(());
        };
        let effect = |own: &Vec<f64>| {
            let values = own.iter().zip(&row.stated);
            let values = values.map(|(&own, stated)| stated.unwrap_or(own));
            model.effect(row.time, &coding.row(&values.collect_vec()))
        };
        let effects: Vec<f64> = self.0.iter().map(effect).try_collect()?;
        let spread = effects.population_std_dev();
        at.curve_se = at.curve_se.hypot(spread);
        at.observation_se = at.observation_se.hypot(spread);
        Ok(())
    }
}
