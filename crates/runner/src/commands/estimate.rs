use std::path::PathBuf;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{ArgGroup, Args};
use roughcov_analysis::{Analysis, Quantity, Whose};

use super::asking::{Reporting, print, time};
use super::options::range;

#[derive(Args)]
#[command(group = ArgGroup::new("times").required(true))]
pub struct Estimate {
    /// A fit's folder
    dir: PathBuf,
    /// The mean, its slope, the covariance or centiles --at some times; or the mean's change, area or peak --between two
    #[arg(value_parser = PossibleValuesParser::new(Quantity::NAMES))]
    what: String,
    /// The times, as numbers or dates
    #[arg(long, value_name = "T1,T2", group = "times", value_delimiter = ',', value_parser = time, allow_hyphen_values = true)]
    at: Option<Vec<f64>>,
    /// The two times of a change, an area or a peak
    #[arg(long, value_name = "A,B", group = "times", value_parser = range, allow_hyphen_values = true)]
    between: Option<(f64, f64)>,
    /// Which centiles [default: 3,50,97]
    #[arg(long, value_name = "P1,P2", value_delimiter = ',')]
    centiles: Option<Vec<f64>>,
    /// Give it for each level of this factor; may repeat
    #[arg(long, value_name = "FACTOR")]
    by: Vec<String>,
    /// Give it for each level of this factor, less the reference
    #[arg(long, value_name = "FACTOR")]
    compare: Option<String>,
    #[command(flatten)]
    reporting: Reporting,
}

impl Estimate {
    pub fn execute(self) -> Result<()> {
        let quantity = Quantity::named(&self.what, self.at, self.between, self.centiles)?;
        let Reporting {
            level,
            back_transform,
        } = self.reporting;
        // The observations are slow to read, and a reader may be denied them.
        let needs_observations = match quantity {
            Quantity::Centiles { .. } => true,
            Quantity::Covariance(_) => level.is_some(),
            _ => self.by.iter().chain(&self.compare).count() > 1,
        };
        let analysis = match needs_observations {
            true => Analysis::open(&self.dir)?,
            false => Analysis::open_fit(&self.dir)?,
        };
        let whose = Whose {
            by: self.by,
            compare: self.compare,
        };
        let estimates =
            analysis.estimate(&quantity, &whose, level.unwrap_or(analysis.fit().level()))?;
        print(&if back_transform {
            estimates.back_transformed()?
        } else {
            estimates
        })
    }
}
