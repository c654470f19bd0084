//! What a study found, in a few sentences.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::text::{count, significant};

use super::wording::listed;
use crate::paper::{Aim, View, label, winners};
use crate::store::rows::SummaryRow;
use crate::summary::Results;

const MOST_METHODS: usize = 8;

pub fn findings(results: &Results) -> Result<Vec<String>> {
    let failed: u64 = results.counts().map(|row| row.failed).sum();
    let error = if results.has("effect_error") {
        "effect_error"
    } else {
        "hs_error"
    };
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let plain = |value: f64| significant(value, 3);
    let (is_null, is_real) = (
        |row: &SummaryRow| row.truth == Some(0.0),
        |row: &SummaryRow| row.truth == Some(1.0),
    );
    let mut sentences = vec![
        ranges(
            results,
            "Where there is no effect, the test found one",
            "rejected_any",
            is_null,
            percent,
        ),
        ranges(
            results,
            "Where there is an effect, its power was",
            "rejected_any",
            is_real,
            percent,
        ),
        ranking(results, error)?,
        ranges(
            results,
            &format!("The {} was", label(error)),
            error,
            |_| true,
            plain,
        ),
    ];
    for estimand in ["effect", "mean", "variance"] {
        let start = format!("Intervals for the {estimand} covered");
        sentences.push(ranges(
            results,
            &start,
            &format!("coverage_{estimand}"),
            |_| true,
            percent,
        ));
    }
    sentences.push(ranges(
        results,
        "Smooth paths were called rough",
        "rejected",
        is_null,
        percent,
    ));
    sentences.push(ranges(
        results,
        "Rough paths were found",
        "rejected",
        is_real,
        percent,
    ));
    for metric in results.own_metrics().into_iter().take(4) {
        sentences.push(ranges(
            results,
            &format!("The metric {metric} was"),
            metric,
            |_| true,
            plain,
        ));
    }
    sentences.push(Some(format!(
        "The study has {} and {}, of which {} failed. Figures here are means over the data sets, and ranges are over the cells.",
        count(results.cells.len(), "cell"),
        count(results.fits(), "fit"),
        if failed == 0 { "none".to_owned() } else { failed.to_string() }
    )));
    Ok(sentences.into_iter().flatten().collect())
}

fn ranking(results: &Results, metric: &str) -> Result<Option<String>> {
    if results.manifest.methods.len() < 2 || !results.has(metric) {
        return Ok(None);
    }
    let view = View::new(results, metric, &[], &[])?;
    let best = view
        .entries
        .iter()
        .zip(winners(results, &view, Aim::Lowest)?);
    let wins = best
        .filter(|(_, is_best)| *is_best)
        .map(|(entry, _)| &entry.summary.method)
        .counts();
    let (cells, label) = (results.cells.len(), label(metric));
    let undecided = cells - wins.values().sum::<usize>();
    if wins.is_empty() {
        return Ok(Some(format!(
            "No method had the lowest {label} beyond chance, in any cell."
        )));
    }
    let ranked = wins.iter().sorted_by(|a, b| (b.1, a.0).cmp(&(a.1, b.0)));
    let each = ranked.map(|(method, wins)| format!("“{method}” in {wins}"));
    let rest = if undecided > 0 {
        format!(" In {undecided} no method was clearly best.")
    } else {
        String::new()
    };
    Ok(Some(format!(
        "Beyond chance, the lowest {label} was that of {} of {}.{rest}",
        listed(each, "and"),
        count(cells, "cell")
    )))
}

/// Each method's least and largest mean, over the cells that `counts` picks.
fn ranges(
    results: &Results,
    start: &str,
    metric: &str,
    counts: impl Fn(&SummaryRow) -> bool,
    shown: impl Fn(f64) -> String,
) -> Option<String> {
    let rows = results
        .summaries
        .iter()
        .filter(|row| row.metric == metric && counts(row))
        .collect_vec();
    let each = results.manifest.methods.iter().filter_map(|method| {
        let means = rows
            .iter()
            .filter(|row| row.method == method.name)
            .filter_map(|row| row.mean);
        let (least, largest) = means.minmax().into_option()?;
        Some(format!(
            "{} for “{}”",
            [shown(least), shown(largest)].iter().dedup().join(" to "),
            method.name
        ))
    });
    let each = each.collect_vec();
    (1..=MOST_METHODS)
        .contains(&each.len())
        .then(|| format!("{start} {}.", listed(each, "and")))
}
