//! However a study is cut up or stopped, no finished work is lost and the tables are the same.

use std::fs;
use std::process::Command;

use crate::support::*;

#[test]
fn topping_up_computes_only_what_is_missing() {
    let sandbox = Sandbox::with_study(STUDY);
    assert_eq!((sandbox.simulate("out"), sandbox.simulate("out")), (16, 0));
    let mut study = STUDY.to_owned();
    for (old, new, computed) in [
        ("replications = 4", "replications = 6", 8),
        ("[4, 8]", "[8, 5, 4]", 12),
        (
            "[[method]]",
            "[[method]]\nname = \"new\"\nestimator = \"square\"\nbandwidth = 0.5\n[[method]]",
            18,
        ),
        ("name = \"new\"", "name = \"renamed\"", 0),
        ("bandwidth = 0.4", "bandwidth = 0.41", 18),
        ("replications = 6", "replications = 2", 0),
        ("grid = 11", "grid = 12", 18),
        ("noise_sd = 0.3", "noise_sd = 0.2", 18),
    ] {
        study = edited(&study, old, new);
        sandbox.write("s.toml", &study);
        assert_eq!(sandbox.simulate("out"), computed, "{new}");
        sandbox.simulate("fresh");
        sandbox.assert_same_tables("out", "fresh");
        fs::remove_dir_all(sandbox.path("fresh")).unwrap();
    }
}

#[test]
fn shards_in_any_order_give_the_same_tables() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.simulate("whole");
    sandbox.succeed("run s.toml --out parts --shard 2/3");
    sandbox
        .run("run s.toml --out parts --assemble-only")
        .exits(1)
        .says("of 16 fits are missing");
    for mut shard in ["1/3", "0/3"]
        .map(|shard| sandbox.spawn(&format!("run s.toml --out parts --shard {shard}")))
    {
        assert!(shard.wait().unwrap().success());
    }
    assert_eq!(sandbox.simulate("parts"), 0);
    sandbox.assert_same_tables("whole", "parts");
}

#[test]
fn a_shard_never_opens_the_checkpoints_of_its_fellows_and_reuses_any_others() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.simulate("whole");
    sandbox.succeed("run s.toml --out parts --shard 0/2");
    let first = sandbox.checkpoints("parts");
    let intact = fs::read(sandbox.path(&first[0])).unwrap();
    sandbox.write(&first[0], "");
    let ran = sandbox.succeed("run s.toml --out parts --shard 1/2");
    assert_eq!(ran.says("computed 8 fits").stderr, "");

    sandbox.write(&first[0], &intact);
    for shard in 0..3 {
        sandbox
            .succeed(&format!("run s.toml --out parts --shard {shard}/3"))
            .says("computed 0 fits");
    }
    let mut flipped = intact;
    *flipped.last_mut().unwrap() ^= 1;
    sandbox.write(&first[0], flipped);
    sandbox
        .run("run s.toml --out parts --assemble-only")
        .exits(1)
        .says("truncated or corrupt");
    sandbox.succeed("run s.toml --out parts --shard 0/2");
    assert_eq!(sandbox.simulate("parts"), 0);
    sandbox.assert_same_tables("whole", "parts");
}

#[test]
fn a_shard_counts_its_failures_and_fails_if_all_its_fits_did() {
    let hopeless = "bandwidth = 1e-6\nkernel = \"epanechnikov\"";
    let half = edited(STUDY, "bandwidth = 0.4", hopeless);
    for (study, status, words) in [
        (STUDY.to_owned(), 0, "0 of its 8 fits failed"),
        (half.clone(), 0, "4 of its 8 fits failed"),
        (format!("{half}{hopeless}"), 1, "8 of its 8 fits failed"),
    ] {
        let sandbox = Sandbox::with_study(&study);
        // The second time, the failures come from the checkpoints.
        for computed in ["computed 8 fits", "computed 0 fits"] {
            let ran = sandbox.run("run s.toml --shard 1/2").exits(status);
            let ran = ran.says(words).says(computed);
            assert_eq!(ran.stderr.contains("larger bandwidth"), study != STUDY);
        }
    }
    with_worker("exit 3", "")
        .succeed("run s.toml --shard 0/2")
        .says("4 of its 12 fits failed")
        .says("The first, of outside");
    Sandbox::with_study(STUDY)
        .succeed("run s.toml --shard 99/100")
        .says("0 of its 0 fits failed");
}

