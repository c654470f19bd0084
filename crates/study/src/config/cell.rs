//! A cell is one process under one design.

use std::sync::Arc;

use roughcov_process::Design;

use super::cell_key::CellKey;
use super::process::NamedProcess;
use super::trial::Trial;

#[derive(Clone)]
pub struct Cell {
    pub key: CellKey,
    pub process: Arc<NamedProcess>,
    pub design: Design,
    /// If its subjects have arms or covariates.
    pub trial: Option<Arc<Trial>>,
    /// For each seed. A target Monte Carlo error raises it, round by round.
    pub replications: u32,
    /// The time that one data set takes, roughly, in observations.
    pub cost: u64,
    /// Whether it draws the same random numbers as the other cells.
    pub is_coupled: bool,
}

impl Cell {
    /// Everything that its data sets depend on, apart from their seed and replication.
    pub fn identity(&self) -> String {
        format!(
            "{} {} {}",
            self.key.id(),
            self.process.identity,
            self.is_coupled
        )
    }
}
