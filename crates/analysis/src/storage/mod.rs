//! An analysis as a folder, and as bytes.

mod bytes;
mod curves;
mod folder;
mod mixture;

use anyhow::{Result, bail, ensure};
use roughcov_estimator::{Grid, Predictor};

use crate::analysis::Analysis;
use crate::groups::{Effect, VarianceGroup};
use crate::notes::Notes;
use crate::results::check_shapes;
use crate::settings::Method;
use crate::stored::StoredFit;

/// A stored fit, with no word yet of its subjects.
fn alone(fit: StoredFit) -> Result<Analysis> {
    let notes = Notes {
        source: "stored data".to_owned(),
        ..Notes::default()
    };
    let predictor = predictor(&fit)?;
    Analysis::assemble(fit, predictor, notes, None)
}

/// Rebuilds the predictor, and refuses lists that do not belong together.
fn predictor(fit: &StoredFit) -> Result<Predictor> {
    let ((start, end), size) = (fit.domain(), fit.grid.len());
    let grid = Grid::new(start, end, size)?;
    check_shapes(fit)?;
    fit.limits().check()?;
    check_effects(fit)?;
    ensure!(
        [fit.eigenvalues.len(), fit.eigenfunctions.len()] == [size; 2],
        "its eigenvalues and eigenfunctions must match the grid of {size} points"
    );
    let predictor = match (&fit.model, fit.estimator) {
        (Some(model), Method::Likelihood) if model.domain() == (start, end) => {
            Predictor::from_model(model, size)?
        }
        (_, Method::Likelihood) => bail!("it has no model for its domain"),
        _ => Predictor::new(
            grid,
            &fit.mean,
            &fit.covariance.concat(),
            fit.prediction_noise_sd,
        )?,
    };
    let positive = predictor.spectrum().variance_explained().len();
    ensure!(
        fit.components <= positive.min(fit.variance_explained.len()),
        "it has more components than positive eigenvalues"
    );
    Ok(predictor)
}

fn check_effects(fit: &StoredFit) -> Result<()> {
    let is_whole = |effect: &Effect| match effect {
        Effect::Curve(it) => [
            &it.estimate,
            &it.se,
            &it.lower,
            &it.upper,
            &it.band.lower,
            &it.band.upper,
        ]
        .iter()
        .all(|list| list.len() == fit.grid.len()),
        Effect::Constant { .. } => true,
    };
    ensure!(
        fit.effects.values().all(is_whole),
        "its effects must match the grid"
    );
    let is_whole = |(group, it): (usize, &VarianceGroup)| {
        fit.model
            .as_ref()
            .is_some_and(|model| model.group(group).is_some())
            && it.suits(fit.grid.len())
    };
    ensure!(
        fit.variance_by.is_none() == fit.variance_groups.is_empty()
            && fit.variance_groups.iter().enumerate().all(is_whole),
        "its variance groups are not those of its model"
    );
    if let Some(all) = &fit.covariates {
        all.coding.check()?;
        ensure!(
            all.groups
                .iter()
                .all(|group| group.variable < all.coding.variables.len()),
            "its groups are not those of its factors"
        );
    }
    if let Some(model) = &fit.model {
        model.effect(
            fit.domain().0,
            &vec![0.0; fit.coding().map_or(0, |coding| coding.width())],
        )?;
    }
    Ok(())
}
