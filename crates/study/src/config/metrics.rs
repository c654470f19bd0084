//! The `[metrics]` table: functions of a fit and the truth, which a package has stored.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::command::{self, WorkerCommand};
use super::reader::{Section, label, list};
use super::sweeps::Sweeps;

#[derive(Clone)]
pub struct OwnMetrics {
    pub names: Vec<String>,
    pub command: Arc<WorkerCommand>,
}

impl OwnMetrics {
    pub(super) fn read(
        section: &mut Section<'_>,
        folder: Option<&Path>,
        sweeps: &Sweeps,
    ) -> Result<Self> {
        section.allow(&[&["names"], command::FUNCTION_KEYS].concat())?;
        let names = section.one("names", None, list(label))?;
        if let Some(name) = names.iter().find(|name| sweeps.is_taken(name)) {
            let message =
                format!("has {name:?}, which is a column already; give the metric another name");
            return Err(section.error("names", message));
        }
        let command = WorkerCommand::read_function(section, folder)?.into();
        Ok(Self { names, command })
    }
}
