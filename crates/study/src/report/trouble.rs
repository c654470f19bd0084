//! What went wrong in a study.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::Page;
use roughcov_base::text::count;

use crate::store::rows::FailureRow;
use crate::summary::Results;

/// What whoever ran the study should hear at once, failures aside.
pub fn warnings(results: &Results) -> Vec<String> {
    let rows = |metric| {
        results
            .summaries
            .iter()
            .filter(move |row| row.metric == metric)
    };
    let mut warnings = results.manifest.remarks.clone();
    let stalled: f64 = rows("not_converged")
        .filter_map(|row| Some(row.mean? * row.used as f64))
        .sum();
    if stalled >= 0.5 {
        warnings.push(format!(
            "{} did not converge. The summaries include them: see the metric not_converged.",
            count(stalled.round(), "fit")
        ));
    }
    let config = &results.manifest.config;
    for (metric, target) in config["target_mc_se"].as_object().into_iter().flatten() {
        let measured = || rows(metric.as_str()).filter(|row| row.used > 0);
        let short = measured().filter(|row| row.mc_se.is_none_or(|se| Some(se) > target.as_f64()));
        match short.map(|row| &row.cell).dedup().count() {
            0 if measured().next().is_none() => {
                warnings.push(format!("No method gave {metric}, so its target had no effect."));
            }
            0 => {}
            cells => warnings.push(format!(
                "In {}, the Monte Carlo error of {metric} is above its target of {target}; raise max_replications from {}.",
                count(cells, "cell"),
                config["max_replications"]
            )),
        }
    }
    warnings
}

pub fn smoothers(page: &mut Page, results: &Results) {
    for (metric, text) in [
        (
            "fallback_points",
            "had grid points with too little data for a local linear fit",
        ),
        (
            "noise_clipped",
            "had a negative noise variance, which was set to zero",
        ),
    ] {
        let affected = results
            .summaries
            .iter()
            .filter(|row| row.metric == metric && row.mean.is_some_and(|mean| mean > 0.0));
        if let rows @ 1.. = affected.count() {
            page.warning(&format!(
                "In {} above, some fits {text}: see the metric {metric}.",
                count(rows, "row")
            ));
        }
    }
}

pub fn failures(page: &mut Page, results: &Results) -> Result<()> {
    page.heading("Failures");
    let failed: u64 = results.counts().map(|row| row.failed).sum();
    let rows = results.table::<FailureRow>()?;
    match failed {
        0 => page.paragraph("No fit failed."),
        _ => page.warning(&format!(
            "{} failed; the summaries leave them out.",
            count(failed, "fit")
        )),
    }
    // The message of each ends with its own data set.
    let cause = |row: &&FailureRow| (row.method.clone(), row.message.replace(&row.dataset, ""));
    let counts = rows.iter().counts_by(|row| cause(&row));
    for row in rows.iter().unique_by(cause) {
        page.paragraph(&format!(
            "“{}”, in {} of the first {}:",
            row.method,
            counts[&cause(&row)],
            count(rows.len(), "failure")
        ));
        page.code(&row.message);
    }
    Ok(())
}
