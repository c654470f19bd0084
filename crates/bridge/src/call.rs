//! Runs the libraries for an interpreter, which must keep its own thread and survive what they do.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{env, io, mem, thread};

use anyhow::Result;
use roughcov_base::advice::raise_errors_in;
use roughcov_base::{BadInput, Interrupted, Monitor, available_threads, catch_panic};
use roughcov_data::{Language, in_keywords};

const POLL_EVERY: Duration = Duration::from_millis(50);
const MOST_THREADS: usize = 1024;
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Why a call gave no result. Messages name the language's own arguments.
#[derive(Debug, PartialEq)]
pub enum Failure {
    /// A fault in the arguments or the data.
    BadInput(String),
    /// A file could not be read or written.
    Io(String),
    /// A fit that failed, or a panic.
    Other(String),
    /// The caller asked to stop.
    Interrupted,
}

impl Failure {
    /// Tells what kind of failure an error is, which the libraries raised outside a [`call`].
    pub fn new(error: &anyhow::Error, language: Language) -> Self {
        Self::saying(in_keywords(&format!("{error:#}"), language), error)
    }

    fn saying(message: String, error: &anyhow::Error) -> Self {
        if error.is::<Interrupted>() {
            Self::Interrupted
        } else if error.is::<BadInput>() {
            Self::BadInput(message)
        } else if error.chain().any(|cause| cause.is::<io::Error>()) {
            Self::Io(message)
        } else {
            Self::Other(message)
        }
    }
}

/// How far a long stage has come.
#[derive(Clone)]
pub struct Progress {
    /// The steps that are done.
    pub done: u64,
    /// All the steps.
    pub total: u64,
    /// What a step is, such as "fits".
    pub unit: String,
}

/// What a call has to say while it runs.
#[derive(Default)]
pub struct News {
    /// The long stage that is under way, if one is.
    pub progress: Option<Progress>,
    /// New messages, such as why nothing is happening.
    pub notes: Vec<String>,
    /// New trouble with files, which was worked around.
    pub warnings: Vec<String>,
}

/// Runs `work` on threads of its own, while this thread hands `carry_on` the news every 50 ms, and
/// once at the end. If that returns false the call is interrupted.
///
/// The threads last for one call, since a forked child would wait for ever on a pool of its parent.
/// Work that cannot be cancelled is left to end by itself, so it must own what it uses.
pub fn call<T: Send + 'static>(
    language: Language,
    threads: Option<usize>,
    mut carry_on: impl FnMut(News) -> bool,
    work: impl FnOnce(&dyn Monitor) -> Result<T> + Send + 'static,
) -> Result<T, Failure> {
    let (pool, workers) = pool(language, threads)?;
    let relay = Arc::new(Relay::default());
    let (sender, receiver) = mpsc::channel();
    let monitor = relay.clone();
    // Nobody listens if the call was interrupted.
    pool.spawn(move || drop(sender.send(catch_panic(|| work(&*monitor)))));

    let outcome = loop {
        match receiver.recv_timeout(POLL_EVERY) {
            Ok(outcome) => break outcome,
            Err(RecvTimeoutError::Disconnected) => break Err("no result".to_owned()),
            Err(RecvTimeoutError::Timeout) => {}
        }
        let news = relay.take();
        // A stage saves what it has finished before it stops, unless the user insists.
        let was_cancelled = relay.is_cancelled();
        let is_in_stage = news.progress.is_some();
        let should_stop = !carry_on(news);
        if was_cancelled && (should_stop || !is_in_stage) {
            return Err(Failure::Interrupted);
        }
        relay.cancelled.fetch_or(should_stop, Ordering::Relaxed);
    };
    drop(pool);
    workers.into_iter().for_each(|worker| drop(worker.join()));
    if !carry_on(relay.take()) || relay.is_cancelled() {
        return Err(Failure::Interrupted);
    }
    let bug = |panic| Failure::Other(format!("roughcov has a bug, please report it: {panic}"));
    outcome
        .map_err(bug)?
        .map_err(|error| Failure::saying(format!("{error:#}"), &error))
}

fn pool(
    language: Language,
    threads: Option<usize>,
) -> Result<(rayon::ThreadPool, Vec<thread::JoinHandle<()>>), Failure> {
    let threads = threads.unwrap_or_else(default_threads);
    if !(1..=MOST_THREADS).contains(&threads) {
        return Err(Failure::BadInput(format!(
            "`threads` must be from 1 to {MOST_THREADS}, but is {threads}"
        )));
    }
    let mut workers = Vec::new();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .start_handler(move |_| raise_errors_in(language))
        .spawn_handler(|worker| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            workers.push(builder.name("roughcov".to_owned()).spawn(|| worker.run())?);
            Ok(())
        })
        .build()
        .map_err(|error| Failure::Other(format!("cannot start {threads} threads: {error}")))?;
    Ok((pool, workers))
}

/// Tools such as joblib share out the cores among their workers through OpenMP's variables.
fn default_threads() -> usize {
    let limit = |name| env::var(name).ok()?.parse().ok().filter(|&limit| limit > 0);
    ["OMP_NUM_THREADS", "OMP_THREAD_LIMIT"]
        .into_iter()
        .filter_map(limit)
        .fold(available_threads().min(MOST_THREADS), usize::min)
}

/// Keeps what the workers say until the interpreter's thread asks.
#[derive(Default)]
struct Relay {
    news: Mutex<News>,
    cancelled: AtomicBool,
}

impl Relay {
    fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self) -> News {
        let mut news = self.news();
        News {
            progress: news.progress.clone(),
            notes: mem::take(&mut news.notes),
            warnings: mem::take(&mut news.warnings),
        }
    }
}

impl Monitor for Relay {
    fn begin(&self, total: u64, unit: &str) {
        self.news().progress = Some(Progress {
            done: 0,
            total,
            unit: unit.to_owned(),
        });
    }

    fn reach(&self, done: u64) {
        if let Some(progress) = &mut self.news().progress {
            progress.done = done;
        }
    }

    fn end(&self) {
        self.news().progress = None;
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    fn note(&self, text: &str) {
        self.news().notes.push(text.to_owned());
    }

    fn warn(&self, text: &str) {
        self.news().warnings.push(text.to_owned());
    }
}
