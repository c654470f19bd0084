//! The report of a finished study, written from its folder alone.

mod ademp;
mod findings;
mod generation;
mod pictures;
mod tables;
mod trouble;
mod wording;

use std::path::Path;

use anyhow::Result;
use roughcov_base::{Build, Folder, Page, TextTable};
use roughcov_chart::Formats;

pub use self::trouble::warnings;
use crate::figures;
use crate::summary::Results;

/// The settings as a study file, beside the report.
pub const STUDY_FILE: &str = "resolved-study.toml";

const SUMMARISED: &[(&str, &str)] = &[
    ("hs_error", "HS error"),
    ("sup_error", "sup error"),
    ("diagonal_error", "diagonal error"),
    ("mean_excess_error", "mean's excess error"),
    ("noise_sd_estimate", "noise sd"),
    ("bandwidth", "bandwidth"),
];

/// The HS error of each cell and method, and the main figures of any intervals or test; or
/// those of the effect, in a trial.
pub fn overview(results: &Results) -> TextTable {
    let extras = [
        ("mean_excess_error", "mean's excess error"),
        ("coverage_mean", "mean covered"),
        ("coverage_variance", "variance covered"),
        ("rejected", "called rough"),
    ];
    let of_trial = [
        ("rejected_any", "any effect"),
        ("rejected_changes", "changing effect"),
        ("effect_error", "effect's error"),
        ("coverage_effect", "effect covered"),
    ];
    let measured = |(metric, _): &(&str, &str)| results.has(metric);
    let mut metrics: Vec<_> = of_trial.into_iter().filter(measured).collect();
    if metrics.is_empty() {
        metrics.push(SUMMARISED[0]);
        metrics.extend(extras.into_iter().filter(measured));
    }
    let own = results.own_metrics().into_iter().take(3);
    results.overview(
        &metrics
            .into_iter()
            .chain(own.map(|name| (name, name)))
            .collect::<Vec<_>>(),
    )
}

/// Writes the figures and the report of a finished study.
pub fn write(results: &Results, folder: &Folder, formats: Option<Formats>) -> Result<()> {
    let manifest = &results.manifest;
    let config = manifest.config_with(|path| Path::new(path).is_relative());
    // Gone before the figures change, so that it never describes other tables.
    folder.remove_old(|name| name == Page::FILE)?;
    let mut saved = roughcov_chart::save(folder, formats, || figures::all(results))?;
    let mut page = Page::new(manifest.text("name"));
    if manifest.text("description") != manifest.text("name") {
        page.paragraph(manifest.text("description"));
    }
    page.heading("Findings");
    page.list(&findings::findings(results)?);
    warnings(results).iter().for_each(|text| page.warning(text));
    if let Some(summary) = pictures::take_summary(&mut saved) {
        page.linked_figure(&summary, false);
    }
    page.contents();
    ademp::describe(&mut page, results, &config);
    tables::effects(&mut page, results);
    tables::worst_cells(&mut page, results);
    page.heading("Summary");
    page.paragraph("Means over seeds and replications, with their Monte Carlo standard errors. summary.csv has every metric.");
    let given = |(metric, _): &(&str, &str)| {
        !["bandwidth", "mean_excess_error"].contains(metric) || results.has(metric)
    };
    let summarised: Vec<_> = SUMMARISED.iter().copied().filter(given).collect();
    page.table(&results.overview(&summarised));
    trouble::smoothers(&mut page, results);
    tables::own_metrics(&mut page, results);
    tables::intervals(&mut page, results);
    tables::verdicts(&mut page, results);
    tables::dynamics(&mut page, results);
    tables::comparisons(&mut page, results)?;
    tables::rates(&mut page, results)?;
    pictures::add(&mut page, saved)?;
    trouble::failures(&mut page, results)?;

    let settings = toml::to_string(&config)?;
    page.heading("Settings, and how to reproduce this");
    page.paragraph(&format!(
        "These settings are in {STUDY_FILE}, in the study's folder. Any file that they name is found from there. To compute them again:"
    ));
    page.code(&format!("roughcov run {STUDY_FILE} --out reproduced"));
    page.code(&settings);
    let Build {
        version,
        code,
        compiler,
        ..
    } = &manifest.build;
    page.paragraph(&format!(
        "Computed by roughcov {version} (code {code}, {compiler}) on {}.",
        manifest.platform
    ));
    folder.write(STUDY_FILE, settings)?;
    folder.write(Page::FILE, page.finish())
}
