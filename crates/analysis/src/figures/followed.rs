//! How many subjects are followed at each time.

use itertools::{Itertools, izip};
use roughcov_chart::Point;
use roughcov_estimator::Curve;

use crate::analysis::Analysis;
use crate::diagnostics::dropout::followed_until;
use crate::groups::Group;
use crate::stored::{SAME_TIME, StoredFit};

pub const HEADING: &str = "Subjects followed";
/// An axis has a margin, and a tick in it stands for the nearest end. This is a share of the domain.
const MARGIN: f64 = 0.06;

/// Whether an observation belongs to the group, if there is one.
pub fn is_in(fit: &StoredFit, group: Option<&Group>, curve: &Curve, index: usize) -> bool {
    group.zip(fit.coding()).is_none_or(|(group, coding)| {
        let level = coding.values(curve.covariates(index))[group.variable];
        coding.variables[group.variable].levels.get(level as usize) == Some(&group.level)
    })
}

/// Each time at which the count changes, with what it becomes. A subject counts from its first visit
/// to its last. There are none if the observations were not stored.
pub fn steps(analysis: &Analysis, group: Option<&Group>) -> Vec<Point> {
    let (fit, subjects) = (&analysis.fit, analysis.subjects());
    let curves = subjects.iter().flat_map(|all| all.observed());
    let curves = curves.map(|(.., curve)| curve).collect_vec();
    let length = fit.domain().1 - fit.domain().0;
    let [entries, exits] = [-1.0, 1.0].map(|side| {
        let times = followed_until(&curves, side);
        let end = times.iter().copied().fold(f64::MIN, f64::max);
        let widened = |&time: &f64| side * (time + f64::from(time == end) * MARGIN * length);
        times.iter().map(widened).collect_vec()
    });
    let mut changes = Vec::new();
    for (curve, entry, exit) in izip!(&curves, entries, exits) {
        let mut own = (0..curve.len()).filter(|&index| is_in(fit, group, curve, index));
        let Some(first) = own.next() else { continue };
        let (last, times) = (own.next_back().unwrap_or(first), curve.times());
        let entry = if first == 0 { entry } else { times[first] };
        let exit = if last + 1 == times.len() {
            exit
        } else {
            times[last]
        };
        changes.extend([
            (entry - SAME_TIME * length, 1.0),
            (exit + SAME_TIME * length, -1.0),
        ]);
    }
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut count = 0.0;
    let step = |tied: &[Point]| {
        count += tied.iter().map(|change| change.1).sum::<f64>();
        (tied[0].0, count)
    };
    changes.chunk_by(|a, b| a.0 == b.0).map(step).collect()
}
