//! Settings of a smoother that do not suit the data.

use roughcov_base::advice::Advice;
use roughcov_base::text::{count, significant};
use roughcov_estimator::Centering;
use statrs::statistics::Statistics;

use super::evidence::Evidence;

pub fn raw_centering_far_from_zero(evidence: &Evidence<'_>) -> Option<String> {
    let far = evidence.fit.centering.as_deref() == Some(Centering::Raw.name())
        && evidence.values().mean().abs() > 3.0 * evidence.values().std_dev();
    far.then(|| {
        let residual = Advice::set("centering", "residual");
        format!("raw centering is inaccurate when the values lie far from zero; use {residual}")
    })
}

pub fn fallbacks(evidence: &Evidence<'_>) -> Option<String> {
    let points = evidence.fit.fallback_points?;
    (points > 0).then(|| {
        format!(
            "{} had too little data for a local linear fit, and took a local average",
            count(points, "grid point")
        )
    })
}

pub fn doubtful_bandwidth(evidence: &Evidence<'_>) -> Option<String> {
    let tried = evidence.fit.cross_validation.first()?;
    match (tried.score(), &tried.candidates[..]) {
        (None, _) => Some(
            "this bandwidth is too small to score on held-out curves, so predictions use the plain noise estimate".to_owned(),
        ),
        (_, &[_, .., (narrowest, _)]) if tried.bandwidth == narrowest => Some(format!(
            "cross-validation chose its narrowest bandwidth; a smaller one, such as {}, may suit the data better",
            Advice::set("bandwidth", significant(narrowest / 2.0, 2))
        )),
        _ => None,
    }
}
