use anyhow::Result;
use roughcov_estimator::{Error, Estimator, Fit, Predictor, Region};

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
    pub components: Components,
}

pub struct Analysis {
    pub data: Data,
    pub region: Region,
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
        let (start, end) = fit.grid().domain();
        let explained: f64 = self.predictor.spectrum().variance_explained()[..self.components]
            .iter()
            .sum();
        vec![
            format!(
                "Fitted the {} on {} points from {start} to {end} ({}).",
                self.region,
                fit.grid().size(),
                self.data.format.time_label()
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

    pub fn warnings(&self) -> Vec<String> {
        let (fit, unsupported) = (&self.fit, self.design.unsupported_share());
        let narrowest = fit.candidates().len() > 1 && fit.candidates().last() == fit.held_out();
        let (start, end) = fit.grid().domain();
        let times = self.data.curves.iter().flat_map(|curve| curve.times());
        let (first, last) = times.fold((end, start), |(first, last), &time| {
            (first.min(time), last.max(time))
        });
        let warnings = [
            ((first - start).max(end - last) > 0.02 * (end - start), format!("the times run from {first} to {last}, so the mean is extrapolated to the ends of the domain")),
            (unsupported > 0.0, format!(
                "{:.1}% of the surface has no pair of observations within a tenth of the domain, so it is extrapolated there; see the design plot",
                100.0 * unsupported
            )),
            (fit.fallback_points() > 0, format!("{} had too little data for a local linear fit, and took a local average", count(fit.fallback_points(), "grid point"))),
            (fit.noise_clipped(), "the noise variance came out negative and was set to 0".to_owned()),
            (narrowest, "cross-validation chose its narrowest bandwidth; a smaller --bandwidth may suit the data better".to_owned()),
            (fit.held_out().is_none(), "this bandwidth is too small to score on held-out curves, so predictions use the plain noise estimate".to_owned()),
            (self.components == 0, "the estimate has no positive eigenvalue: the subjects do not differ beyond noise".to_owned()),
        ];
        warnings
            .into_iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, text)| text)
            .collect()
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
