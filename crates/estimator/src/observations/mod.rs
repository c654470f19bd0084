//! The data that both estimators take, and the grid that they answer on.

mod checked;
mod clock;
pub(crate) mod condensed;
mod curve;
pub(crate) mod grid;
mod hole;
pub(crate) mod ties;

pub(crate) use checked::{PARALLEL_FROM, checked};
pub(crate) use clock::Clock;
pub use curve::{Censoring, Curve};
pub use grid::Grid;
pub(crate) use hole::Hole;
