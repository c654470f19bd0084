use std::fmt::Write;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use clap::Args;
use roughcov_estimator::Curve;
use serde_json::json;

use crate::config::Study;
use crate::console::{self, TextTable};
use crate::failure::bad_input;
use crate::simulation::{Dataset, Estimate, Fitter, METRICS, Outcome, Truth};
use crate::store::folder::{Access, Folder};
use crate::store::manifest::{self, Manifest};
use crate::store::rows::{FitKey, ReplicationRow};
use crate::store::table::CsvWriter;
use crate::store::versioned::FORMAT_VERSION;

const DATA: &str = "data.csv";
const METRICS_FILE: &str = "replications.csv";
const ESTIMATES: &str = "estimates.json";

#[derive(Args)]
pub struct Replay {
    /// A study's folder
    dir: PathBuf,
    /// A value of the `dataset` column of replications.parquet
    dataset: String,
    /// Where to write the data set and its fits
    #[arg(long, value_name = "DIR2")]
    out: PathBuf,
}

impl Replay {
    /// Returns whether every fit succeeded.
    pub fn execute(self) -> Result<bool> {
        let manifest = Manifest::read(&self.dir)?;
        let origin = format!("the config in {}", self.dir.join(manifest::FILE).display());
        let study = Study::from_text(&origin, &toml::to_string(&manifest.config)?)?;
        let dataset = Dataset::find(&study, &self.dataset).ok_or_else(|| {
            let first = Dataset {
                cell: &study.cells[0],
                seed: study.seeds[0],
                replication: 1,
            };
            bad_input!(
                "{} has no data set {:?}; its first is {}",
                self.dir.display(),
                self.dataset,
                first.id()
            )
        })?;
        if manifest.build.code != manifest::CODE {
            console::warn(
                "another build of roughcov wrote this study, so these fits may differ from its tables",
            );
        }
        let folder = Folder::open(&self.out, "replay", Access::Exclusive)?;
        folder.check_free([DATA, METRICS_FILE, ESTIMATES])?;
        let curves = dataset.simulate()?;
        folder.write(DATA, long_table(&curves)?)?;
        let succeeded = refit(&study, dataset, &curves, &folder)?;
        console::print(format!(
            "Wrote {DATA}, {METRICS_FILE} and {ESTIMATES} in {}.",
            self.out.display()
        ))?;
        Ok(succeeded)
    }
}

fn long_table(curves: &[Curve]) -> Result<String> {
    let mut text = "id,time,value\n".to_owned();
    for (id, curve) in (1..).zip(curves) {
        for (time, value) in curve.times().iter().zip(curve.values()) {
            writeln!(text, "{id},{time:?},{value:?}")?;
        }
    }
    Ok(text)
}

fn refit(study: &Study, dataset: Dataset<'_>, curves: &[Curve], folder: &Folder) -> Result<bool> {
    let (truth, never_stop) = (Truth::new(study, dataset.cell)?, AtomicBool::new(false));
    let mut fitter = Fitter::new(study, &never_stop);
    let mut rows = CsvWriter::create::<ReplicationRow<'_>>(folder, METRICS_FILE)?;
    let mut table = TextTable::new(["method", "HS error"]);
    let (id, mut estimates, mut succeeded) = (dataset.id(), serde_json::Map::new(), true);
    for (index, method) in study.methods.iter().enumerate() {
        let name = &method.label.name;
        let (outcome, estimate) = fitter.fit(index, dataset, curves, &truth)?;
        let result = match &outcome {
            Outcome::Done(measured) => Ok(&measured.metrics[..]),
            Outcome::Failed(message) | Outcome::Broken(message) => Err(message.as_str()),
        };
        let key = FitKey {
            dataset: &id,
            cell: &dataset.cell.key,
            seed: dataset.seed,
            replication: dataset.replication,
            method: name,
        };
        rows.push(&ReplicationRow { key: &key, result })?;
        succeeded &= result.is_ok();
        table.rows.push(vec![
            name.clone(),
            result.map_or_else(|message| format!("failed: {message}"), hs_error),
        ]);
        if let Some(estimate) = estimate {
            estimates.insert(name.clone(), with_covariance_in_rows(&estimate, study.grid));
        }
    }
    rows.finish()?;
    let stored = json!({"format_version": FORMAT_VERSION, "dataset": id, "grid": truth.grid.points(), "methods": estimates});
    folder.write(ESTIMATES, format!("{stored}\n"))?;
    table.print().map(|()| succeeded)
}

fn hs_error(values: &[Option<f64>]) -> String {
    let value = METRICS
        .iter()
        .zip(values)
        .find(|(metric, _)| metric.name == "hs_error")
        .and_then(|(_, value)| *value);
    crate::text::rounded(value)
}

fn with_covariance_in_rows(estimate: &Estimate, size: usize) -> serde_json::Value {
    let mut value = json!(estimate);
    value["covariance"] = estimate.covariance.chunks(size).collect();
    value
}
