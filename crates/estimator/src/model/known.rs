//! Times at which every subject has one value, such as a change from baseline at the baseline.
//!
//! The model is fitted without them, and tied to each by a weight w(t) that is 1 there and falls
//! in a straight line to 0 at the visits on either side. The mean becomes m(t) + w(t) (value - m(t0)),
//! and the variance is multiplied by 1 - w(t). So nothing changes where anything was measured.

use serde::{Deserialize, Serialize};

use crate::observations::Hole;
use crate::observations::grid::SAME_TIME;

/// In order of time. Times are in [0, 1], and values in the data's units.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Known(Vec<Pin>);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Pin {
    time: f64,
    value: f64,
    /// The visits before and after, or the ends of the domain.
    between: (f64, f64),
}

impl Known {
    /// `visits` are in order.
    pub fn new(values: &[(f64, f64)], visits: &[f64]) -> Self {
        let pin = |&(time, value): &(f64, f64)| {
            let before = visits[..visits.partition_point(|&t| t < time - SAME_TIME)].last();
            let after = visits.get(visits.partition_point(|&t| t <= time + SAME_TIME));
            Pin {
                time,
                value,
                between: (*before.unwrap_or(&0.0), *after.unwrap_or(&1.0)),
            }
        };
        Self(values.iter().map(pin).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_valid(&self) -> bool {
        let in_order = |pin: &Pin| [0.0, pin.between.0, pin.time, pin.between.1, 1.0].is_sorted();
        self.0
            .iter()
            .all(|pin| in_order(pin) && pin.value.is_finite())
    }

    pub fn values(&self) -> impl Iterator<Item = (f64, f64)> {
        self.0.iter().map(|pin| (pin.time, pin.value))
    }

    pub fn value_at(&self, time: f64) -> Option<f64> {
        let pin = self
            .0
            .iter()
            .find(|pin| (pin.time - time).abs() <= SAME_TIME);
        pin.map(|pin| pin.value)
    }

    /// How far a function is in doubt within the holes of a design, and beside the known values that
    /// it was fitted without, each with the sign of its change. `share` is as for [`Self::tie`].
    pub fn open_holes(
        &self,
        holes: &[Hole],
        function: impl Fn(f64) -> f64,
        share: f64,
    ) -> Vec<(Hole, f64)> {
        let sides = |pin: &Pin| {
            let sides = [(pin.between.0, pin.time), (pin.time, pin.between.1)];
            let jump = share * pin.value - function(pin.time);
            let open = jump.powi(2);
            sides.map(|(start, end)| (Hole { start, end, open }, jump.signum()))
        };
        let change = |hole: &Hole| function(hole.end) - function(hole.start);
        let mut open: Vec<_> = self
            .0
            .iter()
            .flat_map(sides)
            .filter(|(hole, _)| hole.start < hole.end)
            .collect();
        open.extend(
            holes
                .iter()
                .map(|hole| (hole.with_change(change(hole)), change(hole).signum())),
        );
        // A dose or a birth may start a quick change, which no earlier visit gives a scale for. So
        // what the first gap has beyond the slope of the second is open too.
        let measured = holes
            .iter()
            .skip_while(|hole| self.value_at(hole.start).is_some());
        if let [first, second] = measured.take(2).collect::<Vec<_>>()[..] {
            let foretold = change(second) * (first.end - first.start) / (second.end - second.start);
            let beyond = (change(first) - foretold).abs().min(change(first).abs());
            let whole = Hole {
                open: 1.0,
                ..*first
            };
            open.push((whole.with_change(beyond), change(first).signum()));
        }
        open
    }

    /// The share of the variance that is left at a time.
    pub fn freedom(&self, time: f64) -> f64 {
        (1.0 - self.weights(time).map(|(_, weight)| weight).sum::<f64>()).max(0.0)
    }

    /// Ties a mean to the known values; or with `share` 0, an error in a mean to zero.
    pub fn tie(&self, function: impl Fn(f64) -> f64, share: f64, time: f64) -> f64 {
        let pull = |(pin, weight): (&Pin, f64)| weight * (share * pin.value - function(pin.time));
        match self.value_at(time) {
            Some(value) => share * value,
            None => self
                .weights(time)
                .map(pull)
                .fold(function(time), |sum, pull| sum + pull),
        }
    }

    fn weights(&self, time: f64) -> impl Iterator<Item = (&Pin, f64)> {
        self.0.iter().filter_map(move |pin| {
            let end = if time < pin.time {
                pin.between.0
            } else {
                pin.between.1
            };
            let weight = match (time - pin.time).abs() <= SAME_TIME {
                true => 1.0,
                false => (end - time) / (end - pin.time),
            };
            (weight > 0.0).then_some((pin, weight))
        })
    }
}
