//! How the model is fitted: the [`solver`] gives one model's likelihood, [`fitting`] maximises it
//! and searches the models, and [`posterior`] averages them and says how sure that is.

mod chunk;
mod estimator;
mod fit;
mod fitting;
mod panel;
#[cfg(test)]
mod peer_tests;
mod pilot;
mod posterior;
mod problem;
mod screened;
mod solver;
#[cfg(test)]
mod tests;

pub use estimator::Likelihood;
pub use fit::{Convergence, LikelihoodFit};
pub use posterior::{Hurst, Roughness, Test, Verdict};
