//! The data that both estimators take, and the grid that they answer on.

mod checked;
pub(crate) mod condensed;
mod curve;
pub(crate) mod grid;

pub(crate) use checked::{PARALLEL_FROM, checked};
pub use curve::Curve;
pub use grid::Grid;
