//! What roughcov's libraries share: kinds of failure, a hook for progress and cancelling, output
//! folders, versioned files, text and report pages.
//!
//! ```
//! use roughcov_base::{Access, Folder, Page, Silent};
//!
//! let scratch = tempfile::tempdir()?;
//! let folder = Folder::open(scratch.path(), "note", Access::Exclusive, &Silent)?;
//! let mut page = Page::new("Findings");
//! page.paragraph("a < b");
//! folder.write(Page::FILE, page.finish())?;
//! assert!(std::fs::read_to_string(scratch.path().join("report.html"))?.contains("a &lt; b"));
//! # anyhow::Ok(())
//! ```

#[doc(hidden)]
pub mod advice;
mod build;
mod failure;
mod folder;
mod monitor;
mod page;
mod table;
pub mod text;
mod threads;
pub mod versioned;

pub use build::Build;
pub use failure::{BadInput, Interrupted, catch_panic, is_catching_panics};
#[doc(hidden)]
pub use folder::remove_file;
pub use folder::{Access, Folder, PendingFile};
pub use monitor::{Monitor, Silent, Stage};
pub use page::{Page, Picture};
pub use table::TextTable;
pub use threads::available_threads;
