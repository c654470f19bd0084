//! Predictions of subjects' curves, or of the population: at chosen times, or on the grid.

mod population;
mod rates;
mod simulate;
mod table;
mod targets;

use std::io::Write;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::bad_input;
use roughcov_base::text::{as_written, count};
use roughcov_data::{Covariate, Outcome, Target, Targets};
use roughcov_estimator::{Censoring, Curve, Prediction};

use self::population::Unstated;
pub use self::simulate::Simulation;
pub use self::table::Predictions;
use self::targets::{Row, Wanted};
use crate::analysis::Analysis;
use crate::given::Given;
use crate::output::write_table;
use crate::settings::Transform;
use crate::strays::{Stray, far_predictions, value_range};

/// An outcome is named if it lies this many standard errors from its prediction.
const WILD_OUTCOME: f64 = 8.0;

impl Analysis {
    /// Predicts one curve at times on the fit's own clock.
    pub(crate) fn predict(
        &self,
        id: &str,
        curve: &Curve,
        times: impl IntoIterator<Item = f64>,
    ) -> Result<Vec<Prediction>> {
        let given = self.wary().given(curve);
        let all = given.and_then(|given| times.into_iter().map(|time| given.at(time)).collect());
        all.with_context(|| format!("cannot predict subject {id:?}"))
    }

    fn predict_rows(&self, Wanted { id, curve, rows }: &Wanted<'_>) -> Result<Vec<Prediction>> {
        let given = self.wary().given(curve);
        let all = given.and_then(|given| {
            rows.iter()
                .map(|row| given.at_with(row.time, &row.covariates))
                .collect()
        });
        all.with_context(|| format!("cannot predict subject {id:?}"))
    }
}

