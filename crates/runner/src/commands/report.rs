use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::run::open_study_folder;
use crate::figures::Formats;
use crate::store::folder::Access;
use crate::store::manifest::Manifest;
use crate::summary::Results;
use crate::{console, report};

#[derive(Args)]
pub struct Report {
    /// A study's folder
    dir: PathBuf,
    /// Write each figure as SVG too
    #[arg(long)]
    svg: bool,
}

impl Report {
    pub fn execute(self) -> Result<()> {
        // Checked first, so that a mistyped folder is not created.
        Manifest::read(&self.dir)?;
        let folder = open_study_folder(&self.dir, Access::Exclusive)?;
        report::write_study(
            &Results::read(&self.dir)?,
            &folder,
            Some(Formats { svg: self.svg }),
        )?;
        console::print(format!(
            "Redrew {} and its figures.",
            self.dir.join(report::FILE).display()
        ))
    }
}
