//! The files of a fit's folder.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;
use roughcov_estimator::{Curve, Grid, Predictor};
use serde::{Deserialize, Serialize};

use super::Analysis;
use crate::data::Format;
use crate::failure::bad_input;
use crate::store::manifest::Build;
use crate::store::versioned::{self, FORMAT_VERSION};
use crate::text::spreadsheet_safe;

pub const FIT_FILE: &str = "fit.json";
pub const SCORES_FILE: &str = "scores.csv";

#[derive(Serialize, Deserialize)]
pub struct StoredFit {
    format_version: u32,
    estimator: String,
    kernel: String,
    centering: String,
    noise_free: bool,
    curves: usize,
    observations: usize,
    bandwidth: f64,
    mean_bandwidth: f64,
    noise_sd: f64,
    noise_clipped: bool,
    prediction_noise_sd: f64,
    fallback_points: usize,
    held_out_scores: BTreeMap<String, f64>,
    components: usize,
    pub input: Format,
    build: Build,
    grid: Vec<f64>,
    mean: Vec<f64>,
    covariance: Vec<Vec<f64>>,
    eigenvalues: Vec<f64>,
    variance_explained: Vec<f64>,
    eigenfunctions: Vec<Vec<f64>>,
}

impl StoredFit {
    pub fn new(analysis: &Analysis, kernel: &str, noise_free: bool) -> Self {
        let Analysis {
            data,
            fit,
            predictor,
            ..
        } = analysis;
        let scores = analysis
            .by_region()
            .filter_map(|(region, fit)| Some((region.to_string(), fit.held_out()?.score)));
        Self {
            format_version: FORMAT_VERSION,
            estimator: analysis.region.to_string(),
            kernel: kernel.to_owned(),
            centering: analysis.centering.to_string(),
            noise_free,
            curves: data.curves.iter().filter(|curve| !curve.is_empty()).count(),
            observations: data.curves.iter().map(Curve::len).sum(),
            bandwidth: fit.bandwidth(),
            mean_bandwidth: fit.mean_bandwidth(),
            noise_sd: fit.noise_sd(),
            noise_clipped: fit.noise_clipped(),
            prediction_noise_sd: fit.prediction_noise_sd(),
            fallback_points: fit.fallback_points(),
            held_out_scores: scores.collect(),
            components: analysis.components,
            input: data.format.clone(),
            build: Build::current(),
            grid: fit.grid().points(),
            mean: fit.mean().to_vec(),
            covariance: fit
                .covariance()
                .chunks(fit.grid().size())
                .map(<[f64]>::to_vec)
                .collect(),
            eigenvalues: predictor.spectrum().eigenvalues().to_vec(),
            variance_explained: predictor.spectrum().variance_explained(),
            eigenfunctions: predictor
                .spectrum()
                .eigenfunctions()
                .map(<[f64]>::to_vec)
                .collect(),
        }
    }

    pub fn read(folder: &Path) -> Result<Self> {
        versioned::read(&folder.join(FIT_FILE), "fit")
    }

    pub fn domain(&self) -> (f64, f64) {
        let end = |point: Option<&f64>| point.copied().unwrap_or(f64::NAN);
        (end(self.grid.first()), end(self.grid.last()))
    }

    pub fn predictor(&self) -> Result<Predictor> {
        let (start, end) = self.domain();
        Grid::new(start, end, self.grid.len())
            .and_then(|grid| {
                Predictor::new(
                    grid,
                    &self.mean,
                    &self.covariance.concat(),
                    self.prediction_noise_sd,
                )
            })
            .map_err(|error| bad_input!("{FIT_FILE} is damaged: {error}"))
    }
}

/// A row for each subject that has an observation, in the order of the data file.
pub fn scores_csv(analysis: &Analysis) -> Result<Vec<u8>> {
    let subjects = analysis
        .data
        .ids
        .par_iter()
        .zip(&analysis.data.curves)
        .filter(|(_, curve)| !curve.is_empty());
    let rows = subjects.map(|(id, curve)| {
        let given = analysis.predictor.given(curve)?;
        let scores = given
            .scores()
            .take(analysis.components)
            .map(|score| format!("{score:?}"));
        Ok([spreadsheet_safe(id).into_owned()]
            .into_iter()
            .chain(scores)
            .collect())
    });
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(
        ["id".to_owned()]
            .into_iter()
            .chain((1..=analysis.components).map(|order| format!("score_{order}"))),
    )?;
    for row in rows.collect::<Result<Vec<Vec<String>>>>()? {
        writer.write_record(row)?;
    }
    Ok(writer.into_inner()?)
}
