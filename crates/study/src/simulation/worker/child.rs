//! A child process whose pipes never block the caller, and which dies with its owner.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{self, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::family::Family;

/// More than a covariance on the largest grid needs; a longer line is cut, and so malformed.
pub const LONGEST_LINE: u64 = 64 << 20;
/// Enough for a deep traceback.
const STDERR_KEPT: usize = 16 << 10;
/// How long a child that has lost its input or output may take to exit by itself.
const GRACE: Duration = Duration::from_millis(500);

pub struct Child {
    process: process::Child,
    family: Option<Family>,
    requests: Option<Sender<String>>,
    /// The lines of its standard output that are not blank.
    pub lines: Receiver<Vec<u8>>,
    stderr: Arc<Mutex<Vec<u8>>>,
    stderr_reader: JoinHandle<()>,
    ending: Option<String>,
}

impl Child {
    pub fn spawn(arguments: &[OsString]) -> io::Result<Self> {
        let mut command = Command::new(&arguments[0]);
        command
            .args(&arguments[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        // There is already one worker for each core.
        for variable in ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"] {
            command.env(variable, std::env::var_os(variable).unwrap_or("1".into()));
        }
        // Python would take an edit within a second of its last import for no edit.
        command.env("PYTHONDONTWRITEBYTECODE", "1");
        let (mut process, family) = Family::spawn(&mut command)?;
        let (Some(mut stdin), Some(stdout), Some(stderr_pipe)) = (
            process.stdin.take(),
            process.stdout.take(),
            process.stderr.take(),
        ) else {
            return Err(io::Error::other("its pipes could not be opened"));
        };

        let (requests, pending) = mpsc::channel::<String>();
        thread::spawn(move || {
            pending
                .iter()
                .try_for_each(|request| stdin.write_all(request.as_bytes()))
        });
        let (finished, lines) = mpsc::sync_channel(1);
        thread::spawn(move || {
            let mut stdout = BufReader::with_capacity(1 << 16, stdout);
            let mut line = Vec::new();
            while (&mut stdout)
                .take(LONGEST_LINE)
                .read_until(b'\n', &mut line)
                .is_ok_and(|read| read > 0)
            {
                let line = std::mem::take(&mut line);
                if !line.trim_ascii().is_empty() && finished.send(line).is_err() {
                    break;
                }
            }
        });
        let stderr = Arc::new(Mutex::new(Vec::new()));
        let stderr_reader = thread::spawn({
            let stderr = stderr.clone();
            move || keep_tail(stderr_pipe, &stderr)
        });
        Ok(Self {
            process,
            family: Some(family),
            requests: Some(requests),
            lines,
            stderr,
            stderr_reader,
            ending: None,
        })
    }

    /// A child that no longer reads shows itself by not replying.
    pub fn send(&self, request: String) {
        if let Some(requests) = &self.requests {
            let _ = requests.send(request);
        }
    }

    /// The end of what it wrote to standard error.
    pub fn last_words(&self) -> String {
        let tail = self
            .stderr
            .lock()
            .map(|tail| tail.clone())
            .unwrap_or_default();
        String::from_utf8_lossy(&tail).trim().to_owned()
    }

    /// Closes its input, kills it and anything that it started, and says how it ended.
    pub fn end(&mut self) -> &str {
        self.ending.get_or_insert_with(|| {
            self.requests = None;
            let started = Instant::now();
            while !self.stderr_reader.is_finished() && started.elapsed() < GRACE {
                thread::sleep(Duration::from_millis(2));
            }
            self.family = None;
            // This fails only if the process has gone.
            let _ = self.process.kill();
            self.process
                .wait()
                .map_or_else(|error| error.to_string(), |status| status.to_string())
        })
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.end();
    }
}

fn keep_tail(mut pipe: impl Read, tail: &Mutex<Vec<u8>>) {
    let mut buffer = [0; 4096];
    while let Ok(read @ 1..) = pipe.read(&mut buffer) {
        let Ok(mut tail) = tail.lock() else { return };
        tail.extend_from_slice(&buffer[..read]);
        let excess = tail.len().saturating_sub(STDERR_KEPT);
        tail.drain(..excess);
    }
}
