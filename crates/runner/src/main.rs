//! The `roughcov` program: simulation studies of covariance estimators, and fits of your own data.

mod chart;
mod commands;
mod config;
mod console;
mod data;
mod drift;
mod failure;
mod figures;
mod fitting;
mod report;
mod simulation;
mod slurm;
mod store;
mod summary;
mod text;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    keep_freed_memory();
    failure::silence_caught_panics();
    commands::Cli::parse().execute().unwrap_or_else(|error| {
        console::note(format!("error: {error:#}"));
        failure::exit_code(&error)
    })
}

/// By default glibc hands each fit's buffers back to the kernel, and faulting them in again costs a
/// small fit as much as its arithmetic.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_freed_memory() {
    // SAFETY: these only set two limits of the allocator, before there are other threads.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 8 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 32 << 20);
    }
}
