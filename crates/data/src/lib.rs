//! Reads longitudinal data into curves, from a file or from a [`Table`] in memory.
//!
//! Nothing is guessed in silence. What could be read in two ways is an error that says how to settle
//! it, what looks wrong comes back as a warning, and whatever was skipped is counted.
//!
//! ```
//! use roughcov_data::{Data, ReadOptions};
//!
//! let file = tempfile::NamedTempFile::new()?;
//! std::fs::write(&file, "subject;day;weight\na;1;2,5\na;2;3,5\nb;1;-999\n")?;
//! let options = ReadOptions { missing: vec!["-999".to_owned()], ..ReadOptions::default() };
//! let data = Data::read(file.path(), &options, false)?;
//! assert_eq!(data.curves[0].values(), [2.5, 3.5]);
//! assert!(data.curves[1].is_empty() && data.warnings.is_empty());
//! println!("{}", data.account.join("\n"));
//! # anyhow::Ok(())
//! ```
//!
//! | feature | adds |
//! | --- | --- |
//! | `parquet` | Parquet files, and folders of them |
//! | `packages` | Stata, SPSS, SAS, `.rds` and Feather files; bzip2, xz and Zstandard |
//! | `workbooks` | Excel and OpenDocument workbooks |
//! | `clap` | [`ReadOptions`] as command-line flags |

// Data go one way: `files` or `table` fill a `sheet`, `layout` finds its columns, `extent` and
// `filter` its rows, `cells` reads them with the spellings of `written`, `subjects` gathers them,
// and `doubts` looks over the result.
mod account;
mod cells;
mod covariates;
mod data;
mod doubts;
mod extent;
mod files;
mod filter;
mod format;
mod input;
mod keywords;
mod layout;
mod limits;
mod locations;
mod options;
mod places;
mod request;
mod roles;
mod selection;
mod sheet;
mod source;
mod subjects;
mod table;
mod targets;
mod written;

pub use covariates::{Covariate, Entry};
pub use data::Data;
pub use format::Format;
pub use input::Input;
pub use keywords::in_keywords;
pub use locations::Locations;
pub use options::{DateOrder, Decimal, Delimiter, ReadOptions, Shape};
pub use places::Placed;
pub use roles::Roles;
pub use roughcov_base::advice::Language;
pub use selection::{Condition, Selection};
pub use table::{Column, Table};
pub use targets::{Outcome, Target, Targets};
pub use written::{parse_bound, parse_wall_clock};

/// A hash of this crate's source, which stored results are keyed by.
#[doc(hidden)]
pub const FINGERPRINT: &str = env!("ROUGHCOV_SOURCE");
