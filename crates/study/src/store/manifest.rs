//! What a study's folder says about itself.

use std::path::Path;
use std::sync::LazyLock;

use anyhow::Result;
use roughcov_base::versioned::STUDIES;
use roughcov_base::{Build, bad_input};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::config::{FigureSettings, MethodLabel, Study};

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
    pub fn new(study: &Study, timings: Timings) -> Self {
        let versions = study.cells.iter().map(|cell| cell.key.format_version());
        Self {
            format_version: versions.max().unwrap_or(STUDIES.0),
            config: study.settings.clone(),
            methods: study
                .methods
                .iter()
                .map(|method| method.label.clone())
                .collect(),
            build: BUILD.clone(),
            platform: format!("{}-{}", std::env::consts::ARCH, std::env::consts::OS),
            timings,
        }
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
