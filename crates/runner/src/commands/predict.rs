use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgGroup, Args};
use roughcov_analysis::{Analysis, Given, Quantity};
use roughcov_data::{Data, Format, Input, ReadOptions, Selection, Targets};

use super::asking::{Reporting, crossed, print, time};
use super::options::{ThreadOption, range};
use crate::console;

#[derive(Args)]
#[command(group = ArgGroup::new("when").required(true))]
pub struct Predict {
    /// A fit's folder
    dir: PathBuf,
    /// What has been observed of the subjects, who may be known to the fit or new [default: nobody, for the population]
    file: Option<PathBuf>,
    /// A table of the ids and times to predict at, on the same clock as FILE
    #[arg(long, value_name = "FILE2", group = "when")]
    at: Option<PathBuf>,
    /// Predict every subject of FILE, or the population, at these times of the fit
    #[arg(long, value_name = "T1,T2", group = "when", value_delimiter = ',', value_parser = time, allow_hyphen_values = true)]
    times: Vec<f64>,
    /// The same, at every grid point
    #[arg(long, group = "when")]
    on_grid: bool,
    /// Give each subject's rate of change between two times of the fit
    #[arg(long, value_name = "A,B", group = "when", requires = "file", value_parser = range, allow_hyphen_values = true)]
    between: Option<(f64, f64)>,
    /// Give each subject's slope at these times, if the paths are smooth
    #[arg(long, value_name = "T1,T2", group = "when", requires = "file", value_delimiter = ',', value_parser = time, allow_hyphen_values = true)]
    slope_at: Option<Vec<f64>>,
    /// FILE2 has values too: add them, their log density, and their centile given FILE
    #[arg(long, conflicts_with_all = ["times", "on_grid", "between", "slope_at"])]
    assess: bool,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    threads: ThreadOption,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    selection: Selection,
}

impl Predict {
    pub fn execute(self) -> Result<()> {
        self.threads.apply()?;
        // The fit's own subjects stand for the population's covariates.
        let analysis = match self.file {
            Some(_) => Analysis::open_fit(&self.dir)?,
            None => Analysis::open(&self.dir)?,
        };
        let (fit, (given, format)) = (analysis.fit(), self.given(&analysis)?);
        let read = |table| Targets::read(table, &self.reading, &given.clock(&format), self.assess);
        let targets = self.at.as_ref().map(read).transpose()?;
        console::about(&given);
        let window = self.between.map(|(from, to)| Quantity::Change(from, to));
        if let Some(quantity) = window.or(self.slope_at.map(Quantity::Slope)) {
            return print(&given.rates(&quantity)?);
        }
        let warnings =
            console::stream(
                |out| match (targets.as_ref().zip(self.at), self.file.is_some()) {
                    (Some((targets, table)), _) => {
                        let predictions = given.at_rows(targets, &table.display().to_string())?;
                        given.write_rows(&targets.rows, predictions, out)
                    }
                    (None, true) if self.on_grid => given.write_on_grid(out),
                    (None, is_own) => {
                        let own = given.subjects();
                        let subjects = own.ids.iter().cloned().zip(own.origins.iter().copied());
                        let subjects =
                            subjects.chain((!is_own).then(|| ("population".to_owned(), 0.0)));
                        let times = if self.on_grid { &fit.grid } else { &self.times };
                        given.write_at(&crossed(fit, subjects, times, is_own), "--times", out)
                    }
                },
            )?;
        warnings.iter().for_each(console::warn);
        Ok(())
    }

    /// With the format of their table.
    fn given<'a>(&self, analysis: &'a Analysis) -> Result<(Given<'a>, Format)> {
        let mut format = analysis.fit().input.clone();
        let given = match &self.file {
            None => analysis.population(),
            Some(file) => {
                let file = Input::from(file).selecting(self.selection.clone());
                let data = Data::read_like(file, &self.reading, &format)?;
                format = data.format.clone();
                analysis.given(data)?
            }
        };
        Ok((
            given.reporting(self.reporting.level, self.reporting.back_transform)?,
            format,
        ))
    }
}
