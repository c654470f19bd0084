use anyhow::Result;
use roughcov_estimator::{Centering, Error, Estimator, Fit, Predictor, Region};

use super::design::PairDesign;
use crate::console::TextTable;
use crate::data::Data;
use crate::failure::bad_input;
use crate::text::{count, rounded, significant};

pub enum Components {
    Exactly(usize),
    /// The fewest that explain this share of the variance.
    Explaining(f64),
}

pub struct Settings {
    pub estimator: Estimator,
    pub region: Region,
    pub centering: Centering,
    pub components: Components,
}

pub struct Analysis {
    pub data: Data,
    pub region: Region,
    pub centering: Centering,
    pub fit: Fit,
    /// The same settings on the other region, for comparison.
    rival: Option<(Region, Fit)>,
    pub predictor: Predictor,
    /// How many components get scores.
    pub components: usize,
    pub design: PairDesign,
}

impl Analysis {
    pub fn new(data: Data, settings: &Settings) -> Result<Self> {
        let fit_on = |region| {
            settings
                .estimator
                .clone()
                .region(region)
                .centering(settings.centering)
                .always_score(true)
                .fit(&data.curves)
        };
        let other = if settings.region == Region::Triangle {
            Region::Square
        } else {
            Region::Triangle
        };
        let (fit, rival) = rayon::join(|| fit_on(settings.region), || fit_on(other));
        let fit = fit.map_err(|error| match error {
            Error::Numerical(_) => anyhow::anyhow!("cannot fit {}: {error}", data.file),
            Error::OutsideDomain { .. } => bad_input!(
                "cannot fit {}: {error}; widen --domain or remove such rows",
                data.file
            ),
            _ => bad_input!(
                "cannot fit {}: {error}.\n{}",
                data.file,
                data.account.join("\n")
            ),
        })?;
        let predictor = fit.predictor()?;
        let shares = predictor.spectrum().variance_explained();
        let components = match settings.components {
            Components::Exactly(wanted) if wanted > shares.len() => {
                return Err(bad_input!(
                    "--components is {wanted}, but the estimate has only {}",
                    count(shares.len(), "positive eigenvalue")
                ));
            }
            Components::Exactly(wanted) => wanted,
            Components::Explaining(share) => (0..shares.len())
                .find(|&kept| shares[..kept].iter().sum::<f64>() >= share)
                .unwrap_or(shares.len()),
        };
        let design = PairDesign::new(&data.curves, fit.grid().domain());
        Ok(Self {
            data,
            region: settings.region,
            centering: settings.centering,
            fit,
            rival: rival.ok().map(|fit| (other, fit)),
            predictor,
            components,
            design,
        })
    }

    pub fn by_region(&self) -> impl Iterator<Item = (Region, &Fit)> {
        [(self.region, &self.fit)]
            .into_iter()
            .chain(self.rival.as_ref().map(|(region, fit)| (*region, fit)))
    }

    pub fn choices(&self) -> Vec<String> {
        let (fit, short) = (&self.fit, |value| significant(value, 3));

        let explained: f64 = self.predictor.spectrum().variance_explained()[..self.components]
            .iter()
            .sum();
        vec![
            format!(
                "Fitted the {} on {} points from {}.",
                self.region,
                fit.grid().size(),
                self.data.format.span(fit.grid().domain())
            ),
            format!(
                "Bandwidths, as shares of the domain: {} for the surface and {} for the mean.",
                short(fit.bandwidth()),
                short(fit.mean_bandwidth())
            ),
            format!(
                "Noise sd: {}. Predictions use {}, which suits held-out curves best.",
                short(fit.noise_sd()),
                short(fit.prediction_noise_sd())
            ),
            format!(
                "Kept {} for scores, with {:.1}% of the variance.",
                count(self.components, "component"),
                100.0 * explained.abs()
            ),
        ]
    }

    pub fn components_table(&self) -> TextTable {
        let spectrum = self.predictor.spectrum();
        let mut table = TextTable::new(["component", "eigenvalue", "explained", "cumulative"]);
        let mut total = 0.0;
        for (index, share) in spectrum
            .variance_explained()
            .into_iter()
            .enumerate()
            .take(self.components)
        {
            total += share;
            let [share, total] = [share, total].map(|share| format!("{:.1}%", 100.0 * share));
            table.rows.push(vec![
                (index + 1).to_string(),
                significant(spectrum.eigenvalues()[index], 4),
                share,
                total,
            ]);
        }
        table
    }

    pub fn scores_table(&self) -> TextTable {
        let mut table =
            TextTable::new(["estimator", "held-out score (lower is better)", "bandwidth"]);
        for (region, fit) in self.by_region() {
            let score = fit
                .held_out()
                .map_or("-".to_owned(), |held_out| format!("{:.4}", held_out.score));
            table.rows.push(vec![
                region.to_string(),
                score,
                rounded(Some(fit.bandwidth())),
            ]);
        }
        table
    }
}
