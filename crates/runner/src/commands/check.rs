use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use roughcov_base::text::count;
use roughcov_study::{Checked, Tolerance};

use super::options::{StudyOptions, ThreadOption, default_path};
use crate::console::{self, Terminal};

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
            if let failed @ 1.. = study.bless(&path, &Terminal)? {
                console::warn(format!(
                    "the baseline expects {} to fail",
                    count(failed, "fit")
                ));
            }
            return console::print(format!("Wrote {}.", path.display())).map(|()| true);
        }
        let tolerance = if self.statistical {
            Tolerance::Statistical
        } else {
            Tolerance::Rounding
        };
        let Checked {
            changed_settings,
            mut drifts,
            revised,
            compared,
            ..
        } = study.check(&path, tolerance, &Terminal)?;
        for change in changed_settings {
            console::print(format!("Changed setting: {change}"))?;
        }
        let differences = drifts.rows.len();
        if differences == 0 {
            console::print(format!(
                "No drift: {} match {}.",
                count(compared, "figure"),
                path.display()
            ))?;
        } else {
            drifts.rows.truncate(DRIFTS_PRINTED);
            console::table(&drifts)?;
        }
        if revised > 0 {
            console::print(format!(
                "The likelihood estimator was revised after {} was blessed, which can explain {} in its rows. Look them over, then use --bless.",
                path.display(),
                count(revised, "difference")
            ))?;
        }
        if differences > revised {
            console::print(format!(
                "Drift: {} from {}, among {compared} compared. If the change is intended, use --bless.",
                count(differences - revised, "difference"),
                path.display()
            ))?;
        }
        Ok(differences == 0)
    }
}
