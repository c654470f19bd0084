//! The figures of the Python and R packages, as data. Each language only draws their layers.

mod checks;
mod estimates;
mod layers;
mod subjects;

use anyhow::Result;
use roughcov_base::bad_input;

pub use self::layers::Panel;
use crate::analysis::Analysis;

/// What the user picked out. Each panel has a default.
pub struct Chosen {
    /// Counted from 0.
    pub components: Option<Vec<usize>>,
    /// Their ids.
    pub subjects: Option<Vec<String>>,
}

impl Analysis {
    /// What the panel of this name shows.
    #[doc(hidden)]
    pub fn panel(&self, name: &str, chosen: Chosen) -> Result<Panel> {
        let (fit, components) = (&self.fit, chosen.components);
        let positive = fit.variance_explained.len();
        if components.iter().flatten().any(|&index| index >= positive) {
            return Err(bad_input!("the fit has only {positive} components"));
        }
        Ok(match name {
            "mean" => estimates::mean(fit),
            "variance" => estimates::variance(fit),
            "diffusion" => estimates::diffusion(fit)?,
            "noise" => estimates::noise(fit),
            "covariance" => estimates::covariance(fit),
            "correlation" => estimates::correlation(fit),
            "scree" => estimates::scree(fit, components),
            "eigenfunctions" => estimates::eigenfunctions(fit, components),
            "modes" => estimates::mode(fit, components)?,
            "observations" => subjects::observations(self),
            "scores" => subjects::scores(self, components)?,
            "curves" => subjects::predicted(self, chosen.subjects)?,
            "residuals" => subjects::residuals(self)?,
            "design" => subjects::design(self)?,
            "dropout" => checks::dropout(fit)?,
            "mean_check" => checks::compared(fit, 0)?,
            "variance_check" => checks::compared(fit, 1)?,
            "variogram" => checks::compared(fit, 2)?,
            "normalised" => checks::normalised(self)?,
            "quantiles" => checks::quantiles(self)?,
            _ => return Err(bad_input!("there is no panel {name:?}")),
        })
    }
}
