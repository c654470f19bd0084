use std::path::{Path, PathBuf, absolute};

use anyhow::{Result, bail};
use itertools::Itertools;
use roughcov_base::{Access, Monitor, PendingFile};

use super::run::open_study_folder;
use crate::config::Study;
use crate::execution::{Plan, next_round};
use crate::slurm::{JobId, Jobs, UserOptions};
use crate::store::checkpoint::{Index, Reader};

/// The Slurm jobs of a study: an array for its unfinished shards, and then a job that assembles it.
pub struct Submission {
    /// The study's folder, as an absolute path.
    pub out: PathBuf,
    /// The shards that have fits to compute.
    pub unfinished: Vec<u32>,
    shards: u32,
    settings: String,
    jobs: Jobs,
}

impl Submission {
    /// Plans jobs that run `program`, which is a `roughcov` of this build, with `options` for `sbatch`.
    pub fn new(
        study: &Study,
        out: &Path,
        shards: u32,
        program: &Path,
        options: &[String],
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let out = absolute(out)?;
        let done = &Index::read(&out, study, Reader::Planner, monitor)?;
        let plan = Plan {
            study: &next_round(study, done)?,
            done,
        };
        let unfinished = plan.unfinished(shards);

        // Jobs read a copy, so that editing the study while they wait in the queue changes nothing.
        let settings = toml::to_string(&study.settings)?;
        let logs = out.join("slurm");
        let hash = blake3::hash(settings.as_bytes()).to_hex();
        let jobs = Jobs {
            name: study.file_name(),
            program: absolute(program)?,
            study_file: logs.join(format!("study-{}.toml", &hash[..16])),
            out: out.clone(),
            logs,
            user_options: UserOptions::new(options, shards)?,
        };
        Ok(Self {
            out,
            unfinished,
            shards,
            settings,
            jobs,
        })
    }

    /// Lets at most this many tasks of the array run at once.
    pub fn limit_running(&mut self, tasks: u32) {
        self.jobs.user_options.max_running = Some(tasks);
    }

    /// The shell commands that would submit the jobs.
    pub fn describe(&self, wait: bool) -> String {
        let array =
            (!self.unfinished.is_empty()).then(|| self.jobs.array(&self.unfinished, self.shards));
        let id = array.as_ref().map(|_| JobId {
            number: "ARRAY_ID".to_owned(),
            cluster: None,
            warnings: Vec::new(),
        });
        let assembly = self.jobs.assembly(id.as_ref(), wait);
        array
            .iter()
            .chain([&assembly])
            .map(|job| job.describe())
            .join("\n")
    }

    /// Prepares the folder, and submits the array unless every fit is done. Returns its id.
    pub fn submit_shards(&self, monitor: &dyn Monitor) -> Result<Option<JobId>> {
        drop(open_study_folder(&self.out, Access::Shared, monitor)?);
        PendingFile::new(&self.jobs.study_file)?.commit_with(self.settings.as_bytes())?;
        if self.unfinished.is_empty() {
            return Ok(None);
        }
        let (id, _) = self.jobs.array(&self.unfinished, self.shards).submit()?;
        Ok(Some(id))
    }

    /// Submits the job that follows `array`, and returns its id; with `wait`, once it has ended.
    pub fn submit_assembly(&self, array: Option<&JobId>, wait: bool) -> Result<JobId> {
        let job = self.jobs.assembly(array, wait);
        let (id, succeeded) = job.submit()?;
        if !succeeded {
            let log = job.log(&id);
            let ending = match std::fs::read(&log) {
                Ok(bytes) => {
                    let text = String::from_utf8_lossy(&bytes);
                    format!("ends:\n{}", text.lines().last().unwrap_or_default())
                }
                Err(error) => format!("is its log, but cannot be read here: {error}"),
            };
            let failure = format!("job {id} did not end well; {} {ending}", log.display());
            bail!([&failure].into_iter().chain(&id.warnings).join("\n"))
        }
        Ok(id)
    }
}
