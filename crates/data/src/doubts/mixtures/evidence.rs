//! Whether a column's levels are separate series within a subject, or only a covariate.
//!
//! A covariate is constant within a subject, follows the time, or moves with the value. Separate
//! series share their times or alternate in time, and each keeps its distance from the others.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::sample::{Factor, Point};

/// The least share of a subject's repeated times at which the levels must differ.
const RESOLVED_SHARE: f64 = 0.8;
/// Replicates differ anew at each time. This is the least correlation of successive differences.
const LASTING: f64 = 0.3;
/// A step to another level must be this many times as large as one within a level, in squares.
const JUMP: f64 = 3.0;
/// Fewer steps or pairs than this show nothing.
const FEWEST: usize = 12;

pub struct Evidence {
    /// The share of the subjects that have several levels. All that follows is of those alone.
    pub varying: f64,
    /// The share of the repeated times at which the levels differ; 0 if few times repeat.
    pub resolved: f64,
    pub has_lasting_differences: bool,
    /// Whether most subjects have one level, and not all the same one.
    describes_subjects: bool,
    /// Whether the levels take turns, and do not just follow each other.
    pub alternates: bool,
    /// Whether a subject's rows of one level stand together in the table.
    pub is_in_blocks: bool,
    /// The mean square of a step to another level, over that of a step within one. Steps are in
    /// ranks, or else a few large values would decide.
    pub jump: f64,
    /// The standard error of its logarithm.
    jump_error: f64,
    /// The squared correlation of those steps with the steps between the levels' overall means.
    pub systematic: f64,
    /// Whether some levels' values lie wholly apart from the others'.
    pub has_gap: bool,
}

impl Evidence {
    /// `None` if the column is constant within every subject.
    pub fn of(factor: &Factor) -> Option<Self> {
        let subjects = factor.subjects.iter().filter(|points| switches(points) > 0);
        let subjects = subjects.map(Vec::as_slice).collect_vec();
        if subjects.is_empty() {
            return None;
        }
        let mut by_level = vec![Vec::new(); factor.levels.len()];
        for point in subjects.iter().copied().flatten() {
            by_level[point.level].push(point);
        }
        let means = by_level
            .iter()
            .map(|values| mean(values.iter().map(|it| it.rank)))
            .collect_vec();
        let (mut across, mut within) = (Vec::new(), Vec::new());
        let (mut fewest_switches, mut switches_in_table) = (0, 0);
        for &points in &subjects {
            let steps = points
                .iter()
                .tuple_windows()
                .filter(|(a, b)| a.level != b.level);
            across.extend(steps.map(|(a, b)| (b.rank - a.rank, means[b.level] - means[a.level])));
            let sorted = points
                .iter()
                .copied()
                .sorted_by_key(|point| point.level)
                .collect_vec();
            let steps = sorted
                .iter()
                .tuple_windows()
                .filter(|(a, b)| a.level == b.level);
            within.extend(steps.map(|(a, b)| b.rank - a.rank));
            fewest_switches += switches(&sorted);
            switches_in_table += switches(
                &points
                    .iter()
                    .copied()
                    .sorted_by_key(|it| it.row)
                    .collect_vec(),
            );
        }
        let constant = factor
            .subjects
            .iter()
            .filter(|points| switches(points) == 0);
        let square = mean(across.iter().map(|step| step.0.powi(2)));
        let product = mean(across.iter().map(|(step, expected)| step * expected));
        let expected = mean(across.iter().map(|step| step.1.powi(2)));
        // A level that a subject seldom has twice is no series.
        let has_series = within.len() >= fewest_switches.max(2);
        Some(Self {
            varying: subjects.len() as f64 / factor.subjects.len() as f64,
            describes_subjects: has_series
                && 2 * subjects.len() <= factor.subjects.len()
                && !constant.map(|points| points[0].level).all_equal(),
            resolved: resolved(&subjects),
            has_lasting_differences: has_series && has_lasting_differences(&subjects),
            alternates: has_series && across.len() >= FEWEST.max(3 * fewest_switches / 2),
            is_in_blocks: switches_in_table == fewest_switches,
            jump: square / mean(within.iter().map(|step| step.powi(2))),
            jump_error: (2.0 / across.len() as f64 + 2.0 / within.len() as f64).sqrt(),
            systematic: product.powi(2) / (square * expected).max(f64::MIN_POSITIVE),
            has_gap: has_gap(by_level),
        })
    }

    pub fn shares_times(&self) -> bool {
        self.resolved >= RESOLVED_SHARE
    }

    /// An id or two that are used twice give too few values to judge by.
    pub fn shows_few_shared_ids(&self) -> bool {
        self.describes_subjects && self.is_in_blocks && self.resolved == 1.0
    }

