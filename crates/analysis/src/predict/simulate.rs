//! New subjects from a fit, with its tails. The fit is taken as true, and no value is wrong or censored.

use std::io::Write;

use anyhow::Result;
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::bad_input;
use roughcov_data::{Covariate, Target};
use roughcov_estimator::Curve;

use crate::analysis::Analysis;
use crate::observations::in_group;
use crate::output::write_table;
use crate::settings::Transform;

/// More would take gigabytes.
const MOST_VALUES: usize = 100_000_000;

/// Subjects to draw, with their times and covariates.
pub struct Simulation<'a> {
    analysis: &'a Analysis,
    /// Each with the rows that its times stand in.
    designs: Vec<(Curve, Vec<usize>)>,
    /// The id of each row, and its time as it is shown.
    rows: Vec<(String, String)>,
    undone: Transform,
    /// In sentences.
    pub warnings: Vec<String>,
}

impl Analysis {
    /// At the rows of a table, with their covariates and its name; or else at the fitted observations,
    /// by subject and then by time. Values are on the scale of the fit, unless that is undone.
    pub fn simulation(
        &self,
        at: Option<(&[Target], &[Covariate], &str)>,
        back_transform: bool,
    ) -> Result<Simulation<'_>> {
        let fit = &self.fit;
        fit.model_for("simulations")?;
        let mut this = Simulation {
            analysis: self,
            designs: Vec::new(),
            rows: Vec::new(),
            undone: if back_transform {
                fit.transform
            } else {
                Transform::None
            },
            warnings: Vec::new(),
        };
        let Some((targets, cells, table)) = at else {
            let (subjects, clock) = (self.own_subjects()?, fit.table_clock());
            for (subject, id, curve) in subjects.observed() {
                let times = curve
                    .times()
                    .iter()
                    .map(|time| clock.show_time(time + subjects.origins[subject]));
                this.designs.push((
                    curve.clone(),
                    (this.rows.len()..).take(curve.len()).collect(),
                ));
                this.rows.extend(times.map(|time| (id.to_owned(), time)));
            }
            return Ok(this);
        };
        let nobody = self.population();
        let mut wanted = nobody.wanted(targets, cells, table)?;
        this.warnings = nobody.about_covariates(&wanted, table);
        if let Some((id, column)) = wanted
            .iter()
            .map(|it| it.id)
            .duplicates()
            .next()
            .zip(fit.variance_by.as_ref())
        {
            return Err(bad_input!(
                "in {table}, subject {id:?} has more than one level of {column}"
            ));
        }
        for subject in &mut wanted {
            for row in &subject.rows {
                let variables = fit
                    .coding()
                    .into_iter()
                    .flat_map(|it| &it.variables)
                    .zip(&row.stated);
                let mut lacking = (variables
                    .filter(|it| it.1.is_none())
                    .map(|it| &it.0.variable.column))
                .chain(
                    fit.variance_by
                        .iter()
                        .filter(|_| subject.curve.group().is_none()),
                );
                if let Some(column) = lacking.next() {
                    let place = &targets[row.position].place;
                    return Err(bad_input!(
                        "{table}, {place}: a new subject needs {column:?}; give a table that has it"
                    ));
                }
            }
            subject.rows.sort_by(|a, b| a.time.total_cmp(&b.time));
            let times = subject.rows.iter().map(|row| row.time).collect_vec();
            let covariates = subject.rows.iter().flat_map(|row| row.covariates.clone());
            let design = Curve::new(&times, &times)?.with_covariates(covariates.collect())?;
            let positions = subject.rows.iter().map(|row| row.position).collect();
            this.designs
                .push((in_group(design, subject.curve.group()), positions));
        }
        this.rows = targets
            .iter()
            .map(|it| (it.id.clone(), it.shown.clone()))
            .collect();
        Ok(this)
    }
}

impl Simulation<'_> {
    /// For each replication, a value for each row. More replications leave the first ones as they are.
    pub fn draw(&self, replications: usize, seed: u64) -> Result<Vec<Vec<f64>>> {
        if self.rows.len().max(1).saturating_mul(replications) > MOST_VALUES {
            return Err(bad_input!(
                "{replications} replications of {} rows are more than {MOST_VALUES} values",
                self.rows.len()
            ));
        }
        let one = |replication: usize| {
            let mut values = vec![0.0; self.rows.len()];
            for (subject, (design, rows)) in self.designs.iter().enumerate() {
                let drawn = self.analysis.predictor.draw(
                    design,
                    seed,
                    (replication as u64) << 32 | subject as u64,
                )?;
                (rows.iter().zip(drawn))
                    .for_each(|(&row, value)| values[row] = self.undone.undo(value));
            }
            Ok(values)
        };
        (0..replications).into_par_iter().map(one).collect()
    }

    /// Writes [`Self::draw`] as CSV: `id`, `time`, and `value` or else `value_1` and so on.
    pub fn write_csv(&self, replications: usize, seed: u64, out: &mut dyn Write) -> Result<()> {
        let all = self.draw(replications, seed)?;
        let name = |order| {
            if replications == 1 {
                "value".to_owned()
            } else {
                format!("value_{order}")
            }
        };
        let names = (1..=replications).map(name).collect_vec();
        let header = ["id", "time"]
            .into_iter()
            .chain(names.iter().map(String::as_str));
        let scale = self
            .analysis
            .fit
            .transform
            .label()
            .filter(|_| self.undone == Transform::None);
        write_table(
            out,
            header,
            scale,
            (self.rows.len(), replications.max(1)),
            |row, rows| {
                let (id, time) = &self.rows[row];
                rows.push(
                    id,
                    Some(time),
                    &all.iter().map(|one| one[row]).collect_vec(),
                )
            },
        )
    }
}
