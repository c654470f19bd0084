//! Finds columns by their names.

use itertools::Itertools;

use super::names::{ID, ROW_NAMES, Role, TIME, VALUE, key};
use crate::options::ReadOptions;
use crate::request::Request;
use crate::selection::Condition;
use crate::written::looks_like_time;
use roughcov_base::advice::Advice;
use roughcov_base::text::{shortened, suggestion};

/// A row that may be the header. An error says why it cannot be.
pub struct Header<'a> {
    pub names: &'a [String],
    pub keys: Vec<String>,
    pub request: Request<'a>,
    /// The columns that no role may take.
    pub ignored: Vec<usize>,
    pub conditions: Vec<(usize, Condition)>,
    pub covariates: Vec<(usize, String)>,
    /// Why the selection that was given does not suit this row.
    pub unsuited: Option<String>,
}

impl<'a> Header<'a> {
    pub fn new(names: &'a [String], request: Request<'a>) -> Self {
        let mut header = Self {
            keys: names.iter().map(|name| key(name)).collect(),
            names,
            request,
            ignored: Vec::new(),
            conditions: Vec::new(),
            covariates: Vec::new(),
            unsuited: None,
        };
        header.unsuited = header.select().err();
        header
    }

    /// What a fit remembers applies only if its column is here.
    fn select(&mut self) -> Result<(), String> {
        let (given, whole) = (self.request.selection, self.request.whole_selection());
        for condition in whole.conditions {
            match self.named(&condition.column)[..] {
                [column] => self.conditions.push((column, condition)),
                [] if !given.conditions.contains(&condition) => {}
                [] => return Err(self.lacks("where", "names", &condition.column)),
                ref several => {
                    return Err(format!(
                        "{} could mean any of the columns {}; rename all but one",
                        Advice::set("where", &condition),
                        self.list(several.iter().copied())
                    ));
                }
            }
        }
        let mut ignored = Vec::new();
        for name in &whole.ignore {
            let mut columns = self.named(name);
            // Without its point, the time 1.5 would be the time 15.
            columns.retain(|&column| !looks_like_time(name) || self.names[column] == name.trim());
            if columns.is_empty() && given.ignore.contains(name) {
                return Err(self.lacks("ignore", "is", name));
            }
            ignored.extend(columns);
        }
        self.ignored = ignored.into_iter().sorted().dedup().collect();
        for name in whole.covariates {
            match self.named(&name)[..] {
                [column] => self.covariates.push((column, name)),
                [] if !given.covariates.contains(&name) => {}
                [] => return Err(self.lacks("formula", "names", &name)),
                ref several => {
                    let columns = self.list(several.iter().copied());
                    return Err(format!(
                        "the term {name} could mean any of the columns {columns}; rename all but one"
                    ));
                }
            }
        }
        Ok(())
    }

    fn lacks(&self, flag: &str, verb: &str, name: &str) -> String {
        if let Some(column) = self.ignored.iter().find(|&&it| self.names[it] == name) {
            let [flag, ignore] = [flag, "ignore"].map(Advice::name);
            return format!("{flag} and {ignore} both name {}", self.list([*column]));
        }
        let hint = suggestion(name, self.names.iter().map(String::as_str));
        format!(
            "{} {verb} {name:?}{hint}, but the columns are {}",
            Advice::name(flag),
            self.list_all()
        )
    }

    /// The names that are not ignored, with their columns.
    pub fn in_use(&self) -> impl Iterator<Item = (usize, &'a String)> {
        let names = self.names.iter().enumerate();
        names.filter(|(column, _)| self.ignored.binary_search(column).is_err())
    }

    pub fn has_condition(&self, column: usize) -> bool {
        self.conditions.iter().any(|(other, _)| *other == column)
    }

    /// Of columns that could fill a role, those that do not choose rows, if there are any.
    pub fn without_conditions(&self, mut columns: Vec<usize>) -> Vec<usize> {
        let is_free = |&column: &usize| !self.has_condition(column);
        if columns
            .iter()
            .filter(|it| !self.holds_row_names(**it))
            .any(is_free)
        {
            columns.retain(is_free);
        }
        columns
    }

