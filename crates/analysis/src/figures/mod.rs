//! The figures of an analysis. They show only what is stored.

mod checks;
mod components;
mod covariance;
pub mod effects;
mod held_out;
mod over_time;
pub mod panels;
mod parts;
mod scores;
mod shown;
mod subjects;

use anyhow::Result;
use roughcov_chart::Captioned;

use crate::analysis::Analysis;

impl Analysis {
    /// The figures of the report. Each has a name, a caption, and a PNG or SVG form.
    pub fn figures(&self) -> Result<Vec<Captioned>> {
        let (fit, subjects) = (&self.fit, self.subjects());
        let figures = [
            Some(subjects::curves(self)),
            over_time::dropout(fit),
            over_time::mean_and_variance(fit),
            over_time::variance_parts(fit),
            over_time::diffusion_and_noise(fit),
            subjects.map(|subjects| covariance::design(fit, subjects)),
            Some(covariance::surface(fit)),
            covariance::surface_intervals(fit),
            components::scree(fit),
            components::eigenfunctions(fit),
            components::modes(fit),
            scores::scores(self, self.scores()?),
            subjects
                .map(|subjects| subjects::fitted(self, subjects))
                .transpose()?,
            held_out::held_out(fit),
            // The report takes the last into a part of its own.
            checks::checks(self)?,
        ];
        // The report opens with those of the effects.
        Ok(effects::all(fit)?
            .into_iter()
            .chain(figures.into_iter().flatten())
            .collect())
    }
}
