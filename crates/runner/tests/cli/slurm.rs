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

/// Submits to an `sbatch` that runs `script`, and returns the options of each call to it.
fn submit_to(script: &str, arguments: &str) -> (Ran, Vec<String>) {
    let sandbox = Sandbox::with_study(STUDY);
    // Written by another process: a file that this one has had open may be too busy to run.
    sandbox.write(
        "sbatch.txt",
        format!("#!/bin/sh\necho \"$* $SBATCH_ARRAY_INX\" >> calls\n{script}\n"),
    );
    let install = "mkdir bin && cp sbatch.txt bin/sbatch && chmod +x bin/sbatch && touch calls";
    Ran::of(
        Command::new("sh")
            .args(["-c", install])
            .current_dir(sandbox.path("")),
    )
    .exits(0);
    let mut submit = sandbox.command(&format!("submit s.toml --shards 4 {arguments}"));
    let ran = Ran::of(
        submit
            .env("PATH", sandbox.path("bin"))
            .env("SBATCH_ARRAY_INX", "--array=7"),
    );
    let options = |call: &str| call.split_once(".log ").unwrap().1.trim().to_owned();
    (ran, sandbox.read("calls").lines().map(options).collect())
}

#[test]
fn running_tasks_can_be_limited_and_the_assembly_is_never_an_array() {
    for limit in [
        "--max-running 2",
        "-- --array=0-3%2",
        "-- --array %2",
        "-- -a0-3%2",
        "--max-running 2 -- -a %3",
    ] {
        let (ran, calls) = submit_to("echo 12", limit);
        ran.exits(0);
        assert_eq!(
            calls,
            ["--array=0-3%2", "--dependency=afterany:12"],
            "{limit}"
        );
    }
    for array in ["0-99%10", "1,3", "%0", "%x"] {
        let (ran, calls) = submit_to("echo 12", &format!("-- --array={array}"));
        ran.exits(2).says("give --max-running");
        assert!(calls.is_empty());
    }
}

#[test]
fn the_assembly_follows_the_array_to_its_cluster() {
    let (ran, calls) = submit_to(
        "echo 'Welcome!'; echo '12;south'",
        "-- --clusters=north,south",
    );
    ran.exits(0)
        .says("job array 12 on cluster south:")
        .says("job 12 on cluster south,");
    assert_eq!(
        calls[1],
        "--clusters=north,south --dependency=afterany:12 --clusters=south"
    );
}

#[test]
fn a_job_that_was_taken_is_never_called_refused() {
    for (given, passed) in [
        ("--quiet", ""),
        ("--qui --qos=Q", "--qos=Q "),
        ("-Q", ""),
        ("-HQpQ", "-HpQ "),
    ] {
        let (ran, calls) = submit_to("echo 12", &format!("-- {given}"));
        ran.exits(0);
        assert_eq!(calls[0], format!("{passed}--array=0-3"));
    }
    let (ran, calls) = submit_to("echo 'to start at noon' >&2", "-- --test-only");
    let ran = ran.exits(1).says("gave no job id").says("to start at noon");
    assert!(calls.len() == 1 && !ran.stderr.contains("refused"));
}

#[test]
fn what_sbatch_warns_of_is_passed_on_once() {
    let script =
        "echo 'time limit lowered' >&2; case $* in *assemble*) echo 'no GPU' >&2;; esac; echo 12";
    let ran = submit_to(script, "--wait").0.exits(0).says("no GPU");
    assert_eq!(ran.stderr.matches("time limit lowered").count(), 1);
}

#[test]
fn a_failed_assembly_quotes_the_log_that_the_user_chose() {
    for (options, log) in [
        ("--output=mine-%j.txt", "mine-12.txt"),
        ("-o a -Ho %x-%4j%%.txt --job-name n", "n-0012%.txt"),
        ("--err e%A --output=o", "e12"),
        ("-Dbin --out x", "bin/x"),
    ] {
        let script =
            format!("echo 'out of time' > {log}; echo 12; case $* in *--wait*) exit 1;; esac");
        let (ran, _) = submit_to(&script, &format!("--wait -- {options}"));
        ran.exits(1).says(&format!("; {log} ends:\nout of time"));
    }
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
    let arguments = "submit s.toml --shards 3 --out cluster --wait --max-running 2 -- --quiet";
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
