use std::cmp::Ordering;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use roughcov_estimator::{Censoring, Curve, Error};
use roughcov_process::Process;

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
    pub fn stream(&self) -> ChaCha8Rng {
        self.stream_of("")
    }

    /// One for each subject, if it is a trial.
    pub fn members(&self) -> Option<Vec<Member<'a>>> {
        Some(
            self.cell
                .trial
                .as_ref()?
                .members(&mut self.stream_of("/covariates")),
        )
    }

    fn stream_of(&self, part: &str) -> ChaCha8Rng {
        let name = format!("{}/seed={}{part}", self.cell.key.id(), self.seed);
        let mut rng = ChaCha8Rng::from_seed(blake3::hash(name.as_bytes()).into());
        rng.set_stream(self.replication.into());
        rng
    }

    /// For a method's own draws, which must not repeat those that made the data.
    pub fn method_seed(&self) -> u64 {
        let hash = blake3::hash(self.id().as_bytes());
        u64::from_le_bytes(std::array::from_fn(|index| hash.as_bytes()[index]))
    }

    pub fn draw(&self, process: &dyn Process) -> Result<Vec<Curve>, Error> {
        let mut rng = self.stream();
        if let Some(members) = self.members() {
            let (design, fitted) = (&self.cell.design, self.cell.key.times == FIT);
            let curve = |member: Member<'_>| {
                let observed = member.observe(design, fitted, process, &mut rng);
                member.attach(self.curve(&observed.times, &observed.values)?)
            };
            return members.into_iter().map(curve).collect();
        }
        let curve = |_| {
            let observed = self.cell.design.observe(process, &mut rng);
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
