use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, value_parser};
use roughcov_analysis::Analysis;
use roughcov_data::{ReadOptions, Targets};

use super::asking::{crossed, time};
use super::options::ThreadOption;
use crate::console;

#[derive(Args)]
pub struct Simulate {
    /// The folder of a fit by likelihood
    dir: PathBuf,
    /// A table of the new subjects' ids, times and covariates [default: those that were fitted]
    #[arg(long, value_name = "FILE")]
    at: Option<PathBuf>,
    /// Or, for a fit without covariates, the times of every subject
    #[arg(long, value_name = "T1,T2", conflicts_with = "at", requires = "n", value_delimiter = ',', value_parser = time, allow_hyphen_values = true)]
    times: Vec<f64>,
    /// How many such subjects there are
    #[arg(long, value_name = "N", requires = "times", value_parser = value_parser!(u32).range(1..=1_000_000))]
    n: Option<u32>,
    /// How many columns of values to draw
    #[arg(long, value_name = "R", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    replications: u32,
    /// Seeds the draws
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// After a transform, give values on the data's own scale
    #[arg(long)]
    back_transform: bool,
    #[command(flatten)]
    threads: ThreadOption,
}

impl Simulate {
    pub fn execute(self) -> Result<()> {
        self.threads.apply()?;
        let analysis = match self.at.is_some() || self.n.is_some() {
            true => Analysis::open_fit(&self.dir)?,
            false => Analysis::open(&self.dir)?,
        };
        let (fit, format) = (
            analysis.fit(),
            analysis.population().clock(&analysis.fit().input),
        );
        let at = match (&self.at, self.n) {
            (Some(file), _) => {
                let all = Targets::read(file, &ReadOptions::default(), &format, false)?;
                Some((all.rows, all.covariates, file.display().to_string()))
            }
            (None, n) => n.map(|n| {
                let subjects = (1..=n).map(|id| (id.to_string(), 0.0));
                (
                    crossed(fit, subjects, &self.times, false),
                    Vec::new(),
                    "--times".to_owned(),
                )
            }),
        };
        let at = at
            .as_ref()
            .map(|(rows, cells, table)| (&rows[..], &cells[..], table.as_str()));
        let simulation = analysis.simulation(at, self.back_transform)?;
        console::stream(|out| simulation.write_csv(self.replications as usize, self.seed, out))?;
        simulation.warnings.iter().for_each(console::warn);
        Ok(())
    }
}
