//! Figures and reports, for studies of any shape.

use std::fs;

use crate::support::*;

#[test]
fn report_redraws_the_same_figures_from_the_tables_alone() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.succeed("run s.toml --out out");
    let (figures, page) = (sandbox.list("out/figures"), sandbox.read("out/report.html"));
    let expected = [
        "eigenfunctions",
        "eigenvalue-boxes",
        "eigenvalue-means",
        "errors",
        "summary",
        "surfaces-1",
        "surfaces-2",
    ];
    assert_eq!(figures, expected.map(|name| format!("{name}.png")));
    assert_eq!(page.matches("src=\"data:image/png").count(), figures.len());

    for folder in ["out/figures", "out/checkpoints"] {
        fs::remove_dir_all(sandbox.path(folder)).unwrap();
    }
    sandbox.succeed("report out --svg");
    assert!(sandbox.read("out/report.html") == page);
    assert!(sandbox.read("out/figures/errors.svg").contains("HS error"));

    sandbox.succeed("run out/resolved-study.toml --no-figures --out reproduced");
    sandbox.assert_same_tables("out", "reproduced");
}

#[test]
fn figures_cope_with_one_replication_many_methods_and_total_failure() {
    let study = edited(
        &edited(STUDY, "n = 30\nr = [4, 8]", "n = [20, 30, 40]\nr = 4"),
        "replications = 4",
        "replications = 1",
    );
    let sandbox = Sandbox::with_study(&edited(
        &study,
        "0.4",
        "[0.2, 0.3, 0.4, 0.5, 0.6, 0.7, \"cv\"]",
    ));
    sandbox.succeed("run s.toml --out out");
    for name in ["bandwidth.png", "rates.png", "errors.png"] {
        assert!(sandbox.path("out/figures").join(name).exists(), "{name}");
    }
    let failing = "\"square\"\nkernel = \"epanechnikov\"\nbandwidth = 1e-6";
    sandbox.write(
        "s.toml",
        edited(
            &edited(&study, "0.4", "1e-6\nkernel = \"epanechnikov\""),
            "\"square\"",
            failing,
        ),
    );
    sandbox
        .run("run s.toml --out out")
        .exits(1)
        .says("6 of 6 fits failed");
    assert_eq!(
        sandbox.list("out/figures"),
        ["eigenvalue-boxes.png", "eigenvalue-means.png", "errors.png"]
    );
}

#[test]
fn names_stay_text_in_html_csv_and_file_names() {
    let study = edited(STUDY, "\"tiny\"", "\"../<script>x</script>\"");
    let sandbox = Sandbox::with_study(&edited(&study, "bandwidth = 0.4", "name = '=1+\"<b>\"'"));
    sandbox.succeed("run s.toml --svg");
    assert_eq!(sandbox.list("results"), ["_..__script_x__script_"]);
    let read = |name: &str| sandbox.read(&format!("results/_..__script_x__script_/{name}"));
    for text in [read("report.html"), read("figures/errors.svg")] {
        assert!(!text.contains("<script") && !text.contains("<b>") && text.contains("&lt;b&gt;"));
    }
    assert_eq!(csv_rows(&read("summary.csv"))[0]["method"], "'=1+\"<b>\"");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(
        Ran::of(Sandbox::new().command("show example1").stdout(writer))
            .exits(0)
            .stderr,
        ""
    );
}

#[test]
fn a_rerun_keeps_the_figures_that_it_does_not_draw() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.succeed("run s.toml --out out --svg");
    let (figures, first) = (
        sandbox.list("out/figures"),
        sandbox.read("out/figures/summary.svg"),
    );
    let same = sandbox.succeed("run s.toml --out out --no-figures");
    assert!(!same.stderr.contains("warning"));
    let more = "run s.toml --out out --replications 5";
    sandbox
        .succeed(&format!("{more} --no-figures"))
        .says("figures/ still shows the earlier ones");
    assert_eq!(sandbox.list("out/figures"), figures);
    sandbox.succeed(more);
    assert_eq!(sandbox.list("out/figures"), figures);
    assert_ne!(sandbox.read("out/figures/summary.svg"), first);
}

#[test]
fn a_large_report_opens_with_its_findings_and_shows_every_process() {
    let study = edited(
        STUDY,
        "n = 30\nr = [4, 8]\nnoise_sd = 0.3",
        "n = [30, 60]\nr = [4, 8]\nnoise_sd = [0.1, 0.3]",
    );
    let sandbox = Sandbox::with_study(&edited(
        &study,
        "\"brownian-motion\"",
        "\"ornstein-uhlenbeck\"\nbeta = [1, 2, 3, 4]",
    ));
    sandbox.succeed("run s.toml --out out");
    let page = sandbox.read("out/report.html");
    let place = |text| page.find(text).unwrap();
    assert!(
        [
            "Findings",
            "figures/summary.png",
            "Contents",
            "<details>",
            "<table>"
        ]
        .map(place)
        .is_sorted()
    );
    assert!(page.len() < 5_000_000);
    assert_eq!(
        page.matches("src=\"data:image/png").count(),
        sandbox.list("out/figures").len()
    );
    assert_eq!(
        page.matches("<details>").count(),
        page.matches("href=\"#part-").count()
    );
    for beta in 1..=4 {
        assert!(page.contains(&format!("one data set, ornstein-uhlenbeck(beta={beta})")));
    }
}
