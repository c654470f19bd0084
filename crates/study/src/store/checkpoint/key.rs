use serde::{Deserialize, Serialize};

use crate::config::{Cell, Method, Study};
use crate::store::manifest::BUILD;

/// Stands for everything but the replication number that a fit's result depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key([u8; 16]);

impl Key {
    /// The key of each method for one cell and seed.
    pub fn of_methods(study: &Study, cell: &Cell, seed: u64) -> Vec<Self> {
        let shared = format!(
            "{} {} {seed} {} {} {:?}",
            BUILD.code,
            cell.identity(),
            study.grid,
            study.orders,
            study.metrics.as_ref().map(|own| own.command.identity())
        );
        let key = |identity: String| {
            let hash = blake3::hash(format!("{shared} {identity}").as_bytes());
            Self(std::array::from_fn(|index| hash.as_bytes()[index]))
        };
        // A reply's metric is renamed if a swept setting has its name.
        let swept = study.sweeps.columns().join(" ");
        let of_method = |method: &Method| {
            key(method.identity(cell.key.n) + method.command().map_or("", |_| &swept))
        };
        study.methods.iter().map(of_method).collect()
    }
}
