//! Simulation studies of covariance estimators, which give the same tables however they are cut up,
//! stopped or resumed.
//!
//! ```
//! use roughcov_base::Silent;
//! use roughcov_study::Study;
//!
//! let text = r#"
//!     name = "small"
//!     replications = 3
//!     grid = 11
//!     design = { n = 30, r = 5 }
//!     process = [{ kind = "brownian-motion" }]
//!     method = [{ estimator = "triangle" }, { estimator = "square" }]
//! "#;
//! let study = Study::from_text("the example", text)?;
//! let folder = tempfile::tempdir()?;
//! assert_eq!(study.run(folder.path(), None, &Silent)?.computed, 6);
//! assert_eq!(study.run(folder.path(), None, &Silent)?.reused, 6);
//! # anyhow::Ok(())
//! ```
//!
//! The work runs on the current [rayon](https://docs.rs/rayon) pool.

mod actions;
mod config;
mod drift;
mod execution;
mod figures;
mod measure;
#[doc(hidden)]
pub mod paper;
mod report;
mod simulation;
mod slurm;
mod store;
mod summary;

pub use actions::{
    Checked, Cleaned, Finished, FinishedShard, Replayed, Submission, illustrate, redraw, replay,
};
pub use config::{MAX_REPLICATIONS, Study};
pub use drift::Tolerance;
pub use execution::Shard;
#[doc(hidden)]
pub use simulation::truth;
pub use slurm::JobId;
#[doc(hidden)]
pub use store::export::{Cells, read_table};
