//! Subjects' scores on the components.

use std::io::Write;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::text::spreadsheet_safe;
use roughcov_estimator::{Curve, Predictor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::output::write_table;
use crate::settings::Transform;
use crate::stored::StoredFit;

/// The expected score of each subject on each component, given its observations.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scores {
    /// The subjects, in the order of their table.
    pub ids: Vec<String>,
    /// For each id, a score on each of the fit's components.
    pub rows: Vec<Vec<f64>>,
    /// For each id, how many times as much as the average subject it varies. All are 1 unless the
    /// fit gives subjects scales of their own.
    #[serde(default, deserialize_with = "unknown_as_nan")]
    pub scales: Vec<f64>,
    components: usize,
    transform: Transform,
}

impl Scores {
    pub(crate) fn new<'a>(
        fit: &StoredFit,
        predictor: &Predictor,
        subjects: impl Iterator<Item = (usize, &'a str, &'a Curve)>,
    ) -> Result<Self> {
        let observed = subjects.collect_vec();
        let rows = observed.par_iter().map(|(_, id, curve)| {
            let given = predictor
                .given(curve)
                .with_context(|| format!("cannot score subject {id:?}"))?;
            Ok((given.scores().take(fit.components).collect(), given.scale()))
        });
        let (rows, scales) = rows.collect::<Result<(Vec<Vec<f64>>, Vec<f64>)>>()?;
        Ok(Self {
            ids: observed
                .par_iter()
                .map(|(_, id, _)| (*id).to_owned())
                .collect(),
            rows,
            scales,
            ..Self::none(fit)
        })
    }

    pub(crate) fn none(fit: &StoredFit) -> Self {
        Self {
            ids: Vec::new(),
            rows: Vec::new(),
            scales: Vec::new(),
            components: fit.components,
            transform: fit.transform,
        }
    }

    /// Writes them in the form of `scores.csv`.
    pub fn write_csv(&self, out: &mut dyn Write) -> Result<()> {
        let names = (1..=self.components).map(|order| format!("score_{order}"));
        let names = names.collect_vec();
        let header = ["id"].into_iter().chain(names.iter().map(String::as_str));
        let size = (self.ids.len(), 1);
        write_table(
            out,
            header,
            self.transform.label(),
            size,
            |subject, rows| rows.push(&self.ids[subject], None, &self.rows[subject]),
        )
    }

    /// Writes `scales.csv`.
    pub(crate) fn write_scales(&self, out: &mut dyn Write) -> Result<()> {
        let size = (self.ids.len(), 1);
        write_table(out, ["id", "scale"], None, size, |subject, rows| {
            rows.push(&self.ids[subject], None, &[self.scales[subject]])
        })
    }

    pub(crate) fn read_scales(&mut self, bytes: &[u8]) -> Result<()> {
        let rows = csv::Reader::from_reader(bytes).into_deserialize::<(String, f64)>();
        self.scales = rows.map_ok(|(_, scale)| scale).try_collect()?;
        ensure!(
            self.scales.len() == self.ids.len(),
            "its subjects are not those of the scores"
        );
        Ok(())
    }

    /// Reads what [`Self::write_csv`] wrote for `fit`.
    pub(crate) fn from_csv(fit: &StoredFit, bytes: &[u8]) -> Result<Self> {
        let mut scores = Self::none(fit);
        for record in csv::Reader::from_reader(bytes).records() {
            let record = record?;
            let written = record.get(0).unwrap_or_default();
            let defused = written.strip_prefix('\'');
            let id = defused.filter(|id| spreadsheet_safe(id) == written);
            let score = |column| Ok(record.get(column).context("a score is missing")?.parse()?);
            scores.ids.push(id.unwrap_or(written).to_owned());
            let row = (1..=fit.components).map(score).collect::<Result<_>>()?;
            scores.rows.push(row);
            scores.scales.push(1.0);
        }
        Ok(scores)
    }
}

/// JSON has null for NaN.
fn unknown_as_nan<'de, D: Deserializer<'de>>(stored: D) -> Result<Vec<f64>, D::Error> {
    let all = Vec::<Option<f64>>::deserialize(stored)?;
    Ok(all.into_iter().map(|one| one.unwrap_or(f64::NAN)).collect())
}