#[test]
fn a_stopped_run_carries_on() {
    for signal in ["INT", "KILL"] {
        let sandbox = with_worker(HOLD, "");
        sandbox.simulate("whole");
        sandbox.write("hold", "");
        let mut run = sandbox.spawn("run s.toml --out out --threads 1");
        wait_until("the run is held", || sandbox.path("held").exists());
        // Ctrl-C saves at once; kill -9 relies on the regular checkpoints.
        wait_until("there is a checkpoint", || {
            signal == "INT" || !sandbox.checkpoints("out").is_empty()
        });
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", run.id())])
            .status()
            .unwrap();
        assert_eq!(run.wait().unwrap().code(), (signal == "INT").then_some(130));
        fs::remove_file(sandbox.path("hold")).unwrap();
        assert!((1..24).contains(&sandbox.simulate("out")));
        sandbox.assert_same_tables("whole", "out");
    }
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    for (signal, ignored) in [
        ("HUP", true),
        ("INT", true),
        ("TERM", true),
        ("HUP", false),
        ("TERM", false),
    ] {
        let sandbox = with_worker(HOLD, "");
        sandbox.write("hold", "");
        let arguments = "run s.toml --no-figures --out out --threads 1";
        let mut run = if ignored {
            let script = format!("trap '' {signal}; exec \"$0\" {arguments} >log 2>&1");
            Command::new("sh")
                .args(["-c", &script, PROGRAM])
                .current_dir(sandbox.path(""))
                .spawn()
                .unwrap()
        } else {
            sandbox.spawn(arguments)
        };
        wait_until("the run is held", || sandbox.path("held").exists());
        let kill = format!("kill -{signal} {}", run.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        fs::remove_file(sandbox.path("hold")).unwrap();
        assert_eq!(
            run.wait().unwrap().code(),
            Some(if ignored { 0 } else { 130 }),
            "{signal}"
        );
    }
}

#[test]
fn damaged_checkpoints_are_reported_and_recomputed() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.simulate("whole");
    sandbox.simulate("out");
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes[40] ^= 1,
        Vec::clear,
    ];
    for damage in damages {
        let path = sandbox.path(&sandbox.checkpoints("out")[0]);
        let mut bytes = fs::read(&path).unwrap();
        damage(&mut bytes);
        fs::write(path, bytes).unwrap();
        sandbox
            .succeed("run s.toml --no-figures --out out")
            .says("truncated or corrupt");
        sandbox.assert_same_tables("whole", "out");
    }
    assert!(
        !sandbox
            .succeed("run s.toml --no-figures --out out")
            .stderr
            .contains("corrupt")
    );
}

#[test]
fn a_run_that_cannot_write_says_so_and_carries_on_later() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.simulate("whole");
    // A limit on file size fails writes as a full disk does: first of a checkpoint, then of a table.
    for computed in [16, 0] {
        let script = "trap '' XFSZ; ulimit -f 2; exec \"$0\" run s.toml --no-figures --out out";
        Ran::of(
            Command::new("sh")
                .args(["-c", script, PROGRAM])
                .current_dir(sandbox.path("")),
        )
        .exits(1)
        .says("cannot write out/");
        sandbox.run("report out").exits(2).says("no finished study");
        assert_eq!(sandbox.simulate("out"), computed);
        sandbox.assert_same_tables("whole", "out");
    }
}

#[test]
fn two_runs_on_one_folder_take_turns() {
    let sandbox = Sandbox::with_study(STUDY);
    for mut run in [0, 1, 2].map(|_| sandbox.spawn("run s.toml --no-figures --out out")) {
        assert!(run.wait().unwrap().success());
    }
    sandbox.simulate("whole");
    sandbox.assert_same_tables("whole", "out");
}

#[test]
fn other_files_are_never_touched() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.write("taken/summary.csv", "mine");
    sandbox
        .run("run s.toml --out taken")
        .exits(2)
        .says("summary.csv is in the way");
    assert_eq!(
        (
            sandbox.read("taken/summary.csv").as_str(),
            sandbox.checkpoints("taken").len()
        ),
        ("mine", 0)
    );

    let mine = [
        "out/notes.txt",
        "out/figures/mine.png",
        "out/checkpoints/mine.roughcov",
    ];
    mine.iter().for_each(|name| sandbox.write(name, "mine"));
    sandbox.succeed("run s.toml --out out");
    sandbox.simulate("out");
    sandbox.succeed("clean s.toml --out out --all");
    assert!(mine.iter().all(|name| sandbox.read(name) == "mine"));
    sandbox
        .run("illustrate --out out")
        .exits(2)
        .says("holds something other");
}

#[test]
fn clean_keeps_what_the_study_uses() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.simulate("out");
    sandbox.write("s.toml", edited(STUDY, "[4, 8]", "4"));
    sandbox
        .succeed("clean s.toml --out out")
        .says("Kept 8 fits");
    assert_eq!(sandbox.simulate("out"), 0);
    sandbox.write("s.toml", STUDY);
    assert_eq!(sandbox.simulate("out"), 8);
    sandbox.succeed("clean s.toml --out out --all");
    assert_eq!(sandbox.simulate("out"), 16);
}
