//! What is odd about the observations themselves, whichever estimator is used.

use itertools::Itertools;
use roughcov_base::advice::Advice;
use statrs::statistics::Statistics;

use super::evidence::Evidence;
use crate::wording::as_missing;

/// Outliers that give less of the variation than this are only listed in the report.
const INFLUENTIAL_SHARE: f64 = 0.2;
const OUTLIERS_NAMED: usize = 5;

pub fn dominant_value(evidence: &Evidence<'_>) -> Option<String> {
    let mean = evidence.values().mean();
    let square = |value: f64| (value - mean).powi(2);
    let extreme = evidence
        .values()
        .max_by(|&a, &b| square(a).total_cmp(&square(b)))?;
    let share = square(extreme) / evidence.values().map(square).sum::<f64>();
    (evidence.fit.observations >= 50 && share > 0.25).then(|| {
        let shown = evidence.fit.transform.as_read(extreme);
        let remedy = as_missing(&shown).map_or("check it".to_owned(), |missing| {
            format!("if it is a code for a missing value, give {missing}")
        });
        format!(
            "the value {shown} alone gives {:.0}% of the variance; {remedy}{}",
            100.0 * share,
            robust_alternative(evidence)
        )
    })
}

pub fn calls_for_logarithms(evidence: &Evidence<'_>) -> Option<String> {
    evidence.survey.calls_for_logarithms.then(|| {
        format!(
            "the values are positive and skewed, so the largest subjects dominate the covariance and make it unreliable; \
             their logarithms are closer to normal: use {}",
            Advice::set("transform", "log")
        )
    })
}

pub fn outlying_subjects(evidence: &Evidence<'_>) -> Option<String> {
    let outliers = &evidence.survey.outliers;
    let share = outliers.iter().map(|outlier| outlier.share).sum::<f64>();
    if share < INFLUENTIAL_SHARE {
        return None;
    }
    let mut named = outliers
        .iter()
        .take(OUTLIERS_NAMED)
        .map(|it| format!("{:?}", it.id))
        .join(", ");
    if outliers.len() > OUTLIERS_NAMED {
        named += &format!(" and {} more", outliers.len() - OUTLIERS_NAMED);
    }
    let (percent, robust) = (100.0 * share.min(1.0), robust_alternative(evidence));
    Some(match &outliers[..] {
        [only] => format!(
            "subject {named} is an outlier: it varies {:.0} times as much as a typical subject, and alone gives {percent:.0}% of the variation; \
             check its rows, and fit again without them to see what depends on it{robust}",
            only.distance.max(only.steps)
        ),
        _ => format!(
            "subjects {named} are outliers, and give {percent:.0}% of the variation between them; \
             check their rows, and fit again without them to see what depends on them{robust}"
        ),
    })
}

fn robust_alternative(evidence: &Evidence<'_>) -> String {
    let likelihood = Advice::set("estimator", "likelihood");
    match evidence.is_smoother() {
        true => format!(". To have wrong values named and given no weight, use {likelihood}"),
        false => String::new(),
    }
}

pub fn no_variation(evidence: &Evidence<'_>) -> Option<String> {
    let sample = evidence.survey.sample.iter();
    let rounding = 1e-20 * sample.flat_map(|curve| curve.values()).variance();
    let mut entries = evidence.fit.covariance.iter().flatten();
    let flat = evidence.fit.components == 0 || entries.all(|&entry| entry < rounding);
    flat.then(|| {
        "the subjects do not differ beyond noise and rounding, so the components mean nothing"
            .to_owned()
    })
}
