//! The content of `curves.json`: the observations that were fitted, exactly.

use std::borrow::Cow;

use anyhow::{Result, ensure};
use itertools::{Itertools, izip};
use rayon::prelude::*;
use roughcov_estimator::{Censoring, Curve};
use serde::{Deserialize, Serialize};

use crate::observations::{covariates, in_group};
use crate::stored::StoredFit;
use crate::subjects::Subjects;

#[derive(Serialize, Deserialize)]
pub struct StoredCurve<'a> {
    id: Cow<'a, str>,
    origin: f64,
    times: Cow<'a, [f64]>,
    values: Cow<'a, [f64]>,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    censoring: Cow<'a, [Censoring]>,
    /// A row of the formula's columns for each time.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    covariates: Vec<f64>,
    /// A position among the fit's `variance_groups`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    group: Option<usize>,
}

pub fn store(subjects: &Subjects) -> Vec<StoredCurve<'_>> {
    izip!(&subjects.ids, &subjects.origins, &subjects.curves)
        .map(|(id, &origin, curve)| StoredCurve {
            id: id.into(),
            origin,
            times: curve.times().into(),
            values: curve.values().into(),
            censoring: curve.censoring().into(),
            covariates: covariates(curve),
            group: curve.group(),
        })
        .collect()
}

/// The JSON of [`store`], with a line for each subject.
pub fn json(subjects: &Subjects) -> Result<String> {
    let lines = store(subjects).into_par_iter();
    let lines = lines.map(|curve| serde_json::to_string(&curve));
    let lines = lines.collect::<Result<Vec<_>, _>>()?;
    Ok(format!("[\n{}\n]\n", lines.join(",\n")))
}

/// Refuses curves that cannot be those of `fit`.
pub fn restore(stored: Vec<StoredCurve<'_>>, fit: &StoredFit) -> Result<Subjects> {
    let curves = stored.iter().map(|it| {
        in_group(
            Curve::censored(&it.times, &it.values, &it.censoring)?,
            it.group,
        )
        .with_covariates(it.covariates.clone())
    });
    let curves: Vec<Curve> = curves.try_collect()?;
    let ((start, end), times) = (fit.domain(), || curves.iter().flat_map(Curve::times));
    ensure!(
        times().count() == fit.observations && times().all(|time| (start..=end).contains(time)),
        "its observations are not those of the fit"
    );
    let (width, groups) = (
        fit.coding().map_or(0, |it| it.width()),
        fit.variance_groups.len(),
    );
    let suits = |curve: &Curve| {
        curve.covariates(0).len() == width && curve.group().map_or(groups == 0, |it| it < groups)
    };
    ensure!(
        curves.iter().all(|curve| curve.is_empty() || suits(curve)),
        "its covariates are not those of the fit"
    );
    Ok(Subjects {
        origins: stored.iter().map(|curve| curve.origin).collect(),
        ids: stored.into_iter().map(|it| it.id.into_owned()).collect(),
        curves,
        as_read: Vec::new(),
    })
}
