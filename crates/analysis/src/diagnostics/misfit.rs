//! Where a fit clearly fails its data, and what to try.

use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::significant;
use roughcov_estimator::{Misfit, MisfitKind};

use crate::settings::Transform;
use crate::stored::StoredFit;
use crate::strays::excess;
use crate::wording::{about_when, range_of, telling_apart};

pub fn all(fit: &StoredFit) -> Vec<String> {
    match &fit.checks {
        Some(checks) => checks
            .misfits
            .iter()
            .filter_map(|it| describe(fit, it))
            .collect(),
        None => Vec::from_iter(outside_on_grid(fit)),
    }
}

/// How to judge a doubtful fit by likelihood.
pub fn second_opinion(fit: &StoredFit) -> String {
    // A smoother would then estimate something else, or refuse.
    if fit.has_selective_dropout() || fit.censored() > 0 {
        format!(
            "see whether they hold on a shorter stretch of time, with {}",
            Advice::name("trim")
        )
    } else {
        format!(
            "compare them with those of {}",
            Advice::set("estimator", "triangle")
        )
    }
}

fn describe(fit: &StoredFit, misfit: &Misfit) -> Option<String> {
    let Misfit { between, size, .. } = *misfit;
    let (there, trim) = (about_when(fit, between), Advice::name("trim"));
    Some(match misfit.kind {
        MisfitKind::Range => outside(fit, between, size)?,
        MisfitKind::Mean => format!(
            "the model does not fit the mean {there}: the values lie {} {} it; \
             look for a jump or for wrong values there, or fit the times on either side apart, with {trim}",
            significant(size.abs(), 2),
            if size > 0.0 { "above" } else { "below" }
        ),
        MisfitKind::Variance => format!(
            "the model does not fit the variance {there}: the values vary {} times as much as it says, so its intervals are too {} there; \
             look for wrong or tied values, {}or fit that stretch apart, with {trim}",
            significant(size, 2),
            if size > 1.0 { "narrow" } else { "wide" },
            match fit.transform {
                Transform::None =>
                    format!("try another scale with {}, ", Advice::name("transform")),
                _ => String::new(),
            }
        ),
        _ => format!(
            "the model does not fit the correlation of visits {}{} apart: their normalised residuals have a correlation of {size:.2}, and should have none. \
             The curves may have cycles, or a memory that the model lacks, so the covariance and the predictions may be off; {}",
            [between.0, between.1]
                .iter()
                .map(|&lag| significant(lag, 2))
                .dedup()
                .join(" to "),
            if fit.input.dates { " days" } else { "" },
            second_opinion(fit)
        ),
    })
}

/// A smoother has no model to check, but its mean can leave the data too.
fn outside_on_grid(fit: &StoredFit) -> Option<String> {
    let range = fit.value_range?;
    let points = fit.grid.iter().copied().zip(fit.mean.iter().copied());
    let far = points
        .filter(|&(_, mean)| excess(range, mean) > 0.0)
        .collect_vec();
    let furthest = far
        .iter()
        .max_by(|a, b| excess(range, a.1).total_cmp(&excess(range, b.1)))?;
    outside(fit, (far[0].0, far[far.len() - 1].0), furthest.1)
}

fn outside(fit: &StoredFit, between: (f64, f64), furthest: f64) -> Option<String> {
    let (range, domain, trim) = (
        fit.value_range?,
        Advice::name("domain"),
        Advice::name("trim"),
    );
    let remedy = fit
        .estimator
        .region()
        .map(|_| format!(", or use {}", Advice::set("estimator", "likelihood")));
    Some(format!(
        "the mean goes far outside the data {}: it reaches {}, and the values only run from {}. \
         Do not rely on it there; keep to well observed times with {domain} or {trim}{}",
        about_when(fit, between),
        telling_apart(range)(furthest),
        range_of(range),
        remedy.unwrap_or_default()
    ))
}
