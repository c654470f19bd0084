//! The subjects of one simulated trial.

use std::sync::Arc;

use rand::{Rng, RngExt};
use roughcov_estimator::{Curve, Error};
use roughcov_process::{Design, Observed, Process};

use super::Trial;
use super::processes::{Personal, Pooled};
use crate::config::process::{Cohort, Group};

pub struct Member<'a> {
    /// Its arm, and its number within that.
    pub place: (usize, u64),
    trial: &'a Trial,
    sd: f64,
    covariates: Covariates<'a>,
}

enum Covariates<'a> {
    Drawn(Vec<f64>),
    /// Those of one subject of a stored fit.
    Copied(&'a Cohort, usize),
}

impl Trial {
    pub fn arm_count(&self) -> usize {
        self.arms.len()
    }

    /// Arm by arm, each from the next of `streams`.
    pub fn members(&self, streams: &mut [impl Rng]) -> Vec<Member<'_>> {
        let mut members = Vec::new();
        for (index, arm) in self.arms.iter().enumerate() {
            let rng = &mut streams[index % streams.len()];
            for number in 0..arm.size {
                let covariates = match &self.process.cohort {
                    Some(cohort) => {
                        Covariates::Copied(cohort, arm.pool[rng.random_range(0..arm.pool.len())])
                    }
                    None => {
                        let arm = (1..self.arms.len()).map(|other| f64::from(other == index));
                        let rest = self.process.covariates.iter().map(|it| it.draw(rng));
                        Covariates::Drawn(arm.chain(rest).collect())
                    }
                };
                members.push(Member {
                    place: (index, number),
                    trial: self,
                    sd: arm.sd,
                    covariates,
                });
            }
        }
        members
    }

    /// What each group's covariance is multiplied by in that of all subjects. There is at least one.
    pub fn weights(&self) -> Vec<f64> {
        let n: u64 = self.arms.iter().map(|arm| arm.size).sum();
        let mut weights = vec![0.0; self.groups().len().max(1)];
        for arm in &self.arms {
            let weight = arm.size as f64 * arm.sd * arm.sd;
            match self
                .process
                .cohort
                .as_ref()
                .filter(|it| !it.groups.is_empty())
            {
                Some(cohort) => arm.pool.iter().for_each(|&subject| {
                    weights[cohort.group_of(subject)] += weight / arm.pool.len() as f64;
                }),
                None => weights[0] += weight,
            }
        }
        weights.iter().map(|weight| weight / n as f64).collect()
    }

    /// With the covariance of all subjects together, about their own means.
    pub fn pooled(&self, process: Arc<dyn Process>) -> Arc<dyn Process> {
        match (&self.weights()[..], self.groups()) {
            ([1.0], []) => process,
            (&[weight], []) => Arc::new(Pooled(vec![(weight, process)])),
            (weights, groups) => {
                let parts = groups.iter().map(|group| group.process.clone());
                Arc::new(Pooled(weights.iter().copied().zip(parts).collect()))
            }
        }
    }

    /// With the noise of all subjects together.
    pub fn pooled_design(&self, design: &Design) -> Design {
        let louder = |group| self.groups().get(group).map_or(1.0, |it: &Group| it.louder);
        let squares = self
            .weights()
            .into_iter()
            .enumerate()
            .map(|(group, weight)| weight * louder(group).powi(2));
        design.of_subject(squares.sum::<f64>().sqrt(), None)
    }

    fn groups(&self) -> &[Group] {
        self.process
            .cohort
            .as_ref()
            .map_or(&[], |cohort| &cohort.groups)
    }
}

impl Member<'_> {
    /// A copy of a subject takes that subject's visits too, if the design's are `fitted`.
    pub fn observe(
        &self,
        design: &Design,
        fitted: bool,
        process: &dyn Process,
        observe: impl FnOnce(&Design, &dyn Process) -> Observed,
    ) -> Observed {
        let (copied, group) = match self.covariates {
            Covariates::Copied(cohort, subject) => (
                fitted.then_some(subject),
                cohort.groups.get(cohort.group_of(subject)),
            ),
            Covariates::Drawn(_) => (None, None),
        };
        let personal = Personal {
            process: group.map_or(process, |group| group.process.as_ref()),
            sd: self.sd,
            shift: |time| self.shift(time),
        };
        let louder = self.sd * group.map_or(1.0, |group| group.louder);
        observe(&design.of_subject(louder, copied), &personal)
    }

    /// What its covariates add to the mean.
    pub fn shift(&self, time: f64) -> f64 {
        self.trial.recorded_shift(time, self.row(time))
    }

    pub fn attach(&self, curve: Curve) -> Result<Curve, Error> {
        let rows = curve
            .times()
            .iter()
            .flat_map(|&time| self.row(time))
            .copied()
            .collect();
        curve.with_covariates(rows)
    }

    fn row(&self, time: f64) -> &[f64] {
        match &self.covariates {
            Covariates::Drawn(row) => row,
            Covariates::Copied(cohort, subject) => cohort.row(*subject, time),
        }
    }
}