    pub fn is_familiar(&self) -> bool {
        self.names.len() > 1
            && [ID, TIME, VALUE]
                .iter()
                .any(|role| !self.usual(role).is_empty())
    }

    pub fn holds_row_names(&self, column: usize) -> bool {
        ROW_NAMES.contains(&self.keys[column].as_str())
    }

    pub fn positions(&self, matches: impl Fn(usize) -> bool) -> Vec<usize> {
        let columns = self.in_use().map(|(column, _)| column);
        columns.filter(|&column| matches(column)).collect()
    }

    pub fn named(&self, name: &str) -> Vec<usize> {
        let exact = self.positions(|column| self.names[column] == name.trim());
        if exact.is_empty() {
            let key = key(name);
            self.positions(|column| !key.is_empty() && self.keys[column] == key)
        } else {
            exact
        }
    }

    pub fn usual(&self, Role(best, others): &Role) -> Vec<usize> {
        let named = self.positions(|column| self.keys[column] == *best);
        if named.is_empty() {
            self.positions(|column| others.contains(&self.keys[column].as_str()))
        } else {
            named
        }
    }

    pub fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        list(self.names, columns)
    }

    pub fn list_all(&self) -> String {
        self.list(0..self.names.len())
    }

    /// The column of ids; of several that make an id together, the last.
    pub fn id(&self) -> Result<Option<usize>, String> {
        match self.joint_id()?.last() {
            Some(&last) => Ok(Some(last)),
            None => self.column(&ID, |options| &options.id),
        }
    }

    /// The columns of an id such as `site,id`, unless one column has that very name.
    pub fn joint_id(&self) -> Result<Vec<usize>, String> {
        let given = self.request.options.id.as_deref();
        let names = match (given, self.request.earlier) {
            (Some(name), _) if self.names.iter().any(|own| own == name.trim()) => Vec::new(),
            (Some(name), _) => name.split(',').collect(),
            (None, Some(fit)) => fit.id_columns.iter().map(String::as_str).collect(),
            (None, None) => Vec::new(),
        };
        if names.len() < 2 {
            return Ok(Vec::new());
        }
        let column = |name: &&str| match self.named(name)[..] {
            [column] => Ok(column),
            _ => Err(self.lacks("id", "needs one column called", name)),
        };
        match names.iter().map(column).collect() {
            Err(_) if given.is_none_or(|name| self.named(name).len() == 1) => Ok(Vec::new()),
            found => found,
        }
    }

    pub fn time(&self) -> Result<Option<usize>, String> {
        self.column(&TIME, |options| &options.time)
    }

    pub fn value(&self) -> Result<Option<usize>, String> {
        self.column(&VALUE, |options| &options.value)
    }

    /// The column that a flag names, or else the one with the role's usual name.
    fn column(
        &self,
        role: &Role,
        flag: fn(&ReadOptions) -> &Option<String>,
    ) -> Result<Option<usize>, String> {
        let given = flag(self.request.options);
        let earlier = self
            .request
            .earlier_options()
            .and_then(|options| flag(options).as_ref())
            .map(|name| self.named(name));
        let found = match (given, earlier) {
            (Some(name), _) => self.named(name),
            (None, Some(found)) if !found.is_empty() => found,
            (None, _) => self.usual(role),
        };
        match (&found[..], given) {
            ([column], _) => Ok(Some(*column)),
            ([], None) => Ok(None),
            ([], Some(name)) => Err(self.lacks(role.0, "is", name)),
            _ if found.iter().map(|&column| &self.names[column]).all_equal() => Err(format!(
                "several columns are called {}; rename all but one",
                self.list([found[0]])
            )),
            _ => Err(format!(
                "the {} could be any of the columns {}; name one with {}",
                role.0,
                self.list(found),
                Advice::name(role.0)
            )),
        }
    }
}

/// The quoted names of some columns.
pub fn list(names: &[String], columns: impl IntoIterator<Item = usize>) -> String {
    let names = columns
        .into_iter()
        .take(200)
        .map(|column| format!("{:?}", names[column]))
        .join(", ");
    shortened(&names, 400).into_owned()
}
