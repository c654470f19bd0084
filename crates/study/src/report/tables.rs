//! The sections of a report that are tables of results.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::text::rounded;
use roughcov_base::{Page, TextTable};

use crate::store::rows::{ComparisonRow, RateRow, SummaryRow};
use crate::summary::{Results, with_error};

/// A study with more cells than this opens with its worst.
const CELLS_AT_A_GLANCE: usize = 24;
const WORST_SHOWN: usize = 8;

/// A row for each cell and method that has `metric`, with what `more` adds under `headings`.
fn by_method(
    results: &Results,
    metric: &str,
    headings: impl IntoIterator<Item = impl ToString>,
    more: impl Fn(&SummaryRow) -> Vec<String>,
) -> TextTable {
    let rows = results.summaries.iter().filter(|row| row.metric == metric);
    keyed(results, rows, headings, more)
}

fn keyed<'a>(
    results: &Results,
    rows: impl Iterator<Item = &'a SummaryRow>,
    headings: impl IntoIterator<Item = impl ToString>,
    more: impl Fn(&SummaryRow) -> Vec<String>,
) -> TextTable {
    let keys = results
        .varying
        .iter()
        .chain(&["method"])
        .map(|name| name.to_string());
    let mut table =
        TextTable::new(keys.chain(headings.into_iter().map(|heading| heading.to_string())));
    for row in rows {
        table.rows.push(
            [
                row.cell.pick(&results.varying),
                vec![row.method.clone()],
                more(row),
            ]
            .concat(),
        );
    }
    table
}

/// Such as "94.8 (1.0)", in per cent.
fn percentage(row: Option<&SummaryRow>) -> String {
    match row.map(|row| (row.mean, row.mc_se)) {
        Some((Some(share), Some(se))) => format!("{:.1} ({:.1})", 100.0 * share, 100.0 * se),
        Some((Some(share), None)) => format!("{:.1}", 100.0 * share),
        _ => "-".to_owned(),
    }
}

pub fn effects(page: &mut Page, results: &Results) {
    let headings = [
        "true effect",
        "found any",
        "found changing",
        "L2 error",
        "intervals cover",
        "bands cover",
    ];
    let of = |row: &SummaryRow, metric| results.summary(&row.cell, &row.method, metric);
    let has_any = |row: &&SummaryRow| {
        let metrics = ["rejected_any", "rejected_changes", "effect_error"];
        metrics.iter().any(|metric| of(row, metric).is_some())
    };
    let table = keyed(results, results.counts().filter(has_any), headings, |row| {
        let (any, changes) = (of(row, "rejected_any"), of(row, "rejected_changes"));
        let truth = match [any, changes].map(|test| test.and_then(|row| row.truth)) {
            [Some(0.0), _] => "none",
            [_, Some(1.0)] => "changing",
            [Some(_), Some(_)] => "constant",
            [Some(_), None] => "some",
            [None, _] => "-",
        };
        let error = of(row, "effect_error");
        vec![
            truth.to_owned(),
            percentage(any),
            percentage(changes),
            with_error(
                error.and_then(|row| row.mean),
                error.and_then(|row| row.mc_se),
            ),
            percentage(of(row, "coverage_effect")),
            percentage(of(row, "coverage_effect_band")),
        ]
    });
    if !table.rows.is_empty() {
        page.heading("False alarms, power and the effect's error");
        page.paragraph(
            "How often the tests found any effect, and one that changes over time, at the 5% level. That is their power where \
             there is such an effect, and their rate of false alarms elsewhere. Rates are in per cent, with Monte Carlo standard errors.",
        );
        page.table(&table);
    }
}

