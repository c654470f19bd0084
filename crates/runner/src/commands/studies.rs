use anyhow::Result;
use clap::Args;

use crate::config::{Study, builtin};
use crate::console::{self, TextTable};

pub fn list() -> Result<()> {
    let mut table = TextTable::new(["study", "fits", "description"]);
    for (name, text) in builtin::STUDIES {
        let study = Study::from_text(name, text)?;
        table.rows.push(vec![
            name.to_string(),
            study.fits().to_string(),
            study.description,
        ]);
    }
    table.print()
}

#[derive(Args)]
pub struct Show {
    /// The name of a built-in study, or a TOML file
    study: String,
}

impl Show {
    pub fn execute(self) -> Result<()> {
        Study::load(&self.study, None)?;
        console::print(Study::text(&self.study)?.trim_end())
    }
}
