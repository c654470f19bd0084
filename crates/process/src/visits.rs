//! Observation times that are taken from a list of real or planned subjects.

use std::sync::Arc;

use rand::seq::index;
use rand::{Rng, RngExt};

use crate::error::{Error, within};

/// The visit times of some subjects, which simulated subjects copy. A single list is a schedule.
#[derive(Debug, Clone, PartialEq)]
pub struct Visits {
    subjects: Arc<[Vec<f64>]>,
    typical_count: usize,
    /// The one to copy, if that is not left to chance.
    chosen: Option<usize>,
}

impl Visits {
    /// One list of times for each subject, in any order.
    ///
    /// # Errors
    /// If there is no subject, a subject has no visit, or a time is outside [0, 1].
    pub fn new(mut subjects: Vec<Vec<f64>>) -> Result<Self, Error> {
        if subjects.is_empty() || subjects.iter().any(Vec::is_empty) {
            return Err(Error::Invalid {
                name: "a list of visits",
                valid: "one time or more".to_owned(),
                received: "empty".to_owned(),
            });
        }
        for times in &mut subjects {
            for &time in &*times {
                within("a visit's time", time, 0.0..=1.0)?;
            }
            times.sort_unstable_by(f64::total_cmp);
        }
        let total: usize = subjects.iter().map(Vec::len).sum();
        Ok(Self {
            typical_count: (total as f64 / subjects.len() as f64).round() as usize,
            subjects: subjects.into(),
            chosen: None,
        })
    }

    /// The same, but always copying one subject, if there is such a one.
    pub(crate) fn of_subject(&self, subject: usize) -> Self {
        Self {
            chosen: (subject < self.subjects.len()).then_some(subject),
            ..self.clone()
        }
    }

    /// The mean number of visits, rounded. A design with this `r` copies subjects unchanged.
    pub fn typical_count(&self) -> usize {
        self.typical_count
    }

    /// The times that everybody has, if there is one list and `count` leaves it unchanged.
    pub(crate) fn planned(&self, count: usize) -> Option<Vec<f64>> {
        (self.subjects.len() == 1 && count == self.typical_count).then(|| self.subjects[0].clone())
    }

    /// One subject's times, with their number multiplied by `count` / the typical count.
    pub(crate) fn sample(&self, count: usize, rng: &mut dyn Rng) -> Vec<f64> {
        let own = match self.chosen {
            Some(subject) => &self.subjects[subject],
            None => self.any_subject(rng),
        };
        if count == self.typical_count {
            return own.to_vec();
        }
        // Rounded at random, so that the mean is right.
        let wanted = (own.len() * count) as f64 / self.typical_count as f64;
        let wanted = ((wanted + rng.random::<f64>()) as usize).max(1);
        let mut times: Vec<f64> = if wanted <= own.len() {
            let kept = index::sample(rng, own.len(), wanted);
            kept.iter().map(|visit| own[visit]).collect()
        } else {
            let added = (own.len()..wanted).map(|_| self.further_visit(own, rng));
            own.iter().copied().chain(added).collect()
        };
        times.sort_unstable_by(f64::total_cmp);
        times
    }

    fn any_subject(&self, rng: &mut dyn Rng) -> &[f64] {
        &self.subjects[rng.random_range(0..self.subjects.len())]
    }

    /// More visits do not lengthen the follow-up. A subject who has none borrows another's time.
    fn further_visit(&self, own: &[f64], rng: &mut dyn Rng) -> f64 {
        let (first, last) = (own[0], own[own.len() - 1]);
        if first < last {
            return rng.random_range(first..last);
        }
        let other = self.any_subject(rng);
        other[rng.random_range(0..other.len())]
    }
}
