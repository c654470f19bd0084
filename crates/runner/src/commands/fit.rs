use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use roughcov_analysis::{Analysis, Components, Formula, Method, Settings, Transform};
use roughcov_data::{Data, Input, ReadOptions, Selection};
use roughcov_estimator::{Bandwidth, Centering, Grid, Kernel, TailChoice};

use super::options::{FitFigureOptions, ThreadOption, range};
use crate::console::{self, Terminal};

/// Offers the names of an estimator's option.
macro_rules! one_of {
    ($type:ty) => {
        PossibleValuesParser::new(<$type>::ALL.iter().map(|value| value.name()))
            .try_map(|name| name.parse::<$type>())
    };
}

#[derive(Args)]
pub struct Fit {
    /// A table: CSV, Parquet, Feather, a workbook, a Stata, SPSS, SAS or .rds file, a folder of parts, or - for standard input
    file: PathBuf,
    /// Where to write the fit
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many components get scores
    #[arg(long, value_name = "K", value_parser = value_parser!(u16).range(1..), conflicts_with = "variance_explained")]
    components: Option<u16>,
    /// Give scores to the fewest components that explain this share of the variance
    #[arg(long, value_name = "SHARE", default_value = "0.95", value_parser = share)]
    variance_explained: f64,
    #[command(flatten)]
    figures: FitFigureOptions,
    #[command(flatten)]
    threads: ThreadOption,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    selection: Selection,
    /// Count each subject's times from its first observation
    #[arg(long)]
    from_first_visit: bool,
    #[command(flatten)]
    effects: EffectOptions,
    #[command(flatten)]
    method: MethodOptions,
    #[command(flatten)]
    smoother: SmootherOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Groups and covariates")]
struct EffectOptions {
    /// Such as "value ~ time * arm + age | id": a term crossed with time gets a curve, any other a constant
    #[arg(long)]
    formula: Option<Formula>,
    /// The level that a factor's others are compared with; may repeat [default: its first]
    #[arg(long, value_name = "FACTOR=LEVEL", value_parser = level)]
    reference: Vec<(String, String)>,
    /// The levels of this factor share their mean at the first time, as after randomisation; may repeat
    #[arg(long, value_name = "FACTOR")]
    same_start: Vec<String>,
    /// Let the covariance, the noise and the tails differ between the levels of this column
    #[arg(long, value_name = "COLUMN")]
    variance_by: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "The method")]
struct MethodOptions {
    /// The likelihood is the most accurate; the other two are the paper's smoothers [default: triangle,
    /// with the likelihood scored against it; the likelihood for --formula, --variance-by, --tails, limits or censored cells]
    #[arg(long, value_parser = one_of!(Method))]
    estimator: Option<Method>,
    /// Use only the observations in this range of times, as numbers or dates
    #[arg(long, value_name = "A,B", value_parser = range, allow_hyphen_values = true)]
    trim: Option<(f64, f64)>,
    /// Fit a function of the values; every result is then on that scale
    #[arg(long, default_value_t, value_parser = one_of!(Transform))]
    transform: Transform,
    /// Have the likelihood count copied rows as measurements of their own, as the smoothers do
    #[arg(long)]
    keep_copies: bool,
    /// Whether the likelihood allows for heavy tails and wrong values [default: auto]
    #[arg(long, value_parser = one_of!(TailChoice))]
    tails: Option<TailChoice>,
    /// A value at or below X, before any transform, is known only to be so
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    below: Option<f64>,
    /// A value at or above X, before any transform, is known only to be so
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    above: Option<f64>,
    /// The ends of the grid, as numbers or dates [default: the range of the times]
    #[arg(long, value_name = "A,B", value_parser = range, allow_hyphen_values = true)]
    domain: Option<(f64, f64)>,
    /// The number of grid points
    #[arg(long, value_name = "G", default_value_t = 101, value_parser = value_parser!(u16).range(Grid::MIN_SIZE as i64..=Grid::MAX_SIZE as i64))]
    grid: u16,
    /// Give intervals: the likelihood does by default, and a smoother by a bootstrap over subjects
    #[arg(long, visible_alias = "bootstrap")]
    intervals: bool,
    /// Leave out the intervals
    #[arg(long, conflicts_with = "intervals")]
    no_intervals: bool,
    /// The level of the intervals
    #[arg(long, value_name = "L", default_value_t = 0.95)]
    level: f64,
    /// Seeds the random draws behind the intervals
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

#[derive(Args)]
#[command(next_help_heading = "For the triangle and the square")]
struct SmootherOptions {
    /// The weights of nearby observations [default: exponential]
    #[arg(long, value_parser = one_of!(Kernel))]
    kernel: Option<Kernel>,
    /// The surface's bandwidth, as a share of the domain, or cv [default: cv]
    #[arg(long, value_name = "H", value_parser = bandwidth, allow_negative_numbers = true)]
    bandwidth: Option<Bandwidth>,
    /// The mean's bandwidth, as a share of the domain, or cv [default: cv]
    #[arg(long, value_name = "H", value_parser = bandwidth, allow_negative_numbers = true)]
    mean_bandwidth: Option<Bandwidth>,
    /// Smooth products of residuals, or of raw values as the paper does [default: residual]
    #[arg(long, value_parser = one_of!(Centering))]
    centering: Option<Centering>,
    /// The values have no measurement noise
    #[arg(long)]
    noise_free: bool,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&share| 0.0 < share && share <= 1.0)
        .ok_or("give a share above 0 and at most 1, such as 0.95")
}

