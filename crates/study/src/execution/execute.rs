//! Runs the missing fits on every thread, and checkpoints them as they finish.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use roughcov_base::{Interrupted, Monitor, Stage};

use super::plan::{Plan, Shard, Task};
use crate::simulation::{Fitter, Truths};
use crate::store::checkpoint::Recorder;

const CHECKPOINT_EVERY: Duration = Duration::from_secs(2);
/// More would bury a notebook.
const MOST_LINES_PRINTED: u64 = 200;

/// Computes a shard's missing fits, and returns how many there were.
pub fn execute(
    plan: Plan<'_>,
    shard: Shard,
    truths: &Truths,
    recorder: &Recorder,
    monitor: &dyn Monitor,
) -> Result<u64> {
    let missing = plan.tally(shard).missing;
    let stage = Stage::begin(monitor, missing, "fits");
    let tasks = Mutex::new(plan.tasks(shard));
    let next_task = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
    let (done, broken) = (AtomicU64::new(0), AtomicBool::new(false));
    let stop = || broken.load(Ordering::Relaxed) || monitor.is_cancelled();
    let stop_the_rest = |_: &anyhow::Error| broken.store(true, Ordering::Relaxed);
    let lines_printed = AtomicU64::new(0);
    let show = |line: String| match lines_printed.fetch_add(1, Ordering::Relaxed) {
        ..MOST_LINES_PRINTED => monitor.note(&line),
        MOST_LINES_PRINTED => {
            monitor.note("The functions print more, which a replay of any data set shows.")
        }
        _ => {}
    };
    let work = || -> Result<()> {
        let mut fitter = Fitter::new(plan.study, &stop);
        while let Some(task) = next_task() {
            perform(&task, &mut fitter, truths, recorder, &stop)?;
            fitter.printed.drain(..).for_each(show);
            let fits = task.methods.len() as u64;
            stage.reach(done.fetch_add(fits, Ordering::Relaxed) + fits)?;
        }
        Ok(())
    };

    let results = thread::scope(|scope| {
        let (working, finished) = mpsc::channel::<()>();
        let saver = scope.spawn(move || {
            while finished.recv_timeout(CHECKPOINT_EVERY) == Err(RecvTimeoutError::Timeout) {
                recorder.flush().inspect_err(stop_the_rest)?;
            }
            Ok(())
        });
        let mut results = rayon::broadcast(|_| work().inspect_err(stop_the_rest));
        drop(working);
        results.push(
            saver
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        );
        results
    });
    recorder.flush()?;
    // One thread's error interrupts the others, and is the one to report.
    let errors = results.into_iter().filter_map(Result::err);
    match errors.min_by_key(anyhow::Error::is::<Interrupted>) {
        Some(error) => Err(error),
        None => stage.finish().map(|()| missing),
    }
}

fn perform(
    task: &Task<'_>,
    fitter: &mut Fitter<'_>,
    truths: &Truths,
    recorder: &Recorder,
    stop: &dyn Fn() -> bool,
) -> Result<()> {
    let curves = fitter.simulate(task.dataset)?;
    for &(method, key) in &task.methods {
        if stop() {
            return Err(Interrupted.into());
        }
        let outcome = match &curves {
            Ok(curves) => {
                &fitter
                    .fit(method, task.dataset, curves, truths.of(task.dataset.cell))?
                    .0
            }
            Err(failure) => failure,
        };
        recorder.record(key, task.dataset.replication, outcome)?;
    }
    Ok(())
}