fn header(columns: &[&'static str]) -> impl Iterator<Item = &'static str> {
    ["id", "time"].into_iter().chain(columns.iter().copied())
}

impl Given<'_> {
    /// Predicts at each of `targets`, in their order. Messages call their source `table`.
    ///
    /// A subject with no observations gets the mean, with a warning.
    pub fn at(&self, targets: &[Target], table: &str) -> Result<Predictions> {
        self.at_targets(targets, &[], None, table)
    }

    /// As [`Self::at`], with the covariates that the table has too.
    ///
    /// Any outcomes add `observed`, its `log_density`, and its `centile` given the subject's observations.
    /// For a censored outcome they are of the limit, with the log probability beyond it; for a missing one NaN.
    pub fn at_rows(&self, all: &Targets, table: &str) -> Result<Predictions> {
        match &all.outcomes {
            Some(outcomes) => self.assess(&all.rows, &all.covariates, outcomes, table),
            None => self.at_targets(&all.rows, &all.covariates, None, table),
        }
    }

    fn assess(
        &self,
        targets: &[Target],
        cells: &[Covariate],
        outcomes: &[Outcome],
        table: &str,
    ) -> Result<Predictions> {
        if outcomes.len() != targets.len() {
            return Err(bad_input!(
                "{table} needs an outcome for each of its targets"
            ));
        }
        let fit = &self.analysis.fit;
        let as_fitted = |(target, outcome): (&Target, &Outcome)| match outcome
            .map(|(value, side)| fit.limits().apply(value, side))
        {
            Some((value, _)) if fit.transform == Transform::Log && value <= 0.0 => Err(bad_input!(
                "{table}, {}: logarithms need values above 0, but this one is {}",
                target.place,
                as_written(value)
            )),
            outcome => Ok(outcome.map(|(value, side)| (fit.transform.apply(value), side))),
        };
        let outcomes: Vec<_> = targets.iter().zip(outcomes).map(as_fitted).try_collect()?;
        self.at_targets(targets, cells, Some(&outcomes), table)
    }

    fn at_targets(
        &self,
        targets: &[Target],
        cells: &[Covariate],
        outcomes: Option<&[Outcome]>,
        table: &str,
    ) -> Result<Predictions> {
        let (fit, wanted) = (&self.analysis.fit, self.wanted(targets, cells, table)?);
        let (range, unstated) = (value_range(fit), Unstated::new(self, &wanted)?);
        let each = wanted.par_iter().map(|subject| {
            let (all, mut values, mut wild) =
                (self.analysis.predict_rows(subject)?, Vec::new(), Vec::new());
            for (mut at, row) in all.iter().copied().zip(&subject.rows) {
                unstated.widen(self, &mut at, row)?;
                let mean = || {
                    anyhow::Ok(
                        fit.trajectory(&row.contrast(fit)?)?
                            .at(row.time, self.level)?,
                    )
                };
                let outcome = outcomes.map(|all| all[row.position]);
                self.add_row(
                    &mut values,
                    at,
                    self.gives_means().then(mean).transpose()?,
                    outcome,
                );
                wild.extend(is_wild(&at, outcome.flatten()).then_some(row.position));
            }
            let points = subject
                .rows
                .iter()
                .zip(&all)
                .map(|(row, at)| (row.time, at.value));
            Ok((
                values,
                (
                    wild,
                    Stray::predicted(fit, range, (subject.id, &subject.curve), points),
                ),
            ))
        });
        let (each, (wild, strays)): (Vec<_>, (Vec<_>, Vec<_>)) = each.collect::<Result<_>>()?;
        let mut predictions = self.table(Vec::new(), outcomes.is_some());
        let width = predictions.columns.len();
        predictions.values = vec![0.0; targets.len() * width];
        for (subject, values) in wanted.iter().zip(each) {
            for (row, values) in subject.rows.iter().zip(values.chunks(width)) {
                predictions.values[row.position * width..][..width].copy_from_slice(values);
            }
        }
        let (subjects, wild) = (wanted.iter().map(|it| (it.id, &*it.curve)), wild.concat());
        predictions.warnings = self.doubts(subjects, &strays.into_iter().flatten().collect_vec());
        predictions
            .warnings
            .extend(self.about_covariates(&wanted, table));
        predictions.warnings.extend(wild.iter().min().map(|&first| {
            format!(
                "{table} has {} over {WILD_OUTCOME} standard errors from the prediction, the first on {}; a wrong one would dominate an average of the errors",
                count(wild.len(), "value"),
                targets[first].place
            )
        }));
        Ok(predictions)
    }

    /// For each target: the mean of the population, its independent errors, 1, and the formula's columns.
    #[doc(hidden)]
    pub fn linear(&self, all: &Targets, table: &str) -> Result<Vec<Vec<f64>>> {
        let (fit, wanted) = (
            &self.analysis.fit,
            self.wanted(&all.rows, &all.covariates, table)?,
        );
        let rows = wanted
            .iter()
            .flat_map(|it| &it.rows)
            .sorted_by_key(|row| row.position);
        let one = |row: &Row| {
            let errors = fit.trajectory(&row.contrast(fit)?)?.errors(row.time)?;
            Ok([errors, vec![1.0], row.covariates.clone()].concat())
        };
        rows.map(one).collect()
    }

    /// Predicts each of [`Self::subjects`] in turn at every grid point. On the clock of its table,
    /// a subject's times are the grid plus its origin.
    pub fn on_grid(&self) -> Result<Predictions> {
        let subjects = (0..self.subjects.ids.len()).into_par_iter();
        let range = value_range(&self.analysis.fit);
        let each = subjects.map(|subject| self.one_on_grid(subject, range));
        let (each, strays): (Vec<_>, Vec<_>) = each.collect::<Result<_>>()?;
        let values = each.into_iter().flat_map(|one| one.values).collect();
        Ok(Predictions {
            warnings: self.doubts_on_grid(strays.into_iter().flatten().collect()),
            ..self.table(values, false)
        })
    }

    /// Writes [`Self::at`] as CSV, and returns its warnings. A bad target stops it before it writes.
    pub fn write_at(
        &self,
        targets: &[Target],
        table: &str,
        out: &mut dyn Write,
    ) -> Result<Vec<String>> {
        self.write_rows(targets, self.at(targets, table)?, out)
    }

    /// Writes predictions at `targets` as CSV, and returns their warnings.
    #[doc(hidden)]
    pub fn write_rows(
        &self,
        targets: &[Target],
        predictions: Predictions,
        out: &mut dyn Write,
    ) -> Result<Vec<String>> {
        let size = (targets.len(), 1);
        write_table(
            out,
            header(predictions.columns),
            predictions.scale,
            size,
            |row, rows| {
                let Target { id, shown, .. } = &targets[row];
                rows.push(id, Some(shown), predictions.row(row))
            },
        )?;
        Ok(predictions.warnings)
    }

    /// Writes [`Self::on_grid`] as CSV, without holding it in memory, and returns its warnings.
    pub fn write_on_grid(&self, out: &mut dyn Write) -> Result<Vec<String>> {
        let (fit, subjects) = (&self.analysis.fit, self.subjects());
        let size = (subjects.ids.len(), fit.grid.len());
        let (clock, range, strays) = (fit.table_clock(), value_range(fit), Mutex::new(Vec::new()));
        let Predictions { columns, scale, .. } = self.table(Vec::new(), false);
        write_table(out, header(columns), scale, size, |subject, rows| {
            let (predictions, stray) = self.one_on_grid(subject, range)?;
            strays
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .extend(stray);
            for (point, time) in fit.grid.iter().enumerate() {
                let time = clock.show_time(time + subjects.origins[subject]);
                rows.push(&subjects.ids[subject], Some(&time), predictions.row(point))?;
            }
            Ok(())
        })?;
        Ok(self.doubts_on_grid(strays.into_inner().unwrap_or_else(PoisonError::into_inner)))
    }

    fn one_on_grid(
        &self,
        subject: usize,
        range: (f64, f64),
    ) -> Result<(Predictions, Option<Stray<'_>>)> {
        let (id, curve) = (&self.subjects.ids[subject], &self.subjects.curves[subject]);
        let fit = &self.analysis.fit;
        let all = self.analysis.predict(id, curve, fit.grid.iter().copied())?;
        let mut predictions = self.table(Vec::new(), false);
        (all.iter()).for_each(|&at| self.add_row(&mut predictions.values, at, None, None));
        let points = fit.grid.iter().copied().zip(all.iter().map(|at| at.value));
        let stray = Stray::predicted(fit, range, (id, curve), points);
        Ok((predictions, stray))
    }

    fn doubts_on_grid(&self, strays: Vec<Stray<'_>>) -> Vec<String> {
        let ids = self.subjects.ids.iter().map(String::as_str);
        let variables = self
            .analysis
            .fit
            .coding()
            .into_iter()
            .flat_map(|coding| &coding.variables);
        let carried = variables.filter(|it| it.varies).map(|it| {
            format!("{} changes within subjects, and is held at its last value between and after their visits; to choose it, predict at a table that has it", it.name())
        });
        carried
            .chain(self.doubts(ids.zip(&self.subjects.curves), &strays))
            .collect()
    }

    fn doubts<'s>(
        &self,
        all: impl Iterator<Item = (&'s str, &'s Curve)>,
        strays: &[Stray<'_>],
    ) -> Vec<String> {
        let far = far_predictions(&self.analysis.fit, strays);
        self.unobserved(all).into_iter().chain(far).collect()
    }

    fn unobserved<'s>(&self, all: impl Iterator<Item = (&'s str, &'s Curve)>) -> Option<String> {
        let mut unobserved = all.filter(|(_, curve)| curve.is_empty() && !self.is_population);
        let (first, _) = unobserved.next()?;
        Some(format!(
            "{} has no observations of {}, such as {first:?}; the mean is predicted",
            self.source,
            count(1 + unobserved.count(), "subject")
        ))
    }
}

fn is_wild(at: &Prediction, outcome: Outcome) -> bool {
    let is_far = |value: f64| (value - at.value).abs() > WILD_OUTCOME * at.observation_se;
    outcome.is_some_and(|(value, side)| {
        side == Censoring::Exact && at.observation_se > 0.0 && is_far(value)
    })
}
