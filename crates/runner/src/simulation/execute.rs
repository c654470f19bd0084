//! Runs the missing fits on every thread, and checkpoints them as they finish.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, Once, PoisonError};
use std::time::Duration;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use super::plan::Task;
use super::{Fitter, Outcome, Plan, Shard, Truths};
use crate::failure::Interrupted;
use crate::store::checkpoint::Recorder;

const CHECKPOINT_EVERY: Duration = Duration::from_secs(2);

/// Set by Ctrl-C, by a request to terminate, or by an error on any thread.
static STOP: AtomicBool = AtomicBool::new(false);
static COMPUTING: AtomicBool = AtomicBool::new(false);

/// Computes a shard's missing fits, and returns how many there were.
pub fn execute(plan: Plan<'_>, shard: Shard, truths: &Truths, recorder: &Recorder) -> Result<u64> {
    let missing = plan.missing_fits(shard);
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} fits, {eta} left")?;
    let progress = ProgressBar::new(missing).with_style(style);
    let tasks = Mutex::new(plan.tasks(shard));
    let next_task = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || -> Result<()> {
        let mut fitter = Fitter::new(plan.study, &STOP);
        while let Some(task) = next_task() {
            perform(&task, &mut fitter, truths, recorder)?;
            progress.inc(task.methods.len() as u64);
        }
        Ok(())
    };

    catch_signals();
    COMPUTING.store(true, Ordering::Relaxed);
    let mut failure: Option<anyhow::Error> = None;
    let (finished, results) = mpsc::channel();
    rayon::in_place_scope(|scope| {
        let work = &work;
        scope.spawn_broadcast(move |_, _| drop(finished.send(work())));
        loop {
            let result = match results.recv_timeout(CHECKPOINT_EVERY) {
                Ok(result) => result,
                Err(RecvTimeoutError::Timeout) => recorder.flush(),
                Err(RecvTimeoutError::Disconnected) => break,
            };
            if let Err(error) = result {
                STOP.store(true, Ordering::Relaxed);
                failure.get_or_insert(error);
            }
        }
    });
    progress.finish_and_clear();
    recorder.flush()?;
    COMPUTING.store(false, Ordering::Relaxed);
    match failure {
        Some(error) => Err(error),
        None if STOP.load(Ordering::Relaxed) => Err(Interrupted.into()),
        None => Ok(missing),
    }
}

fn perform(
    task: &Task<'_>,
    fitter: &mut Fitter<'_>,
    truths: &Truths,
    recorder: &Recorder,
) -> Result<()> {
    let curves = task.dataset.simulate();
    for &(method, key) in &task.methods {
        if STOP.load(Ordering::Relaxed) {
            return Err(Interrupted.into());
        }
        let outcome = match &curves {
            Ok(curves) => {
                fitter
                    .fit(method, task.dataset, curves, truths.of(task.dataset.cell))?
                    .0
            }
            Err(error) => Outcome::Failed(format!("the data set could not be simulated: {error}")),
        };
        recorder.record(key, task.dataset.replication, &outcome)?;
    }
    Ok(())
}

/// While computing, the first signal lets finished work be saved. Any other ends the program.
fn catch_signals() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        // Without the handler a signal loses only the last seconds of work.
        let _ = ctrlc::set_handler(|| {
            if STOP.swap(true, Ordering::Relaxed) || !COMPUTING.load(Ordering::Relaxed) {
                std::process::exit(130);
            }
        });
    });
}
