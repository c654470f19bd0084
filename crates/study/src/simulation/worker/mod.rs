//! Another program as an estimator or a generator: one JSON line in, one JSON line out.

mod child;
mod echo;
mod effects;
pub mod generator;
mod intervals;
pub mod protocol;
mod reply;

use std::sync::mpsc::RecvTimeoutError;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use roughcov_base::{Interrupted, bad_input};
use serde::de::DeserializeOwned;
use serde_json::Value;
use tempfile::TempDir;

use self::child::Child;
use self::echo::Echo;
use super::Outcome;
use crate::config::{WorkerCommand, builtin};

const POLL: Duration = Duration::from_millis(50);
/// A scheduler that cancels a job signals the worker first, which must not be taken for a crash.
const SIGNAL_LAG: Duration = Duration::from_millis(200);

pub struct Worker {
    child: Child,
    echo: Echo,
    /// Holds any built-in script that the command names.
    _scripts: TempDir,
}

impl Worker {
    pub fn start(command: &WorkerCommand) -> Result<Self> {
        if command.current_fingerprint()? != command.fingerprint {
            bail!(
                "a file of the command {:?} changed during the run; run again",
                command.arguments
            );
        }
        let scripts = tempfile::tempdir()?;
        let mut arguments = Vec::new();
        for argument in &command.arguments {
            arguments.push(match builtin::adapter(argument) {
                Ok(Some(script)) => {
                    let path = scripts.path().join(argument.replace(':', "-"));
                    std::fs::write(&path, script)?;
                    path.into_os_string()
                }
                _ => argument.into(),
            });
        }
        let child = Child::spawn(&arguments).map_err(|error| {
            bad_input!("cannot start {:?}: {error}. `command` is a program and then its arguments, with no shell.", command.arguments[0])
        })?;
        Ok(Self {
            child,
            echo: Echo::default(),
            _scripts: scripts,
        })
    }

    /// What `check` makes of the worker's reply, or how it failed. After [`Outcome::Broken`] the
    /// worker must be dropped.
    pub fn ask<R: DeserializeOwned, T>(
        &mut self,
        request: &Value,
        check: impl FnOnce(R) -> Result<T, String>,
        timeout: Duration,
        stop: &dyn Fn() -> bool,
    ) -> Result<Result<T, Outcome>> {
        // A reply that nobody asked for would be taken for the answer to this data set.
        if self.child.lines.try_recv().is_ok() {
            return Ok(Err(self.broken(
                "wrote more than one line in reply to the data set before",
            )));
        }
        self.child.send(format!("{request}\n"));
        let started = Instant::now();
        let problem = loop {
            let received = self.child.lines.recv_timeout(POLL);
            if received == Err(RecvTimeoutError::Disconnected) {
                thread::sleep(SIGNAL_LAG);
            }
            if stop() {
                return Err(Interrupted.into());
            }
            match received {
                Ok(line) => {
                    let id = request["dataset"].as_str();
                    if let Some(problem) = id.and_then(|id| self.echo.mismatch(&line, id)) {
                        break problem;
                    }
                    match reply::read(&line, check) {
                        Ok(answer) => return Ok(answer.map_err(Outcome::Failed)),
                        Err(problem) => break format!("gave a malformed reply: {problem}"),
                    }
                }
                Err(RecvTimeoutError::Disconnected) => {
                    break format!("ended without a reply ({})", self.child.end());
                }
                Err(RecvTimeoutError::Timeout) if started.elapsed() > timeout => {
                    break format!(
                        "gave no reply within its time limit of {} s",
                        timeout.as_secs_f64()
                    );
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        };
        Ok(Err(self.broken(&problem)))
    }

    fn broken(&self, problem: &str) -> Outcome {
        Outcome::Broken(match self.child.last_words().as_str() {
            "" => format!("the worker {problem}"),
            words => format!("the worker {problem}; it last wrote: {words}"),
        })
    }
}
