//! A stored fit as a Gaussian process, with its domain mapped onto [0, 1].

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use roughcov_analysis::{Analysis, StoredFit};
use roughcov_estimator::Model;
use roughcov_process::{Factors, Process, Profile, Shifted, Visits};

use super::cohort::{Cohort, Group, on_clock};

pub const FILE: &str = "fit.json";
/// Components below this share of the first are rounding.
const NEGLIGIBLE: f64 = 1e-10;

/// How the fitted data were observed.
pub struct FitDesign {
    pub n: u64,
    pub r: u64,
    pub noise_sd: f64,
    /// None if the noise is even.
    pub noise_scale: Option<Profile>,
    /// Fits by release 0.1 have none.
    pub visits: Option<Arc<Visits>>,
    /// The most visits that one of those subjects has.
    pub most_visits: u64,
}

pub struct Fitted {
    pub process: Arc<dyn Process>,
    /// Whether it is a fit by likelihood.
    pub modelled: bool,
    pub design: FitDesign,
    pub cohort: Option<Cohort>,
    /// A hash of the fit as it was read.
    pub fingerprint: String,
}

pub fn read(path: &Path) -> Result<Fitted> {
    let analysis = Analysis::open_fit_file(path)?;
    let fit = analysis.fit();
    ensure!(fit.curves > 0, "it is empty");
    let cohort = (!fit.outline().is_empty())
        .then(|| cohort(path, fit))
        .transpose()?;
    let mut hasher = blake3::Hasher::new();
    hasher.update(&serde_json::to_vec(fit)?);
    let mut visits = Vec::new();
    for curve in cohort.iter().flat_map(|cohort| &cohort.subjects) {
        let rows: Vec<_> = (0..curve.len())
            .map(|visit| curve.covariates(visit))
            .collect();
        hasher.update(&serde_json::to_vec(&(curve.times(), rows, curve.group()))?);
        visits.push(curve.times().to_vec());
    }
    Ok(Fitted {
        process: match &fit.model {
            Some(model) => Arc::new(Modelled(model.clone())),
            None => components(fit)?,
        },
        modelled: fit.model.is_some(),
        design: design(
            fit,
            if cohort.is_some() {
                &visits
            } else {
                &fit.visits
            },
        )?,
        cohort,
        fingerprint: hasher.finalize().to_string(),
    })
}

/// The covariates are stored with the observations, beside the fit.
fn cohort(path: &Path, fit: &StoredFit) -> Result<Cohort> {
    let lacking = "a fit with covariates needs its whole folder, whose curves.json holds them";
    let folder = path.parent().filter(|_| path.ends_with(FILE));
    let whole = Analysis::open(folder.context(lacking)?)?;
    let curves = whole.subjects().context(lacking)?.curves.iter();
    let subjects: Vec<_> = curves.filter(|curve| !curve.is_empty()).cloned().collect();
    let terms = fit.outline();
    let width: usize = terms.iter().map(|term| term.coefficients.len()).sum();
    let suit = !subjects.is_empty() && subjects.iter().all(|it| it.covariates(0).len() == width);
    ensure!(suit, "its curves.json lacks the covariates of its formula");
    let model = fit.model.as_ref().context("it has no model")?;
    let noise = |model: &Model| -> Result<f64> {
        let times = subjects.iter().flat_map(|curve| curve.times());
        let squares = times.map(|&time| Ok(model.noise_sd(time)?.powi(2)));
        squares.sum::<Result<f64>>().map(f64::sqrt)
    };
    let group = |own: &Model| {
        Ok(Group {
            process: Arc::new(Modelled(own.clone())),
            louder: noise(own)? / noise(model)?,
        })
    };
    Ok(Cohort {
        groups: (0..)
            .map_while(|index| model.group(index))
            .map(group)
            .collect::<Result<_>>()?,
        model: model.clone(),
        tested: terms.iter().position(|term| term.is_curve).unwrap_or(0),
        terms,
        subjects,
    })
}

/// A fit by likelihood, which is exact at any times.
struct Modelled(Model);

impl Modelled {
    /// Always within the domain, which is the model's only reason to fail.
    fn time(&self, share: f64) -> f64 {
        on_clock(&self.0, share)
    }
}

