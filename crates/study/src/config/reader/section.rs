//! One table of a TOML file.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::Range;
use std::rc::Rc;

use anyhow::{Error, Result};
use itertools::Itertools;
use roughcov_base::text::suggestion;
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::checks::Checked;
use super::source::Source;
use super::sweep::{Setting, Sweep};

const LONGEST_LIST: usize = 10_000;
/// These say what a thing is, so a list of them is no sweep.
const NEVER_SWEPT: [&str; 7] = [
    "kind",
    "name",
    "path",
    "term",
    "timeout",
    "function",
    "interpreter",
];

pub struct Section<'a> {
    source: Source<'a>,
    /// Such as `design.`; empty at the top level.
    prefix: String,
    table: Option<&'a DeTable<'a>>,
    span: Range<usize>,
    settings: Map<String, Value>,
    sweep: Option<Rc<RefCell<Sweep>>>,
    /// The files that the whole study names.
    files: Rc<RefCell<Vec<String>>>,
}

impl<'a> Section<'a> {
    pub fn root(source: Source<'a>, table: &'a DeTable<'a>) -> Self {
        Self {
            source,
            prefix: String::new(),
            table: Some(table),
            span: 0..0,
            settings: Map::new(),
            sweep: None,
            files: Rc::default(),
        }
    }

