//! Users' data files: bytes become a sheet of text, its header gives a layout, and its cells become
//! numbers and curves.

mod cells;
mod curves;
mod delimited;
mod format;
mod header;
mod layout;
mod numbers;
mod options;
mod parquet;
mod sheet;
mod source;
mod targets;
mod times;

pub use curves::Data;
pub use format::Format;
pub use options::ReadOptions;
pub use targets::Target;
pub use times::parse_bound;
