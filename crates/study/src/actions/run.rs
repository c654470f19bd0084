use std::path::Path;
use std::time::Instant;

use anyhow::{Result, bail};
use itertools::Itertools;
use roughcov_base::text::count;
use roughcov_base::{Access, Folder, Monitor, Page, TextTable, versioned};
use roughcov_chart::Formats;

use crate::config::Study;
use crate::execution::{Plan, Shard, execute, next_round};
use crate::report;
use crate::simulation::Truths;
use crate::store::checkpoint::{Index, Reader, Recorder};
use crate::store::manifest::{self, Manifest, Timings};
use crate::store::portable;
use crate::store::rows::{SUMMARY_CSV, TABLE_FILES};
use crate::summary::{Results, write_tables};

/// A study whose tables and report are written.
#[non_exhaustive]
pub struct Finished {
    /// The HS error of each cell and method.
    pub overview: TextTable,
    /// All the fits of the study.
    pub fits: u64,
    /// The fits that this run computed.
    pub computed: u64,
    /// The fits that were done already.
    pub reused: u64,
    /// The fits that failed, in this run or before.
    pub failed: u64,
    /// The method and message of the first of those.
    pub first_failure: Option<(String, String)>,
    /// What the report warns of, in sentences.
    pub warnings: Vec<String>,
}

/// A shard that has tried all its fits.
#[non_exhaustive]
pub struct FinishedShard {
    /// All the fits of the shard.
    pub fits: u64,
    /// The fits that this run computed.
    pub computed: u64,
    /// The fits that failed, in this run or before.
    pub failed: u64,
    /// The method and message of the first of those.
    pub first_failure: Option<(String, String)>,
}

impl Study {
    /// Computes the fits that the folder `root` lacks, then writes the tables, any figures and the
    /// report there.
    pub fn run(
        &self,
        root: &Path,
        figures: Option<Formats>,
        monitor: &dyn Monitor,
    ) -> Result<Finished> {
        self.finish(root, figures, true, monitor)
    }

    /// As [`Self::run`], but computes nothing, and fails unless every fit has been tried.
    pub fn assemble(
        &self,
        root: &Path,
        figures: Option<Formats>,
        monitor: &dyn Monitor,
    ) -> Result<Finished> {
        self.finish(root, figures, false, monitor)
    }

    /// Computes what is missing of one shard. Any number of programs may do so in one folder.
    pub fn run_shard(
        &self,
        root: &Path,
        shard: Shard,
        monitor: &dyn Monitor,
    ) -> Result<FinishedShard> {
        let _lock = open_study_folder(root, Access::Shared, monitor)?;
        let truths = Truths::new(self, monitor)?;
        let done = &mut Index::read(root, self, Reader::Shard(shard.author(self)), monitor)?;
        let (study, computed) = &compute(self, shard, &truths, done, root, monitor)?;
        let plan = Plan { study, done };
        let tally = plan.tally(shard);
        Ok(FinishedShard {
            fits: tally.fits,
            computed: *computed,
            failed: tally.failed,
            first_failure: plan.first_failure(shard),
        })
    }

    /// How many fits of a shard the folder `root` lacks. A target Monte Carlo error may then ask
    /// for more.
    pub fn missing_fits(&self, root: &Path, shard: Shard, monitor: &dyn Monitor) -> Result<u64> {
        let done = &Index::read(root, self, Reader::Planner, monitor)?;
        let study = &next_round(self, done)?;
        Ok(Plan { study, done }.tally(shard).missing)
    }

    /// Why fits that are reused might be stale.
    fn doubts(&self) -> impl Iterator<Item = String> {
        let all = self
            .commands()
            .filter_map(|(name, command)| Some((name, command.doubt()?)));
        all.unique_by(|(_, line)| *line).map(|(name, line)| {
            format!("Fits were reused, but “{name}” may load code whose changes cannot be seen, by {line}. List those files in `watch`.")
        })
    }

