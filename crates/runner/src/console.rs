//! Results on standard output, and everything else on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use roughcov_analysis::Given;
use roughcov_base::{Monitor, TextTable};

use crate::signals;

/// Prints a result. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout().lock(), "{text}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub fn note(text: impl Display) {
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(io::stderr().lock(), "{text}");
}

pub fn warn(text: impl Display) {
    note(format!("warning: {text}"));
}

/// Lets `write` print a result piece by piece. A reader that has seen enough ends it early.
pub fn stream<T: Default>(write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    write(&mut io::stdout()).or_else(|error| match error.downcast_ref::<io::Error>() {
        Some(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(T::default()),
        Some(_) => Err(error.context("cannot write to standard output")),
        None => Err(error),
    })
}

/// How many characters fit on a line of standard output.
pub fn width() -> usize {
    terminal_size::terminal_size_of(io::stdout()).map_or(usize::MAX, |(width, _)| width.0.into())
}

pub fn table(table: &TextTable) -> Result<()> {
    print(table.layout(width()))
}

/// Shows the libraries' progress and messages, and cancels their work on a signal.
pub struct Terminal;

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Monitor for Terminal {
    fn begin(&self, total: u64, unit: &str) {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}, {eta} left")
            .expect("the template is valid");
        *bar() = Some(
            ProgressBar::new(total)
                .with_style(style)
                .with_message(unit.to_owned()),
        );
        signals::defer(true);
    }

    fn reach(&self, done: u64) {
        if let Some(bar) = &*bar() {
            bar.set_position(done);
        }
    }

    fn end(&self) {
        signals::defer(false);
        if let Some(bar) = bar().take() {
            bar.finish_and_clear();
        }
    }

    fn is_cancelled(&self) -> bool {
        signals::received()
    }

    fn note(&self, text: &str) {
        note(text);
    }

    fn warn(&self, text: &str) {
        warn(text);
    }
}

/// What was read of some subjects, and what is doubtful.
pub fn about(given: &Given<'_>) {
    given.account().iter().for_each(note);
    given.warnings().iter().for_each(warn);
    given.many_wrong_values(width()).into_iter().for_each(note);
}
