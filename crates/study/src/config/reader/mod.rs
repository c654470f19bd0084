//! Reads TOML tables key by key, naming the file, line and key of any fault, and keeping a record
//! of the settings with their defaults filled in.

mod checks;
mod section;
mod source;
mod sweep;

pub use checks::*;
pub use section::Section;
pub use source::Source;
pub use sweep::Setting;
