//! What a file says of a column, beyond its cells.

use std::collections::{HashMap, HashSet};

use super::cell::Cell;

#[derive(Clone, Debug, Default)]
pub struct Variable {
    /// Such as "Serum albumin (g/L)".
    pub label: Option<String>,
    /// Each code as its cell shows it, with its name, in the order of a factor's levels.
    levels: Vec<(String, String)>,
    positions: HashMap<String, usize>,
    has_distinct_names: bool,
}

impl Variable {
    pub fn new(label: &str, levels: impl IntoIterator<Item = (String, String)>) -> Self {
        let trimmed = |(code, name): (String, String)| (code.trim().into(), name.trim().into());
        let levels = levels.into_iter().map(trimmed);
        let levels: Vec<(String, String)> = levels
            .filter(|it: &(String, String)| !it.1.is_empty())
            .collect();
        let names: HashSet<&str> = levels.iter().map(|(_, name)| name.as_str()).collect();
        Self {
            label: Some(label.trim().to_owned()).filter(|label| !label.is_empty()),
            has_distinct_names: names.len() == levels.len(),
            positions: levels
                .iter()
                .map(|(code, _)| code.clone())
                .zip(0..)
                .collect(),
            levels,
        }
    }

    pub fn levels(&self) -> &[(String, String)] {
        &self.levels
    }

    pub fn has_distinct_names(&self) -> bool {
        self.has_distinct_names
    }

    pub fn level(&self, cell: Cell<'_>) -> Option<&str> {
        if self.levels.is_empty() {
            return None;
        }
        Some(&self.levels[*self.positions.get(&*cell.text())?].1)
    }
}
