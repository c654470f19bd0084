//! The program as users run it. One test binary, so that polars is linked once.

mod analyses;
mod cases;
mod checks;
mod config;
mod data_files;
mod designs;
mod drift;
mod dynamics;
mod effects;
mod figures;
mod fit;
#[cfg(unix)]
mod folders;
mod formats;
mod generators;
mod inference;
mod likelihood;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod own_code;
mod paper;
mod precision;
mod questions;
mod released;
mod reports;
#[cfg(unix)]
mod resume;
mod sentences;
#[cfg(unix)]
mod slurm;
mod studies;
#[cfg_attr(not(unix), expect(dead_code))]
mod support;
mod sweeps;
mod tails;
#[cfg(unix)]
mod trial_workers;
mod trials;
#[cfg(unix)]
mod workers;