pub fn dynamics(page: &mut Page, results: &Results) {
    let metrics = ["drift_error", "diffusion_error", "hurst_estimate"];
    let of = |row: &SummaryRow, metric| results.summary(&row.cell, &row.method, metric);
    let has_any = |row: &&SummaryRow| metrics.iter().any(|metric| of(row, metric).is_some());
    let headings = [
        "error of the drift",
        "error of the diffusion",
        "Hurst index",
    ];
    let table = keyed(results, results.counts().filter(has_any), headings, |row| {
        let each = metrics.iter().map(|metric| of(row, metric));
        each.map(|it| with_error(it.and_then(|it| it.mean), it.and_then(|it| it.mc_se)))
            .collect()
    });
    if !table.rows.is_empty() {
        page.heading("The drift, the diffusion and the Hurst index");
        page.paragraph("Means over the data sets, with Monte Carlo standard errors. An error is the root mean square from 0.1 to 0.9.");
        page.table(&table);
    }
}

pub fn own_metrics(page: &mut Page, results: &Results) {
    let own = results
        .own_metrics()
        .into_iter()
        .map(|name| (name, name))
        .collect_vec();
    if !own.is_empty() {
        page.heading("The study's own metrics");
        own.chunks(5)
            .for_each(|some| page.table(&results.overview(some)));
    }
}

pub fn worst_cells(page: &mut Page, results: &Results) {
    // With the sign that sorts the worst first.
    let mut measures = vec![
        ("mean_excess_error", "excess error of the mean", -1.0),
        ("coverage_mean", "coverage of the mean", 1.0),
        ("coverage_variance", "coverage of the variance", 1.0),
    ];
    measures.retain(|(metric, ..)| results.has(metric));
    if results.cells.len() <= CELLS_AT_A_GLANCE || measures.is_empty() {
        return;
    }
    page.heading("The worst cells");
    page.paragraph("In per cent, with Monte Carlo standard errors. The worst of many cells looks somewhat worse than it is.");
    for (metric, heading, sign) in measures {
        let rows = results.summaries.iter().filter(|row| row.metric == metric);
        let ranked = rows.filter_map(|row| Some((sign * row.mean?, row)));
        let worst = ranked
            .sorted_by(|a, b| a.0.total_cmp(&b.0))
            .take(WORST_SHOWN);
        page.table(&keyed(
            results,
            worst.map(|(_, row)| row),
            [heading],
            |row| vec![percentage(Some(row))],
        ));
    }
}

pub fn intervals(page: &mut Page, results: &Results) {
    let estimands = results.covered();
    if estimands.is_empty() {
        return;
    }
    let table = |estimands: &[&str], measure: &str, shown: fn(Option<&SummaryRow>) -> String| {
        let headings = ["level"]
            .iter()
            .chain(estimands)
            .map(|name| name.replace('_', " "));
        by_method(results, "interval_level", headings, |row| {
            let figures = estimands.iter().map(|name| {
                shown(results.summary(&row.cell, &row.method, &format!("{measure}_{name}")))
            });
            [row.median
                .map(|level| level.to_string())
                .unwrap_or_default()]
            .into_iter()
            .chain(figures)
            .collect_vec()
        })
    };
    page.heading("Coverage and width of the intervals");
    // All of them in one table would not fit a page.
    let groups = || estimands.chunk_by(|a, b| subject(a) == subject(b));
    for group in groups() {
        page.paragraph(&format!(
            "Coverage of {} in per cent, with Monte Carlo standard errors.",
            subject(group[0])
        ));
        page.table(&table(group, "coverage", percentage));
    }
    heavy_tails(page, results);
    for group in groups() {
        page.paragraph(&format!(
            "Mean width for {}, with Monte Carlo standard errors.",
            subject(group[0])
        ));
        page.table(&table(group, "width", |row| {
            with_error(row.and_then(|row| row.mean), row.and_then(|row| row.mc_se))
        }));
    }
}

