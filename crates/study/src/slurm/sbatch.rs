use std::fmt;
use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use itertools::Itertools;
use roughcov_base::text::shell_word;

/// Names a submitted job. It shows as "12", or as "12 on cluster north".
#[non_exhaustive]
pub struct JobId {
    /// As `squeue` and `scancel` take it.
    pub number: String,
    /// The cluster that took the job, if `--clusters` was given.
    pub cluster: Option<String>,
    /// Each line that `sbatch` wrote to standard error as it took the job.
    pub warnings: Vec<String>,
}

impl JobId {
    /// Reads a line such as `12;north`, as `sbatch --parsable` writes it.
    fn parse(line: &str) -> Option<Self> {
        let mut parts = line.trim().split(';');
        let number = parts.next()?.parse::<u64>().ok()?.to_string();
        let cluster = parts.next().filter(|name| !name.is_empty());
        Some(Self {
            number,
            cluster: cluster.map(str::to_owned),
            warnings: Vec::new(),
        })
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cluster {
            Some(cluster) => write!(formatter, "{} on cluster {cluster}", self.number),
            None => formatter.write_str(&self.number),
        }
    }
}

pub struct Job {
    pub options: Vec<String>,
    pub script: String,
}

impl Job {
    /// The same submission as a shell command.
    pub fn describe(&self) -> String {
        format!(
            "sbatch {} <<'END'\n{}END",
            self.options.iter().map(shell_word).join(" "),
            self.script
        )
    }

    /// Returns the job's id, and whether `sbatch` succeeded: under `--wait`, whether the job did.
    pub fn submit(&self) -> Result<(JobId, bool)> {
        let started = Command::new("sbatch")
            .args(&self.options)
            // It would make the assembling job an array too.
            .env_remove("SBATCH_ARRAY_INX")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn();
        let mut sbatch = match started {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                bail!(
                    "`sbatch` is not on the PATH. Submit from a Slurm login node, or use `run --shard I/N` with another scheduler."
                )
            }
            started => started.context("cannot start `sbatch`")?,
        };
        if let Some(mut stdin) = sbatch.stdin.take() {
            // If it has exited without reading, its own message says why.
            let _ = stdin.write_all(self.script.as_bytes());
        }
        let output = sbatch
            .wait_with_output()
            .context("cannot wait for `sbatch`")?;
        let stdout = String::from_utf8_lossy(&output.stdout);
        let stderr = String::from_utf8_lossy(&output.stderr);
        match stdout.lines().rev().find_map(JobId::parse) {
            Some(mut id) => {
                let lines = stderr
                    .lines()
                    .map(str::trim)
                    .filter(|line| !line.is_empty());
                id.warnings = lines.map(str::to_owned).collect();
                Ok((id, output.status.success()))
            }
            None if output.status.success() => bail!(
                "`sbatch` succeeded but gave no job id, so nothing more was submitted; see with `squeue` whether a job was. It wrote: {}",
                format!("{stdout} {stderr}").split_whitespace().join(" ")
            ),
            None => bail!(
                "`sbatch` refused the job ({}): {}",
                output.status,
                stderr.trim()
            ),
        }
    }
}
