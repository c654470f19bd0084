//! Writes every table of a study from its checkpoints, in parallel and in bounded memory.

use anyhow::Result;
use rayon::prelude::*;
use roughcov_base::{Folder, Monitor, Stage};

use super::numbers::Overflow;
use super::own;
use super::stretch::stretches;
use super::tables::Tables;
use super::tabulate::tabulate;
use crate::config::Study;
use crate::simulation::Truths;
use crate::store::checkpoint::Index;
use crate::store::extra::ExtraColumns;

/// The size of a stretch, from which the other limits on memory follow.
const STRETCH_BYTES: usize = 10 << 20;
/// Each takes a few times its size while it is encoded.
const STRETCHES_AT_ONCE: usize = 4;

/// Returns the number of failed fits, and remarks on the user's own code.
pub fn write_tables(
    study: &Study,
    truths: &Truths,
    index: &Index,
    folder: &Folder,
    monitor: &dyn Monitor,
) -> Result<(u64, Vec<String>)> {
    write_in_stretches(study, truths, index, folder, STRETCH_BYTES, monitor)
}

fn write_in_stretches(
    study: &Study,
    truths: &Truths,
    index: &Index,
    folder: &Folder,
    bytes: usize,
    monitor: &dyn Monitor,
) -> Result<(u64, Vec<String>)> {
    let stage = Stage::begin(monitor, study.fits(), "rows");
    let (own, remarks) = own::gather(study, truths, index)?;
    let extra = &ExtraColumns::new(&study.sweeps, own);
    let overflow = Overflow {
        folder: folder.root(),
        in_memory: bytes / 32,
    };
    let mut tables = Tables::create(folder, overflow, extra)?;
    let at_once = rayon::current_num_threads().min(STRETCHES_AT_ONCE);
    let mut ready = Vec::new();
    for group in stretches(study, bytes).chunks(at_once) {
        let rows = group
            .par_iter()
            .map(|stretch| tabulate(study, truths, index, stretch, extra));
        // One group is written while the next is read and encoded.
        let (written, next) = rayon::join(|| tables.append(ready), || rows.collect::<Result<_>>());
        ready = written.and(next)?;
        stage.reach(tables.fits)?;
    }
    tables.append(ready)?;
    let failed = tables.failed;
    tables.finish(study, truths)?;
    stage.finish().map(|()| (failed, remarks))
}

#[cfg(test)]
mod tests {
    use std::fs::File;
    use std::path::Path;

    use roughcov_base::{Access, Silent};

    use super::*;
    use crate::store::checkpoint::Reader;
    use crate::store::rows::{SUMMARY_CSV, TABLE_FILES};
    use crate::store::table::rows_as_text;

    /// Some of these data sets have too few pairs to fit, which leaves gaps in the columns.
    const STUDY: &str = r#"
        name = "gaps"
        seed = [1, 2]
        replications = 170
        grid = 5
        orders = 2
        design = { n = [2, 3], r = 2, r_spread = 0.5 }
        process = [{ kind = "brownian-motion" }]
        method = [
            { estimator = "triangle", bandwidth = 0.5, mean_bandwidth = 0.5 },
            { estimator = "square" },
        ]
    "#;

    #[test]
    fn tables_that_went_through_the_disk_in_small_stretches_hold_the_same_rows() {
        let study = Study::from_text("the test", STUDY).unwrap();
        let [whole, cut] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let (whole, cut) = (whole.path(), cut.path());
        let failed = study.run(whole, None, &Silent).unwrap().failed;
        assert!((101..600).contains(&failed), "{failed}");

        let index = Index::read(whole, &study, Reader::Assembler, &Silent).unwrap();
        let truths = Truths::new(&study, &Silent).unwrap();
        let folder = Folder::open(cut, "study", Access::Exclusive, &Silent).unwrap();
        let written = write_in_stretches(&study, &truths, &index, &folder, 3000, &Silent);
        assert_eq!(written.unwrap().0, failed);

        for &name in TABLE_FILES.iter().filter(|name| whole.join(name).exists()) {
            let rows = |root: &Path| match name {
                SUMMARY_CSV => vec![std::fs::read_to_string(root.join(name)).unwrap()],
                _ => rows_as_text(File::open(root.join(name)).unwrap()),
            };
            assert!(rows(whole) == rows(cut), "{name} differs");
        }
    }
}
