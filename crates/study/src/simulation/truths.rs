//! The truth of each process, cell and data set.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result};
use itertools::Itertools;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use roughcov_base::Monitor;
use roughcov_estimator::{Curve, Grid};
use roughcov_process::{Design, Process};
use serde_json::Value;

use super::worker::{Wire, described, generator};
use crate::config::{Cell, Paths, Study, Trial};
use crate::measure::{Actual, TrueEffect, Truth, lines_through_visits};

/// Uneven noise is averaged over this many of a design's times, for about three digits.
const TIMES_AVERAGED: usize = 200_000;

/// The truth of each process in a study, with each way of starting.
pub struct Truths(HashMap<[String; 4], Truth>);

/// What a cell's truth depends on. A change from baseline carries the baseline's noise.
fn truth_key(cell: &Cell) -> [String; 4] {
    let key = &cell.key;
    let noise = match key.start.as_str() {
        "change" => format!("{} {} {}", key.noise_sd, key.noise_scale, key.rounding),
        _ => String::new(),
    };
    let weights = cell.trial.as_deref().map_or(vec![1.0], Trial::weights);
    [
        key.process.clone(),
        key.start.clone(),
        noise,
        format!("{weights:?}"),
    ]
}

/// In a trial, the noise is that of all arms together.
fn pooled_design(cell: &Cell) -> Design {
    let pooled = cell
        .trial
        .as_ref()
        .map(|trial| trial.pooled_design(&cell.design));
    pooled.unwrap_or_else(|| cell.design.clone())
}

impl Truths {
    pub fn new(study: &Study, monitor: &dyn Monitor) -> Result<Self> {
        let cells = study
            .cells
            .iter()
            .unique_by(|cell| truth_key(cell))
            .collect_vec();
        let truths = cells.par_iter().map(|cell| {
            let truth = truth_of(study, cell, &|| monitor.is_cancelled())?;
            Ok((truth_key(cell), truth))
        });
        truths.collect::<Result<_>>().map(Self)
    }

    pub fn of(&self, cell: &Cell) -> &Truth {
        &self.0[&truth_key(cell)]
    }
}

pub fn truth_of(study: &Study, cell: &Cell, stop: &dyn Fn() -> bool) -> Result<Truth> {
    let grid = Grid::new(0.0, 1.0, study.grid)?;
    let mut truth = match &cell.process.paths {
        Paths::Exact(process) => {
            let pooled = cell
                .trial
                .as_ref()
                .map(|trial| trial.pooled(process.clone()));
            let recorded = pooled_design(cell).recorded(pooled.unwrap_or(process.clone()));
            Truth::of(recorded.as_ref(), grid, study.orders)
        }
        Paths::Program(command) => generator::truth(command, grid, study.orders, stop),
    }
    .with_context(|| format!("the process {}", cell.key.process))?;
    if cell.process.gridded {
        (truth.diffusion, truth.rough) = (None, None);
    }
    // A stored fit averages parts of several indices.
    if cell.process.design.is_some() {
        truth.dynamics = Default::default();
    }
    Ok(truth)
}

/// The mean of a trial is that at the average covariates of its own subjects, as a fit's is.
pub fn with_covariates<'a>(cell: &Cell, truth: &'a Truth, curves: &[Curve]) -> Cow<'a, Truth> {
    let Some(trial) = &cell.trial else {
        return Cow::Borrowed(truth);
    };
    let mut average = vec![0.0; trial.width()];
    for curve in curves {
        for visit in 0..curve.len() {
            for (sum, value) in average.iter_mut().zip(curve.covariates(visit)) {
                *sum += value / (curve.len() * curves.len()) as f64;
            }
        }
    }
    let mut own = truth.clone();
    for (mean, time) in own.mean.iter_mut().zip(truth.grid.points()) {
        *mean += trial.recorded_shift(time, &average);
    }
    Cow::Owned(own)
}

/// With the noise at the times of one data set.
pub fn observed<'a>(cell: &Cell, truth: &'a Truth, curves: &[Curve]) -> Actual<'a> {
    let lines = |planned: Vec<f64>| lines_through_visits(&planned, curves, &truth.grid.points());
    Actual {
        visit_lines: cell.design.planned_times().and_then(lines),
        ..actual(cell, truth, curves.iter().flat_map(Curve::times).copied())
    }
}

/// With the noise that the cell's data sets have on average.
pub fn expected<'a>(cell: &Cell, truth: &'a Truth) -> Actual<'a> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let draw = || match &cell.process.paths {
        Paths::Exact(process) if cell.key.dropout_slope != 0.0 => {
            cell.design.observe(process.as_ref(), &mut rng).times
        }
        _ => cell.design.draw_times(&mut rng),
    };
    let times = std::iter::repeat_with(draw).flatten();
    actual(cell, truth, times.take(TIMES_AVERAGED))
}

fn actual<'a>(cell: &Cell, truth: &'a Truth, times: impl Iterator<Item = f64>) -> Actual<'a> {
    let design = pooled_design(cell);
    let at = |time: f64| design.noise_sd_at(time);
    let noise_sd = root_mean_noise(&design, times);
    Actual {
        truth,
        noise_sd,
        noise_sd_curve: truth.grid.points().into_iter().map(at).collect(),
        visit_lines: None,
        effect: cell.trial.as_ref().map(|trial| {
            let ([any, changes], values) =
                (trial.hypotheses(), trial.true_effect(&truth.grid.points()));
            TrueEffect {
                values,
                any,
                changes,
            }
        }),
    }
}

/// What a metric's function would be told of a process, as a design records it.
pub fn truth(process: Arc<dyn Process>, design: &Design) -> Result<Value> {
    let truth = Truth::of(
        design.recorded(process).as_ref(),
        Grid::new(0.0, 1.0, 101)?,
        20,
    )?;
    let mut told = described::process(&truth, Wire::Digits);
    told["noise_sd_curve"] = truth
        .grid
        .points()
        .into_iter()
        .map(|time| design.noise_sd_at(time))
        .collect();
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let times = std::iter::repeat_with(|| design.draw_times(&mut rng)).flatten();
    told["noise_sd"] = root_mean_noise(design, times.take(TIMES_AVERAGED)).into();
    Ok(told)
}

fn root_mean_noise(design: &Design, times: impl Iterator<Item = f64>) -> f64 {
    if design.has_even_noise() {
        return design.noise_sd_at(1.0);
    }
    let times = times.filter(|&time| !design.is_common(time));
    let (sum, count) = times.fold((0.0, 0.0), |(sum, count), time| {
        (sum + design.noise_sd_at(time).powi(2), count + 1.0)
    });
    f64::sqrt(sum / count)
}
