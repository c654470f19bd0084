use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::versioned::BASELINES;
use roughcov_base::{PendingFile, bad_input};
use roughcov_estimator::LIKELIHOOD_REVISION;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::measure::METRICS;
use crate::store::portable;
use crate::summary::Results;

#[derive(Deserialize)]
pub struct Baseline {
    #[serde(rename = "format_version")]
    _version: u32,
    #[serde(default = "first_revision")]
    pub likelihood_revision: u32,
    /// Those that existed when it was blessed, with or without values. Release 0.2.0 lists none.
    #[serde(default)]
    known_metrics: Vec<String>,
    pub config: Value,
    pub rows: Vec<Row>,
}

fn first_revision() -> u32 {
    1
}

#[derive(Deserialize)]
pub struct Row {
    pub cell: String,
    pub method: String,
    pub fits: u64,
    pub failed: u64,
    #[serde(deserialize_with = "in_file_order")]
    pub metrics: Vec<(String, Figure)>,
}

/// A mean and its Monte Carlo standard error.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Figure(pub Option<f64>, pub Option<f64>);

fn in_file_order<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<(String, Figure)>, D::Error> {
    let entry = |(name, value)| {
        Ok((
            name,
            serde_json::from_value(value).map_err(serde::de::Error::custom)?,
        ))
    };
    serde_json::Map::deserialize(deserializer)?
        .into_iter()
        .map(entry)
        .collect()
}

impl Baseline {
    pub fn of(results: &Results) -> Self {
        let mut rows = Vec::new();
        for group in results
            .summaries
            .chunk_by(|a, b| (&a.cell, &a.method) == (&b.cell, &b.method))
        {
            let measured = group.iter().filter(|row| row.used > 0);
            rows.push(Row {
                cell: group[0].cell.id(),
                method: group[0].method.clone(),
                fits: group
                    .iter()
                    .map(|row| row.used + row.failed)
                    .max()
                    .unwrap_or(0),
                failed: group[0].failed,
                metrics: measured
                    .map(|row| (row.metric.clone(), Figure(row.mean, row.mc_se)))
                    .collect(),
            });
        }
        Self {
            _version: BASELINES.0,
            likelihood_revision: LIKELIHOOD_REVISION,
            known_metrics: METRICS.iter().map(|it| it.name.to_owned()).collect(),
            config: results.manifest.config_with(portable::is_within),
            rows,
        }
    }

    /// Drops the metrics that did not exist when `old` was blessed.
    pub fn without_metrics_newer_than(mut self, old: &Self) -> Self {
        let measured = old.rows.iter().flat_map(|row| &row.metrics);
        let known = measured.map(|(name, _)| name).chain(&old.known_metrics);
        let known: HashSet<&String> = known.collect();
        let is_newer = |name: &String| self.known_metrics.contains(name) && !known.contains(name);
        // The triangle got a diffusion after the last release whose baselines list no metrics.
        let had = |method: &str, name: &String| {
            let mut own = old.rows.iter().filter(|row| row.method == method);
            own.any(|row| row.metrics.iter().any(|(known, _)| known == name))
        };
        for row in &mut self.rows {
            let is_gained = |name: &String| {
                old.known_metrics.is_empty()
                    && name.ends_with("_diffusion")
                    && !had(&row.method, name)
            };
            row.metrics
                .retain(|(name, _)| !is_newer(name) && !is_gained(name));
        }
        self
    }

    pub fn read(path: &Path) -> Result<Self> {
        let baseline: Self = BASELINES.read(path, "baseline")?;
        match baseline
            .rows
            .iter()
            .duplicates_by(|row| (&row.cell, &row.method))
            .next()
        {
            Some(row) => Err(bad_input!(
                "{} has two rows for {} in {}",
                path.display(),
                row.method,
                row.cell
            )),
            None => Ok(baseline),
        }
    }

    /// Refuses to replace a file that is not a baseline, or is one from a later release.
    pub fn check_replaceable(path: &Path) -> Result<()> {
        BASELINES.refuse_newer(path)?;
        // Not parsed, so that one with merge conflicts in it can be blessed again.
        let ours = |text: String| {
            text.is_empty()
                || ["\"format_version\"", "\"rows\""]
                    .iter()
                    .all(|key| text.contains(key))
        };
        if path.exists() && !std::fs::read_to_string(path).is_ok_and(ours) {
            return Err(bad_input!(
                "{} is not a roughcov baseline, so it is not replaced",
                path.display()
            ));
        }
        Ok(())
    }

    /// One line for each figure, to nine digits, so that a change reads well in a diff.
    pub fn write(&self, path: &Path) -> Result<()> {
        let quoted = |text: &str| Value::from(text);
        let number = |value: Option<f64>| {
            Value::from(value.and_then(|value| format!("{value:.8e}").parse::<f64>().ok()))
        };
        let row = |row: &Row| {
            let figure = |(name, Figure(mean, se)): &(String, Figure)| {
                format!(
                    "\n      {}: [{}, {}]",
                    quoted(name),
                    number(*mean),
                    number(*se)
                )
            };
            format!(
                "    {{\"cell\": {}, \"method\": {}, \"fits\": {}, \"failed\": {}, \"metrics\": {{{}\n    }}}}",
                quoted(&row.cell),
                quoted(&row.method),
                row.fits,
                row.failed,
                row.metrics.iter().map(figure).join(",")
            )
        };
        let config = serde_json::to_string_pretty(&self.config)?.replace('\n', "\n  ");
        let rows = self.rows.iter().map(row).join(",\n");
        let (version, revision) = (BASELINES.0, self.likelihood_revision);
        let known = serde_json::to_string(&self.known_metrics)?;
        let text = format!(
            "{{\n  \"format_version\": {version},\n  \"likelihood_revision\": {revision},\n  \"known_metrics\": {known},\n  \"config\": {config},\n  \"rows\": [\n{rows}\n  ]\n}}\n"
        );
        PendingFile::new(path)?.commit_with(text.as_bytes())
    }
}
