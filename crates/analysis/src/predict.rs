//! Predictions of subjects' curves: at chosen times, on the grid, or where they were observed.

use std::collections::HashMap;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::{as_written, count};
use roughcov_data::{Covariate, Outcome, Target, Targets};
use roughcov_estimator::{Censoring, Curve, Prediction};

use crate::analysis::Analysis;

use crate::given::Given;
use crate::output::write_table;
use crate::settings::Transform;
use crate::strays::{Stray, far_predictions, value_range};

const COLUMNS: &[&str] = &[
    "prediction",
    "curve_se",
    "observation_se",
    "fit_se",
    "curve_lower",
    "curve_upper",
    "observation_lower",
    "observation_upper",
    "observed",
    "log_density",
];
/// The same, for a fit without intervals.
const PLAIN_COLUMNS: &[&str] = &[
    "prediction",
    "curve_se",
    "observation_se",
    "observed",
    "log_density",
];
/// So many of the last columns need outcomes.
const ASSESSMENT: usize = 2;
/// Of the intervals.
pub const LEVEL: f64 = 0.95;
/// An outcome is named if it lies this many standard errors from its prediction.
const WILD_OUTCOME: f64 = 8.0;

/// A table of predictions, on the scale of the fit.
#[non_exhaustive]
pub struct Predictions {
    /// The names of the columns, as `roughcov predict` gives them after `id` and `time`.
    pub columns: &'static [&'static str],
    /// The numbers, row by row.
    pub values: Vec<f64>,
    /// In sentences.
    pub warnings: Vec<String>,
}

impl Predictions {
    /// The numbers in one of [`Self::columns`]; none for any other name.
    pub fn column(&self, name: &str) -> impl Iterator<Item = f64> {
        let first = self.columns.iter().position(|column| *column == name);
        let values = self.values.iter().copied();
        values
            .skip(first.unwrap_or(usize::MAX))
            .step_by(self.columns.len())
    }

    fn wild_outcomes(
        &self,
        targets: &[Target],
        outcomes: &[Outcome],
        table: &str,
    ) -> Option<String> {
        let all = itertools::izip!(
            targets,
            outcomes,
            self.column("prediction"),
            self.column("observation_se")
        );
        let mut wild = all.filter_map(|(target, outcome, prediction, se)| {
            let (value, side) = (*outcome)?;
            let is_wild = side == Censoring::Exact
                && se > 0.0
                && (value - prediction).abs() > WILD_OUTCOME * se;
            is_wild.then_some(&target.place)
        });
        let first = wild.next()?;
        Some(format!(
            "{table} has {} over {WILD_OUTCOME} standard errors from the prediction, the first on {first}; a wrong one would dominate an average of the errors",
            count(1 + wild.count(), "value")
        ))
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns.len()..][..self.columns.len()]
    }
}

impl Analysis {
    /// Predicts one curve at times on the fit's own clock.
    pub(crate) fn predict(
        &self,
        id: &str,
        curve: &Curve,
        times: impl IntoIterator<Item = f64>,
    ) -> Result<Vec<Prediction>> {
        self.predict_with(id, curve, times.into_iter().map(|time| (time, None)))
    }

    /// The same, where a time may come with the covariates then.
    fn predict_with<'c>(
        &self,
        id: &str,
        curve: &Curve,
        points: impl Iterator<Item = (f64, Option<&'c Vec<f64>>)>,
    ) -> Result<Vec<Prediction>> {
        let predictor = self.wary_predictor.as_ref().unwrap_or(&self.predictor);
        let all = predictor.given(curve).and_then(|given| {
            points
                .map(|(time, row)| {
                    row.map_or_else(|| given.at(time), |row| given.at_with(time, row))
                })
                .collect()
        });
        all.with_context(|| format!("cannot predict subject {id:?}"))
    }

    fn predictions(&self, values: Vec<f64>, warnings: Vec<String>) -> Predictions {
        Predictions {
            columns: self.prediction_columns(false),
            values,
            warnings,
        }
    }

