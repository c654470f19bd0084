//! The files of a study's tables, which take its stretches in order.

use anyhow::{Context, Result};
use rayon::prelude::*;
use roughcov_base::Folder;

use super::numbers::Overflow;
use super::rates;
use super::tabulate::{CellPart, FAILURES_LISTED, Tabulated};
use crate::config::Study;
use crate::simulation::Truths;
use crate::store::extra::ExtraColumns;
use crate::store::rows::*;
use crate::store::table::{CsvWriter, Table, TableWriter};

pub struct Tables<'a> {
    folder: &'a Folder,
    extra: &'a ExtraColumns,
    overflow: Overflow<'a>,
    replications: TableWriter<'a, ReplicationRow<'static>>,
    eigenvalues: TableWriter<'a, EigenvalueRows<'static>>,
    surfaces: TableWriter<'a, SurfaceRow>,
    failures: TableWriter<'a, FailureRow>,
    summaries: TableWriter<'a, SummaryRow>,
    summaries_csv: CsvWriter<'a>,
    timings: TableWriter<'a, TimingRow<'static>>,
    outliers: TableWriter<'a, OutlierRow>,
    comparisons: TableWriter<'a, ComparisonRow>,
    envelopes: TableWriter<'a, EnvelopeRow>,
    /// Only some studies have this one.
    intervals: Option<TableWriter<'a, IntervalRow>>,
    /// The cell that the last stretch ended in the middle of.
    unfinished: Option<CellPart<'a>>,
    /// The summaries that rates are fitted to.
    errors: Vec<SummaryRow>,
    failures_listed: usize,
    pub fits: u64,
    pub failed: u64,
}

/// The rows that sum up one cell.
struct CellRows {
    summaries: Vec<(SummaryRow, OutlierRow)>,
    comparisons: Vec<ComparisonRow>,
    envelopes: Vec<EnvelopeRow>,
    intervals: Vec<IntervalRow>,
}

impl<'a> Tables<'a> {
    pub fn create(
        folder: &'a Folder,
        overflow: Overflow<'a>,
        extra: &'a ExtraColumns,
    ) -> Result<Self> {
        Ok(Self {
            folder,
            extra,
            failures_listed: 0,
            timings: TableWriter::create(folder, extra)?,
            overflow,
            replications: TableWriter::create(folder, extra)?,
            eigenvalues: TableWriter::create(folder, extra)?,
            surfaces: TableWriter::create(folder, extra)?,
            failures: TableWriter::create(folder, extra)?,
            summaries: TableWriter::create(folder, extra)?,
            summaries_csv: CsvWriter::create::<SummaryRow>(folder, SUMMARY_CSV, extra)?,
            outliers: TableWriter::create(folder, extra)?,
            comparisons: TableWriter::create(folder, extra)?,
            envelopes: TableWriter::create(folder, extra)?,
            intervals: None,
            unfinished: None,
            errors: Vec::new(),
            fits: 0,
            failed: 0,
        })
    }

    pub fn append(&mut self, stretches: Vec<Tabulated<'a>>) -> Result<()> {
        let overflow = self.overflow;
        let failure = || format!("cannot use a scratch file in {}", overflow.folder.display());
        let mut finished = Vec::new();
        for stretch in stretches {
            self.replications.append(stretch.replications)?;
            self.eigenvalues.append(stretch.eigenvalues)?;
            self.surfaces.append(stretch.surfaces)?;
            let room = FAILURES_LISTED.saturating_sub(self.failures_listed);
            self.failures_listed += stretch.failures.len();
            self.timings.append(stretch.timings)?;
            self.failures.extend(stretch.failures.iter().take(room))?;
            self.failed += stretch.failed;
            self.fits += stretch.fits;
            for mut part in stretch.parts {
                if let Some(mut earlier) = self.unfinished.take() {
                    let joined = earlier.outcomes.join(&part.outcomes, overflow);
                    joined.with_context(failure)?;
                    earlier.sample.join(part.sample);
                    (part.outcomes, part.sample) = (earlier.outcomes, earlier.sample);
                }
                if part.is_last {
                    finished.push(part);
                } else {
                    self.unfinished = Some(part);
                }
            }
        }
        let summarise = |cell: CellPart<'_>| {
            let (summaries, comparisons) = cell.outcomes.rows(overflow).with_context(failure)?;
            Ok(CellRows {
                summaries,
                comparisons,
                envelopes: cell.sample.envelopes().collect(),
                intervals: cell.sample.intervals().collect(),
            })
        };
        let cells = finished.into_par_iter().map(summarise);
        let cells = cells.collect::<Result<Vec<_>>>()?;
        cells.into_iter().try_for_each(|cell| self.write(cell))
    }

    fn write(&mut self, cell: CellRows) -> Result<()> {
        for (summary, beyond) in cell.summaries {
            self.summaries.extend([&summary])?;
            self.summaries_csv.push(&summary)?;
            self.outliers
                .extend(Some(&beyond).filter(|beyond| !beyond.values.is_empty()))?;
            if rates::METRICS.contains(&summary.metric.as_str()) {
                self.errors.push(summary);
            }
        }
        self.comparisons.extend(&cell.comparisons)?;
        self.envelopes.extend(&cell.envelopes)?;
        if self.intervals.is_none() && !cell.intervals.is_empty() {
            self.intervals = Some(TableWriter::create(self.folder, self.extra)?);
        }
        let mut intervals = self.intervals.iter_mut();
        intervals.try_for_each(|table| table.extend(&cell.intervals))
    }

    pub fn finish(self, study: &Study, truths: &Truths) -> Result<()> {
        let mut slopes = TableWriter::<RateRow>::create(self.folder, self.extra)?;
        slopes.extend(&rates::rates(study, truths, &self.errors))?;
        self.replications.finish()?;
        self.eigenvalues.finish()?;
        self.surfaces.finish()?;
        self.timings.finish()?;
        self.failures.finish()?;
        self.summaries.finish()?;
        self.summaries_csv.finish()?;
        self.outliers.finish()?;
        self.comparisons.finish()?;
        self.envelopes.finish()?;
        slopes.finish()?;
        self.intervals.map(TableWriter::finish).transpose()?;
        self.folder.remove_old(|name| name == IntervalRow::FILE)
    }
}
