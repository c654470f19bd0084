use std::path::Path;
use std::time::Instant;

use anyhow::{Result, bail};
use clap::Args;

use super::options::{FigureOptions, FolderOption, StudyOptions, ThreadOption};
use crate::config::Study;
use crate::console;
use crate::failure::Interrupted;
use crate::report;
use crate::simulation::{self, Plan, Shard, Truths};
use crate::store::checkpoint::{Index, Recorder};
use crate::store::folder::{Access, Folder};
use crate::store::manifest::{self, Manifest, Timings};
use crate::store::rows::{FailureRow, TABLE_FILES};
use crate::store::versioned;
use crate::summary::{Results, write_tables};
use crate::text::count;

const ROWS_PRINTED: usize = 60;

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    folder: FolderOption,
    #[command(flatten)]
    threads: ThreadOption,
    #[command(flatten)]
    figures: FigureOptions,
    /// Compute only part I of N, counted from 0; a later run without --shard assembles the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Write the tables if every fit has been tried, and compute none
    #[arg(long, conflicts_with = "shard")]
    assemble_only: bool,
    /// Check the study and say what is left to do
    #[arg(long)]
    dry_run: bool,
}

impl Run {
    /// Returns whether every fit succeeded.
    pub fn execute(self) -> Result<bool> {
        self.run().inspect_err(|error| {
            if error.is::<Interrupted>() {
                console::note("Finished work is saved, and the same command carries on.");
            }
        })
    }

    fn run(self) -> Result<bool> {
        let study = self.study.load()?;
        let root = self.folder.path(&study);
        self.threads.apply()?;
        if self.dry_run {
            return describe(&study, &root, self.shard).map(|()| true);
        }
        if let Some(shard) = self.shard {
            return run_shard(&study, &root, shard).map(|()| true);
        }
        let started = Instant::now();
        let folder = open_study_folder(&root, Access::Exclusive)?;
        let failed = complete(&study, &folder, !self.assemble_only)?;
        let results = Results::read(&root)?;
        report::write_study(&results, &folder, self.figures.formats())?;

        let mut table = results.overview(&[("hs_error", "HS error")]);
        let hidden = table.rows.len().saturating_sub(ROWS_PRINTED);
        table.rows.truncate(ROWS_PRINTED);
        table.print()?;
        if hidden > 0 {
            console::print(format!("and {} in summary.csv", count(hidden, "more row")))?;
        }
        let Timings {
            fits_computed,
            fits_reused,
            ..
        } = results.manifest.timings;
        let seconds = started.elapsed().as_secs_f64();
        console::note(format!(
            "\nComputed {} and reused {fits_reused}, in {seconds:.1} s.",
            count(fits_computed, "fit")
        ));
        console::print(format!(
            "Results are in {}; start with report.html.",
            root.display()
        ))?;
        if let Some(first) = results.table::<FailureRow>()?.first() {
            console::warn(format!(
                "{failed} of {} failed. The first, of {}: {}",
                count(study.fits(), "fit"),
                first.method,
                first.message
            ));
        }
        Ok(failed == 0)
    }
}

/// Opens a study's folder, and makes sure before any work that its results can be written there.
pub fn open_study_folder(root: &Path, access: Access) -> Result<Folder> {
    versioned::refuse_newer(&root.join(manifest::FILE))?;
    let folder = Folder::open(root, "study", access)?;
    folder.check_free(TABLE_FILES.iter().copied().chain([
        manifest::FILE,
        report::FILE,
        report::STUDY_FILE,
    ]))?;
    Ok(folder)
}

/// Computes what is missing, if allowed to, and writes the tables. Returns the number of failed fits.
pub fn complete(study: &Study, folder: &Folder, may_compute: bool) -> Result<u64> {
    let started = Instant::now();
    let truths = Truths::new(study)?;
    let mut index = Index::read(folder.root(), study)?;
    index.remove_damaged()?;
    let plan = Plan {
        study,
        done: &index,
    };
    let mut fits_computed = 0;
    if may_compute {
        let recorder = Recorder::new(folder.root());
        fits_computed = simulation::execute(plan, Shard::WHOLE, &truths, &recorder)?;
        index.add(recorder.into_files())?;
    } else if let untried @ 1.. = plan.untried_fits() {
        bail!(
            "{untried} of {} are missing, so there are no new tables; submit or run again to compute them",
            count(study.fits(), "fit")
        );
    }
    let compute_seconds = started.elapsed().as_secs_f64();

    // The manifest goes first and comes back last, so it never vouches for a mix of old and new.
    folder.remove_old(|name| name == manifest::FILE)?;
    let failed = write_tables(study, &truths, &mut index, folder)?;
    let timings = Timings {
        threads: rayon::current_num_threads(),
        fits_computed,
        fits_reused: study.fits() - fits_computed,
        compute_seconds,
        tables_seconds: started.elapsed().as_secs_f64() - compute_seconds,
    };
    folder.write(
        manifest::FILE,
        serde_json::to_string_pretty(&Manifest::new(study, timings))? + "\n",
    )?;
    Ok(failed)
}

fn run_shard(study: &Study, root: &Path, shard: Shard) -> Result<()> {
    let _lock = open_study_folder(root, Access::Shared)?;
    let plan = Plan {
        study,
        done: &Index::read(root, study)?,
    };
    let computed = simulation::execute(plan, shard, &Truths::new(study)?, &Recorder::new(root))?;
    console::print(format!(
        "Shard {}/{} is complete: computed {} on {}. Run without --shard to assemble {}.",
        shard.index,
        shard.count,
        count(computed, "fit"),
        count(rayon::current_num_threads(), "thread"),
        root.display()
    ))
}

fn describe(study: &Study, root: &Path, shard: Option<Shard>) -> Result<()> {
    let plan = Plan {
        study,
        done: &Index::read(root, study)?,
    };
    console::print(format!(
        "{}: {} × {} × {} × {} = {}\n{} to compute{} in {}",
        study.name,
        count(study.cells.len(), "cell"),
        count(study.seeds.len(), "seed"),
        count(study.replications, "replication"),
        count(study.methods.len(), "method"),
        count(study.fits(), "fit"),
        count(plan.missing_fits(shard.unwrap_or(Shard::WHOLE)), "fit"),
        shard.map_or(String::new(), |shard| format!(
            " for shard {}/{}",
            shard.index, shard.count
        )),
        root.display()
    ))
}
