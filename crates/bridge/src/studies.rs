//! Simulation studies: running, checking and replaying one, and reading its tables.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use roughcov_base::text::count;
use roughcov_base::{Monitor, TextTable, bad_input};
use roughcov_chart::Formats;
use roughcov_study::{MAX_REPLICATIONS, Replayed, Shard, Study, Tolerance};
use serde_json::Value;

use crate::arguments::{Arguments, flag, text, whole};
use crate::item::{Item, from_json, record};
use crate::paper;
use crate::tables::{read, read_csv};

/// `path` is the study's folder, or for a check its baseline, and for a table its file.
pub fn study(
    task: &str,
    path: Option<PathBuf>,
    arguments: Value,
    monitor: &dyn Monitor,
) -> Result<Item> {
    match (task, path) {
        ("built_in", _) => {
            let all = Study::built_in()?.into_iter();
            Ok(record(
                all.map(|study| (study.name, Item::Text(study.description))),
            ))
        }
        ("run", folder) => run(Arguments::new(arguments)?, folder, monitor),
        ("check", baseline) => check(Arguments::new(arguments)?, baseline, monitor),
        ("replay", Some(folder)) => replay(Arguments::new(arguments)?, &folder, monitor),
        ("read", Some(file)) => read(&file),
        ("table", Some(folder)) => paper::table(&folder, arguments),
        ("plot", Some(folder)) => paper::plot(&folder, arguments),
        _ => bail!("there is no task {task} of a study"),
    }
}

fn given(arguments: &mut Arguments) -> Result<Study> {
    let mut any = |name| {
        Ok::<_, anyhow::Error>(
            arguments
                .take(name, |value| Ok(value.clone()))?
                .unwrap_or_default(),
        )
    };
    let (study, more) = (any("study")?, any("more")?);
    let replications = arguments.take("replications", whole(1..=MAX_REPLICATIONS))?;
    Study::given(
        &study,
        &more.as_object().cloned().unwrap_or_default(),
        replications,
    )
}

fn default_path(
    study: &Study,
    folder: &str,
    extension: &str,
    warnings: &mut Vec<String>,
) -> PathBuf {
    warnings.extend(study.borrows_name.then(|| {
        let name = &study.name;
        format!("this study is still named {name:?}, so it shares a folder with the built-in one; change its `name`")
    }));
    Path::new(folder).join(study.file_name() + extension)
}

fn run(mut arguments: Arguments, folder: Option<PathBuf>, monitor: &dyn Monitor) -> Result<Item> {
    let (study, mut warnings) = (given(&mut arguments)?, Vec::new());
    let figures = arguments.take("figures", flag)?.unwrap_or(true);
    let shard = arguments.take("shard", |value| {
        let shard = text(value).and_then(|text| text.parse::<Shard>());
        shard.or(Err(
            "text such as \"0/4\", for the first of four parts".to_owned()
        ))
    })?;
    arguments.finish()?;
    let folder = folder.unwrap_or_else(|| default_path(&study, "results", "", &mut warnings));
    let (fits, computed, failed, first_failure) = match shard {
        Some(shard) => {
            let done = study.run_shard(&folder, shard, monitor)?;
            (done.fits, done.computed, done.failed, done.first_failure)
        }
        None => {
            let done = study.run(&folder, figures.then(Formats::default), monitor)?;
            warnings.extend(done.warnings);
            (done.fits, done.computed, done.failed, done.first_failure)
        }
    };
    warnings.extend(first_failure.map(|(method, message)| {
        format!(
            "{failed} of {} failed. The first, of {method}: {message}",
            count(fits, "fit")
        )
    }));
    Ok(record([
        ("folder", Item::Text(folder.display().to_string())),
        ("computed", Item::Whole(computed)),
        ("reused", Item::Whole(fits.saturating_sub(computed))),
        ("failed", Item::Whole(failed)),
        ("warnings", Item::Texts(warnings)),
    ]))
}

fn check(
    mut arguments: Arguments,
    baseline: Option<PathBuf>,
    monitor: &dyn Monitor,
) -> Result<Item> {
    let (study, mut warnings) = (given(&mut arguments)?, Vec::new());
    let bless = arguments.take("bless", flag)? == Some(true);
    let tolerance = match arguments.take("statistical", flag)? {
        Some(true) => Tolerance::Statistical,
        _ => Tolerance::Rounding,
    };
    arguments.finish()?;
    let baseline = baseline
        .unwrap_or_else(|| default_path(&study, "results/baselines", ".json", &mut warnings));
    if bless {
        let failed = study.bless(&baseline, monitor)?;
        warnings.extend(
            (failed > 0).then(|| format!("the baseline expects {} to fail", count(failed, "fit"))),
        );
        return Ok(record([("warnings", Item::Texts(warnings))]));
    }
    let checked = study.check(&baseline, tolerance, monitor)?;
    warnings.extend((checked.revised > 0).then(|| {
        format!(
            "the likelihood was revised after the baseline was blessed, which can explain {}",
            count(checked.revised, "difference")
        )
    }));
    Ok(record([
        ("compared", Item::Whole(checked.compared as u64)),
        ("changed_settings", Item::Texts(checked.changed_settings)),
        ("drifts", columns(&checked.drifts)),
        ("warnings", Item::Texts(warnings)),
    ]))
}

fn columns(table: &TextTable) -> Item {
    let cells =
        |column: usize| Item::Texts(table.rows.iter().map(|row| row[column].clone()).collect());
    record(
        table
            .header
            .iter()
            .enumerate()
            .map(|(column, name)| (name.replace(' ', "_"), cells(column))),
    )
}

fn replay(mut arguments: Arguments, folder: &Path, monitor: &dyn Monitor) -> Result<Item> {
    let mut needed = |name| {
        arguments
            .take(name, text)?
            .ok_or_else(|| bad_input!("`{name}` is missing"))
    };
    let (dataset, out) = (needed("dataset")?, PathBuf::from(needed("out")?));
    let replayed = roughcov_study::replay(folder, &dataset, &out, monitor)?;
    let [data, metrics, estimates] = Replayed::FILES.map(|name| out.join(name));
    let mut estimates: Value = serde_json::from_slice(&std::fs::read(estimates)?)?;
    Ok(record([
        ("data", read_csv(&data)?),
        ("metrics", read_csv(&metrics)?),
        ("fits", from_json(estimates["methods"].take())),
        ("truth", from_json(estimates["truth"].take())),
        ("warnings", Item::Texts(replayed.warnings)),
    ]))
}
