//! Batch scripts for a study, and `sbatch`.

mod jobs;
mod log;
mod options;
mod sbatch;

pub use jobs::Jobs;
pub use options::UserOptions;
pub use sbatch::JobId;
