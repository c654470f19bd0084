//! The list of results guards what is stored.

use anyhow::Result;
use roughcov_analysis::results::RESULTS;
use roughcov_analysis::{Analysis, Method, Settings};
use roughcov_base::Silent;
use roughcov_data::{Data, ReadOptions};
use serde_json::{Value, json};

#[test]
fn every_stored_result_and_interval_is_refused_if_it_has_another_shape() -> Result<()> {
    let file = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/fixtures/scheduled-visits.csv"
    );
    let mut settings = Settings::new(Method::Likelihood);
    settings.grid = 5;
    let analysis = Analysis::new(
        Data::read(file, &ReadOptions::default(), false)?,
        &settings,
        &Silent,
    )?;
    let stored: Value = serde_json::from_slice(&analysis.to_bytes()?)?;
    let mut damaged_lists = 0;
    for result in RESULTS {
        let ends = result.intervals.iter().flat_map(|(name, _)| {
            ["lower", "upper"].map(|end| (*name, format!("/fit/intervals/{name}/{end}")))
        });
        for (name, path) in ends.chain([(result.name, format!("/fit/{}", result.name))]) {
            let mut damaged = stored.clone();
            // The others are single numbers, or are computed.
            let Some(Value::Array(list)) = damaged.pointer_mut(&path) else {
                continue;
            };
            match &mut list[0] {
                Value::Array(row) => row.clear(),
                _ => list.resize(6, json!(1)),
            }
            let refusal = Analysis::from_bytes(&serde_json::to_vec(&damaged)?).err();
            let refusal = refusal.expect(&path).to_string();
            // The variance is the covariance's diagonal, and comes first.
            assert!(
                refusal.contains(name) || refusal.contains("its variance"),
                "{refusal}"
            );
            damaged_lists += 1;
        }
    }
    assert!(damaged_lists >= 29);
    Ok(())
}
