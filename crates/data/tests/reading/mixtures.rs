//! Unused columns that show mixed variables, subjects or doses; and covariates that show nothing.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::advice::follow;
use crate::support::*;

struct Visit {
    id: u32,
    number: u32,
    time: f64,
    value: f64,
    /// Uniform on 0 to 1, and independent of the rest.
    chance: f64,
}

/// Subjects with levels of their own. Each visit is up to `jitter` late.
fn visits(seed: u64, jitter: f64) -> Vec<Visit> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut all = Vec::new();
    for id in 0..40 {
        let level = 4.0 * random.random::<f64>();
        for number in 0..8 {
            let time = f64::from(number) + jitter * random.random::<f64>();
            let value = 10.0 + level + time / 4.0 + random.random::<f64>();
            all.push(Visit {
                id,
                number,
                time,
                value,
                chance: random.random(),
            });
        }
    }
    all
}

fn table(column: &str, rows: impl IntoIterator<Item = (u32, f64, f64, String)>) -> String {
    let mut rows = rows
        .into_iter()
        .map(|(id, time, value, cell)| format!("{id},{time},{value},{cell}"));
    format!("id,time,value,{column}\n{}\n", rows.join("\n"))
}

#[test]
fn a_column_of_variables_is_named_whatever_it_is_called() {
    for (jitter, shift) in [(0.0, 1.0), (0.0, 50.0), (0.9, 50.0)] {
        let (first, second) = (visits(1, jitter), visits(2, jitter));
        let first = first
            .iter()
            .map(|it| (it.id, it.time, it.value, "a".to_owned()));
        let second = second
            .iter()
            .map(|it| (it.id, it.time, it.value + shift, "b".to_owned()));
        let data = follow(
            table("kind", first.interleave(second)),
            "",
            "--where kind=a",
        );
        assert_eq!(rows(&data).len(), 320);
    }
    for name in ["packages/stacked.parquet", "packages/stacked.dta"] {
        assert_clean(&follow(
            std::fs::read(fixture(name)).unwrap(),
            "",
            "--where assay=a",
        ));
    }
    let wide = "geo,series,1,2,3\nAT,GDP,1,2,3\nAT,POP,4,5,6\n";
    assert_eq!(
        rows(&follow(wide, "--id geo", "--where series=GDP")).len(),
        3
    );
}

#[test]
fn a_column_that_splits_ids_is_named_whatever_it_is_called() {
    for (jitter, is_sorted) in [(0.0, false), (0.0, true), (0.9, false), (0.9, true)] {
        let all = visits(3, jitter).into_iter();
        let mut all = all
            .map(|it| (it.id % 20, it.time, it.value, (it.id / 20).to_string()))
            .collect_vec();
        if is_sorted {
            all.sort_by(|a, b| (a.0, a.1).partial_cmp(&(b.0, b.1)).unwrap());
        }
        assert_eq!(follow(table("ward", all), "", "--id ward,id").ids.len(), 40);
    }
}

#[test]
fn one_id_that_two_sites_share_is_enough() {
    let all = visits(5, 0.0).into_iter();
    let all = all.map(|it| (it.id % 39, it.time, it.value, (it.id / 20).to_string()));
    assert_eq!(follow(table("ward", all), "", "--id ward,id").ids.len(), 40);
}

#[test]
fn a_column_that_marks_doses_is_named() {
    for (column, [dose, other], advice) in [
        ("EVID", ["1", "0"], "--where EVID=0"),
        ("MDV", ["1", "."], "--where MDV="),
        ("AMT", ["250", "0"], "--where AMT=0"),
        ("record", ["dose", "sample"], "--where 'record!=dose'"),
        ("k", ["x", "y"], "--where 'k!=x'"),
    ] {
        let all = visits(4, 0.0).into_iter().map(|it| match it.number {
            0 => (it.id, it.time, 0.0, dose.to_owned()),
            _ => (it.id, it.time, it.value, other.to_owned()),
        });
        let text = table(column, all);
        assert_eq!(rows(&follow(&text, "", advice)).len(), 280);
        let kept = read(&text, &format!("--ignore {column}")).unwrap();
        assert!(!kept.warnings.concat().contains("measurements"));
    }
}

#[test]
fn ordinary_covariates_show_nothing() {
    type Covariate = fn(&Visit) -> f64;
    let covariates: [(&str, Covariate); 9] = [
        ("arm", |it| (it.id % 2).into()),
        ("site", |it| (it.id / 10).into()),
        ("site", |it| f64::from(it.id == 3 && it.number > 4)),
        ("visit", |it| it.number.into()),
        ("variable", |it| it.number.into()),
        ("period", |it| (it.number / 4).into()),
        ("fasting", |it| it.chance.round()),
        ("grade", |it| (it.value / 2.0).floor()),
        ("other", |it| (it.value + it.chance).round()),
    ];
    for (seed, jitter) in (0..6).cartesian_product([0.0, 0.9]) {
        for (name, covariate) in covariates {
            // The covariate has an effect, of about the size of the subjects' spread.
            let effect = if ["fasting", "period", "arm"].contains(&name) {
                1.5
            } else {
                0.0
            };
            let all = visits(seed, jitter).into_iter();
            let all = all.map(|it| {
                (
                    it.id,
                    it.time,
                    it.value + effect * covariate(&it),
                    covariate(&it).to_string(),
                )
            });
            assert_eq!(complaint(read(table(name, all), "")), "", "{name}, {seed}");
        }
        let replicates = visits(seed, jitter).into_iter().flat_map(|it| {
            let errors = [("1", it.chance - 0.5), ("2", 0.5 - it.chance)];
            errors
                .map(|(replicate, error)| (it.id, it.time, it.value + error, replicate.to_owned()))
        });
        assert_eq!(complaint(read(table("replicate", replicates), "")), "");
    }
}