    fn finish(
        &self,
        root: &Path,
        figures: Option<Formats>,
        may_compute: bool,
        monitor: &dyn Monitor,
    ) -> Result<Finished> {
        let folder = open_study_folder(root, Access::Exclusive, monitor)?;
        let summary = || std::fs::read(root.join(SUMMARY_CSV)).ok();
        let summary_before = summary();
        let (failed, first_failure) = complete(self, &folder, may_compute, monitor)?;
        let results = Results::read(root)?;
        report::write(&results, &folder, figures)?;
        let mut warnings = report::warnings(&results);
        if figures.is_none()
            && folder.holds(|name| name.starts_with("figures/"))
            && summary() != summary_before
        {
            warnings.push("The results have changed, and figures/ still shows the earlier ones; run with figures to redraw them.".to_owned());
        }
        if results.manifest.timings.fits_reused > 0 {
            warnings.extend(self.doubts());
        }
        Ok(Finished {
            overview: report::overview(&results),
            fits: results.fits(),
            warnings,
            computed: results.manifest.timings.fits_computed,
            reused: results.manifest.timings.fits_reused,
            failed,
            first_failure,
        })
    }
}

/// Opens a study's folder, and makes sure before any work that its results can be written there.
pub fn open_study_folder(root: &Path, access: Access, monitor: &dyn Monitor) -> Result<Folder> {
    versioned::STUDIES.refuse_newer(&root.join(manifest::FILE))?;
    let folder = Folder::open(root, "study", access, monitor)?;
    folder.check_free(TABLE_FILES.iter().copied().chain([
        manifest::FILE,
        Page::FILE,
        report::STUDY_FILE,
    ]))?;
    Ok(folder)
}

/// Computes what is missing, if allowed to, and writes the tables. Returns the number of failed fits,
/// and the method and message of the first.
pub fn complete(
    study: &Study,
    folder: &Folder,
    may_compute: bool,
    monitor: &dyn Monitor,
) -> Result<(u64, Option<(String, String)>)> {
    let started = Instant::now();
    let truths = Truths::new(study, monitor)?;
    let mut index = Index::read(folder.root(), study, Reader::Assembler, monitor)?;
    index.remove_damaged()?;
    let (study, fits_computed) = &if may_compute {
        compute(
            study,
            Shard::WHOLE,
            &truths,
            &mut index,
            folder.root(),
            monitor,
        )?
    } else {
        (next_round(study, &index)?, 0)
    };
    let done = &index;
    if !may_compute && let untried @ 1.. = (Plan { study, done }).tally(Shard::WHOLE).untried {
        bail!(
            "{untried} of {} are missing, so there are no new tables; submit or run again to compute them",
            count(study.fits(), "fit")
        );
    }
    let compute_seconds = started.elapsed().as_secs_f64();

    // The manifest goes first and comes back last, so it never vouches for a mix of old and new.
    folder.remove_old(|name| name == manifest::FILE)?;
    let (failed, remarks) = write_tables(study, &truths, &index, folder, monitor)?;
    let files = portable::gather(study, folder)?;
    let timings = Timings {
        threads: rayon::current_num_threads(),
        fits_computed: *fits_computed,
        // A fit whose worker broke down may be tried in several rounds.
        fits_reused: study.fits().saturating_sub(*fits_computed),
        compute_seconds,
        tables_seconds: started.elapsed().as_secs_f64() - compute_seconds,
    };
    folder.write(
        manifest::FILE,
        serde_json::to_string_pretty(&Manifest::new(study, timings, files, remarks))? + "\n",
    )?;
    Ok((failed, Plan { study, done }.first_failure(Shard::WHOLE)))
}

/// Computes a shard round by round, until no target Monte Carlo error asks for more. Returns the
/// study at its final size, and the number of fits computed.
fn compute(
    study: &Study,
    shard: Shard,
    truths: &Truths,
    done: &mut Index,
    root: &Path,
    monitor: &dyn Monitor,
) -> Result<(Study, u64)> {
    let (mut round, mut computed) = (next_round(study, done)?, 0);
    loop {
        let recorder = Recorder::new(root, shard.author(study));
        computed += execute(
            Plan {
                study: &round,
                done,
            },
            shard,
            truths,
            &recorder,
            monitor,
        )?;
        done.add(recorder.into_files(), monitor)?;
        round = next_round(study, done)?;
        if study.replications.targets.is_empty()
            || (Plan {
                study: &round,
                done,
            })
            .tally(shard)
            .untried
                == 0
        {
            return Ok((round, computed));
        }
    }
}
