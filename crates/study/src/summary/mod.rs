//! From checkpoints to tables, a stretch at a time; and the summaries read back from them.

mod assemble;
mod cell;
mod distribution;
mod numbers;
mod own;
mod rates;
mod results;
mod sample;
mod share;
pub mod statistics;
mod stretch;
mod tables;
mod tabulate;

pub use assemble::write_tables;
pub use results::{Results, with_error};
pub use share::share_bar;
pub use tabulate::failed_metrics;
