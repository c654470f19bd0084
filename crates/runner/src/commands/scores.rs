use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use roughcov_analysis::Analysis;
use roughcov_data::{Data, Input, ReadOptions, Selection};

use super::options::ThreadOption;
use crate::console;

#[derive(Args)]
pub struct Scores {
    /// A fit's folder
    dir: PathBuf,
    /// What has been observed of the subjects, who may be known to the fit or new
    file: PathBuf,
    #[command(flatten)]
    threads: ThreadOption,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    selection: Selection,
}

impl Scores {
    pub fn execute(self) -> Result<()> {
        self.threads.apply()?;
        let analysis = Analysis::open_fit(&self.dir)?;
        let file = Input::from(&self.file).selecting(self.selection.clone());
        let data = Data::read_like(file, &self.reading, &analysis.fit().input)?;
        let given = analysis.given(data)?;
        console::about(&given);
        let scores = given.scores()?;
        console::stream(|out| scores.write_csv(out))
    }
}
