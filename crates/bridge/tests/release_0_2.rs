//! Everything public in release 0.2.0, used as a caller of that release could. Never edit this file
//! to suit a change: if it stops compiling, so does somebody's program.

use anyhow::Result;
use roughcov_base::{Silent, bad_input};
use roughcov_bridge::{
    Failure, FitArguments, Item, Language, News, Progress, Simulated, at_times, call, estimates,
    given, on_grid, reading, simulate,
};
use roughcov_data::{Column, Data, Table, Target};
use serde_json::json;

#[test]
fn curves_are_drawn_fitted_and_predicted() -> Result<()> {
    let Simulated { ids, times, values } = simulate(
        json!({"process": "brownian-motion", "n": 30, "seed": 1}),
        &Silent,
    )?;
    let ids: Vec<u32> = ids;
    let table = Table::new("the data")
        .column(
            "id",
            Column::Numbers(ids.into_iter().map(f64::from).collect()),
        )
        .column("time", Column::Numbers(times))
        .column("value", Column::Numbers(values));
    let arguments = FitArguments::parse(json!({"estimator": "triangle", "grid": 5, "id": "id"}))?;
    assert_eq!(arguments.reading, reading(json!({"id": "id"}))?);
    let (analysis, rows) = arguments.fit(table.clone(), &Silent)?;
    let (given, positions) = given(&analysis, Data::read(table, &arguments.reading, false)?)?;
    assert_eq!(rows, positions as Vec<usize>);
    let target = |&time: &f64| Target {
        id: String::new(),
        time,
        shown: String::new(),
        place: String::new(),
    };
    let grid: Vec<Target> = analysis.fit().grid.iter().map(target).collect();
    assert_eq!(
        at_times(&given, &grid, "`at`")?.values,
        on_grid(&analysis, &given)?.values
    );

    let Item::Record(items) = estimates(&analysis) else {
        panic!("the estimates have names");
    };
    let fit = analysis.fit();
    let _ = (Item::Flags(vec![true]), Item::Texts(vec![String::new()]));
    for (name, item) in [
        ("noise_sd_curve", Item::Nothing),
        ("noise_free", Item::Flag(false)),
        ("curves", Item::Whole(30u64)),
        ("noise_sd", Item::Number(fit.noise_sd)),
        ("estimator", Item::Text("triangle".to_owned())),
        ("mean", Item::Numbers(fit.mean.clone())),
        (
            "covariance",
            Item::Matrix {
                rows: 5usize,
                columns: 5usize,
                values: fit.covariance.concat(),
            },
        ),
    ] {
        assert!(items.contains(&(name.to_owned(), item)), "{name}");
    }
    Ok(())
}

#[test]
fn a_call_gives_news_and_failures_in_its_language() {
    let mut heard: Vec<String> = Vec::new();
    let listen = |News {
                      progress,
                      notes,
                      warnings,
                  }| {
        let _: Option<(u64, u64, String)> =
            progress.map(|Progress { done, total, unit }| (done, total, unit));
        heard.extend(notes.into_iter().chain(warnings));
        true
    };
    let refused = call(Language::R, Some(1usize), listen, |monitor| {
        monitor.note("a note");
        FitArguments::parse(json!({"kernel": "gaussian"})).map(drop)
    });
    assert!(matches!(refused, Err(Failure::BadInput(text)) if text.starts_with("`kernel` is")));
    assert_eq!(heard, ["a note"]);
    let failure = |error| Failure::new(&error, Language::Python);
    assert_eq!(
        failure(bad_input!("give --grid 5")),
        Failure::BadInput("give grid=5".to_owned())
    );
    assert_eq!(
        failure(std::io::Error::other("full").into()),
        Failure::Io("full".to_owned())
    );
    assert_eq!(
        failure(anyhow::anyhow!("odd")),
        Failure::Other("odd".to_owned())
    );
    assert_eq!(
        call(Language::R, None, |_| false, |_| Ok(())),
        Err(Failure::Interrupted)
    );
}
