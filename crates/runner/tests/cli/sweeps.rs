//! Lists of a process's settings, and common random numbers.

use itertools::Itertools;

use crate::support::*;

const PROCESS: &str = "kind = \"brownian-motion\"";

#[test]
fn a_list_of_settings_gives_the_rows_of_its_processes_and_a_column() {
    let process = |hurst| format!("kind = \"fractional-brownian-motion\"\nhurst = {hurst}\n");
    let sandbox = Sandbox::with_study(&edited(STUDY, PROCESS, &process("[0.3, 0.6]")));
    sandbox.succeed("run s.toml --no-figures --out swept");
    sandbox.write(
        "s.toml",
        edited(
            STUDY,
            PROCESS,
            &[process("0.3"), process("0.6")].join("[[process]]\n"),
        ),
    );
    sandbox.succeed("run s.toml --no-figures --out listed");
    for name in sandbox
        .list("listed")
        .iter()
        .filter(|name| name.ends_with(".parquet"))
    {
        let mut rows = sandbox.table(&format!("swept/{name}"));
        for row in &mut rows {
            let hurst = row.remove("hurst").unwrap();
            assert!(row["process"].ends_with(&format!("(hurst={hurst})")));
        }
        assert_eq!(rows, sandbox.table(&format!("listed/{name}")));
    }
}

#[test]
fn lists_cross_within_sums_and_never_take_the_name_of_a_column() {
    let part = "{ kind = \"ornstein-uhlenbeck\", beta = [1, 2] }";
    let process =
        format!("name = \"two\"\nkind = \"sum\"\nmean = [0, \"t\"]\npart = [{part}, {part}]");
    let sandbox = Sandbox::with_study(&edited(STUDY, PROCESS, &process));
    sandbox.succeed("run s.toml --no-figures --out out --replications 1");
    let rows = csv_rows(&sandbox.read("out/summary.csv"));
    let settings = |row: &Row| {
        ["process", "beta", "beta_2", "process_mean"]
            .map(|name| row[name].clone())
            .join(" ")
    };
    let all = rows.iter().map(settings).dedup().collect_vec();
    assert_eq!(
        (all.len(), all[3].as_str()),
        (8, "two(beta=1, beta=2, mean=t) 1 2 t")
    );

    for (list, fault) in [
        ("[1, 1.0]", "repeats"),
        ("[1, -2]", "`process.beta` must be"),
        ("[]", "must be a number"),
    ] {
        sandbox.write(
            "s.toml",
            edited(
                STUDY,
                PROCESS,
                &format!("kind = \"ornstein-uhlenbeck\"\nbeta = {list}"),
            ),
        );
        sandbox.run("run s.toml --dry-run").exits(2).says(fault);
    }
}

#[test]
fn common_random_numbers_keep_the_paths_through_n_noise_and_dropout() {
    let design = "n = [30, 40]\nr = 6\nnoise_sd = [0, 0.5, 1]\ndropout = [0, 0.6]";
    let parts = r#"kind = "sum"
        part = [{ kind = "brownian-motion" }, { kind = "matern", smoothness = 1, range = 1 }]
        name = "p""#;
    for (arms, id) in [("", ""), ("\narms = \"1:1\"", "/arms=1:1")] {
        let study = edited(
            STUDY,
            "n = 30\nr = [4, 8]\nnoise_sd = 0.3",
            &format!("{design}{arms}"),
        );
        let sandbox = Sandbox::with_study(&format!(
            "common_random_numbers = true\n{}",
            edited(&study, PROCESS, parts)
        ));
        sandbox.succeed("run s.toml --no-figures --out out --replications 2");
        let data = |cell: &str, replication: u32| {
            sandbox.succeed(&format!(
                "replay out p/{cell}{id}/seed=1/rep={replication} --out again"
            ));
            let rows = csv_rows(&sandbox.read("again/data.csv")).into_iter();
            rows.map(|row| (row["time"].clone(), number(&row, "value")))
                .collect_vec()
        };
        let [none, some, more] =
            [0.0, 0.5, 1.0].map(|sd| data(&format!("n=30/r=6/noise_sd={sd}"), 1));
        let noise = |all: &[(String, f64)], scale: f64| {
            all.iter()
                .zip_eq(&none)
                .map(|(a, b)| (a.1 - b.1) / scale)
                .collect_vec()
        };
        assert_close(&noise(&some, 0.5), &noise(&more, 1.0), 1e-12);
        assert!(noise(&more, 1.0).iter().any(|value| value.abs() > 1.0));

        let (left, larger) = (
            data("n=30/r=6/noise_sd=1/dropout=0.6", 1),
            data("n=40/r=6/noise_sd=1", 1),
        );
        assert!(left.len() < 160 && left.iter().all(|visit| more.contains(visit)));
        assert!(more.iter().all(|visit| larger.contains(visit)));
        assert!(
            !data("n=30/r=6/noise_sd=1", 2)
                .iter()
                .any(|visit| more.contains(visit))
        );

        sandbox.write(
            "s.toml",
            edited(&sandbox.read("s.toml"), "= true", "= false"),
        );
        assert_eq!(sandbox.simulate("out"), 12 * 4 * 2);
    }
}
