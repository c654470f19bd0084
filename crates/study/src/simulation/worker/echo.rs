//! Tells a reply from a stray line that arrived late, by the data set that it names.

use roughcov_base::text::shortened;
use serde_json::Value;

/// Whether a worker names the data set in its replies, which it need not do.
#[derive(Default)]
pub struct Echo {
    heard: bool,
}

impl Echo {
    /// Why this cannot be the reply to the data set `id`. Other faults are left to its reader.
    pub fn mismatch(&mut self, reply: &Value, id: &str) -> Option<String> {
        let problem = match reply["dataset"].as_str() {
            Some(named) if named == id => {
                self.heard = true;
                return None;
            }
            Some(named) => format!("replied about another data set, {}", shortened(named, 200)),
            None if self.heard && reply["error"].is_null() => {
                "gave a reply with no `dataset`, unlike its earlier ones".to_owned()
            }
            None => return None,
        };
        Some(format!(
            "{problem}; it must write exactly one line for each request"
        ))
    }
}
