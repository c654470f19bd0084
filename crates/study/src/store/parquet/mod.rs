//! The little of Parquet that a study's tables need: text, numbers and lists of numbers.

mod batch;
mod column;
mod frame;
mod value;
mod writer;

pub use batch::{Batch, Encoded, Rows};
pub use frame::{Frame, Frames};
pub use value::{Kind, Value};
pub use writer::Writer;
