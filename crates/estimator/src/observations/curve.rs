use std::cmp::Ordering;

use crate::Error;

/// Fourth powers of anything larger could overflow.
const LARGEST_MAGNITUDE: f64 = 1e50;

/// The observations of one subject, sorted by time.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Curve {
    times: Vec<f64>,
    values: Vec<f64>,
}

impl Curve {
    /// Takes observations in any order. Times may be tied, and a curve may be empty.
    ///
    /// # Errors
    /// If the lengths differ, or a number is NaN or beyond ±1e50.
    pub fn new(times: &[f64], values: &[f64]) -> Result<Self, Error> {
        if times.len() != values.len() {
            let valid = format!("the number of times, {}", times.len());
            return Err(Error::invalid("the number of values", valid, values.len()));
        }
        for (name, numbers) in [("a time", times), ("a value", values)] {
            let out_of_range = |x: &&f64| x.is_nan() || x.abs() > LARGEST_MAGNITUDE;
            if let Some(number) = numbers.iter().find(out_of_range) {
                let received = format!("{number:e}");
                return Err(Error::invalid(name, "between -1e50 and 1e50", received));
            }
        }
        if times.is_sorted_by(|earlier, later| earlier < later) {
            let (times, values) = (times.to_vec(), values.to_vec());
            return Ok(Self { times, values });
        }
        let mut observations: Vec<_> = times.iter().copied().zip(values.iter().copied()).collect();
        observations.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        let (times, values) = observations.into_iter().unzip();
        Ok(Self { times, values })
    }

    /// The times, in increasing order.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The value at each time.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The number of observations.
    pub fn len(&self) -> usize {
        self.times.len()
    }

    /// Whether the curve has no observations.
    pub fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    /// The observations whose times pass a test.
    pub(crate) fn at_times(&self, keep: impl Fn(f64) -> bool) -> Self {
        self.subset(|index| keep(self.times[index]))
    }

    /// Whether an observation has the time and the value of the one before it.
    pub(crate) fn is_copy(&self, index: usize) -> bool {
        let at = |index: usize| (self.times[index], self.values[index]);
        index > 0 && at(index) == at(index - 1)
    }

    pub(crate) fn without_copies(&self) -> Self {
        self.subset(|index| !self.is_copy(index))
    }

    pub(crate) fn subset(&self, keep: impl Fn(usize) -> bool) -> Self {
        let kept = (0..self.len()).filter(|&index| keep(index));
        let (times, values) = kept
            .map(|index| (self.times[index], self.values[index]))
            .unzip();
        Self { times, values }
    }

    /// An order that depends on content alone, so that no result depends on the order of the input.
    pub(crate) fn canonical_order(&self, other: &Self) -> Ordering {
        (self.len(), &self.times, &self.values)
            .partial_cmp(&(other.len(), &other.times, &other.values))
            .unwrap_or(Ordering::Equal)
    }
}
