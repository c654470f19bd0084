//! The design's own clock: u(t) = the integral of 1 / h, with h(t) the usual time between visits.
//!
//! People visit often where they expect change, so a function that is smooth on this clock may turn
//! quickly where visits are dense, and is stiff across a gap. On an exact schedule, u is the rank.

use std::collections::VecDeque;

use super::Hole;
use super::grid::SAME_TIME;
use crate::tuning::{CLOCK_WINDOW, CORNER, FINEST_CLOCK, HOLE};

#[derive(Debug, Clone)]
pub(crate) struct Clock {
    /// The distinct times, from 0 to 1, and the clock's reading at each, in visits.
    times: Vec<f64>,
    readings: Vec<f64>,
}

impl Clock {
    /// `sorted` has the time of every observation of `subjects` subjects, in [0, 1].
    pub fn new(sorted: &[f64], subjects: usize) -> Self {
        // A window with more observations than there are subjects reaches from one visit to the
        // next, however their times are jittered. h is the shortest such window over a gap.
        let lag = (CLOCK_WINDOW * subjects as f64) as usize;
        let lag = lag.max(sorted.len() / FINEST_CLOCK).min(sorted.len() - 1);
        let length = |first: usize| sorted[first + lag] - sorted[first];
        let (mut times, mut readings) = (vec![0.0], vec![0.0]);
        let mut advance = |time: f64, pace: f64| {
            let gap = time - times[times.len() - 1];
            if gap > SAME_TIME {
                readings.push(readings[readings.len() - 1] + gap / pace.max(gap));
                times.push(time);
            }
        };
        advance(sorted[0], length(0));
        let mut shortest = VecDeque::new();
        for gap in 0..sorted.len() - 1 {
            if gap + lag < sorted.len() {
                while shortest
                    .pop_back_if(|other| length(*other) >= length(gap))
                    .is_some()
                {}
                shortest.push_back(gap);
            }
            shortest.pop_front_if(|first| *first + lag <= gap);
            advance(sorted[gap + 1], length(shortest[0]));
        }
        advance(1.0, length(sorted.len() - 1 - lag));
        let last = times.len() - 1;
        times[last] = 1.0;
        Self { times, readings }
    }

    /// The length of the domain, in visits.
    pub fn visits(&self) -> f64 {
        self.readings[self.readings.len() - 1]
    }

    /// The clock at a time, from 0 to 1.
    pub fn at(&self, time: f64) -> f64 {
        between(&self.times, &self.readings, time) / self.visits()
    }

    /// The time that the whole clock would take, at the speed of the visit around a time.
    pub fn pace(&self, time: f64) -> f64 {
        let now = between(&self.times, &self.readings, time);
        let (from, to) = ((now - 0.5).max(0.0), (now + 0.5).min(self.visits()));
        let [start, end] = [from, to].map(|reading| between(&self.readings, &self.times, reading));
        self.visits() * (end - start) / (to - from)
    }

    fn time_per_visit(&self, gap: usize) -> f64 {
        (self.times[gap + 1] - self.times[gap]) / (self.readings[gap + 1] - self.readings[gap])
    }

    /// Whether much of the clock passes with nobody observed, as between scheduled visits.
    pub fn has_holes(&self) -> bool {
        let gaps = self.readings.windows(2).map(|ends| ends[1] - ends[0]);
        gaps.filter(|&gap| gap > HOLE).sum::<f64>() > HOLE * self.visits()
    }

    /// The gaps between scheduled visits. What the visits say of smoothness does not reach across
    /// one that is far longer than those beside it, so its change is open.
    pub fn holes(&self) -> impl Iterator<Item = Hole> {
        let last = self.times.len() - 2;
        let is_hole = |&gap: &usize| self.readings[gap + 1] - self.readings[gap] > HOLE;
        (0..=last).filter(is_hole).map(move |gap| {
            let (start, end) = (self.times[gap], self.times[gap + 1]);
            let beside =
                [gap.saturating_sub(1), last.min(gap + 1)].map(|gap| self.time_per_visit(gap));
            Hole {
                start,
                end,
                open: (1.0 - CORNER * beside[0].min(beside[1]) / (end - start)).max(0.0),
            }
        })
    }

    /// The most that the clock is ahead of time, or behind it.
    pub fn unevenness(&self) -> f64 {
        let apart = |(time, reading): (&f64, &f64)| (reading / self.visits() - time).abs();
        self.times
            .iter()
            .zip(&self.readings)
            .map(apart)
            .fold(0.0, f64::max)
    }

    /// Knots that cut the clock into about so many even intervals. At the sharpest changes of pace
    /// a knot is all but doubled, or the turns of a dense phase would spill into the gap beside it.
    pub fn knots(&self, intervals: usize, most_corners: usize) -> Vec<f64> {
        let Self { times, readings } = self;
        let pace = |gap| self.time_per_visit(gap);
        let sharpness = |at: usize| (pace(at) / pace(at - 1)).ln().abs();
        let last = times.len() - 1;
        let mut corners: Vec<usize> = (1..last)
            .filter(|&at| sharpness(at) > CORNER.ln())
            .collect();
        corners.sort_by(|&a, &b| sharpness(b).total_cmp(&sharpness(a)));
        corners.truncate(most_corners);
        corners.extend([0, last]);
        corners.sort_unstable();

        let mut knots = vec![0.0];
        for ends in corners.windows(2) {
            let (start, length) = (readings[ends[0]], readings[ends[1]] - readings[ends[0]]);
            let count = (length / self.visits() * intervals as f64 + SAME_TIME)
                .round()
                .max(1.0);
            let knot = |index: f64| between(readings, times, start + length * index / count);
            if ends[0] > 0 {
                let room = (knot(1.0) - times[ends[0]]).min(pace(ends[0] - 1));
                knots.push(times[ends[0]] + 1e-3 * room);
            }
            knots.extend((1..count as usize).map(|index| knot(index as f64)));
            knots.push(times[ends[1]]);
        }
        knots
    }
}

/// Linear interpolation, with `xs` increasing.
fn between(xs: &[f64], ys: &[f64], x: f64) -> f64 {
    let next = xs
        .partition_point(|&known| known < x)
        .clamp(1, xs.len() - 1);
    ys[next - 1] + (ys[next] - ys[next - 1]) * (x - xs[next - 1]) / (xs[next] - xs[next - 1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_schedule_is_read_as_its_ranks_even_with_jitter() {
        let schedule = [0.0, 0.01, 0.03, 0.1, 0.3, 1.0];
        for (jitter, tolerance) in [(0.0, 1e-12), (0.02, 0.02)] {
            let visit = |time: f64| {
                (0..20)
                    .rev()
                    .map(move |k| time * (1.0 - jitter * f64::from(k) / 20.0))
            };
            let clock = Clock::new(
                &schedule.into_iter().flat_map(visit).collect::<Vec<_>>(),
                20,
            );
            for (rank, time) in schedule.into_iter().enumerate() {
                assert!((clock.at(time) - rank as f64 / 5.0).abs() < tolerance);
            }
            assert!(clock.has_holes());
        }
    }
}
