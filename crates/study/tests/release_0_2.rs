//! Everything public in release 0.2.0, used as a caller of that release could. Never edit this file
//! to suit a change: if it stops compiling, so does somebody's program.

use std::path::{Path, PathBuf};

use anyhow::Result;
use roughcov_base::{Monitor, Silent, TextTable};
use roughcov_chart::Formats;
use roughcov_study::{
    Checked, Cleaned, Finished, FinishedShard, JobId, MAX_REPLICATIONS, Replayed, Shard, Study,
    Submission, Tolerance, illustrate, redraw, replay,
};

fn study() -> Result<Study> {
    let text = r#"name = "small"
        replications = 2
        grid = 5
        design = { n = 30, r = 5 }
        process = [{ kind = "brownian-motion" }]
        method = [{ estimator = "triangle" }]"#;
    Study::from_text("the text", text)
}

#[test]
fn a_study_is_loaded_and_described() -> Result<()> {
    let Study {
        name,
        description,
        borrows_name,
        ..
    } = study()?.clone();
    assert_eq!(
        (name.as_str(), description.as_str(), borrows_name),
        ("small", "small", false)
    );
    assert_eq!((study()?.fits(), study()?.file_name()), (2u64, name));
    assert!(study()?.size().contains("2 replications"));
    assert!(Study::text("example1")?.contains("[design]"));
    assert!(Study::load("example1", Some(1))?.fits() < MAX_REPLICATIONS);
    assert!(
        Study::built_in()?
            .iter()
            .any(|study| study.name == "example1")
    );
    Ok(())
}

#[test]
fn a_study_is_run_in_shards_replayed_and_cleaned() -> Result<()> {
    let (study, scratch) = (study()?, tempfile::tempdir()?);
    let (root, out) = (&scratch.path().join("study"), &scratch.path().join("out"));
    let Shard { index, count } = "0/1"
        .parse()
        .map_err(|_: String| anyhow::anyhow!("refused"))?;
    assert!(count <= Shard::MAX);
    let FinishedShard {
        fits,
        computed,
        failed,
        first_failure,
        ..
    } = study.run_shard(root, Shard { index, count }, &Silent)?;
    assert_eq!(
        ([fits, computed, failed], first_failure),
        ([2u64, 2, 0], None::<(String, String)>)
    );
    assert_eq!(study.missing_fits(root, Shard::WHOLE, &Silent)?, 0u64);
    study.assemble(root, None::<Formats>, &Silent)?;
    let Finished {
        overview,
        fits,
        computed,
        reused,
        failed,
        first_failure,
        warnings,
        ..
    } = study.run(root, None, &Silent)?;
    let _: (TextTable, Option<(String, String)>, Vec<String>) = (overview, first_failure, warnings);
    assert_eq!([fits, computed, reused, failed], [2u64, 0, 2, 0]);

    let id = "brownian-motion/n=30/r=5/noise_sd=0.3/seed=1/rep=1";
    let Replayed {
        errors,
        succeeded,
        warnings,
        ..
    } = replay(root, id, out, &Silent)?;
    let (_, _, files): (TextTable, Vec<String>, [&str; 3]) = (errors, warnings, Replayed::FILES);
    assert!(succeeded && files.iter().all(|name| out.join(name).exists()));
    let Cleaned {
        kept, freed_bytes, ..
    } = study.clean(root, true, &Silent)?.unwrap();
    assert!(kept == 0u64 && freed_bytes > 0u64);

    // The program's tests run these two, which take long.
    let _: fn(&Path, Formats, &dyn Monitor) -> Result<()> = redraw;
    type Drawn = Result<Vec<PathBuf>>;
    let _: fn(&Path, Formats, &dyn Monitor) -> Drawn = illustrate;
    Ok(())
}

#[test]
fn a_study_is_blessed_checked_and_prepared_for_slurm() -> Result<()> {
    let (study, scratch) = (study()?, tempfile::tempdir()?);
    let baseline = &scratch.path().join("baseline.json");
    assert_eq!(study.bless(baseline, &Silent)?, 0u64);
    for tolerance in [Tolerance::Rounding, Tolerance::Statistical] {
        let Checked {
            changed_settings,
            drifts,
            compared,
            ..
        } = study.check(baseline, tolerance, &Silent)?;
        let (changed, drifts): (Vec<String>, TextTable) = (changed_settings, drifts);
        assert!(changed.is_empty() && drifts.rows.is_empty() && compared > 0usize);
    }

    let (out, options) = (scratch.path().join("out"), ["--time=1".to_owned()]);
    let mut submission =
        Submission::new(&study, &out, 2u32, Path::new("roughcov"), &options, &Silent)?;
    submission.limit_running(1u32);
    let _: (&PathBuf, &Vec<u32>) = (&submission.out, &submission.unfinished);
    assert!(submission.describe(false).contains("--time=1"));
    // Calling this would need Slurm.
    let _ = |monitor: &dyn Monitor| -> Result<(String, String, Option<String>)> {
        let array: Option<JobId> = submission.submit_shards(monitor)?;
        let job: JobId = submission.submit_assembly(array.as_ref(), true)?;
        Ok((job.to_string(), job.number, job.cluster))
    };
    Ok(())
}
