//! One stretch of a study, from its checkpoints to its rows. Any thread can do this.

use anyhow::Result;
use itertools::Itertools;

use super::cell::CellOutcomes;
use super::sample::CellSample;
use super::stretch::Segment;
use crate::config::Study;
use crate::measure::{Measured, Truth};
use crate::simulation::{Dataset, Outcome, Truths};
use crate::store::checkpoint::{Index, Key};
use crate::store::extra::ExtraColumns;
use crate::store::rows::{
    EigenvalueRows, FailureRow, FitKey, ReplicationRow, SurfaceRow, TimingRow,
};
use crate::store::table::{Batch, Encoded, Table};

/// The report lists this many failures; `replications.parquet` has them all.
pub const FAILURES_LISTED: usize = 100;

/// What summaries and figures need of consecutive data sets of one cell.
pub struct CellPart<'a> {
    pub outcomes: CellOutcomes<'a>,
    pub sample: CellSample<'a>,
    /// Whether it reaches the end of the cell.
    pub is_last: bool,
}

/// The rows of one stretch.
pub struct Tabulated<'a> {
    pub replications: Encoded,
    pub eigenvalues: Encoded,
    pub surfaces: Encoded,
    pub timings: Encoded,
    /// The first few.
    pub failures: Vec<FailureRow>,
    pub failed: u64,
    pub fits: u64,
    pub parts: Vec<CellPart<'a>>,
}

struct Rows<'a> {
    extra: &'a ExtraColumns,
    timings: Batch,
    replications: Batch,
    eigenvalues: Batch,
    surfaces: Batch,
    failures: Vec<FailureRow>,
    failed: u64,
}

pub fn tabulate<'a>(
    study: &'a Study,
    truths: &'a Truths,
    index: &Index,
    stretch: &[Segment<'a>],
    extra: &ExtraColumns,
) -> Result<Tabulated<'a>> {
    let mut rows = Rows {
        extra,
        timings: TimingRow::batch(extra)?,
        replications: ReplicationRow::batch(extra)?,
        eigenvalues: EigenvalueRows::batch(extra)?,
        surfaces: SurfaceRow::batch(extra)?,
        failures: Vec::new(),
        failed: 0,
    };
    let part = |segment: &Segment<'a>| rows.add(study, truths.of(segment.cell), index, segment);
    let parts = stretch.iter().map(part).try_collect()?;
    let datasets: usize = stretch.iter().map(|part| part.replications.len()).sum();
    Ok(Tabulated {
        replications: rows.replications.encode()?,
        eigenvalues: rows.eigenvalues.encode()?,
        surfaces: rows.surfaces.encode()?,
        timings: rows.timings.encode()?,
        failures: rows.failures,
        failed: rows.failed,
        fits: (datasets * study.methods.len()) as u64,
        parts,
    })
}

impl Rows<'_> {
    fn add<'a>(
        &mut self,
        study: &'a Study,
        truth: &'a Truth,
        index: &Index,
        segment: &Segment<'a>,
    ) -> Result<CellPart<'a>> {
        let Segment { cell, seed, .. } = *segment;
        let mut outcomes = CellOutcomes::new(study, cell, truth, &self.extra.own);
        let mut sample = CellSample::new(study, &cell.key, truth);
        let mut methods = Key::of_methods(study, cell, seed)
            .iter()
            .map(|key| index.outcomes(key, segment.replications.clone()))
            .collect_vec();
        for replication in segment.replications.clone() {
            let dataset = Dataset {
                cell,
                seed,
                replication,
            }
            .id();
            for (method, outcome) in methods.iter_mut().filter_map(Iterator::next).enumerate() {
                let key = FitKey {
                    dataset: &dataset,
                    cell: &cell.key,
                    seed,
                    replication,
                    method: &study.methods[method].label.name,
                };
                match outcome? {
                    Outcome::Done(mut measured) => {
                        measured.surface.take_if(|_| seed != study.seeds[0]);
                        self.add_done(&key, &measured, truth);
                        outcomes.push(method, Some(&measured));
                        sample.push(method, *measured);
                    }
                    Outcome::Failed(message) | Outcome::Broken(message) => {
                        self.add_fit(&key, None, Some(message));
                        self.failed += 1;
                        outcomes.push(method, None);
                    }
                }
            }
        }
        Ok(CellPart {
            outcomes,
            sample,
            is_last: segment.ends_cell(study),
        })
    }

    fn add_done(&mut self, key: &FitKey<'_>, measured: &Measured, truth: &Truth) {
        self.add_fit(key, Some(measured), failed_metrics(measured));
        TimingRow {
            key,
            seconds: measured.seconds,
        }
        .add_to(&mut self.timings, self.extra);
        EigenvalueRows {
            key,
            estimates: &measured.eigenvalues,
            truths: &truth.eigenvalues,
            eigenfunction_errors: &measured.eigenfunction_errors,
        }
        .add_to(&mut self.eigenvalues, self.extra);
        if let Some(surface) = &measured.surface {
            SurfaceRow {
                cell: key.cell.clone(),
                method: key.method.to_owned(),
                dataset: key.dataset.to_owned(),
                estimate: surface.clone(),
                truth: truth.covariance.clone(),
            }
            .add_to(&mut self.surfaces, self.extra);
        }
    }

    fn add_fit(&mut self, key: &FitKey<'_>, measured: Option<&Measured>, failure: Option<String>) {
        // The folder's own path would make equal runs give different tables.
        let message = failure.map(|cause| {
            let end = if cause.contains('\n') { "\n" } else { ". " };
            format!(
                "{cause}{end}To repeat it, in the study's folder: roughcov replay . {} --out replay",
                key.dataset
            )
        });
        ReplicationRow {
            key,
            measured,
            message: message.as_deref(),
        }
        .add_to(&mut self.replications, self.extra);
        if let Some(message) = message.filter(|_| self.failures.len() < FAILURES_LISTED) {
            self.failures.push(FailureRow {
                dataset: key.dataset.to_owned(),
                method: key.method.to_owned(),
                message,
                process: key.cell.process.clone(),
            });
        }
    }
}

/// Why some of the user's metrics have no value for a fit.
pub fn failed_metrics(measured: &Measured) -> Option<String> {
    let failures = measured.own.failures.iter();
    let mut each = failures.map(|(name, cause)| format!("the metric `{name}` failed: {cause}"));
    Some(each.join("\n")).filter(|all| !all.is_empty())
}
