//! Submission to Slurm.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::*;

#[test]
fn a_dry_run_shows_only_the_unfinished_shards() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.succeed("run s.toml --out out --shard 1/4");
    let ran = sandbox.succeed("submit s.toml --shards 4 --out out --dry-run -- --time=5");
    ran.says("--time=5 --array=0,2-3")
        .says("--dependency=afterany:ARRAY_ID")
        .says(r"rough cov'\''s");
    assert!(!sandbox.path("out/slurm").exists());
}

#[test]
fn an_absent_or_refusing_sbatch_is_explained() {
    let sandbox = Sandbox::with_study(STUDY);
    let submit = || {
        Ran::of(
            sandbox
                .command("submit s.toml --shards 2")
                .env("PATH", sandbox.path("bin")),
        )
        .exits(1)
    };
    submit().says("`sbatch` is not on the PATH");
    sandbox.write(
        "bin/sbatch",
        "#!/bin/sh\necho 'invalid partition' >&2; exit 1\n",
    );
    fs::set_permissions(
        sandbox.path("bin/sbatch"),
        fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    submit().says("refused").says("invalid partition");
}

#[test]
fn a_task_uses_only_the_cpus_that_slurm_grants() {
    let sandbox = Sandbox::with_study(STUDY);
    Ran::of(
        sandbox
            .command("run s.toml --shard 0/2")
            .env("SLURM_CPUS_PER_TASK", "1"),
    )
    .exits(0)
    .says("on 1 thread.");
}

#[test]
#[ignore = "needs Slurm: scripts/with-local-slurm.sh cargo test --release --workspace -- --ignored"]
fn a_job_array_with_a_cancelled_task_gives_the_same_tables() {
    let sandbox = with_worker(HOLD, "");
    sandbox.simulate("direct");
    sandbox.write("hold", "");
    let arguments = "submit s.toml --shards 3 --out cluster --wait";
    let first = std::thread::scope(|scope| {
        let submission = scope.spawn(|| sandbox.run(arguments));
        let mut job = String::new();
        wait_until("a task is held mid-run", || {
            job = fs::read_to_string(sandbox.path("held")).unwrap_or_default();
            job.ends_with('\n')
        });
        assert!(
            Command::new("scancel")
                .arg(job.trim())
                .status()
                .unwrap()
                .success()
        );
        submission.join().unwrap()
    });
    first
        .exits(1)
        .says("3 of 3 shards")
        .says("fits are missing");

    fs::remove_file(sandbox.path("hold")).unwrap();
    sandbox
        .succeed(arguments)
        .says("1 of 3 shards")
        .says("assembled");
    sandbox.assert_same_tables("direct", "cluster");
    assert!(sandbox.path("cluster/figures/errors.png").exists());
}
