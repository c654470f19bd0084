//! A fit to a user's data: what is estimated, what is said about it, and what is stored.

mod analysis;
mod design;
mod stored;
mod warnings;

pub use analysis::{Analysis, Components, Settings};
pub use stored::{FIT_FILE, SCORES_FILE, StoredFit, scores_csv};
