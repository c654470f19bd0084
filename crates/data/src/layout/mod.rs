//! Finds the header of a sheet, and from it what the rows and columns stand for.

mod columns;
mod found;
mod header;
mod long;
pub mod looks;
mod names;
mod numbered;
mod search;
mod shape;
mod transposed;
mod wide;

pub use columns::{Columns, WideTimes};
pub use found::Layout;
pub use names::{Purpose, SUMMARIES, key};
pub use numbered::without as without_variable;
pub use search::HEADER_WITHIN;
