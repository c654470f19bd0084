//! A subject's id, from one column or several.

use std::borrow::Cow;
use std::collections::HashSet;

use super::missing::Missing;
use crate::sheet::{Cell, Row};
use crate::source::Source;
use crate::written::is_error_code;

pub struct Ids<'a> {
    source: &'a Source,
    /// Each column, and whether its value labels stand for its codes.
    parts: Vec<(usize, bool)>,
}

impl<'a> Ids<'a> {
    pub fn new(source: &'a Source, warnings: &mut Vec<String>) -> Self {
        let mut uses_labels = |column: usize| {
            let variable = source.sheet.variables.get(column);
            let Some(variable) = variable.filter(|it| !it.levels().is_empty()) else {
                return false;
            };
            let names: HashSet<&str> = variable.levels().iter().map(|it| &*it.1).collect();
            let is_taken = |row: Row<'_>| {
                let cell = row.cell(column);
                variable.level(cell).is_none() && names.contains(&*cell.text())
            };
            let are_distinct =
                names.len() == variable.levels().len() && !source.rows().any(is_taken);
            if !are_distinct {
                warnings.push(format!(
                    "the labels of {} in {} do not tell its codes apart, so the codes are the ids",
                    source.layout.list([column]),
                    source.sheet.file
                ));
            }
            are_distinct
        };
        let parts = source.layout.id_columns().into_iter();
        let parts = parts.map(|column| (column, uses_labels(column))).collect();
        Self { source, parts }
    }

    /// `None` if any part is missing.
    pub fn of(&self, row: Row<'a>, missing: &Missing) -> Option<Cow<'a, str>> {
        let part = |&(column, uses_labels): &(usize, bool)| {
            let cell = row.cell(column);
            let code = Some(cell.text()).filter(|code| !missing.is_id(code))?;
            let label = self.source.sheet.level(column, cell);
            Some(label.filter(|_| uses_labels).map_or(code, Cow::from))
        };
        if let [only] = &self.parts[..] {
            return part(only);
        }
        // Without the escapes, a/b with c and a with b/c would be one subject.
        let escaped = |it| Some(part(it)?.replace('\\', r"\\").replace('/', r"\/"));
        let parts: Option<Vec<_>> = self.parts.iter().map(escaped).collect();
        Some(parts?.join("/").into())
    }

    /// A column in which a spreadsheet left an error or a formula for the id.
    pub fn broken_part(&self, row: Row<'_>) -> Option<usize> {
        let is_broken = |cell| matches!(cell, Cell::Text(text) if is_error_code(text));
        let mut columns = self.parts.iter().map(|part| part.0);
        columns.find(|&column| is_broken(row.cell(column)))
    }

    pub fn are_alike(&self, a: Row<'_>, b: Row<'_>) -> bool {
        let mut columns = self.parts.iter();
        columns.all(|&(column, _)| a.cell(column) == b.cell(column))
    }
}
