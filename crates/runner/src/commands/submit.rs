use std::path::Path;

use anyhow::Result;
use clap::{Args, value_parser};
use roughcov_base::text::count;
use roughcov_study::{Shard, Submission};

use super::options::{FolderOption, StudyOptions};
use crate::console::{self, Terminal};

#[derive(Args)]
pub struct Submit {
    #[command(flatten)]
    study: StudyOptions,
    /// How many array tasks share the work
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(Shard::MAX)))]
    shards: u32,
    /// The most tasks that may run at once [default: as many as Slurm allows]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_running: Option<u32>,
    #[command(flatten)]
    folder: FolderOption,
    /// Return when the study is assembled
    #[arg(long)]
    wait: bool,
    /// Print the sbatch commands instead of running them
    #[arg(long)]
    dry_run: bool,
    /// Options for sbatch, such as --time=30 --cpus-per-task=4
    #[arg(last = true, value_name = "SBATCH_ARGS")]
    sbatch: Vec<String>,
}

impl Submit {
    pub fn execute(self, program: &Path) -> Result<()> {
        let study = self.study.load()?;
        let out = self.folder.path(&study);
        let mut submission =
            Submission::new(&study, &out, self.shards, program, &self.sbatch, &Terminal)?;
        if let Some(tasks) = self.max_running {
            submission.limit_running(tasks);
        }
        if self.dry_run {
            return console::print(submission.describe(self.wait));
        }
        let array = submission.submit_shards(&Terminal)?;
        let said = array.as_ref().map_or(&[][..], |id| &id.warnings);
        said.iter().for_each(console::warn);
        console::print(match &array {
            Some(id) => format!(
                "Submitted job array {id}: {} of {} to run.",
                submission.unfinished.len(),
                count(self.shards, "shard")
            ),
            None => "Every fit is done already.".to_owned(),
        })?;
        let id = submission.submit_assembly(array.as_ref(), self.wait)?;
        let is_news = |warning: &&String| !said.contains(warning);
        id.warnings.iter().filter(is_news).for_each(console::warn);
        let out = submission.out.display();
        console::print(if self.wait {
            format!("Job {id} assembled {out}.")
        } else {
            format!("Submitted job {id}, which will assemble {out}.")
        })
    }
}
