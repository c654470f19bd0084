//! The plainest estimate of the mean on a schedule, which any method should match.

use itertools::Itertools;
use roughcov_estimator::Curve;

/// Straight lines through each visit's mean time and mean value, level beyond the first and last,
/// at `points`. An observation belongs to the nearest of the `planned` times.
pub fn lines_through_visits(planned: &[f64], curves: &[Curve], points: &[f64]) -> Option<Vec<f64>> {
    let borders = planned.windows(2).map(|pair| pair[0].midpoint(pair[1]));
    let borders = borders.collect_vec();
    let mut sums = vec![(0.0, 0.0, 0.0); planned.len()];
    for curve in curves {
        for (&time, value) in curve.times().iter().zip(curve.values()) {
            let sum = &mut sums[borders.partition_point(|&border| border < time)];
            *sum = (sum.0 + time, sum.1 + value, sum.2 + 1.0);
        }
    }
    let seen = sums.into_iter().filter(|&(.., count)| count > 0.0);
    let means = seen.map(|(times, values, count)| (times / count, values / count));
    let means = means.collect_vec();
    let at = |&point: &f64| {
        let (before, after) = means.split_at(means.partition_point(|mean| mean.0 <= point));
        match (before.last(), after.first()) {
            (Some(&(s, from)), Some(&(t, to))) => Some(from + (to - from) * (point - s) / (t - s)),
            (before, after) => Some(before.or(after)?.1),
        }
    };
    points.iter().map(at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_join_the_mean_times_and_values_of_the_visits_that_were_made() {
        let curves = [
            Curve::new(&[0.0, 0.125, 0.5], &[1.0, 2.0, 9.0]).unwrap(),
            Curve::new(&[0.0, 0.375], &[3.0, 6.0]).unwrap(),
        ];
        let lines = lines_through_visits(&[0.0, 0.2, 0.6, 1.0], &curves, &[0.0, 0.125, 0.375, 1.0]);
        assert_eq!(lines.unwrap(), [2.0, 3.0, 6.5, 9.0]);
    }
}
