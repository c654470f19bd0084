//! The `roughcov` program as a function, for packages that offer it as a command of their own.
//!
//! To analyse data or run studies from Rust, use `roughcov-analysis` and `roughcov-study`.

mod commands;
mod console;
mod memory;
mod signals;

use std::ffi::OsString;
use std::panic;
use std::path::Path;

use clap::Parser;
use itertools::Itertools;
use roughcov_base::text::shell_word;
use roughcov_base::{BadInput, Interrupted, is_catching_panics};

/// Runs one command line, without the program's name, and returns its exit status. Slurm jobs run
/// `program`, which must be an executable that calls this function.
///
/// It takes over the process: its signals, its panic hook and rayon's global pool. Call it once.
pub fn run(program: &Path, arguments: &[OsString]) -> u8 {
    memory::keep_freed();
    silence_caught_panics();
    let name = OsString::from("roughcov");
    let words = || [&name].into_iter().chain(arguments);
    let command = match commands::Cli::try_parse_from(words()) {
        Ok(command) => command,
        Err(usage) => {
            // There is nowhere left to report a failure to write this.
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    match command.execute(program, &words().map(shell_word).join(" ")) {
        Ok(succeeded) => u8::from(!succeeded),
        Err(error) => {
            console::note(format!("error: {error:#}"));
            exit_status(&error)
        }
    }
}

fn exit_status(error: &anyhow::Error) -> u8 {
    if error.is::<BadInput>() {
        2
    } else if error.is::<Interrupted>() {
        signals::INTERRUPTED
    } else {
        1
    }
}

fn silence_caught_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !is_catching_panics() {
            report(info);
        }
    }));
}