fn subject(estimand: &str) -> &'static str {
    if estimand.starts_with("effect") {
        "the effect"
    } else if estimand.starts_with("eigen") {
        "the eigenvalues and eigenfunctions"
    } else if ["drift", "hurst"].contains(&estimand) {
        "the drift and the Hurst index"
    } else if estimand == "diffusion" || estimand.starts_with("noise") {
        "the diffusion and noise"
    } else {
        "the mean and covariance"
    }
}

fn heavy_tails(page: &mut Page, results: &Results) {
    let found = |row: &SummaryRow| row.metric == "heavy_tails" && row.mean > Some(0.0);
    if results.summaries.iter().any(found) {
        page.paragraph("Fits that found heavy tails, in per cent.");
        page.table(&by_method(results, "heavy_tails", ["found"], |row| {
            vec![percentage(Some(row))]
        }));
    }
}

pub fn verdicts(page: &mut Page, results: &Results) {
    let headings = [
        "the paths are",
        "called rough",
        "called smooth",
        "median log Bayes factor",
    ];
    let table = by_method(results, "rejected", headings, |row| {
        let other = |metric| results.summary(&row.cell, &row.method, metric);
        let truth = row
            .truth
            .map_or("-", |rough| if rough > 0.0 { "rough" } else { "smooth" });
        vec![
            truth.to_owned(),
            percentage(Some(row)),
            percentage(other("called_smooth")),
            rounded(other("log_bayes_factor").and_then(|row| row.median)),
        ]
    });
    if !table.rows.is_empty() {
        page.heading("Verdicts on roughness");
        page.paragraph("In per cent of the data sets, with Monte Carlo standard errors. The rest were undecided.");
        page.table(&table);
    }
}

pub fn comparisons(page: &mut Page, results: &Results) -> Result<()> {
    let (metric, error) = match results.has("effect_error") {
        true => ("effect_error", "effect's L2 error"),
        false => ("hs_error", "HS error"),
    };
    let columns = [
        "method",
        "versus",
        "difference (se)",
        "95% interval",
        "pairs",
        "smaller error",
    ];
    let mut table = TextTable::new(results.varying.iter().chain(&columns));
    let mut rows = Vec::new();
    results.visit(|row: ComparisonRow| rows.extend((row.metric == metric).then_some(row)))?;
    for row in rows {
        let winner = match (row.lower, row.upper) {
            (_, Some(upper)) if upper < 0.0 => row.method.clone(),
            (Some(lower), _) if lower > 0.0 => row.versus.clone(),
            _ => "undecided".to_owned(),
        };
        let interval = format!("{} to {}", rounded(row.lower), rounded(row.upper));
        let rest = [
            row.method,
            row.versus,
            with_error(row.difference, row.se),
            interval,
            row.pairs.to_string(),
            winner,
        ];
        table.rows.push(
            row.cell
                .pick(&results.varying)
                .into_iter()
                .chain(rest)
                .collect(),
        );
    }
    if !table.rows.is_empty() {
        page.heading("Paired comparisons");
        page.paragraph(&format!(
            "The {error} of one method less that of another, on the data sets that both fitted. \
             Intervals are not adjusted for their number. comparisons.parquet has the other metrics."
        ));
        page.table(&table);
    }
    Ok(())
}

pub fn rates(page: &mut Page, results: &Results) -> Result<()> {
    let fields: Vec<&str> = results
        .varying
        .iter()
        .copied()
        .filter(|&field| field != "n")
        .collect();
    let mut table =
        TextTable::new(
            fields
                .iter()
                .chain(&["method", "metric", "slope (MC se)", "theory"]),
        );
    for row in results.table::<RateRow>()? {
        let rest = [
            row.method,
            row.metric,
            with_error(Some(row.slope), row.se),
            rounded(row.theory),
        ];
        table
            .rows
            .push(row.cell.pick(&fields).into_iter().chain(rest).collect());
    }
    if !table.rows.is_empty() {
        page.heading("Rates");
        page.paragraph("The slope of the log of the mean error on the log of n.");
        page.table(&table);
    }
    Ok(())
}
