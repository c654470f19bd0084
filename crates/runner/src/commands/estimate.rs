use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgGroup, Args, ValueEnum};
use roughcov_analysis::{Analysis, Quantity, Whose};
use roughcov_base::bad_input;
use roughcov_data::parse_bound;

use super::options::range;
use crate::console;

#[derive(Args)]
#[command(group = ArgGroup::new("times").required(true))]
pub struct Estimate {
    /// The folder of a fit by likelihood
    dir: PathBuf,
    /// Which number of the mean
    what: What,
    /// The times of a mean or a slope, as numbers or dates
    #[arg(long, value_name = "T1,T2", group = "times", value_delimiter = ',', value_parser = time, allow_hyphen_values = true)]
    at: Vec<f64>,
    /// The two times of a change, an area or a peak
    #[arg(long, value_name = "A,B", group = "times", value_parser = range, allow_hyphen_values = true)]
    between: Option<(f64, f64)>,
    /// Give it for each level of this factor
    #[arg(long, value_name = "FACTOR")]
    by: Option<String>,
    /// Give it for each level of this factor, less the reference
    #[arg(long, value_name = "FACTOR", conflicts_with = "by")]
    compare: Option<String>,
    /// The level of the intervals
    #[arg(long, value_name = "L", default_value_t = 0.95)]
    level: f64,
}

#[derive(Clone, Copy, ValueEnum)]
enum What {
    /// Its value at each of --at
    Mean,
    /// Its rate of change at each of --at
    Slope,
    /// Its change --between two times
    Change,
    /// Its integral --between two times
    Area,
    /// The time and the height of its highest point --between two times
    Peak,
}

fn time(text: &str) -> Result<f64, &'static str> {
    parse_bound(text.trim()).ok_or("give numbers or dates, such as 0,6,12")
}

impl Estimate {
    pub fn execute(self) -> Result<()> {
        let quantity = match (self.what, self.between) {
            (What::Mean, None) => Quantity::Mean(self.at),
            (What::Slope, None) => Quantity::Slope(self.at),
            (What::Change, Some((from, to))) => Quantity::Change(from, to),
            (What::Area, Some((from, to))) => Quantity::Area(from, to),
            (What::Peak, Some((from, to))) => Quantity::Peak(from, to),
            (_, Some(_)) => {
                return Err(bad_input!(
                    "a mean or a slope needs --at, and not --between"
                ));
            }
            (_, None) => {
                return Err(bad_input!(
                    "a change, an area or a peak needs --between, and not --at"
                ));
            }
        };
        let whose = self
            .by
            .map(Whose::Each)
            .or(self.compare.map(Whose::Differences));
        let estimates = Analysis::open_fit(&self.dir)?.estimate(
            &quantity,
            &whose.unwrap_or(Whose::All),
            self.level,
        )?;
        console::stream(|out| estimates.write_csv(out))?;
        estimates.warnings.iter().for_each(console::warn);
        Ok(())
    }
}
