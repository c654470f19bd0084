//! Parts of the estimates that no observations bear on.

use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::{count, rounded_ends, tidied};
use roughcov_estimator::Curve;

use super::evidence::Evidence;
use crate::design::PairDesign;
use crate::wording::percent;

/// A time is far if the gap before it is this many times the span of the others.
const FAR: f64 = 2.0;
/// A time that more than one subject in so many reaches is part of the design.
const FEW: usize = 20;

pub fn far_times(evidence: &Evidence<'_>) -> Option<String> {
    let (fit, subjects) = (evidence.fit, evidence.subjects);
    // With `side` -1, early times become late ones.
    let usual_reach = |side: f64| {
        let reaches = subjects.observed().flat_map(|(.., curve)| {
            curve
                .times()
                .iter()
                .map(|time| side * time)
                .reduce(f64::max)
        });
        reaches
            .k_largest_by((fit.curves / FEW).max(1) + 1, f64::total_cmp)
            .next_back()
    };
    let (early, late) = (usual_reach(-1.0)?, usual_reach(1.0)?);
    let edge = |side: f64, usual: f64, opposite: f64| {
        let times = subjects
            .curves
            .iter()
            .flat_map(Curve::times)
            .map(|time| side * time);
        let beyond = times.filter(|&time| time > usual).sorted_by(f64::total_cmp);
        side * beyond.fold(usual, |edge, time| {
            if time - edge > FAR * (edge + opposite) {
                edge
            } else {
                time
            }
        })
    };
    let (start, end) = (edge(-1.0, early, late), edge(1.0, late, early));
    let visits = subjects
        .observed()
        .flat_map(|(_, id, curve)| curve.times().iter().map(move |&time| (id, time)));
    let far = visits
        .filter(|(_, time)| !(start..=end).contains(time))
        .collect_vec();
    let &(id, time) = far.first().filter(|_| early + late > 0.0)?;
    let others = match far.len() - 1 {
        0 => String::new(),
        others => format!(", like {},", count(others, "other")),
    };
    let (from, to) = rounded_ends((start, end), false);
    Some(format!(
        "time {} of subject {id:?}{others} lies far from the rest, which run from {}. \
         That stretches the domain, and so changes the eigenvalues and scores; correct it, or give {}",
        fit.input.name_time(tidied(time)),
        fit.input.span((start, end)),
        Advice::list("trim", [from, to].map(|time| fit.input.show_time(time)))
    ))
}

pub fn domain_beyond_the_data(evidence: &Evidence<'_>) -> Option<String> {
    let (start, end) = evidence.fit.domain();
    let times = evidence.subjects.curves.iter().flat_map(Curve::times);
    let (first, last) = times.copied().minmax().into_option()?;
    ((first - start).max(end - last) > 0.02 * (end - start)).then(|| {
        let span = evidence.fit.input.span((first, last));
        format!("the times only run from {span}; the rest of the domain is extrapolated, and counts towards the eigenvalues and scores")
    })
}

pub fn unsupported_surface(evidence: &Evidence<'_>) -> Option<String> {
    let (curves, (start, end)) = (&evidence.subjects.curves, evidence.fit.domain());
    let share = PairDesign::new(curves, (start, end)).unsupported_share();
    let span = |curve: &Curve| Some(curve.times().last()? - curve.times().first()?);
    let longest = curves.iter().filter_map(span).fold(0.0, f64::max) / (end - start);
    let cause = if longest < 2.0 / 3.0 {
        let state = if evidence.is_smoother() {
            "is unreliable"
        } else {
            "rests on the form of the model alone"
        };
        format!(
            ": no subject is followed for more than {:.0}% of the domain, so no pair supports the covariance of times further apart. \
             That part {state}, and the eigenvalues, components and scores depend on it",
            (100.0 * longest).ceil()
        )
    } else if evidence.is_smoother() {
        String::new()
    } else {
        // A model bridges the gaps between visits, and its intervals widen there.
        return None;
    };
    (share > 0.0).then(|| {
        format!("{} of the surface has no pair of observations within a tenth of the domain, so it is extrapolated there{cause}; see the design plot", percent(share))
    })
}
