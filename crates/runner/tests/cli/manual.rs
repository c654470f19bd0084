//! The worked analysis says what its commands print.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;

use crate::support::*;

/// The numbers of each row of CSV output, under these columns.
fn rows_of(output: &str, columns: [&str; 3]) -> Vec<[f64; 3]> {
    let (mut found, mut header) = (Vec::new(), Vec::new());
    for cells in output.lines().map(|line| line.split(',').collect_vec()) {
        if cells.contains(&"time") {
            header = cells;
        } else if header.contains(&columns[0]) {
            let place = |name| header.iter().position(|&column| column == name).unwrap();
            found.push(columns.map(|name| cells[place(name)].parse().unwrap()));
        }
    }
    found
}

#[test]
fn the_worked_analysis_quotes_its_own_output() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let page = std::fs::read_to_string(root.join("docs/worked-analysis.md")).unwrap();
    let sandbox = Sandbox::new();
    sandbox.copy_in(&root.join("examples"), "examples");
    let blocks = page.split("```sh\n").skip(1);
    let commands = blocks.map(|block| block.split_once("```").unwrap().0);
    let script = format!("roughcov() {{ \"$0\" \"$@\"; }}\n{}", commands.format(""));
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script, PROGRAM]);
    let ran = Ran::of(shell.current_dir(sandbox.path("."))).exits(0);

    let quotes = page.split("\n\n").filter(|part| part.starts_with("> "));
    for quote in quotes.map(|quote| quote[2..].replace("\n>", "")) {
        assert!(ran.stdout.contains(&quote) || ran.stderr.contains(&quote));
    }
    let estimates = rows_of(&ran.stdout, ["estimate", "lower", "upper"]);
    let ahead = ["prediction", "observation_lower", "observation_upper"];
    let rows = [estimates, rows_of(&ran.stdout, ahead)].concat();
    assert_eq!(rows.len(), 11);
    for [estimate, lower, upper] in rows {
        let digits = if estimate < 1.0 { 2 } else { 0 };
        let cell = format!("| {estimate:.digits$} ({lower:.digits$} to {upper:.digits$}) |");
        assert!(page.contains(&cell), "{cell} is not in the page");
    }
    assert!(sandbox.path("results/trial/figures/groups.pdf").exists());
}
