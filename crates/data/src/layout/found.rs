//! A table's header, and the part that each column plays.

use std::ops::Range;

use itertools::Itertools;

use super::columns::Columns;
use super::header::{self, Header};
use super::looks::Looks;
use super::names::Purpose;
use super::shape::choose;
use crate::selection::Condition;
use crate::sheet::Sheet;

/// How many unused columns are looked at.
const MOST_CHECKED: usize = 60;

pub struct Layout {
    pub header_row: usize,
    /// Whether rows of data, or the user, bear the header out.
    pub is_confirmed: bool,
    /// The first row of data; and one past the last, once that is known.
    pub first_row: usize,
    pub end: Option<usize>,
    pub names: Vec<String>,
    pub columns: Columns,
    /// Whether the column of ids has a usual name, or one that was given.
    pub id_is_named: bool,
    /// The columns that make an id together, if there are several.
    pub joint_id: Vec<usize>,
    pub ignored: Vec<usize>,
    pub conditions: Vec<(usize, Condition)>,
    /// Each with the name that it was asked for by.
    pub covariates: Vec<(usize, String)>,
}

impl Layout {
    pub fn new(header_row: usize, names: Vec<String>, columns: Columns) -> Self {
        Self {
            header_row,
            is_confirmed: false,
            first_row: header_row + 1,
            end: None,
            names,
            columns,
            id_is_named: false,
            joint_id: Vec::new(),
            ignored: Vec::new(),
            conditions: Vec::new(),
            covariates: Vec::new(),
        }
    }

    pub(super) fn of(
        header_row: usize,
        header: &Header<'_>,
        may_be_wide: bool,
    ) -> Result<Self, String> {
        header.unsuited.clone().map_or(Ok(()), Err)?;
        let columns = choose(header, may_be_wide)?;
        if !header.covariates.is_empty() && matches!(columns, Columns::Transposed { .. }) {
            return Err("a table with a column for each subject cannot hold covariates".to_owned());
        }
        let is_named = |id| header.id() == Ok(Some(id)) || header.holds_row_names(id);
        Ok(Self {
            id_is_named: columns.id().is_some_and(is_named),
            joint_id: columns.id().map_or(Ok(Vec::new()), |_| header.joint_id())?,
            ignored: header.ignored.clone(),
            conditions: header.conditions.clone(),
            covariates: header.covariates.clone(),
            ..Self::new(header_row, header.names.to_vec(), columns)
        })
    }

    /// The quoted names of some columns.
    pub fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        header::list(&self.names, columns)
    }

    pub fn data_rows(&self, sheet: &Sheet) -> Range<usize> {
        self.first_row..self.end.unwrap_or(sheet.rows())
    }

    /// Whether the row below the header gives units.
    pub fn has_units(&self, sheet: &Sheet) -> bool {
        let row = |below| sheet.row(self.header_row + below);
        self.header_row + 2 < sheet.rows() && Looks::new(&self.columns).is_units(row(1), row(2))
    }

    pub fn id_columns(&self) -> Vec<usize> {
        match self.joint_id.is_empty() {
            true => Vec::from_iter(self.columns.id()),
            false => self.joint_id.clone(),
        }
    }

    /// The columns with a role, a condition or a covariate, in increasing order.
    pub fn used(&self) -> Vec<usize> {
        let mut used = [self.columns.values(), self.id_columns()].concat();
        used.extend(self.columns.time());
        used.extend(self.conditions.iter().map(|(column, _)| *column));
        used.extend(self.covariates.iter().map(|(column, _)| *column));
        used.into_iter().sorted_unstable().dedup().collect()
    }

    /// The columns that are neither used nor ignored.
    fn spare(&self) -> impl Iterator<Item = usize> {
        let used = self.used();
        (0..self.names.len())
            .filter(move |column| used.binary_search(column).is_err())
            .filter(|column| self.ignored.binary_search(column).is_err())
    }

    /// The columns that have a name and no role.
    pub fn unused(&self) -> Vec<usize> {
        let is_named = |&column: &usize| !self.names[column].is_empty();
        self.spare().filter(is_named).collect()
    }

    /// The unused columns of a long table that may show what else its rows hold.
    pub fn checked(&self) -> Vec<usize> {
        self.checked_by_priority().into_iter().sorted().collect()
    }

    /// The same, with those first whose names are telling.
    pub fn checked_by_priority(&self) -> Vec<usize> {
        let Columns::Long { value: Some(_), .. } = self.columns else {
            return Vec::new();
        };
        let unused = self.unused().into_iter();
        let unused = unused.sorted_by_key(|&column| Purpose::of(&self.names[column]).is_none());
        unused.take(MOST_CHECKED).collect()
    }

    /// The unused columns beside and between the times of a wide table, which could be visits.
    pub fn neighbours(&self) -> Vec<usize> {
        let values = self.columns.values();
        let (Columns::Wide { times, .. }, Some(first), Some(last)) =
            (&self.columns, values.first(), values.last())
        else {
            return Vec::new();
        };
        self.spare()
            .filter(|column| (first.saturating_sub(1)..last + 2).contains(column))
            .filter(|column| times.of_other_variables.binary_search(column).is_err())
            .collect()
    }
}
