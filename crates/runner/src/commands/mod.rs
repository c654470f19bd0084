//! The command line: one file for each command.

mod asking;
mod check;
mod clean;
mod estimate;
mod fit;
mod illustrate;
mod options;
mod paper;
mod predict;
mod replay;
mod report;
mod run;
mod scores;
mod simulate;
mod studies;
mod submit;

use std::path::Path;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// The covariance of sparse, noisy curves with rough paths: fit your data, or run simulation studies.
#[derive(Parser)]
#[command(
    name = "roughcov",
    version,
    max_term_width = 100,
    after_help = "Try:\n  roughcov run example1\n  roughcov fit curves.csv --out my-fit\n\n\
        Exit status: 0 done; 1 drift, a failed fit or an I/O failure; 2 a bad command line, study or data file; 130 interrupted."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run what is missing of a study, then write its tables, figures and report
    Run(run::Run),
    /// List the built-in studies
    List,
    /// Print a study as commented TOML, to start your own from
    Show(studies::Show),
    /// Redraw a study's figures and report from its tables
    Report(report::Report),
    /// Print one metric of a study as a table for a paper, in LaTeX, Markdown or CSV
    Table(paper::Table),
    /// Draw one metric of a study as a figure for a paper, in PDF, SVG or PNG
    Plot(paper::Plot),
    /// Recompute a study and compare it with its baseline
    Check(check::Check),
    /// Rebuild one data set of a study, export it and fit it again
    Replay(replay::Replay),
    /// Run a study as a Slurm job array, followed by a job that assembles it
    Submit(submit::Submit),
    /// Remove the checkpoints that a study no longer uses
    Clean(clean::Clean),
    /// Estimate the mean, covariance and principal components of your data
    Fit(Box<fit::Fit>),
    /// Estimate a mean, slope, change, area, peak, covariance or centiles from a fit, as CSV on standard output
    Estimate(estimate::Estimate),
    /// Predict subjects' curves and rates, or the population, from a fit, as CSV on standard output
    Predict(predict::Predict),
    /// Score subjects on the components of a fit, as CSV on standard output
    Scores(scores::Scores),
    /// Draw new subjects from a fit, as CSV on standard output
    Simulate(simulate::Simulate),
    /// Draw the two figures of the paper that explain the method
    Illustrate(illustrate::Illustrate),
}

impl Cli {
    /// Returns whether all went well: nothing drifted, and no fit failed.
    pub fn execute(self, program: &Path, command_line: &str) -> Result<bool> {
        Ok(match self.command {
            Command::Run(command) => command.execute()?,
            Command::Check(command) => command.execute()?,
            Command::Replay(command) => command.execute()?,
            Command::List => studies::list().map(|()| true)?,
            Command::Show(command) => command.execute().map(|()| true)?,
            Command::Report(command) => command.execute().map(|()| true)?,
            Command::Table(command) => command.execute().map(|()| true)?,
            Command::Plot(command) => command.execute().map(|()| true)?,
            Command::Submit(command) => command.execute(program).map(|()| true)?,
            Command::Clean(command) => command.execute().map(|()| true)?,
            Command::Fit(command) => command.execute(command_line).map(|()| true)?,
            Command::Estimate(command) => command.execute().map(|()| true)?,
            Command::Predict(command) => command.execute().map(|()| true)?,
            Command::Scores(command) => command.execute().map(|()| true)?,
            Command::Simulate(command) => command.execute().map(|()| true)?,
            Command::Illustrate(command) => command.execute().map(|()| true)?,
        })
    }
}
