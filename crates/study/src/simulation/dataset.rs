use std::cmp::Ordering;

use roughcov_estimator::{Censoring, Curve, Error};
use roughcov_process::Process;

use super::draws::Draws;
use crate::config::{Cell, FIT, Member, Study};

/// Names one simulated data set. Its content depends on nothing else.
#[derive(Clone, Copy)]
pub struct Dataset<'a> {
    pub cell: &'a Cell,
    pub seed: u64,
    /// Counted from 1.
    pub replication: u32,
}

impl<'a> Dataset<'a> {
    /// The text that `replay` takes.
    pub fn id(&self) -> String {
        format!(
            "{}/seed={}/rep={}",
            self.cell.key.id(),
            self.seed,
            self.replication
        )
    }

    pub fn find(study: &'a Study, id: &str) -> Option<Self> {
        let (rest, replication) = id.rsplit_once("/rep=")?;
        let (cell, seed) = rest.rsplit_once("/seed=")?;
        Some(Self {
            cell: study.cells.iter().find(|known| known.key.id() == cell)?,
            seed: seed
                .parse()
                .ok()
                .filter(|seed| study.seeds.contains(seed))?,
            replication: replication
                .parse()
                .ok()
                .filter(|number| (1..=study.replications.most).contains(number))?,
        })
    }

    /// The source of all its times and values.
    pub fn draws(&self) -> Draws {
        let cell = (!self.cell.is_coupled).then(|| self.cell.key.id());
        Draws::new(cell, self.seed, self.replication)
    }

    /// One for each subject, if it is a trial.
    pub fn members(&self) -> Option<Vec<Member<'a>>> {
        let trial = self.cell.trial.as_ref()?;
        Some(trial.members(&mut self.draws().for_covariates(trial.arm_count())))
    }

    /// For a method's own draws, which must not repeat those that made the data.
    pub fn method_seed(&self) -> u64 {
        let hash = blake3::hash(self.id().as_bytes());
        u64::from_le_bytes(std::array::from_fn(|index| hash.as_bytes()[index]))
    }

    pub fn draw(&self, process: &dyn Process) -> Result<Vec<Curve>, Error> {
        let mut draws = self.draws();
        if let Some(members) = self.members() {
            let (design, fitted) = (&self.cell.design, self.cell.key.times == FIT);
            let curve = |member: Member<'_>| {
                let observed = member.observe(design, fitted, process, |design, process| {
                    draws.observe(member.place, design, process)
                });
                member.attach(self.curve(&observed.times, &observed.values)?)
            };
            return members.into_iter().map(curve).collect();
        }
        let curve = |number| {
            let observed = draws.observe((0, number), &self.cell.design, process);
            self.curve(&observed.times, &observed.values)
        };
        (0..self.cell.key.n).map(curve).collect()
    }

    /// Values at the design's limits are censored.
    pub fn curve(&self, times: &[f64], values: &[f64]) -> Result<Curve, Error> {
        let censoring = values
            .iter()
            .map(|&value| match self.cell.design.truth_beside(value) {
                Ordering::Less => Censoring::Below,
                Ordering::Equal => Censoring::Exact,
                Ordering::Greater => Censoring::Above,
            });
        Curve::censored(times, values, &Vec::from_iter(censoring))
    }
}
