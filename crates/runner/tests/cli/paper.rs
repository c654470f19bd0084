//! A study's tables and figures for a paper.

use std::fs;
use std::process::Command;

use itertools::Itertools;

use crate::support::*;

/// The second method is all but the first, and the third far worse.
fn finished(name: &str) -> Sandbox {
    let study = edited(STUDY, "replications = 4", "replications = 30");
    let others = format!(
        "\"triangle\"\nname = \"twin\"\nbandwidth = 0.4\n[[method]]\nname = '{name}'\nestimator = \"square\"\nbandwidth = 0.03"
    );
    let sandbox = Sandbox::with_study(&edited(
        &edited(&study, "n = 30", "n = [30, 60]"),
        "\"square\"",
        &others,
    ));
    sandbox.succeed("run s.toml --no-figures --out out");
    sandbox
}

#[test]
fn a_table_has_the_summarys_means_and_marks_only_a_clear_winner() {
    let sandbox = finished("poor");
    let table = |options: &str| {
        csv_rows(
            &sandbox
                .succeed(format!("table out --format csv {options}").trim())
                .stdout,
        )
    };
    let (all, summary) = (table(""), csv_rows(&sandbox.read("out/summary.csv")));
    assert_eq!(all.len(), 4);
    for row in summary.iter().filter(|row| row["metric"] == "hs_error") {
        let shown = &all
            .iter()
            .find(|it| it["n"] == row["n"] && it["r"] == row["r"])
            .unwrap()[&row["method"]];
        let (mean, error) = shown.strip_suffix(')').unwrap().split_once(" (").unwrap();
        let decimals = mean.len() - mean.find('.').unwrap() - 1;
        assert_eq!(
            [mean, error],
            ["mean", "mc_se"].map(|name| format!("{:.decimals$}", number(row, name)))
        );
        assert_eq!(
            error.trim_start_matches(['0', '.']).replace('.', "").len(),
            2
        );
    }
    let marked = |options: &str, method: &str| {
        table(options)
            .iter()
            .filter(|row| row[method].ends_with('*'))
            .count()
    };
    assert_eq!(marked("--where method!=twin", "triangle"), 4);
    assert_eq!(marked("--where method!=twin --best none", "triangle"), 0);
    assert_eq!(marked("--best highest", "poor"), 4);
    assert_eq!(marked("--where method!=twin --best 0", "triangle"), 4);

    let turned =
        table("--rows method --columns n --where r=8.0 --where method=poor --where method=twin");
    assert_eq!(turned[1]["n = 60"], all[3]["poor"]);
    assert_eq!(turned[0].keys().join(","), "method,n = 30,n = 60");
    assert_eq!(table("--rows n")[0].len(), 5, "r must not be pooled");
}

#[test]
fn names_stay_text_and_latex_compiles() {
    let name = r"=[a]_b & 5% #$ {\c} ~^ <d> | *e* σ--";
    let sandbox = finished(name);
    let text = |format: &str| {
        sandbox
            .succeed(&format!(
                "table out --rows method --columns n,r --format {format}"
            ))
            .stdout
    };
    assert_eq!(csv_rows(&text("csv"))[2]["method"], format!("'{name}"));
    assert!(text("markdown").contains(r"=\[a\]\_b \& 5% #\$ {\\c} \~\^ \<d\> \| \*e\* σ--"));
    let document = r"\documentclass{article}\usepackage[a3paper]{geometry}\usepackage{booktabs}\begin{document}\input{table}\end{document}";
    sandbox.write("table.tex", text("latex"));
    sandbox.write("paper.tex", document);
    assert!(text("latex").contains(r"\cmidrule(lr){2-5}\cmidrule(lr){6-9}"));
    let run = |program: &str, arguments: &[&str]| {
        Command::new(program)
            .args(arguments)
            .current_dir(sandbox.path("."))
            .output()
    };
    // CI has both programs.
    if let Ok(compiled) = run("pdflatex", &["-halt-on-error", "paper.tex"]) {
        assert!(
            compiled.status.success(),
            "{}",
            String::from_utf8_lossy(&compiled.stdout)
        );
    }
    if let Ok(read) = run("pdftotext", &["-layout", "paper.pdf", "-"])
        && read.status.success()
    {
        let read = String::from_utf8_lossy(&read.stdout).replace(' ', "");
        assert!(
            read.contains(r"&5%#${\c}") && read.contains("<d>|*e*σ--"),
            "{read}"
        );
    }
}

#[test]
fn a_figure_has_its_size_its_panels_and_shared_axes() {
    let sandbox = finished("poor");
    for kind in ["svg", "pdf", "png"] {
        sandbox.succeed(&format!(
            "plot out hs_error --x n --facet r --size 6,2.5 --out f.{kind}"
        ));
    }
    let svg = sandbox.read("f.svg");
    assert!(svg.contains(r#"width="6in" height="2.5in""#));
    let texts = svg.lines().filter(|line| !line.starts_with('<')).counts();
    let times = ["r = 4", "r = 8", "poor", "HS error", "60"].map(|text| texts[text]);
    assert_eq!(times, [1, 1, 1, 1, 2]);
    assert_eq!(
        texts.values().filter(|&&times| times > 1).count(),
        2,
        "only x is labelled twice"
    );
    assert!(
        String::from_utf8_lossy(&fs::read(sandbox.path("f.pdf")).unwrap()).contains("[0 0 432")
    );
}

#[test]
fn faults_are_named() {
    let sandbox = finished("poor");
    for (command, fault) in [
        ("table out hs_eror", "did you mean `hs_error`"),
        ("table out coverage_mean", "no values of `coverage_mean`"),
        ("table out --rows nn", "no factor `nn`"),
        ("table out --rows n --columns n", "given twice"),
        ("table out --where n=31", "`n` is never 31; it is 30, 60"),
        ("table out --where n", "NAME=VALUE"),
        ("table out --best least", "`best` must be"),
        ("table out --out t.docx", "latex (.tex)"),
        ("table nowhere", "no finished study"),
        ("plot out --out f.eps", ".pdf, .svg or .png"),
        ("plot out --size 1,1 --out f.pdf", "with room for 2 panels"),
        (
            "plot out --x method --log x --out f.pdf",
            "cannot be logarithmic",
        ),
    ] {
        sandbox.run(command).exits(2).says(fault);
    }
}
