use std::path::Path;

use anyhow::{Result, bail};
use itertools::Itertools;
use roughcov_base::text::rounded;
use roughcov_base::versioned::REPLAYS;
use roughcov_base::{Access, Folder, Monitor, TextTable, bad_input};
use roughcov_estimator::{Censoring, Curve};
use serde_json::json;

use crate::config::{Study, Trial, level};
use crate::measure::Truth;
use crate::simulation::{Dataset, Fitter, Wire, described, observed, truth_of, with_covariates};
use crate::store::extra::ExtraColumns;
use crate::store::manifest::{self, Manifest};
use crate::store::rows::{FitKey, ReplicationRow};
use crate::store::table::CsvWriter;
use crate::summary::failed_metrics;

const DATA: &str = "data.csv";
const METRICS_FILE: &str = "replications.csv";
const ESTIMATES: &str = "estimates.json";

/// One data set of a study, fitted again.
#[non_exhaustive]
pub struct Replayed {
    /// Each method's HS error, or why it failed.
    pub errors: TextTable,
    /// Whether every fit succeeded.
    pub succeeded: bool,
    /// In sentences.
    pub warnings: Vec<String>,
}

impl Replayed {
    /// The files that hold the data set, the metrics and the estimates.
    pub const FILES: [&str; 3] = [DATA, METRICS_FILE, ESTIMATES];
}

/// Rebuilds the data set `id` of the finished study in `root`, fits it again, and writes both to `out`.
pub fn replay(root: &Path, id: &str, out: &Path, monitor: &dyn Monitor) -> Result<Replayed> {
    let manifest = Manifest::read(root)?;
    let (file, config) = (
        root.join(manifest::FILE),
        manifest.config_with(|way| root.join(way).is_file()),
    );
    let origin = format!("the config in {}", file.display());
    let study = Study::from_settings(&origin, &config, Some(&file), None)?;
    let dataset = Dataset::find(&study, id).ok_or_else(|| {
        let first = Dataset {
            cell: &study.cells[0],
            seed: study.seeds[0],
            replication: 1,
        };
        bad_input!(
            "{} has no data set {id:?}; its first is {}",
            root.display(),
            first.id()
        )
    })?;
    let mut warnings = Vec::new();
    if manifest.build.code != manifest::BUILD.code {
        warnings.push(
            "another build of roughcov wrote this study, so these fits may differ from its tables"
                .to_owned(),
        );
    }
    let folder = Folder::open(out, "replay", Access::Exclusive, monitor)?;
    folder.check_free(Replayed::FILES)?;
    let stop = || monitor.is_cancelled();
    let mut fitter = Fitter::new(&study, &stop);
    let curves = match fitter.simulate(dataset)? {
        Ok(curves) => curves,
        Err(failure) => bail!("{}", failure.result().err().unwrap_or_default()),
    };
    let truth = truth_of(&study, dataset.cell, &stop)?;
    folder.write(DATA, long_table(&curves, dataset.cell.trial.as_deref())?)?;
    let (errors, succeeded) = refit(&study, &mut fitter, dataset, &curves, &truth, &folder)?;
    fitter.printed.iter().for_each(|line| monitor.note(line));
    Ok(Replayed {
        errors,
        succeeded,
        warnings,
    })
}

/// With a column for each covariate, in which a factor has the names of its levels.
fn long_table(curves: &[Curve], trial: Option<&Trial>) -> Result<Vec<u8>> {
    let terms = trial.iter().flat_map(|trial| {
        let each = trial.terms.iter().enumerate();
        each.map(|(index, term)| (term, trial.columns(index)))
    });
    let variables: Vec<_> = terms.filter(|(term, _)| term.margins.is_empty()).collect();
    let mut table = csv::Writer::from_writer(Vec::new());
    let names = variables.iter().map(|(term, _)| term.name.as_str());
    table.write_record(["id", "time", "value"].into_iter().chain(names))?;
    for (id, curve) in (1..).zip(curves) {
        for (index, (time, value)) in curve.times().iter().zip(curve.values()).enumerate() {
            let side = match curve.censoring().get(index) {
                Some(Censoring::Below) => "<",
                Some(Censoring::Above) => ">",
                _ => "",
            };
            let covariates = variables.iter().map(|(term, columns)| {
                let own = &curve.covariates(index)[columns.clone()];
                let named = term.levels.get(level(own)).cloned();
                named.unwrap_or_else(|| format!("{:?}", own[0]))
            });
            let first = [
                id.to_string(),
                format!("{time:?}"),
                format!("{side}{value:?}"),
            ];
            table.write_record(first.into_iter().chain(covariates))?;
        }
    }
    Ok(table.into_inner()?)
}

fn refit(
    study: &Study,
    fitter: &mut Fitter<'_>,
    dataset: Dataset<'_>,
    curves: &[Curve],
    truth: &Truth,
    folder: &Folder,
) -> Result<(TextTable, bool)> {
    let fits = (0..study.methods.len()).map(|index| fitter.fit(index, dataset, curves, truth));
    let fits = fits.collect::<Result<Vec<_>>>()?;
    let measured = fits.iter().filter_map(|(outcome, _)| outcome.result().ok());
    let own = measured
        .flat_map(|it| &it.own.values)
        .map(|(name, _)| name.clone());
    let extra = ExtraColumns::new(&study.sweeps, own.unique().collect());
    let mut rows = CsvWriter::create::<ReplicationRow<'_>>(folder, METRICS_FILE, &extra)?;
    let mut table = TextTable::new(["method", "HS error"]);
    let (id, mut estimates) = (dataset.id(), serde_json::Map::new());
    for (method, (outcome, answer)) in study.methods.iter().zip(&fits) {
        let (name, result) = (&method.label.name, outcome.result());
        let key = FitKey {
            dataset: &id,
            cell: &dataset.cell.key,
            seed: dataset.seed,
            replication: dataset.replication,
            method: name,
        };
        let message = result.map_or_else(|message| Some(message.to_owned()), failed_metrics);
        rows.push(&ReplicationRow {
            key: &key,
            measured: result.ok(),
            message: message.as_deref(),
        })?;
        table.rows.push(vec![
            name.clone(),
            result.map_or_else(
                |message| format!("failed: {message}"),
                |measured| rounded(measured.metric("hs_error")),
            ),
        ]);
        if let Some(answer) = answer {
            estimates.insert(name.clone(), described::fit(answer, Wire::Digits));
        }
    }
    rows.finish()?;
    let truth = with_covariates(dataset.cell, truth, curves);
    let mut known = described::process(&truth, Wire::Digits);
    described::add_data_set(
        &mut known,
        &observed(dataset.cell, &truth, curves),
        Wire::Digits,
    );
    let stored = json!({"format_version": REPLAYS.0, "dataset": id, "grid": truth.grid.points(), "methods": estimates, "truth": known});
    folder.write(ESTIMATES, format!("{stored}\n"))?;
    Ok((
        table,
        fits.iter().all(|(outcome, _)| outcome.result().is_ok()),
    ))
}
