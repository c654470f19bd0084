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
    failure::silence_caught_panics();
    commands::Cli::parse().execute().unwrap_or_else(|error| {
        console::note(format!("error: {error:#}"));
        failure::exit_code(&error)
    })
}
