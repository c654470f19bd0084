use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use itertools::Itertools;
use roughcov_estimator::{Curve, Error};

use crate::console;
use crate::data::{Data, ReadOptions, Target};
use crate::failure::bad_input;
use crate::fitting::StoredFit;
use crate::text::{count, spreadsheet_safe};

#[derive(Args)]
pub struct Predict {
    /// A fit's folder
    dir: PathBuf,
    /// What has been observed of the subjects, who may be known to the fit or new
    file: PathBuf,
    /// A table of the ids and times to predict at, on the same clock as FILE
    #[arg(long, value_name = "FILE2")]
    at: PathBuf,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Predict {
    pub fn execute(self) -> Result<()> {
        let stored = StoredFit::read(&self.dir)?;
        let predictor = stored.predictor()?;
        let data = Data::read_like(&self.file, &self.reading, &stored.input)?;
        let targets = Target::read_all(
            &self.at,
            &self.reading,
            &data.format.with_times_of(&stored.input),
        )?;
        data.account.iter().for_each(console::note);
        let domain = stored.input.span(stored.domain());
        let explain = |place: String, time: &str, error: Error| match error {
            Error::OutsideDomain { .. } if stored.input.from_first_visit => {
                bad_input!(
                    "{place}: {time} is outside the domain of the fit, {domain}; give times on the clock of {}",
                    data.file
                )
            }
            Error::OutsideDomain { .. } => bad_input!(
                "{place}: {time} is outside the domain of the fit, {domain}; `fit --domain` sets it"
            ),
            other => anyhow::anyhow!("{place}: {other}"),
        };

        let observed: HashMap<&str, _> = data
            .ids
            .iter()
            .map(String::as_str)
            .zip(data.curves.iter().zip(&data.origins))
            .filter(|(_, (curve, _))| !curve.is_empty())
            .collect();
        let mut rows_of = targets
            .iter()
            .enumerate()
            .into_group_map_by(|(_, target)| target.id.as_str());
        let (mut lines, mut unobserved) = (vec![[0.0; 3]; targets.len()], Vec::new());
        for (id, rows) in targets
            .iter()
            .filter_map(|target| rows_of.remove_entry(target.id.as_str()))
        {
            let nothing = Curve::default();
            let (curve, origin) = match observed.get(id) {
                Some(&found) => found,
                None if stored.input.from_first_visit => {
                    return Err(bad_input!(
                        "the fit counts time from each subject's first visit, but {} has none for {id:?}",
                        data.file
                    ));
                }
                None => {
                    unobserved.push(id);
                    (&nothing, &0.0)
                }
            };
            let given = predictor.given(curve).map_err(|error| {
                explain(
                    format!("{}, subject {id:?}", data.file),
                    "an observation",
                    error,
                )
            })?;
            for (index, target) in rows {
                let at = given.at(target.time - origin).map_err(|error| {
                    explain(
                        format!("{}, {}", self.at.display(), target.place),
                        &format!("time {}", target.shown),
                        error,
                    )
                })?;
                lines[index] = [at.value, at.curve_se, at.observation_se];
            }
        }
        if let Some(first) = unobserved.first() {
            console::warn(format!(
                "{} has no observations of {}, such as {first:?}; the mean is predicted",
                data.file,
                count(unobserved.len(), "subject")
            ));
        }

        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(["id", "time", "prediction", "curve_se", "observation_se"])?;
        for (target, numbers) in targets.into_iter().zip(lines) {
            let keys = [spreadsheet_safe(&target.id).into_owned(), target.shown];
            writer.write_record(
                keys.into_iter()
                    .chain(numbers.map(|number| format!("{number:?}"))),
            )?;
        }
        console::print(String::from_utf8(writer.into_inner()?)?.trim_end())
    }
}
