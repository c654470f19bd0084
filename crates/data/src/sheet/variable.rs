//! What a file says of a column, beyond its cells.

use std::collections::HashMap;
use std::sync::Arc;

use super::cell::Cell;

#[derive(Clone, Debug, Default)]
pub struct Variable {
    /// Such as "Serum albumin (g/L)".
    pub label: Option<String>,
    /// Many columns may share one set.
    levels: Arc<Levels>,
}

#[derive(Debug, Default)]
struct Levels {
    named: Vec<(String, String)>,
    positions: HashMap<String, usize>,
}

impl Variable {
    pub fn new(label: &str, levels: impl IntoIterator<Item = (String, String)>) -> Self {
        let trimmed =
            |(code, name): (String, String)| (code.trim().to_owned(), name.trim().to_owned());
        let named: Vec<_> = levels
            .into_iter()
            .map(trimmed)
            .filter(|it| !it.1.is_empty())
            .collect();
        let positions = named.iter().map(|it| it.0.clone()).zip(0..).collect();
        let levels = Arc::new(Levels { named, positions });
        Self {
            label: None,
            levels,
        }
        .labelled(label)
    }

    pub fn labelled(self, label: &str) -> Self {
        let label = Some(label.trim().replace(char::is_control, " ")).filter(|it| !it.is_empty());
        Self { label, ..self }
    }

    /// Each code as its cell shows it, with its name, in the order of a factor's levels.
    pub fn levels(&self) -> &[(String, String)] {
        &self.levels.named
    }

    pub fn level(&self, cell: Cell<'_>) -> Option<&str> {
        if self.levels().is_empty() {
            return None;
        }
        Some(&self.levels()[*self.levels.positions.get(&*cell.text())?].1)
    }
}
