//! Bad study files are refused before any work, with the file, line, key and what is valid.

use crate::support::*;

#[test]
fn faults_are_named() {
    for (old, new, message) in [
        (
            "replications",
            "replicatons",
            "line 3: unknown key `replicatons` (did you mean `replications`?)",
        ),
        (
            "noise_sd",
            "noise_level",
            "line 10: unknown key `design.noise_level`",
        ),
        (
            "n = 30",
            "n = \"30\"",
            "line 8: `design.n` must be a whole number from 2 to 10000000, but is \"30\"",
        ),
        (
            "n = 30\n",
            "",
            "line 7: `design.n` is missing; it must be a whole number",
        ),
        (
            "[4, 8]",
            "[]",
            "line 9: `design.r` must be a value or a list of 1 to",
        ),
        (
            "[4, 8]",
            "[4, 1]",
            "line 9: `design.r` must be a whole number from 2 to 100000, but is 1",
        ),
        ("[4, 8]", "[4, 4]", "line 9: `design.r` lists 4 twice"),
        (
            "0.3",
            "nan",
            "line 10: `design.noise_sd` must be a number from 0 to 1000000, but is nan",
        ),
        (
            "0.3",
            "[1, 1.0]",
            "line 10: `design.noise_sd` lists 1.0 twice",
        ),
        (
            "0.3",
            "0.3\ntimes = \"beta(0, 1)\"",
            "line 11: `design.times` must be a law with a Beta shape from 0.05",
        ),
        (
            "brownian-motion",
            "brownian_motion",
            "(did you mean `brownian-motion`?)",
        ),
        (
            "\"brownian-motion\"",
            "\"brownian-motion\"\nbeta = 1",
            "line 14: unknown key `process.beta`; valid here: kind",
        ),
        (
            "\"brownian-motion\"",
            "\"ornstein-uhlenbeck\"\nbeta = -1",
            "line 14: `process.beta` must be from",
        ),
        (
            "[[process]]",
            "[process]",
            "line 12: `process` must be one or more tables, each headed [[process]]",
        ),
        (
            "\"square\"",
            "\"triangle\"",
            "line 19: `method.name` must differ between methods",
        ),
        (
            "0.4",
            "\"gcv\"",
            "line 17: `method.bandwidth` must be \"cv\" or a number",
        ),
        ("0.4", "0", "line 17: `method.bandwidth` must be"),
        (
            "0.4",
            "\"cv\"\nbandwidth_exponent = 0.2",
            "line 18: `method.bandwidth_exponent` needs a number",
        ),
        (
            "\"square\"",
            "\"command\"\ncommand = \"Rscript a.R\"",
            "line 21: `method.command` must be a list",
        ),
        (
            "grid = 11",
            "grid = 100000",
            "line 4: `grid` must be a whole number from 3 to 1001",
        ),
        (
            "orders = 3",
            "orders = 12",
            "line 5: `orders` must be a whole number from 1 to 11",
        ),
        (
            "n = 30",
            "n = 99999999999999999999",
            "line 8: `design.n` must be a whole number",
        ),
        (
            "n = 30",
            "n = 10000000",
            "line 8: `design.n` times r must be at most 50000000",
        ),
        (
            "seed = 1\nreplications = 4",
            "seed = [1, 2, 3]\nreplications = 10000000",
            "line 3: `replications` makes 2 × 3 × 10000000 × 2 fits",
        ),
        ("seed = 1", "seed = ", "line 2: not valid TOML"),
    ] {
        let sandbox = Sandbox::with_study(&edited(STUDY, old, new));
        sandbox
            .run("run s.toml")
            .exits(2)
            .says("s.toml, line ")
            .says(message);
        assert_eq!(sandbox.list(""), ["s.toml"]);
    }
}

#[test]
fn study_files_saved_on_windows_are_read() {
    let text = format!("\u{feff}{}", STUDY.replace('\n', "\r\n"));
    let sandbox = Sandbox::with_study(&text);
    sandbox.succeed("run s.toml --dry-run").says("16 fits");
    sandbox.write(
        "s.toml",
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    );
    sandbox.succeed("run s.toml --dry-run").says("16 fits");
}

#[test]
fn bad_command_lines_exit_with_2() {
    let sandbox = Sandbox::with_study(STUDY);
    for arguments in [
        "run s.toml --shard 2/2",
        "run s.toml --threads 0",
        "run s.toml --replications 0",
        "run .",
        "report nowhere",
    ] {
        sandbox.run(arguments).exits(2);
    }
    assert_eq!(sandbox.list(""), ["s.toml"]);
}
