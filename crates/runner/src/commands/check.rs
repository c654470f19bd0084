use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::options::{StudyOptions, ThreadOption, default_path};
use super::run::{complete, open_study_folder};
use crate::config::Study;
use crate::console;
use crate::drift::{self, Baseline, Tolerance};
use crate::failure::bad_input;
use crate::store::folder::Access;
use crate::summary::Results;
use crate::text::count;

const DRIFTS_PRINTED: usize = 15;

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    study: StudyOptions,
    /// The baseline [default: results/baselines/NAME.json]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write the baseline, instead of comparing with it
    #[arg(long)]
    bless: bool,
    /// Compare within Monte Carlo error, after a deliberate change of random streams
    #[arg(long, conflicts_with = "bless")]
    statistical: bool,
    #[command(flatten)]
    threads: ThreadOption,
}

impl Check {
    /// Returns whether nothing has drifted.
    pub fn execute(self) -> Result<bool> {
        let study = self.study.load()?;
        let path = self
            .baseline
            .unwrap_or_else(|| default_path("results/baselines", &study, ".json"));
        self.threads.apply()?;
        if self.bless {
            Baseline::check_replaceable(&path)?;
            let baseline = recompute(&study)?;
            baseline.write(&path)?;
            if let failed @ 1.. = baseline.rows.iter().map(|row| row.failed).sum::<u64>() {
                console::warn(format!(
                    "the baseline expects {} to fail",
                    count(failed, "fit")
                ));
            }
            return console::print(format!("Wrote {}.", path.display())).map(|()| true);
        }
        if !path.exists() {
            return Err(bad_input!(
                "there is no baseline {}; write one with --bless",
                path.display()
            ));
        }
        let (old, new) = (Baseline::read(&path)?, recompute(&study)?);
        for change in drift::changed_settings(&old.config, &new.config) {
            console::print(format!("Changed setting: {change}"))?;
        }
        let tolerance = if self.statistical {
            Tolerance::Statistical
        } else {
            Tolerance::Rounding
        };
        let (drifts, compared) = drift::compare(&old, &new, tolerance);
        if drifts.is_empty() {
            console::print(format!(
                "No drift: {} match {}.",
                count(compared, "figure"),
                path.display()
            ))?;
        } else {
            drift::table(&drifts[..drifts.len().min(DRIFTS_PRINTED)]).print()?;
            console::print(format!(
                "Drift: {} from {}, among {compared} compared. If the change is intended, use --bless.",
                count(drifts.len(), "difference"),
                path.display()
            ))?;
        }
        Ok(drifts.is_empty())
    }
}

/// Runs in an empty folder, so that no checkpoint can stand in for the code.
fn recompute(study: &Study) -> Result<Baseline> {
    let scratch = tempfile::tempdir()?;
    complete(
        study,
        &open_study_folder(scratch.path(), Access::Exclusive)?,
        true,
    )?;
    Ok(Baseline::of(&Results::read(scratch.path())?))
}