fn bandwidth(text: &str) -> Result<Bandwidth, String> {
    match text.parse() {
        Ok(share @ Bandwidth::MIN..=Bandwidth::MAX) => Ok(Bandwidth::Fixed(share)),
        _ if text == "cv" => Ok(Bandwidth::CrossValidated),
        _ => Err(format!(
            "give cv, or a share of the domain from {:e} to {:e}",
            Bandwidth::MIN,
            Bandwidth::MAX
        )),
    }
}

fn level(text: &str) -> Result<(String, String), &'static str> {
    let (factor, level) = text
        .split_once('=')
        .ok_or("give FACTOR=LEVEL, such as arm=placebo")?;
    Ok((factor.trim().to_owned(), level.trim().to_owned()))
}

impl Fit {
    pub fn execute(self, command_line: &str) -> Result<()> {
        self.threads.apply()?;
        let (early, reading, selection) = self.settings(false)?;
        early.check()?;
        Analysis::check_destination(&self.out, self.figures.drawing().is_some())?;
        let file = Input::from(&self.file).selecting(selection);
        let mut data = Data::read(file, &reading, self.from_first_visit)?;
        self.figures.set_labels(&mut data.format)?;
        let (settings, ..) =
            self.settings(data.curves.iter().any(|it| !it.censoring().is_empty()))?;
        let started = Instant::now();
        let analysis = Analysis::new(data, &settings, &Terminal)?;
        crate::memory::return_freed();
        let seconds = started.elapsed().as_secs_f64();
        analysis.save_drawing(&self.out, self.figures.drawing(), command_line, &Terminal)?;

        console::print(format!(
            "{}\n\nResults are in {}; start with report.html.",
            analysis.summary(console::width()),
            self.out.display()
        ))?;
        console::note(format!("Fitting took {seconds:.2} s."));
        analysis.warnings().iter().for_each(console::warn);
        Ok(())
    }

    fn settings(&self, is_censored: bool) -> Result<(Settings, ReadOptions, Selection)> {
        let (method, smoother) = (&self.method, &self.smoother);
        let needs_likelihood = is_censored
            || self.effects.formula.is_some()
            || self.effects.variance_by.is_some()
            || method.tails.is_some()
            || method.below.or(method.above).is_some();
        let mut settings = method
            .estimator
            .or(needs_likelihood.then_some(Method::Likelihood))
            .map_or_else(Settings::default, Settings::new);
        settings.kernel = smoother.kernel;
        settings.bandwidth = smoother.bandwidth;
        settings.mean_bandwidth = smoother.mean_bandwidth;
        settings.centering = smoother.centering;
        settings.noise_free = smoother.noise_free;
        settings.trim = method.trim;
        settings.transform = method.transform;
        settings.keep_copies = method.keep_copies;
        settings.tails = method.tails;
        settings.below = method.below;
        settings.above = method.above;
        settings.domain = method.domain;
        settings.grid = method.grid.into();
        settings.intervals = (method.intervals || method.no_intervals).then_some(method.intervals);
        settings.level = method.level;
        settings.seed = method.seed;
        settings.components = self
            .components
            .map_or(Components::Explaining(self.variance_explained), |count| {
                Components::Exactly(count.into())
            });
        settings.reference.clone_from(&self.effects.reference);
        settings.same_start.clone_from(&self.effects.same_start);
        let (mut reading, mut selection) = (self.reading.clone(), self.selection.clone());
        if let Some(formula) = self.effects.formula.clone() {
            settings.take_formula(formula, &mut reading, &mut selection)?;
        }
        if let Some(column) = &self.effects.variance_by {
            settings.take_variance_by(column, &mut selection);
        }
        Ok((settings, reading, selection))
    }
}
