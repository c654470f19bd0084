use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgGroup, Args};
use roughcov_analysis::Analysis;
use roughcov_data::{Data, Input, ReadOptions, Selection, Targets};

use super::options::ThreadOption;
use crate::console;

#[derive(Args)]
#[command(group = ArgGroup::new("times").required(true))]
pub struct Predict {
    /// A fit's folder
    dir: PathBuf,
    /// What has been observed of the subjects, who may be known to the fit or new
    file: PathBuf,
    /// A table of the ids and times to predict at, on the same clock as FILE
    #[arg(long, value_name = "FILE2", group = "times")]
    at: Option<PathBuf>,
    /// Predict every subject of FILE at every grid point
    #[arg(long, group = "times")]
    on_grid: bool,
    /// FILE2 has values too: add them, and their log density, on the scale of the fit
    #[arg(long, conflicts_with = "on_grid")]
    assess: bool,
    #[command(flatten)]
    threads: ThreadOption,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    selection: Selection,
}

impl Predict {
    pub fn execute(self) -> Result<()> {
        self.threads.apply()?;
        let analysis = Analysis::open_fit(&self.dir)?;
        let input = &analysis.fit().input;
        let file = Input::from(&self.file).selecting(self.selection.clone());
        let data = Data::read_like(file, &self.reading, input)?;
        let format = data.format.with_times_of(input);
        let read = |table: &PathBuf| {
            let targets = Targets::read(table, &self.reading, &format, self.assess)?;
            anyhow::Ok((targets, table.display().to_string()))
        };
        let targets = self.at.as_ref().map(read).transpose()?;
        let given = analysis.given(data)?;
        console::about(&given);
        let warnings = console::stream(|out| match &targets {
            Some((targets, table)) => {
                given.write_rows(&targets.rows, given.at_rows(targets, table)?, out)
            }
            None => given.write_on_grid(out),
        })?;
        warnings.iter().for_each(console::warn);
        Ok(())
    }
}
