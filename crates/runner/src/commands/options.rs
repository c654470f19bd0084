//! Options that several commands share.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, value_parser};
use roughcov_analysis::Drawing;
use roughcov_base::available_threads;
use roughcov_chart::Formats;
use roughcov_data::{Format, parse_bound};
use roughcov_study::{MAX_REPLICATIONS, Study};

use crate::console;

#[derive(Args)]
pub struct StudyOptions {
    /// A TOML file, or the name of a built-in study
    pub study: String,
    /// Replications for each cell and seed, in place of the study's own
    #[arg(long, value_name = "R", value_parser = value_parser!(u64).range(1..=MAX_REPLICATIONS))]
    replications: Option<u64>,
}

impl StudyOptions {
    pub fn load(&self) -> Result<Study> {
        Study::load(&self.study, self.replications)
    }
}

#[derive(Args)]
pub struct FolderOption {
    /// The study's folder [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl FolderOption {
    pub fn path(&self, study: &Study) -> PathBuf {
        self.out
            .clone()
            .unwrap_or_else(|| default_path("results", study, ""))
    }
}

#[derive(Args)]
pub struct ThreadOption {
    /// Threads to use [default: every core, or the CPUs that Slurm grants]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl ThreadOption {
    pub fn apply(&self) -> Result<()> {
        let threads = self.threads.map_or_else(available_threads, usize::from);
        Ok(rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build_global()?)
    }
}

#[derive(Args)]
pub struct FigureOptions {
    /// Draw no figures
    #[arg(long)]
    no_figures: bool,
    /// Write each figure as SVG too
    #[arg(long, conflicts_with = "no_figures")]
    svg: bool,
}

impl FigureOptions {
    pub fn formats(&self) -> Option<Formats> {
        (!self.no_figures).then_some(Formats { svg: self.svg })
    }
}

#[derive(Args)]
pub struct FitFigureOptions {
    #[command(flatten)]
    files: FigureOptions,
    /// Write each figure as PDF too
    #[arg(long, conflicts_with = "no_figures")]
    pdf: bool,
    /// Draw on the data's own scale after --transform: means as medians, and differences of logarithms as ratios
    #[arg(long, conflicts_with = "no_figures")]
    back_transform: bool,
    /// What to call the column of times, of values or of a covariate; may repeat [default: its label in the file, or its name]
    #[arg(long, value_name = "COLUMN=TEXT", value_parser = label)]
    label: Vec<(String, String)>,
}

fn label(text: &str) -> Result<(String, String), &'static str> {
    let (column, label) = text
        .split_once('=')
        .ok_or("give COLUMN=TEXT, such as \"week=Weeks on study\"")?;
    Ok((column.trim().to_owned(), label.to_owned()))
}

impl FitFigureOptions {
    pub fn drawing(&self) -> Option<Drawing> {
        self.files.formats().map(|Formats { svg }| Drawing {
            svg,
            pdf: self.pdf,
            back_transform: self.back_transform,
        })
    }

    pub fn set_labels(&self, format: &mut Format) -> Result<()> {
        self.label
            .iter()
            .try_for_each(|(column, label)| format.set_label(column, label))
    }
}

/// Where a study's folder or baseline goes unless the user says.
pub fn default_path(folder: &str, study: &Study, extension: &str) -> PathBuf {
    let path = Path::new(folder).join(study.file_name() + extension);
    if study.borrows_name {
        console::warn(format!(
            "this study is still named {:?}, so it shares {} with the built-in one; change its `name`",
            study.name,
            path.display()
        ));
    }
    path
}

pub fn range(text: &str) -> Result<(f64, f64), &'static str> {
    let ends = text
        .split_once(',')
        .and_then(|(start, end)| parse_bound(start.trim()).zip(parse_bound(end.trim())));
    ends.filter(|(start, end)| start < end)
        .ok_or("give a start and a later end, such as 0,10 or 2020-01-01,2021-01-01")
}
