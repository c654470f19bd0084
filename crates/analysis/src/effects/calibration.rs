//! Do the values fall below a reference centile as often as they should?

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_estimator::{Censoring, Curve};

use crate::analysis::Analysis;
use crate::observations::{in_group, observations};
use crate::settings::Transform;
use crate::wording::{about_when, percent};

/// The chart is checked overall and in so many stretches of time.
const STRETCHES: usize = 3;
/// A centile is off if the share below it is beyond chance by this normal score, and its odds by this factor.
const CLEAR: f64 = 3.2;
const MATERIAL: f64 = 1.2;

/// A warning, from the fitted subjects' own values.
pub fn miscalibration(
    analysis: &Analysis,
    sample: &[&Curve],
    centiles: &[f64],
) -> Result<Option<String>> {
    let (fit, mut seen) = (&analysis.fit, Vec::new());
    for (subject, curve) in sample.iter().enumerate() {
        let anyone = analysis
            .predictor
            .given(&in_group(Curve::default(), curve.group()))?;
        for (index, (time, value, side)) in observations(curve).enumerate() {
            if fit.known_value(time).is_none() {
                let place = anyone
                    .at_with(time, curve.covariates(index))?
                    .probability_below(value);
                seen.push((time, subject, place, side));
            }
        }
    }
    seen.sort_by(|a, b| a.0.total_cmp(&b.0));
    let stretches = seen
        .chunks(seen.len().div_ceil(STRETCHES).max(1))
        .chain([&seen[..]]);
    let tests = stretches
        .cartesian_product(centiles)
        .filter_map(|(stretch, &centile)| {
            let (wanted, mut by_subject) = (centile / 100.0, vec![0.0; sample.len()]);
            for &(_, subject, place, side) in stretch {
                // A limit is below a centile as often as the model says that values beyond it are.
                by_subject[subject] += -wanted
                    + match side {
                        Censoring::Exact => f64::from(place < wanted),
                        Censoring::Below => (wanted / place).min(1.0),
                        Censoring::Above => ((wanted - place) / (1.0 - place)).max(0.0),
                    };
            }
            let (count, excess) = (stretch.len() as f64, by_subject.iter().sum::<f64>());
            let scatter = by_subject
                .iter()
                .map(|it| it * it)
                .sum::<f64>()
                .max(count * wanted * (1.0 - wanted));
            let (score, found) = (excess.abs() / scatter.sqrt(), wanted + excess / count);
            let odds = found * (1.0 - wanted) / (wanted * (1.0 - found));
            let is_off = score > CLEAR && !(MATERIAL.recip()..MATERIAL).contains(&odds);
            is_off.then(|| {
                (
                    score,
                    centile,
                    found,
                    (stretch[0].0, stretch[stretch.len() - 1].0),
                )
            })
        });
    Ok(tests.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, centile, found, times)| {
        let is_positive = fit.value_range.is_some_and(|(low, _)| low > 0.0);
        let advice = match fit.transform {
            Transform::None => format!("try {}", Advice::set("transform", if is_positive { "log" } else { "asinh" })),
            _ => "try another transform, or none".to_owned(),
        };
        let cause = if fit.has_selective_dropout() { ", unless the subjects who left explain it" } else { "" };
        format!(
            "{} of the values {} lie below the {centile}% centile, so they are not symmetric on the scale of the fit and the chart is off{cause}; {advice}",
            percent(found),
            about_when(fit, times)
        )
    }))
}
