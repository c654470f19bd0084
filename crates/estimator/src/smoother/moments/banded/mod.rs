//! Moments for any kernel, over the band of grid points that it reaches.
//!
//! The observations of many curves are taken in order of time. Those at one time then share their
//! weights, and those of a crowded stretch share the weights of a few nodes.

mod lines;
mod nodes;
mod pairs;
mod product;
mod tiles;
mod visits;

pub(super) use lines::line_moments;
pub(super) use pairs::pair_moments;
