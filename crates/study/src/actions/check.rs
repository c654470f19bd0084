use std::path::Path;

use anyhow::Result;
use roughcov_base::advice::Advice;
use roughcov_base::{Access, Monitor, TextTable, bad_input};

use super::run::{complete, open_study_folder};
use crate::config::{Engine, Study};
use crate::drift::{self, Baseline, Drift, Tolerance};
use crate::summary::Results;

/// How a study compares with its baseline.
#[non_exhaustive]
pub struct Checked {
    /// The settings that differ from the baseline's.
    pub changed_settings: Vec<String>,
    /// A row for each difference, the worst first, but those of `revised` last.
    pub drifts: TextTable,
    /// How many of them are the likelihood's, if that was revised since the baseline was blessed.
    pub revised: usize,
    /// How many figures were compared.
    pub compared: usize,
}

impl Study {
    /// Recomputes the study, and compares it with the baseline in `path`.
    pub fn check(
        &self,
        path: &Path,
        tolerance: Tolerance,
        monitor: &dyn Monitor,
    ) -> Result<Checked> {
        if !path.exists() {
            return Err(bad_input!(
                "there is no baseline {}; write one with {}",
                path.display(),
                Advice::name("bless")
            ));
        }
        let (old, new) = (Baseline::read(path)?, self.recompute(monitor)?);
        let new = new.without_metrics_newer_than(&old);
        let (mut drifts, compared) = drift::compare(&old, &new, tolerance);
        let is_revised = |drift: &Drift| {
            old.likelihood_revision < new.likelihood_revision
                && self.methods.iter().any(|method| {
                    matches!(method.engine, Engine::Likelihood(_))
                        && drift.is_moved_figure_of(&method.label.name)
                })
        };
        drifts.sort_by_key(is_revised);
        Ok(Checked {
            revised: drifts.iter().filter(|drift| is_revised(drift)).count(),
            changed_settings: drift::changed_settings(&old.config, &new.config),
            drifts: drift::table(&drifts),
            compared,
        })
    }

    /// Recomputes the study and writes it as the baseline `path`. Returns how many fits failed.
    pub fn bless(&self, path: &Path, monitor: &dyn Monitor) -> Result<u64> {
        Baseline::check_replaceable(path)?;
        let baseline = self.recompute(monitor)?;
        baseline.write(path)?;
        Ok(baseline.rows.iter().map(|row| row.failed).sum())
    }

    /// Runs in an empty folder, so that no checkpoint can stand in for the code.
    fn recompute(&self, monitor: &dyn Monitor) -> Result<Baseline> {
        let scratch = tempfile::tempdir()?;
        let folder = open_study_folder(scratch.path(), Access::Exclusive, monitor)?;
        complete(self, &folder, true, monitor)?;
        Ok(Baseline::of(&Results::read(scratch.path())?))
    }
}
