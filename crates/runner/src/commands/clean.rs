use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::options::FolderOption;
use super::run::open_study_folder;
use crate::config::Study;
use crate::console;
use crate::store::checkpoint::{self, Index, Recorder};
use crate::store::folder::Access;
use crate::text::count;

#[derive(Args)]
pub struct Clean {
    /// A TOML file, or the name of a built-in study
    study: String,
    #[command(flatten)]
    folder: FolderOption,
    /// Remove every checkpoint. Tables and figures stay, but the next run starts over
    #[arg(long)]
    all: bool,
}

impl Clean {
    pub fn execute(self) -> Result<()> {
        let study = Study::load(&self.study, None)?;
        let root = self.folder.path(&study);
        if checkpoint::list(&root)?.is_empty() {
            return console::print(format!("{} has no checkpoints.", root.display()));
        }
        let _lock = open_study_folder(&root, Access::Exclusive)?;
        let old = checkpoint::list(&root)?;
        let size_before = size(&old);

        // What is kept is copied before anything is removed, so an interruption loses nothing.
        let mut index = if self.all {
            Index::default()
        } else {
            Index::read(&root, &study)?
        };
        let (kept, recorder) = (index.entries(), Recorder::new(&root));
        for (key, replication) in &kept {
            recorder.record(*key, *replication, &index.load(key, *replication)?)?;
        }
        recorder.flush()?;
        let new = recorder.into_files();
        old.iter()
            .filter(|path| !new.contains(path))
            .try_for_each(|path| checkpoint::remove(path))?;
        let freed = size_before.saturating_sub(size(&new)) as f64 / 1e6;
        console::print(format!(
            "Kept {} and freed {freed:.1} MB in {}.",
            count(kept.len(), "fit"),
            root.display()
        ))
    }
}

fn size(paths: &[PathBuf]) -> u64 {
    paths
        .iter()
        .filter_map(|path| path.metadata().ok())
        .map(|metadata| metadata.len())
        .sum()
}
