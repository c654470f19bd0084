//! `table` and `plot`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use roughcov_base::PendingFile;
use roughcov_study::paper::{self, Markup, PlotChoice, TableChoice};

use crate::console;

#[derive(Args)]
struct Metric {
    /// A study's folder
    dir: PathBuf,
    /// A metric of its summary, or `seconds`
    #[arg(default_value = "hs_error")]
    metric: String,
    /// Show only these cells or methods; also NAME!=VALUE, and may repeat
    #[arg(long = "where", value_name = "NAME=VALUE")]
    filters: Vec<String>,
}

#[derive(Args)]
pub struct Table {
    #[command(flatten)]
    metric: Metric,
    /// The factors down the side [default: all that vary]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    rows: Vec<String>,
    /// The factors along the top [default: method]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    columns: Vec<String>,
    /// Which method to mark: lowest, highest, none, or a number to be nearest to [default: lowest for an error, else none]
    #[arg(long, allow_hyphen_values = true)]
    best: Option<String>,
    /// latex, markdown or csv [default: by the name of --out, else markdown]
    #[arg(long)]
    format: Option<String>,
    /// A file to write, in place of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Table {
    pub fn execute(self) -> Result<()> {
        let markup = match (&self.format, &self.out) {
            (Some(name), _) => Markup::named(name)?,
            (None, Some(file)) => Markup::of_file(file)?,
            (None, None) => Markup::Markdown,
        };
        let Metric {
            dir,
            metric,
            filters,
        } = self.metric;
        let choice = TableChoice {
            metric,
            rows: self.rows,
            columns: self.columns,
            filters,
            best: self.best,
        };
        let text = paper::table(&dir, &choice)?.text(markup)?;
        match self.out {
            Some(file) => PendingFile::new(&file)?.commit_with(text.as_bytes()),
            None => console::print(text.trim_end()),
        }
    }
}

#[derive(Args)]
pub struct Plot {
    #[command(flatten)]
    metric: Metric,
    /// The factor along the axis [default: the numeric one with most levels]
    #[arg(long, value_name = "A")]
    x: Option<String>,
    /// The factors that make panels [default: all others that vary]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    facet: Vec<String>,
    /// The factor that has a line for each level [default: method]
    #[arg(long, value_name = "A")]
    lines: Option<String>,
    /// The logarithmic axes: x, y, xy or none [default: x, if that spaces its levels more evenly]
    #[arg(long, value_name = "AXES")]
    log: Option<String>,
    /// The width and height, in inches
    #[arg(long, value_name = "W,H", value_parser = size)]
    size: Option<(f64, f64)>,
    /// What to call the horizontal axis
    #[arg(long, value_name = "TEXT")]
    xlabel: Option<String>,
    /// What to call the vertical axis
    #[arg(long, value_name = "TEXT")]
    ylabel: Option<String>,
    /// The file to write: .pdf, .svg or .png
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

fn size(text: &str) -> Result<(f64, f64), &'static str> {
    let sides = text
        .split_once([',', 'x'])
        .and_then(|(a, b)| a.trim().parse().ok().zip(b.trim().parse().ok()));
    sides.ok_or("give a width and a height in inches, such as 6.5,3")
}

impl Plot {
    pub fn execute(self) -> Result<()> {
        let Self {
            metric:
                Metric {
                    dir,
                    metric,
                    filters,
                },
            x,
            facet,
            lines,
            log,
            size,
            xlabel,
            ylabel,
            out,
        } = self;
        let choice = PlotChoice {
            metric,
            x,
            facet,
            lines,
            filters,
            log,
            size,
            xlabel,
            ylabel,
        };
        paper::plot(&dir, &choice)?.save(&out)?;
        console::print(format!("Wrote {}.", out.display()))
    }
}
