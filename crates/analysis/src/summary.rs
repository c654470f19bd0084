//! An analysis in words and tables.

use itertools::Itertools;
use roughcov_base::TextTable;
use roughcov_base::advice::{Language, worded};
use roughcov_base::text::{count, fixed, rounded, significant};

use crate::analysis::Analysis;
use crate::effects::words;
use crate::findings;
use crate::settings::Transform;
use crate::stored::StoredFit;
use crate::wording::{ends, percent, short, with_interval};

impl Analysis {
    /// What `roughcov fit` prints: what was read, chosen and found. Tables fit in `width` characters.
    pub fn summary(&self, width: usize) -> String {
        self.summary_in(width, None)
    }

    /// The same, naming the arguments of any language.
    #[doc(hidden)]
    pub fn summary_in(&self, width: usize, language: Option<Language>) -> String {
        let conclusions = [
            findings::known_values,
            findings::censored,
            findings::tails,
            findings::unseen,
            findings::dropout,
            findings::entangled,
            findings::roughness,
            findings::confounded,
            findings::checks,
            findings::comparison,
        ]
        .map(|say| say(&self.fit));
        let tables = [Some(self.components_table()), self.held_out_table()];
        [self.account().join("\n"), self.choices().join("\n")]
            .into_iter()
            .chain([words::answers(&self.fit).join("\n")])
            .chain(
                words::tables(&self.fit)
                    .iter()
                    .map(|table| table.layout(width)),
            )
            .chain(tables.iter().flatten().map(|table| table.layout(width)))
            .chain([worded(&conclusions.iter().flatten().join("\n"), language)])
            .filter(|part| !part.is_empty())
            .join("\n\n")
    }

    /// What the fit chose, in sentences.
    pub(crate) fn choices(&self) -> Vec<String> {
        let fit = &self.fit;
        let mut choices = vec![format!(
            "Fitted the {} on {} points from {}.",
            fit.estimator,
            fit.grid.len(),
            fit.input.span(fit.domain())
        )];
        choices.extend(
            fit.formula
                .iter()
                .map(|formula| format!("Formula: {formula}")),
        );
        choices.extend((fit.transform != Transform::None).then(|| {
            format!(
                "All results are on the scale of {}{}.",
                fit.value_label(),
                if fit.transform == Transform::Log {
                    ", the natural logarithm"
                } else {
                    ""
                }
            )
        }));
        let noise = with_interval(
            fit,
            fit.noise_sd,
            fit.intervals().map(|all| &all.noise_sd),
            0,
            short,
        );
        if let Some(ending) = &fit.convergence {
            choices.push(format!(
                "Averaged {} of the {} that were tried; the optimiser {}.",
                ending.models_averaged,
                count(ending.models_tried, "model"),
                if ending.converged {
                    "converged"
                } else {
                    "did not converge"
                }
            ));
            choices.push(format!("Noise sd: {noise}."));
        }
        if let (Some(surface), Some(mean)) = (fit.bandwidth, fit.mean_bandwidth) {
            choices.push(format!(
                "Bandwidths, as shares of the domain: {} for the surface and {} for the mean.",
                short(surface),
                short(mean)
            ));
            choices.push(format!(
                "Noise sd: {}. Predictions use {}, which suits held-out curves best.",
                noise,
                short(fit.prediction_noise_sd)
            ));
        }
        choices.extend(bootstrap(fit));
        choices.push(format!(
            "Kept {} for scores, with {} of the variance.",
            count(fit.components, "component"),
            percent(fit.variance_explained[..fit.components].iter().sum())
        ));
        choices
    }

    /// The eigenvalue and share of the variance of each component that gets scores.
    pub(crate) fn components_table(&self) -> TextTable {
        let fit = &self.fit;
        let mut table = TextTable::new(["component", "eigenvalue", "explained", "cumulative"]);
        table.header.extend(
            fit.intervals()
                .map(|_| format!("{} interval of the eigenvalue", fit.level_label())),
        );
        let mut total = 0.0;
        for (index, &share) in fit.variance_explained[..fit.components].iter().enumerate() {
            total += share;
            let interval = fit
                .intervals()
                .map(|all| ends(&all.eigenvalues, index, short).unwrap_or("-".to_owned()));
            let mut row = vec![
                (index + 1).to_string(),
                significant(fit.eigenvalues[index], 4),
                percent(share),
                percent(total),
            ];
            row.extend(interval);
            table.rows.push(row);
        }
        table
    }

    /// The held-out score of each smoother that was tried.
    pub(crate) fn held_out_table(&self) -> Option<TextTable> {
        let mut table =
            TextTable::new(["estimator", "held-out score (lower is better)", "bandwidth"]);
        for tried in &self.fit.cross_validation {
            table.rows.push(vec![
                tried.estimator.to_string(),
                tried
                    .score()
                    .map_or("-".to_owned(), |score| fixed(score, 4)),
                rounded(Some(tried.bandwidth)),
            ]);
        }
        (!table.rows.is_empty()).then_some(table)
    }

    pub(crate) fn outliers_table(&self) -> TextTable {
        let mut table = TextTable::new(["subject", "distance", "steps", "share of the variation"]);
        for outlier in self.outliers() {
            table.rows.push(vec![
                outlier.id.clone(),
                format!("{:.1}", outlier.distance),
                format!("{:.1}", outlier.steps),
                percent(outlier.share),
            ]);
        }
        table
    }
}

fn bootstrap(fit: &StoredFit) -> Option<String> {
    fit.estimator.region().and(fit.intervals()).map(|_| {
        "Intervals come from a bootstrap over subjects, at these bandwidths. They do not cover smoothing bias.".to_owned()
    })
}