    /// Refuses any key that is not in `valid`.
    pub fn allow(&self, valid: &[&str]) -> Result<()> {
        let keys = self.table.into_iter().flat_map(|table| table.keys());
        let unknown = keys.filter(|key| !valid.contains(&key.get_ref().as_ref()));
        let Some(key) = unknown.min_by_key(|key| key.span().start) else {
            return Ok(());
        };
        let hint = suggestion(key.get_ref(), valid.iter().copied());
        let message = format!(
            "unknown key `{}{}`{hint}; valid here: {}",
            self.prefix,
            key.get_ref(),
            valid.join(", ")
        );
        Err(self.source.error(key.span().start, message))
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// An error at `key`, or at the section if it lacks that key.
    pub fn error(&self, key: &str, message: impl Display) -> Error {
        let span = self.get(key).map_or(self.span.clone(), Spanned::span);
        self.source
            .error(span.start, format!("`{}{key}` {message}", self.prefix))
    }

    /// One value. Without a default the key is required.
    pub fn one<T>(
        &mut self,
        key: &str,
        default: Option<Value>,
        check: impl Fn(&Value) -> Checked<T>,
    ) -> Result<T> {
        let mut value = self.value(key, default, &check)?;
        let is_swept = |items: &&Vec<Value>| {
            !NEVER_SWEPT.contains(&key) && items.iter().any(|item| check(item).is_ok())
        };
        if let Some((sweep, items)) = self.sweep.as_ref().zip(value.as_array().filter(is_swept)) {
            value = sweep.borrow_mut().pick(key, items);
        }
        check(&value).map_err(|valid| self.invalid(key, &valid, &value))
    }

    /// Reads once for each combination of the lists that stand where [`Self::one`] wants a value.
    pub fn sweep<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<(T, Vec<Setting>)>> {
        let (sweep, mut all) = (self.sweep.insert(Rc::default()).clone(), Vec::new());
        loop {
            let found = read(self)?;
            let (settings, has_more) = sweep.borrow_mut().advance();
            if let Some((key, _)) = settings.first().filter(|_| all.len() == LONGEST_LIST) {
                let message =
                    format!("and the other lists make more than {LONGEST_LIST} combinations");
                return Err(self.error(key, message));
            }
            all.push((found, settings));
            if !has_more {
                self.sweep = None;
                return Ok(all);
            }
        }
    }

    /// Every key with its value, or within a sweep with one of its list.
    pub fn all(&mut self) -> Result<Map<String, Value>> {
        let keys = self.table.into_iter().flat_map(|table| table.keys());
        let mut all = Map::new();
        for key in keys
            .sorted_by_key(|key| key.span().start)
            .map(Spanned::get_ref)
        {
            let items = self.many(key, None, |value| match value {
                Value::Null => Err("a finite number, a text, true or false, or a list".to_owned()),
                value => Ok(value.clone()),
            })?;
            let sweep = self
                .sweep
                .as_ref()
                .filter(|_| self.settings[&**key].is_array());
            let value = sweep.map_or(items[0].clone(), |it| it.borrow_mut().pick(key, &items));
            all.insert(key.to_string(), value);
        }
        Ok(all)
    }

    /// Notes a recorded path that would differ on another machine.
    pub fn name_file(&self, path: &str) {
        self.files.borrow_mut().push(path.to_owned());
    }

    pub fn files(&self) -> Vec<String> {
        self.files.borrow().iter().unique().cloned().collect()
    }

    /// One value, if the key is there. Its absence is not recorded, so that a key which is new leaves
    /// the settings of older studies as they were.
    pub fn optional<T>(
        &mut self,
        key: &str,
        check: impl Fn(&Value) -> Checked<T>,
    ) -> Result<Option<T>> {
        self.has(key)
            .then(|| self.one(key, None, check))
            .transpose()
    }

    /// As [`Self::many`], with a default that is not recorded.
    pub fn many_or<T>(
        &mut self,
        key: &str,
        default: T,
        check: impl Fn(&Value) -> Checked<T>,
    ) -> Result<Vec<T>> {
        if self.has(key) {
            self.many(key, None, check)
        } else {
            Ok(vec![default])
        }
    }

    /// One value, or a list of different ones.
    pub fn many<T>(
        &mut self,
        key: &str,
        default: Option<Value>,
        check: impl Fn(&Value) -> Checked<T>,
    ) -> Result<Vec<T>> {
        let items = match self.value(key, default, &check)? {
            Value::Array(items) => items,
            single => vec![single],
        };
        if !(1..=LONGEST_LIST).contains(&items.len()) {
            let message = format!(
                "must be a value or a list of 1 to {LONGEST_LIST}, but has {}",
                items.len()
            );
            return Err(self.error(key, message));
        }
        let checked = items
            .iter()
            .map(|item| check(item).map_err(|valid| self.invalid(key, &valid, item)));
        let checked = checked.collect::<Result<_>>()?;
        let identity = |item: &&Value| {
            item.as_f64()
                .filter(|_| item.is_f64())
                .map_or(item.to_string(), |x| x.to_string())
        };
        match items.iter().duplicates_by(identity).next() {
            Some(item) => Err(self.error(key, format!("lists {item} twice; give each value once"))),
            None => Ok(checked),
        }
    }

    /// Reads `[key]`, which may be absent.
    pub fn table<T>(&mut self, key: &str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let entry = self.get(key);
        if entry.is_some_and(|entry| !entry.get_ref().is_table()) {
            return Err(self.error(key, format!("must be one table, headed [{key}]")));
        }
        let mut section = self.child(key, entry);
        let result = read(&mut section)?;
        self.settings
            .insert(key.to_owned(), section.into_settings());
        Ok(result)
    }

    /// Reads each `[[key]]`; there must be one at least.
    pub fn tables(
        &mut self,
        key: &str,
        mut read: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let entries = self.get(key).and_then(|entry| entry.get_ref().as_array());
        let entries = entries
            .filter(|entries| {
                !entries.is_empty() && entries.iter().all(|entry| entry.get_ref().is_table())
            })
            .ok_or_else(|| {
                self.error(
                    key,
                    format!(
                        "must be one or more tables, each headed [[{}{key}]]",
                        self.prefix
                    ),
                )
            })?;
        let mut settings = Vec::new();
        for entry in entries.iter() {
            let mut section = self.child(key, Some(entry));
            read(&mut section)?;
            settings.push(section.into_settings());
        }
        self.settings.insert(key.to_owned(), settings.into());
        Ok(())
    }

    /// Reads `[key]`, or each `[[key]]`.
    pub fn table_or_tables(
        &mut self,
        key: &str,
        read: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self
            .get(key)
            .is_some_and(|entry| entry.get_ref().is_array())
        {
            self.tables(key, read)
        } else {
            self.table(key, read)
        }
    }

    /// Takes a key out of the record.
    pub fn forget(&mut self, key: &str) {
        self.settings.shift_remove(key);
    }

    /// Changes what is recorded for a key.
    pub fn record(&mut self, key: &str, value: impl Into<Value>) {
        self.settings.insert(key.to_owned(), value.into());
    }

    pub fn into_settings(self) -> Value {
        self.settings.into()
    }

    fn child(&self, key: &str, entry: Option<&'a Spanned<DeValue<'a>>>) -> Self {
        Self {
            source: self.source,
            prefix: format!("{}{key}.", self.prefix),
            table: entry.and_then(|entry| entry.get_ref().as_table()),
            span: entry.map_or(0..0, Spanned::span),
            settings: Map::new(),
            sweep: self.sweep.clone(),
            files: self.files.clone(),
        }
    }

    fn get(&self, key: &str) -> Option<&'a Spanned<DeValue<'a>>> {
        self.table?.get(key)
    }

    fn value<T>(
        &mut self,
        key: &str,
        default: Option<Value>,
        check: impl Fn(&Value) -> Checked<T>,
    ) -> Result<Value> {
        let Some(value) = self
            .get(key)
            .map(|entry| to_json(entry.get_ref()))
            .or(default)
        else {
            let valid = check(&Value::Null).err().unwrap_or_default();
            return Err(self.error(key, format!("is missing; it must be {valid}")));
        };
        self.record(key, value.clone());
        Ok(value)
    }

    fn invalid(&self, key: &str, valid: &str, value: &Value) -> Error {
        // What JSON cannot hold, such as nan, is shown as it was written.
        let written = self
            .get(key)
            .filter(|_| value.is_null())
            .map(|entry| &self.source.text[entry.span()]);
        let received = written.map_or(value.to_string(), str::to_owned);
        self.error(
            key,
            format!(
                "must be {valid}, but is {}",
                roughcov_base::text::shortened(&received, 80)
            ),
        )
    }
}

fn to_json(value: &DeValue<'_>) -> Value {
    match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
            .ok()
            .into(),
        // Adding zero turns -0.0 into 0.0, so that equal values have one name.
        DeValue::Float(number) => number
            .as_str()
            .parse::<f64>()
            .ok()
            .map(|number| number + 0.0)
            .into(),
        DeValue::Array(items) => items.iter().map(|item| to_json(item.get_ref())).collect(),
        DeValue::Datetime(_) | DeValue::Table(_) => Value::Null,
    }
}
