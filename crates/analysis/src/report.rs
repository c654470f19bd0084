//! The HTML report.

use anyhow::Result;
use roughcov_base::advice::worded;
use roughcov_base::{Page, Picture};
use roughcov_chart::Formats;

use crate::analysis::Analysis;
use crate::diagnostics::misfit;
use crate::effects::words;
use crate::{findings, wrong_values};

impl Analysis {
    /// The report as one HTML page, with its figures inside. It gives `command`, unless that is
    /// empty, as the way to reproduce it.
    pub fn report(&self, command: &str) -> Result<String> {
        self.report_on(command, false)
    }

    /// The same, with its figures on the data's own scale if `back_transform` is set.
    #[doc(hidden)]
    pub fn report_on(&self, command: &str, back_transform: bool) -> Result<String> {
        let (figures, opening) = self.figures_on(back_transform)?;
        let drawn = roughcov_chart::draw(&figures, Formats::default())?;
        let without_file = |(picture, _)| Picture {
            file: String::new(),
            ..picture
        };
        let pictures: Vec<_> = drawn.into_iter().map(without_file).collect();
        Ok(page(self, command, pictures.split_at(opening)))
    }
}

/// The pictures are those of the effects, and the others.
pub fn page(
    analysis: &Analysis,
    command: &str,
    (of_effects, pictures): (&[Picture], &[Picture]),
) -> String {
    let mut page = Page::new(&format!("Fit of {}", analysis.notes.source));
    let findings = analysis.findings();
    let (answers, findings) = findings.split_at(words::answers(&analysis.fit).len());
    if !answers.is_empty() {
        answers.iter().for_each(|answer| page.paragraph(answer));
        of_effects.iter().for_each(|picture| page.figure(picture));
        words::tables(&analysis.fit)
            .iter()
            .for_each(|table| page.table(table));
    }
    for finding in findings {
        page.paragraph(finding);
    }
    for warning in analysis.warnings() {
        page.warning(&format!("Warning: {warning}."));
    }
    if !analysis.account().is_empty() {
        page.heading("What was read");
        page.paragraph(&analysis.account().join(" "));
    }
    page.heading("What was chosen");
    page.paragraph(&analysis.choices().join(" "));
    page.table(&analysis.components_table());
    wrong_values(analysis, &mut page);
    outliers(analysis, &mut page);
    held_out(analysis, &mut page);
    let pictures = does_it_fit(analysis, pictures, &mut page);
    page.figures(pictures);
    page.heading("How this was computed");
    if !command.is_empty() {
        page.code(command);
    }
    page.paragraph(&format!("By roughcov {}.", analysis.fit.build.version));
    page.finish()
}

/// Shows the last picture, which is that of the checks, and gives back the others.
fn does_it_fit<'a>(analysis: &Analysis, pictures: &'a [Picture], page: &mut Page) -> &'a [Picture] {
    let Some(verdict) = findings::checks(&analysis.fit) else {
        return pictures;
    };
    page.heading("Does the model fit?");
    page.paragraph(&verdict);
    for misfit in misfit::all(&analysis.fit) {
        page.warning(&format!("Misfit: {}.", worded(&misfit, None)));
    }
    pictures.split_last().map_or(pictures, |(checks, others)| {
        page.figure(checks);
        others
    })
}

fn wrong_values(analysis: &Analysis, page: &mut Page) {
    if analysis.wrong_values().is_empty() {
        return;
    }
    page.heading("Wrong values");
    page.paragraph(
        "These lie too far from what their subject's other values predict, and have no weight in the fit. They are on the scale of the data.",
    );
    page.table(&wrong_values::table(&analysis.fit, analysis.wrong_values()));
}

fn outliers(analysis: &Analysis, page: &mut Page) {
    if analysis.outliers().is_empty() {
        return;
    }
    page.heading("Outlying subjects");
    page.paragraph(
        "These lie further from the middle of the data, or take larger steps between visits, than normal variation explains. \
         Both are given as multiples of what is typical at the same times. They are all part of the fit.",
    );
    page.table(&analysis.outliers_table());
}

fn held_out(analysis: &Analysis, page: &mut Page) {
    if let Some(table) = analysis.held_out_table() {
        page.heading("Which estimator suits the data");
        page.paragraph(
            "The score is the negative log-likelihood of held-out curves, per observation; lower is better. \
             The triangle suits rough paths, and the square smooth ones. With few subjects a small gap can be chance.",
        );
        page.table(&table);
        if let Some(comparison) = findings::comparison(&analysis.fit) {
            page.paragraph(&worded(&comparison, None));
        }
    }
}
