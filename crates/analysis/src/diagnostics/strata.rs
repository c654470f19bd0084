//! Points cut into groups by their first coordinate, so that each is judged beside its like.

use itertools::Itertools;

pub type Point = (f64, f64);

const FEWEST_POINTS: usize = 20;
/// Four fifths of standard normal values lie within this of zero.
const NORMAL_FOUR_FIFTHS: f64 = 1.2816;

/// Cuts points into at most `most` groups of about equal size, keeping ties together.
pub fn cut(points: &mut [Point], most: usize) -> Vec<&[Point]> {
    cut_finely(points, most, FEWEST_POINTS)
}

/// The same, where a group needs only `fewest` points.
pub fn cut_finely(points: &mut [Point], most: usize, fewest: usize) -> Vec<&[Point]> {
    points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let size = (points.len() / most).max(fewest);
    let (mut groups, mut rest) = (Vec::new(), &points[..]);
    while !rest.is_empty() {
        let last = rest[size.min(rest.len()) - 1].0;
        let mut end = rest.partition_point(|point| point.0 <= last);
        if rest.len() - end < fewest.max(size / 2) {
            end = rest.len();
        }
        groups.push(&rest[..end]);
        rest = &rest[end..];
    }
    groups
}

pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values = values.into_iter().collect_vec();
    let rank = ((values.len() - 1) as f64 * share).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// A function of the first coordinate that is constant on each group.
pub struct Steps<T> {
    /// Where each group but the first begins.
    starts: Vec<f64>,
    values: Vec<T>,
}

impl<T> Steps<T> {
    /// There must be a point.
    pub fn new(mut points: Vec<Point>, most: usize, value: impl Fn(&[Point]) -> T) -> Self {
        let groups = cut(&mut points, most);
        Self {
            starts: groups[1..].iter().map(|group| group[0].0).collect(),
            values: groups.into_iter().map(value).collect(),
        }
    }

    pub fn at(&self, x: f64) -> &T {
        &self.values[self.starts.partition_point(|&start| start <= x)]
    }

    pub fn groups(&self) -> usize {
        self.values.len()
    }
}

/// A line through a group, and the spread around it, which a fifth of wild points cannot upset.
pub struct Typical {
    intercept: f64,
    slope: f64,
    /// The standard deviation, if the points are normal.
    pub sd: f64,
}

impl Typical {
    /// Tukey's line, through the medians of the outer thirds. The points must be sorted.
    pub fn of(group: &[Point]) -> Self {
        let median = |points: &[Point], slope: f64| {
            let x = points[points.len() / 2].0;
            let levels = points.iter().map(|point| point.1 - slope * (point.0 - x));
            (x, quantile(levels, 0.5))
        };
        let third = group.len().div_ceil(3);
        let (first, last) = (group[third - 1].0, group[group.len() - third].0);
        let left = &group[..group.partition_point(|point| point.0 <= first)];
        let right = &group[group.partition_point(|point| point.0 < last)..];
        let ((x0, y0), (x1, y1)) = (median(left, 0.0), median(right, 0.0));
        let slope = if x1 > x0 { (y1 - y0) / (x1 - x0) } else { 0.0 };
        let (x, y) = median(group, slope);
        let intercept = y - slope * x;
        let distances = group.iter().map(|(x, y)| (y - intercept - slope * x).abs());
        Self {
            intercept,
            slope,
            sd: quantile(distances, 0.8) / NORMAL_FOUR_FIFTHS,
        }
    }

    pub fn deviation(&self, (x, y): Point) -> f64 {
        y - self.intercept - self.slope * x
    }
}

/// The standard deviation of normal values around zero, likewise.
pub fn robust_size(group: &[Point]) -> f64 {
    quantile(group.iter().map(|point| point.1.abs()), 0.8) / NORMAL_FOUR_FIFTHS
}