    fn prediction_columns(&self, is_assessed: bool) -> &'static [&'static str] {
        let all = self
            .wary_predictor
            .as_ref()
            .map_or(PLAIN_COLUMNS, |_| COLUMNS);
        &all[..all.len() - if is_assessed { 0 } else { ASSESSMENT }]
    }
}

/// A row of predictions, without its assessment.
fn numbers(at: &Prediction) -> impl Iterator<Item = f64> + use<> {
    let with_error = at.fit_se.map(|fit_se| {
        let (curve, observation) = (at.curve_interval(LEVEL), at.observation_interval(LEVEL));
        [fit_se, curve.0, curve.1, observation.0, observation.1]
    });
    [at.value, at.curve_se, at.observation_se]
        .into_iter()
        .chain(with_error.into_iter().flatten())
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

    /// As [`Self::at`] or [`Self::assess`], with the covariates that the table has too.
    pub fn at_rows(&self, all: &Targets, table: &str) -> Result<Predictions> {
        match &all.outcomes {
            Some(outcomes) => self.assess_with(&all.rows, &all.covariates, outcomes, table),
            None => self.at_targets(&all.rows, &all.covariates, None, table),
        }
    }

    /// As [`Self::at`], and scores each prediction on the outcome of its target.
    ///
    /// That adds `observed`, on the scale of the fit, and its `log_density`. For a censored outcome
    /// they are the limit and the log probability beyond it, and for a missing one NaN.
    pub fn assess(
        &self,
        targets: &[Target],
        outcomes: &[Outcome],
        table: &str,
    ) -> Result<Predictions> {
        self.assess_with(targets, &[], outcomes, table)
    }

    fn assess_with(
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
        let mut assessed = self.at_targets(targets, cells, Some(&outcomes), table)?;
        let wild = assessed.wild_outcomes(targets, &outcomes, table);
        assessed.warnings.extend(wild);
        Ok(assessed)
    }

    fn at_targets(
        &self,
        targets: &[Target],
        cells: &[Covariate],
        outcomes: Option<&[Outcome]>,
        table: &str,
    ) -> Result<Predictions> {
        let (fit, subjects) = (&self.analysis.fit, self.subjects());
        let positions: HashMap<&str, usize> =
            subjects.ids.iter().map(String::as_str).zip(0..).collect();
        let (nothing, (start, end)) = (Curve::default(), fit.domain());
        let mut groups = Vec::new();
        let (mut group_of, mut covariates) = (HashMap::new(), Vec::new());
        let stated = fit
            .coding()
            .map(|coding| coding.read(cells, table))
            .transpose()?;
        for (row, target) in targets.iter().enumerate() {
            let id = target.id.as_str();
            let (curve, origin) = match positions.get(id) {
                Some(&subject) => (&subjects.curves[subject], subjects.origins[subject]),
                None if fit.input.from_first_visit => {
                    return Err(bad_input!(
                        "the fit counts time from each subject's first visit, but {} has none for {id:?}",
                        self.source
                    ));
                }
                None => (&nothing, 0.0),
            };
            // On one of the two clocks, rounding may put an end of the domain outside it.
            let time = fit.snapped(target.time - origin);
            if !(start..=end).contains(&time)
                && !(start + origin..=end + origin).contains(&target.time)
            {
                return Err(self.outside_domain(target, table));
            }
            let time = time.clamp(start, end);
            if let Some((coding, stated)) = fit.coding().zip(stated.as_ref()) {
                let stated = stated
                    .iter()
                    .map(|column| column.get(row).copied().flatten());
                let found = coding.completed(stated, curve);
                covariates.push(
                    found.map_err(|problem| bad_input!("{table}, {}: {problem}", target.place))?,
                );
            }
            let group = *group_of.entry(id).or_insert_with(|| {
                groups.push((id, curve, Vec::new()));
                groups.len() - 1
            });
            groups[group].2.push((row, time));
        }

        let columns = self.analysis.prediction_columns(outcomes.is_some());
        let table_of = |values, warnings| Predictions {
            columns,
            values,
            warnings,
        };
        let predicted = groups.par_iter().map(|(id, curve, rows)| {
            let points = rows.iter().map(|&(row, time)| (time, covariates.get(row)));
            let mut values = Vec::new();
            for (at, &(row, _)) in self
                .analysis
                .predict_with(id, curve, points)?
                .iter()
                .zip(rows)
            {
                values.extend(numbers(at));
                match outcomes.map(|all| all[row]) {
                    Some(Some((value, side))) => {
                        values.extend([value, at.log_density(value, side)])
                    }
                    Some(None) => values.extend([f64::NAN; ASSESSMENT]),
                    None => {}
                }
            }
            Ok(table_of(values, Vec::new()))
        });
        let predicted: Vec<_> = predicted.collect::<Result<_>>()?;
        let width = columns.len();
        let mut values = vec![0.0; targets.len() * width];
        let (range, mut strays) = (value_range(fit), Vec::new());
        for ((id, curve, rows), predicted) in groups.iter().zip(predicted) {
            let points = rows
                .iter()
                .map(|&(_, time)| time)
                .zip(predicted.column("prediction"));
            strays.extend(Stray::predicted(fit, range, (id, curve), points));
            for (index, (row, _)) in rows.iter().enumerate() {
                values[row * width..][..width].copy_from_slice(predicted.row(index));
            }
        }
        let warnings = self.doubts(groups.iter().map(|&(id, curve, _)| (id, curve)), &strays);
        Ok(table_of(values, warnings))
    }

    /// Predicts each of [`Self::subjects`] in turn at every grid point. On the clock of its table,
    /// a subject's times are the grid plus its origin.
    pub fn on_grid(&self) -> Result<Predictions> {
        let subjects = (0..self.subjects.ids.len()).into_par_iter();
        let range = value_range(&self.analysis.fit);
        let each = subjects.map(|subject| self.one_on_grid(subject, range));
        let (each, strays): (Vec<_>, Vec<_>) = each.collect::<Result<_>>()?;
        let values = each.into_iter().flat_map(|one| one.values).collect();
        Ok(self.analysis.predictions(
            values,
            self.doubts_on_grid(strays.into_iter().flatten().collect()),
        ))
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

    /// The same, for [`Self::assess`].
    pub fn write_assessed(
        &self,
        targets: &[Target],
        outcomes: &[Outcome],
        table: &str,
        out: &mut dyn Write,
    ) -> Result<Vec<String>> {
        self.write_rows(targets, self.assess(targets, outcomes, table)?, out)
    }

    /// Writes predictions at `targets` as CSV, and returns their warnings.
    #[doc(hidden)]
    pub fn write_rows(
        &self,
        targets: &[Target],
        predictions: Predictions,
        out: &mut dyn Write,
    ) -> Result<Vec<String>> {
        let (transform, size) = (self.analysis.fit.transform, (targets.len(), 1));
        write_table(
            out,
            header(predictions.columns),
            transform,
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
        let header = header(self.analysis.prediction_columns(false));
        write_table(out, header, fit.transform, size, |subject, rows| {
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
        let predictions = self
            .analysis
            .predictions(all.iter().flat_map(numbers).collect(), Vec::new());
        let points = fit
            .grid
            .iter()
            .copied()
            .zip(predictions.column("prediction"));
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
        let mut unobserved = all.filter(|(_, curve)| curve.is_empty());
        let (first, _) = unobserved.next()?;
        Some(format!(
            "{} has no observations of {}, such as {first:?}; the mean is predicted",
            self.source,
            count(1 + unobserved.count(), "subject")
        ))
    }

    fn outside_domain(&self, target: &Target, table: &str) -> anyhow::Error {
        let fit = &self.analysis.fit;
        let advice = if fit.input.from_first_visit {
            format!("give times on the clock of {}", self.source)
        } else {
            format!("{} sets it", Advice::of_fit("domain"))
        };
        bad_input!(
            "{table}, {}: time {} is outside the domain of the fit, {}; {advice}",
            target.place,
            target
                .shown
                .parse()
                .map_or(target.shown.clone(), as_written),
            fit.input.span(fit.domain())
        )
    }
}
