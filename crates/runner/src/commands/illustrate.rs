use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::console;
use crate::figures::{self, Formats, illustrations};
use crate::store::folder::{Access, Folder};

#[derive(Args)]
pub struct Illustrate {
    /// Where to write the figures
    #[arg(long, value_name = "DIR", default_value = "results/illustrations")]
    out: PathBuf,
    /// Write each figure as SVG too
    #[arg(long)]
    svg: bool,
}

impl Illustrate {
    pub fn execute(self) -> Result<()> {
        let folder = Folder::open(&self.out, "set of illustrations", Access::Exclusive)?;
        let saved = figures::save(&folder, Some(Formats { svg: self.svg }), illustrations::all)?;
        saved
            .iter()
            .try_for_each(|figure| console::print(self.out.join(&figure.file).display()))
    }
}