    pub fn shows_series(&self) -> bool {
        // A covariate's effect has the same sign in every subject, so on its own it shows nothing.
        let is_clear = self.jump > JUMP && self.jump.ln() > 5.0 * self.jump_error;
        let is_erratic = is_clear && self.systematic < 0.25;
        let restarts = self.is_in_blocks && self.jump > 1.25;
        match self.shares_times() {
            true => self.has_lasting_differences || (self.has_gap && self.alternates),
            false => {
                self.alternates && (restarts || is_erratic || (self.has_gap && self.jump > 2.0))
            }
        }
    }
}

fn mean(numbers: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = numbers.len() as f64;
    numbers.sum::<f64>() / count
}

fn switches(points: &[Point]) -> usize {
    let steps = points.iter().tuple_windows();
    steps.filter(|(a, b)| a.level != b.level).count()
}

fn visits(points: &[Point]) -> impl Iterator<Item = &[Point]> {
    points.chunk_by(|a, b| a.time == b.time)
}

fn resolved(subjects: &[&[Point]]) -> f64 {
    let all = subjects.iter().flat_map(|points| visits(points));
    let (repeated, single): (Vec<_>, Vec<_>) = all.partition(|visit| visit.len() > 1);
    if repeated.len() < 2 || 4 * repeated.len() < single.len() {
        return 0.0;
    }
    mean(repeated.iter().map(|visit| f64::from(switches(visit) > 0)))
}

/// Compares the difference between two levels at one time with theirs at the next.
fn has_lasting_differences(subjects: &[&[Point]]) -> bool {
    let mut pairs = Vec::new();
    for points in subjects {
        let mut last = BTreeMap::new();
        for visit in visits(points) {
            let levels = visit.iter().sorted_by_key(|point| point.level);
            for (a, b) in levels.dedup_by(|a, b| a.level == b.level).tuple_windows() {
                let difference = b.value - a.value;
                let before = last.insert((a.level, b.level), difference);
                pairs.extend(before.map(|before| (before, difference)));
            }
        }
    }
    let products = || pairs.iter().map(|(a, b)| a * b);
    let correlation = mean(products()) / mean(pairs.iter().map(|(a, b)| (a * a + b * b) / 2.0));
    let z = products().sum::<f64>() / products().map(|it| it * it).sum::<f64>().sqrt();
    correlation > LASTING && z > 3.5
}

/// Classes of the value touch each other, and so have no gap as wide as one of them.
fn has_gap(by_level: Vec<Vec<&Point>>) -> bool {
    let range = |points: Vec<&Point>| {
        let values = points
            .iter()
            .map(|it| it.value)
            .sorted_by(f64::total_cmp)
            .collect_vec();
        let tail = values.len() / 20;
        (values[tail], values[values.len() - 1 - tail])
    };
    let total: usize = by_level.iter().map(Vec::len).sum();
    let common = by_level
        .into_iter()
        .filter(|values| values.len() >= FEWEST)
        .collect_vec();
    if 10 * common.iter().map(Vec::len).sum::<usize>() < 9 * total {
        return false;
    }
    let ranges = common
        .into_iter()
        .map(range)
        .sorted_by(|a, b| a.0.total_cmp(&b.0));
    let mut reached = f64::NEG_INFINITY;
    ranges.tuple_windows().any(|(low, high)| {
        reached = reached.max(low.1);
        let width = (low.1 - low.0).min(high.1 - high.0);
        let step_is_no_rounding = width > 0.0 && high.0 - reached > width;
        step_is_no_rounding && high.0 - reached > (low.1 - low.0).max(high.1 - high.0) / 4.0
    })
}

/// A level whose rows all have one value, which the other rows hardly have; and that value.
pub fn placeholder(factor: &Factor) -> Option<(usize, f64)> {
    let points = || factor.subjects.iter().flatten();
    (0..factor.levels.len()).find_map(|level| {
        let (own, others): (Vec<&Point>, Vec<_>) = points().partition(|it| it.level == level);
        let value = own.iter().map(|it| it.value).all_equal_value().ok()?;
        let distinct = others
            .iter()
            .map(|it| it.value.to_bits())
            .unique()
            .take(2 * FEWEST);
        let alike = others.iter().filter(|it| it.value == value).count();
        let has_only = |points: &&Vec<Point>| points.iter().all(|it| it.level == level);
        let alone: usize = factor.subjects.iter().filter(has_only).map(Vec::len).sum();
        let is_marked = own.len() >= 5 && 4 * alike < own.len() && 10 * alone < own.len();
        (is_marked && distinct.count() == 2 * FEWEST).then_some((level, value))
    })
}
