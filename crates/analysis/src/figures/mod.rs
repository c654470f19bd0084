//! The figures of an analysis. They show only what is stored.

mod checks;
mod components;
mod covariance;
mod drawn;
mod effects;
mod followed;
mod held_out;
mod over_time;
pub mod panels;
mod parts;
mod scale;
mod scores;
mod shown;
mod spread;
mod subjects;

use anyhow::Result;
use roughcov_chart::Captioned;

use self::scale::Scale;
use crate::analysis::Analysis;

/// How the figures of a fit are drawn. PNG is always written.
#[derive(Clone, Copy, Default)]
pub struct Drawing {
    /// Whether to write SVG too.
    pub svg: bool,
    /// Whether to write PDF too.
    pub pdf: bool,
    /// Whether values are on the data's own scale, where they can be.
    pub back_transform: bool,
}

impl Analysis {
    /// The figures of the report. Each has a name, a caption, and a PNG or SVG form.
    pub fn figures(&self) -> Result<Vec<Captioned>> {
        Ok(self.figures_on(false)?.0)
    }

    /// The same, and how many of them compare groups or show effects. The report opens with those.
    pub(crate) fn figures_on(&self, back_transform: bool) -> Result<(Vec<Captioned>, usize)> {
        let (fit, subjects) = (&self.fit, self.subjects());
        let scale = &Scale::new(fit, back_transform);
        let figures = [
            Some(subjects::curves(self, scale)),
            over_time::dropout(fit),
            over_time::mean_and_variance(fit, scale),
            spread::centiles(self, scale)?,
            over_time::variance_parts(fit),
            over_time::diffusion_and_noise(fit),
            over_time::drift(fit),
            subjects.map(|subjects| covariance::design(fit, subjects)),
            Some(covariance::surface(fit)),
            covariance::surface_intervals(fit),
            components::scree(fit),
            components::eigenfunctions(fit),
            components::modes(fit, scale),
            scores::scores(self, self.scores()?),
            subjects
                .map(|subjects| subjects::fitted(self, scale, subjects))
                .transpose()?,
            held_out::held_out(fit),
            // The report takes the last into a part of its own.
            checks::checks(self)?,
        ];
        let mut all = effects::all(self, scale)?;
        all.extend(spread::variance_by(fit)?);
        let opening = all.len();
        all.extend(figures.into_iter().flatten());
        Ok((all, opening))
    }
}
