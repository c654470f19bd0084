//! Another program as an estimator, a generator or metrics: one JSON line in, one JSON line out.

mod child;
pub mod described;
mod echo;
mod effects;
mod family;
pub mod generator;
mod intervals;
pub mod metrics;
pub mod protocol;
mod wire;

use std::sync::mpsc::RecvTimeoutError;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use roughcov_base::text::shortened;
use roughcov_base::{Interrupted, bad_input};
use serde_json::Value;
use tempfile::TempDir;

use self::child::Child;
use self::echo::Echo;
pub use self::wire::Wire;
use super::Outcome;
use crate::config::{WorkerCommand, builtin};

const POLL: Duration = Duration::from_millis(50);
/// A scheduler that cancels a job signals the worker first, which must not be taken for a crash.
const SIGNAL_LAG: Duration = Duration::from_millis(200);

/// Starts the reply of a stored function, whose other lines are what it printed.
const REPLY_MARK: u8 = 0x1e;
const LONGEST_MESSAGE: usize = 50_000;
/// Of one request.
const MOST_LINES_PRINTED: usize = 1000;

pub struct Worker {
    pub command: WorkerCommand,
    /// Lines for the user to see.
    pub printed: Vec<String>,
    /// Whether it must be dropped.
    pub is_broken: bool,
    /// The cell whose truth it has been told.
    told: Option<String>,
    child: Child,
    echo: Echo,
    /// Holds any built-in script that the command names, and the numbers of a function's reply.
    scratch: TempDir,
}

impl Worker {
    pub fn start(command: &WorkerCommand) -> Result<Self> {
        if command.current_fingerprint()? != command.fingerprint {
            bail!(
                "a file of the command {:?} changed during the run; run again",
                command.arguments
            );
        }
        let scratch = tempfile::tempdir()?;
        let mut arguments = Vec::new();
        for argument in &command.arguments {
            arguments.push(match builtin::adapter(argument) {
                Ok(Some(script)) => {
                    let path = scratch.path().join(argument.replace(':', "-"));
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
            command: command.clone(),
            printed: Vec::new(),
            is_broken: false,
            told: None,
            child,
            echo: Echo::default(),
            scratch,
        })
    }

    /// What `check` makes of the worker's reply, or how it failed.
    pub fn ask<T>(
        &mut self,
        mut request: Value,
        check: impl FnOnce(&Value) -> Result<T, String>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Result<T, Outcome>> {
        let is_function = self.command.function.is_some();
        // A reply that nobody asked for would be taken for the answer to this data set.
        if !is_function && self.child.lines.try_recv().is_ok() {
            return Ok(Err(self.broken(
                "wrote more than one line in reply to the data set before",
            )));
        }
        if !is_function && !self.command.parameters.is_empty() {
            request["parameters"] = self.command.parameters.clone().into();
        }
        if Wire::of(&self.command) == Wire::Bytes {
            request["scratch"] = self.scratch.path().to_string_lossy().into();
        }
        self.child.send(serde_json::to_string(&request)? + "\n");
        let reply = self
            .receive(stop)?
            .and_then(|line| parse(&line))
            .and_then(|reply| {
                let id = request["dataset"].as_str();
                id.and_then(|id| self.echo.mismatch(&reply, id))
                    .map_or(Ok(reply), Err)
            });
        let reply = match reply {
            Ok(reply) => reply,
            Err(problem) => return Ok(Err(self.broken(&problem))),
        };
        if let Some(cause) = reply["unloadable"].as_str().filter(|_| is_function) {
            return Err(bad_input!(
                "a function cannot be loaded by {}: {cause}",
                self.command.arguments[0]
            ));
        }
        Ok(match &reply["error"] {
            Value::Null => check(&reply).map_err(|problem| match is_function {
                true => Outcome::Failed(format!("the function's result is malformed: {problem}")),
                false => self.broken(&format!("gave a malformed reply: {problem}")),
            }),
            Value::String(message) => {
                let message = shortened(message, LONGEST_MESSAGE).into_owned();
                Err(if reply["retry"] == true {
                    Outcome::Broken(message)
                } else {
                    Outcome::Failed(message)
                })
            }
            _ => Err(self.broken("gave a malformed reply: `error` must be a text")),
        })
    }

    /// The line of the reply, or what the worker did instead.
    fn receive(&mut self, stop: &dyn Fn() -> bool) -> Result<Result<Vec<u8>, String>> {
        let (started, timeout) = (Instant::now(), self.command.timeout);
        loop {
            let received = self.child.lines.recv_timeout(POLL);
            if received == Err(RecvTimeoutError::Disconnected) {
                thread::sleep(SIGNAL_LAG);
            }
            if stop() {
                return Err(Interrupted.into());
            }
            match received {
                Ok(line) if self.command.function.is_none() => return Ok(Ok(line)),
                Ok(line) if line[0] == REPLY_MARK => return Ok(Ok(line[1..].to_vec())),
                Ok(line) if self.printed.len() < MOST_LINES_PRINTED => {
                    self.printed
                        .push(String::from_utf8_lossy(line.trim_ascii_end()).into_owned());
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Ok(Err(format!("ended without a reply ({})", self.child.end())));
                }
                _ => {}
            }
            if started.elapsed() > timeout {
                let limit = timeout.as_secs_f64();
                return Ok(Err(format!(
                    "gave no reply within its time limit of {limit} s"
                )));
            }
        }
    }

    fn broken(&mut self, problem: &str) -> Outcome {
        self.is_broken = true;
        Outcome::Broken(match self.child.last_words().as_str() {
            "" => format!("the worker {problem}"),
            words => format!("the worker {problem}; it last wrote: {words}"),
        })
    }
}

fn parse(line: &[u8]) -> Result<Value, String> {
    let object = serde_json::from_slice(line).map(Value::Object);
    object.map_err(|error| {
        let near =
            String::from_utf8_lossy(&line[error.column().saturating_sub(40).min(line.len())..]);
        format!(
            "gave a malformed reply: {error}, near `{}`",
            shortened(near.trim(), 80)
        )
    })
}
