//! What a study's folder says about itself.

use std::path::Path;
use std::sync::LazyLock;

use anyhow::Result;
use roughcov_base::versioned::STUDIES;
use roughcov_base::{Build, bad_input};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::portable::{self, Ways};
use crate::config::{FigureSettings, MethodLabel, Study, Sweeps};

pub const FILE: &str = "manifest.json";
/// Covers every crate that can change a study's results.
pub static BUILD: LazyLock<Build> = LazyLock::new(|| {
    Build::of(&[
        env!("ROUGHCOV_SOURCE"),
        roughcov_estimator::FINGERPRINT,
        roughcov_process::FINGERPRINT,
    ])
});

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub format_version: u32,
    pub config: Value,
    /// The methods, after lists of bandwidths are expanded.
    pub methods: Vec<MethodLabel>,
    pub build: Build,
    pub platform: String,
    pub timings: Timings,
    // Release 0.2 has none of these.
    #[serde(default)]
    pub sweeps: Sweeps,
    #[serde(default)]
    pub files: Ways,
    /// What the user's own code did that its author should hear of.
    #[serde(default)]
    pub remarks: Vec<String>,
}

/// Of the run that wrote the tables.
#[derive(Serialize, Deserialize)]
pub struct Timings {
    pub threads: usize,
    pub fits_computed: u64,
    pub fits_reused: u64,
    pub compute_seconds: f64,
    pub tables_seconds: f64,
}

impl Manifest {
    pub fn new(study: &Study, timings: Timings, files: Ways, remarks: Vec<String>) -> Self {
        let is_newer = study.cells.iter().any(|cell| cell.is_coupled)
            || !study.sweeps.columns().is_empty()
            || study
                .commands()
                .any(|(_, it)| it.function.is_some() || !it.parameters.is_empty());
        let versions = study.cells.iter().map(|cell| cell.key.format_version());
        Self {
            format_version: versions.max().filter(|_| !is_newer).unwrap_or(STUDIES.0),
            config: study.settings.clone(),
            methods: study
                .methods
                .iter()
                .map(|method| method.label.clone())
                .collect(),
            build: BUILD.clone(),
            platform: format!("{}-{}", std::env::consts::ARCH, std::env::consts::OS),
            timings,
            sweeps: study.sweeps.clone(),
            files,
            remarks,
        }
    }

    /// The config, with each way from the folder that `suits` in place of its full path.
    pub fn config_with(&self, suits: impl Fn(&str) -> bool) -> Value {
        portable::settings(&self.config, &self.files, &suits)
    }

    pub fn read(root: &Path) -> Result<Self> {
        if !root.join(FILE).exists() {
            return Err(bad_input!(
                "{} has no {FILE}, so it holds no finished study; `roughcov run` makes or finishes one",
                root.display()
            ));
        }
        STUDIES.read(&root.join(FILE), "manifest")
    }

    /// A text setting at the top level of the config.
    pub fn text(&self, key: &str) -> &str {
        self.config[key].as_str().unwrap_or_default()
    }

    pub fn figures(&self) -> Result<FigureSettings> {
        FigureSettings::deserialize(&self.config["figures"])
            .map_err(|error| bad_input!("{FILE} has no figure settings: {error}"))
    }
}
