//! Study files, checked once and turned into a [`Study`].

pub mod builtin;
mod cell;
mod command;
mod method;
mod process;
mod reader;
mod study;

pub use cell::Cell;
pub use command::WorkerCommand;
pub use method::{Engine, Method, MethodLabel};
pub use study::{FigureSettings, MAX_REPLICATIONS, Study};
