//! Finds columns by their names.

use itertools::Itertools;

use super::names::{ID, ROW_NAMES, Role, TIME, VALUE, key};
use crate::options::ReadOptions;
use crate::request::Request;
use roughcov_base::advice::Advice;
use roughcov_base::text::{shortened, suggestion};

/// A row that may be the header. An error says why it cannot be.
pub struct Header<'a> {
    pub names: &'a [String],
    pub keys: Vec<String>,
    pub request: Request<'a>,
}

impl<'a> Header<'a> {
    pub fn new(names: &'a [String], request: Request<'a>) -> Self {
        Self {
            keys: names.iter().map(|name| key(name)).collect(),
            names,
            request,
        }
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
        (0..self.names.len())
            .filter(|&column| matches(column))
            .collect()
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

    pub fn id(&self) -> Result<Option<usize>, String> {
        self.column(&ID, |options| &options.id)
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
            ([], Some(name)) => {
                let hint = suggestion(name, self.names.iter().map(String::as_str));
                Err(format!(
                    "{} is {name:?}{hint}, but the columns are {}",
                    Advice::name(role.0),
                    self.list_all()
                ))
            }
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
