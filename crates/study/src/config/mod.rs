//! Study files, checked once and turned into a [`Study`].

pub mod builtin;
mod cell;
mod cell_key;
mod command;
mod design;
mod figures;
mod given;
mod imports;
mod method;
mod metrics;
mod process;
mod reader;
mod replications;
mod smoother;
mod study;
mod sweeps;
mod trial;

pub use cell::Cell;
pub use cell_key::{CellKey, FIT};
pub use command::{Language, WorkerCommand};
pub use figures::FigureSettings;
pub use method::{Engine, Extras, Method, MethodLabel, Modelling};
pub use metrics::OwnMetrics;
pub use process::{Paths, about_kind, level};
pub use replications::{MAX_REPLICATIONS, Replications};
pub use study::Study;
pub use sweeps::{Sweeps, shown};
pub use trial::{Member, Trial};
