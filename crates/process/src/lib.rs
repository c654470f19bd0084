//! Stochastic processes on [0, 1], sampled exactly at any times, each with its true mean,
//! covariance and spectrum; and the designs that turn them into sparse, noisy curves.
//!
//! ```
//! use rand_chacha::{ChaCha8Rng, rand_core::SeedableRng};
//! use roughcov_process::{BrownianMotion, Design, Process};
//!
//! let process = BrownianMotion::new();
//! let design = Design::new(5)?.noise_sd(0.3)?;
//! let curve = design.observe(&process, &mut ChaCha8Rng::seed_from_u64(1));
//! assert_eq!(curve.values.len(), 5);
//!
//! let spectrum = process.spectrum(1, &[0.0, 0.5, 1.0])?;
//! assert!((spectrum[0].value - 0.405285).abs() < 1e-6);
//! # Ok::<(), roughcov_process::Error>(())
//! ```
//!
//! [`Shifted`], [`Scaled`] and [`Sum`] make new processes from others. To add a process of your
//! own, implement [`Process`].

mod design;
mod error;
mod gaussian;
mod kinds;
mod laws;
mod process;
mod processes;
mod profile;
mod schedule;
mod spectrum;
mod start;
mod visits;

pub use design::{Design, Observed};
pub use error::Error;
#[doc(hidden)]
pub use kinds::{KINDS, Kind};
pub use laws::{Noise, Times};
pub use process::Process;
pub use processes::*;
pub use profile::Profile;
/// The version of `rand` whose generators the samplers take.
pub use rand;
pub use schedule::Schedule;
pub use spectrum::Eigenpair;
pub use start::Start;
pub use visits::Visits;

/// A hash of this crate's source, which stored results are keyed by.
#[doc(hidden)]
pub const FINGERPRINT: &str = env!("ROUGHCOV_SOURCE");
