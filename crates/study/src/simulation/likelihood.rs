//! The likelihood as a method of a study.

use itertools::Itertools;
use roughcov_estimator::{
    Checks, Contrast, Course, Curve, Error, Estimate, Grid, Likelihood, LikelihoodFit, Model,
    Predictor, Progress, Term, Trajectory,
};

use super::Dataset;
use crate::config::{Extras, Modelling, Trial};
use crate::measure::{Answer, Bounds, Effect, INTERVAL_LEVEL};

pub fn answer(
    (modelling, extras): (&Modelling, Extras),
    dataset: Dataset<'_>,
    curves: &[Curve],
    grid: &Grid,
    proceed: &dyn Progress,
) -> Result<Answer, Error> {
    let (trial, seed) = (dataset.cell.trial.as_deref(), dataset.method_seed());
    let by = trial.zip(modelling.variance_by.as_deref());
    let grouped = by.and_then(|(trial, name)| trial.grouped(curves, name));
    let curves = grouped.as_deref().unwrap_or(curves);
    let fit = Likelihood::new()
        .grid_size(grid.size())
        .domain(0.0, 1.0)
        .tails(modelling.tails)
        .terms(trial.map_or(Vec::new(), |trial| terms(trial, modelling)))
        .intervals(extras.intervals)
        .seed(seed)
        .fit_watched(curves, proceed)?;
    let misfit = Some(!Checks::new(fit.model(), curves)?.misfits.is_empty());
    let wrong_values = Some(count_wrong_values(fit.model(), curves)?);
    let found = trial.map(|trial| effect(trial, &fit, curves, &grid.points(), seed));
    let mut estimate = Estimate::from(fit);
    estimate.roughness.take_if(|_| !extras.roughness);
    let mut answer = Answer {
        misfit,
        wrong_values,
        ..estimate.into()
    };
    if let Some((effect, pointwise, band)) = found.transpose()? {
        answer.effect = Some(effect);
        answer.bound_effect(Some(pointwise), Some(band));
    }
    Ok(answer)
}

fn terms(trial: &Trial, modelling: &Modelling) -> Vec<Term> {
    let is_tied = |term: &usize| modelling.same_start.as_ref() == Some(&trial.terms[*term].name);
    let terms = trial.terms.iter().enumerate().map(|(index, term)| {
        let course = match is_tied(&index) || term.margins.iter().any(is_tied) {
            _ if !term.is_curve => Course::Constant,
            true => Course::CurveFromZero,
            false => Course::Curve,
        };
        Term::new(&term.name, term.coefficients.len(), course).containing(&term.margins)
    });
    terms.collect()
}

/// With its intervals and its bands.
fn effect(
    trial: &Trial,
    fit: &LikelihoodFit,
    curves: &[Curve],
    times: &[f64],
    seed: u64,
) -> Result<(Effect, Bounds, Bounds), Error> {
    let (mut points, mut band) = (Vec::new(), Bounds::default());
    for column in trial.columns(trial.tested) {
        let change = (0..trial.width()).map(|other| f64::from(other == column));
        let contrast = Contrast::effect(&change.collect_vec(), curves)?;
        let trajectory = Trajectory::new(fit.model(), fit.mean_error(), &contrast)?;
        for &time in times {
            points.push(trajectory.at(time, INTERVAL_LEVEL)?);
        }
        let own = trajectory.band(times, INTERVAL_LEVEL, seed)?;
        band.lower.extend(own.lower);
        band.upper.extend(own.upper);
    }
    let test = fit.tests().get(trial.tested);
    let effect = Effect {
        estimate: Some(points.iter().map(|point| point.estimate).collect()),
        p_any: test.and_then(|test| test.p_any),
        p_changes: test.and_then(|test| test.p_changes),
    };
    let (lower, upper) = points
        .iter()
        .map(|point| (point.lower, point.upper))
        .unzip();
    Ok((effect, Bounds { lower, upper }, band))
}

fn count_wrong_values(model: &Model, curves: &[Curve]) -> Result<usize, Error> {
    // Only scores need a grid.
    let predictor = Predictor::from_model(model, Grid::MIN_SIZE)?;
    let count = |curve| Ok(predictor.given(curve)?.wrong_values().len());
    curves.iter().map(count).sum()
}
