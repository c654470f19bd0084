//! Self-contained HTML reports.

mod fit;
mod page;
mod study;

pub use fit::write_fit;
pub use study::{STUDY_FILE, write_study};

pub const FILE: &str = "report.html";
