use std::path::absolute;

use anyhow::{Result, bail};
use clap::{Args, value_parser};
use itertools::Itertools;

use super::options::{FolderOption, StudyOptions};
use super::run::open_study_folder;
use crate::console;
use crate::simulation::{Plan, Shard};
use crate::slurm::Submission;
use crate::store::checkpoint::Index;
use crate::store::folder::{Access, PendingFile};
use crate::text::count;

#[derive(Args)]
pub struct Submit {
    #[command(flatten)]
    study: StudyOptions,
    /// How many array tasks share the work
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(Shard::MAX)))]
    shards: u32,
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
    pub fn execute(self) -> Result<()> {
        let study = self.study.load()?;
        let out = absolute(self.folder.path(&study))?;
        let plan = Plan {
            study: &study,
            done: &Index::read(&out, &study)?,
        };
        let unfinished = plan
            .deal(self.shards)
            .map(|task| task.shard)
            .unique()
            .sorted()
            .collect_vec();

        // Jobs read a copy, so that editing the study while they wait in the queue changes nothing.
        let settings = toml::to_string(&study.settings)?;
        let logs = out.join("slurm");
        let study_file = logs.join(format!(
            "study-{}.toml",
            &blake3::hash(settings.as_bytes()).to_hex()[..16]
        ));
        let submission = Submission {
            name: &study.file_name(),
            program: &std::env::current_exe()?,
            study_file: &study_file,
            out: &out,
            logs: &logs,
            user_options: &self.sbatch,
        };
        let array = (!unfinished.is_empty()).then(|| submission.array(&unfinished, self.shards));
        if self.dry_run {
            let assembly = submission.assembly(array.as_ref().map(|_| "ARRAY_ID"), self.wait);
            return console::print(
                array
                    .iter()
                    .chain([&assembly])
                    .map(|job| job.describe())
                    .join("\n"),
            );
        }

        drop(open_study_folder(&out, Access::Shared)?);
        PendingFile::new(&study_file)?.commit_with(settings.as_bytes())?;
        let array_id = array.map(|job| job.submit()).transpose()?.map(|(id, _)| id);
        console::print(match &array_id {
            Some(id) => format!(
                "Submitted job array {id}: {} of {} to run.",
                unfinished.len(),
                count(self.shards, "shard")
            ),
            None => "Every fit is done already.".to_owned(),
        })?;
        match submission
            .assembly(array_id.as_deref(), self.wait)
            .submit()?
        {
            (id, false) => {
                let log = logs.join(format!("assemble-{id}.log"));
                let text = std::fs::read_to_string(&log).unwrap_or_default();
                bail!(
                    "job {id} did not end well; {} ends:\n{}",
                    log.display(),
                    text.lines().last().unwrap_or_default()
                )
            }
            (id, true) if self.wait => {
                console::print(format!("Job {id} assembled {}.", out.display()))
            }
            (id, true) => console::print(format!(
                "Submitted job {id}, which will assemble {}.",
                out.display()
            )),
        }
    }
}