impl Process for Modelled {
    fn covariance(&self, s: f64, t: f64) -> f64 {
        (self.0.covariance(self.time(s), self.time(t))).unwrap_or(f64::NAN)
    }

    fn mean(&self, time: f64) -> f64 {
        self.0.mean(self.time(time)).unwrap_or(f64::NAN)
    }

    fn diffusion(&self, time: f64) -> Option<f64> {
        let (start, end) = self.0.domain();
        Some(self.0.diffusion(self.time(time)).ok()? * (end - start).sqrt())
    }
}

/// The mean and the positive part of the covariance, interpolated between grid points.
fn components(fit: &StoredFit) -> Result<Arc<dyn Process>> {
    let pairs = fit.eigenvalues.iter().zip(&fit.eigenfunctions);
    let mut terms = Vec::new();
    for (value, function) in
        pairs.filter(|(value, _)| **value > NEGLIGIBLE * fit.eigenvalues[0].abs())
    {
        let scaled: Vec<f64> = function.iter().map(|x| value.sqrt() * x).collect();
        terms.push((1.0, Profile::through(&scaled)?));
    }
    ensure!(!terms.is_empty(), "its covariance is zero");
    let centred = Arc::new(Factors::new(terms)?);
    Ok(Arc::new(Shifted::new(
        centred,
        Profile::through(&fit.mean)?,
    )))
}

fn design(fit: &StoredFit, listed: &[Vec<f64>]) -> Result<FitDesign> {
    let (start, end) = (fit.grid[0], fit.grid[fit.grid.len() - 1]);
    let mapped = |times: &Vec<f64>| {
        times
            .iter()
            .map(|time| ((time - start) / (end - start)).clamp(0.0, 1.0))
            .collect()
    };
    let visits = listed.iter().map(mapped).collect();
    let visits = (!listed.is_empty())
        .then(|| Visits::new(visits))
        .transpose()?;
    let relative = |curve: &Vec<f64>| {
        Profile::through(&curve.iter().map(|sd| sd / fit.noise_sd).collect::<Vec<_>>())
    };
    let uneven = fit.noise_sd_curve.as_ref().filter(|_| fit.noise_sd > 0.0);
    let mean_count = (fit.observations as f64 / fit.curves as f64).round() as u64;
    Ok(FitDesign {
        n: fit.curves as u64,
        r: visits
            .as_ref()
            .map_or(mean_count, |visits| visits.typical_count() as u64),
        // It becomes part of the cell's name.
        noise_sd: format!("{:.3e}", fit.noise_sd).parse()?,
        noise_scale: uneven.map(relative).transpose()?,
        visits: visits.map(Arc::new),
        most_visits: listed.iter().map(Vec::len).max().unwrap_or(0) as u64,
    })
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use roughcov_estimator::{Curve, Likelihood};
    use roughcov_process::{BrownianMotion, Design};

    use super::*;

    #[test]
    fn a_model_on_days_keeps_its_moments_and_its_ridge_on_the_unit_interval() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let design = Design::new(10).unwrap().noise_sd(0.1).unwrap();
        let curve = |_| {
            let seen = design.observe(&BrownianMotion::new(), &mut rng);
            let days: Vec<f64> = seen.times.iter().map(|time| 10.0 + 40.0 * time).collect();
            Curve::new(&days, &seen.values).unwrap()
        };
        let curves: Vec<Curve> = (0..60).map(curve).collect();
        let settings = Likelihood::new().domain(10.0, 50.0).grid_size(5);
        let fit = settings.intervals(false).fit(&curves).unwrap();
        let process = Modelled(fit.model().clone());

        assert!((process.mean(1.0) - fit.mean()[4]).abs() < 1e-12);
        assert!((process.covariance(0.25, 1.0) - fit.covariance()[5 + 4]).abs() < 1e-12);
        let (time, step) = (0.4, 1e-6);
        let at = |s| process.covariance(s, time);
        let jump = (2.0 * at(time) - at(time - step) - at(time + step)) / step;
        let diffusion = process.diffusion(time).unwrap();
        assert!((jump.sqrt() / diffusion - 1.0).abs() < 0.02, "{jump}");
        assert!((diffusion - 1.0).abs() < 0.25, "{diffusion}");
    }
}
