//! The paper's triangle, and the classical square (Mohammadi and Panaretos, arXiv 2105.12035).

mod bootstrap;
mod dynamics;
mod estimator;
mod fit;
mod kernel;
mod line;
mod local;
mod moments;
mod options;
mod sample;
mod surface;
mod validation;

pub use estimator::Estimator;
pub use fit::Fit;
pub use kernel::Kernel;
pub use options::{Bandwidth, Centering, Region};
pub use validation::HeldOut;
