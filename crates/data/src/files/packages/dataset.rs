//! What the reader of each package's files provides.

use std::fmt::{self, Display};

use anyhow::Result;
use itertools::Itertools;

use crate::sheet::{Cell, Variable};

/// Takes a cell, with the position of its column among those that were asked for.
pub type Sink<'s> = &'s mut dyn FnMut(usize, Cell<'_>) -> Result<()>;

pub trait Dataset: Send + Sync {
    /// Gives all the cells of the sorted `columns`, those of each in the order of the rows.
    fn scan(&self, columns: &[usize], sink: Sink<'_>) -> Result<()>;
}

pub struct Opened {
    pub fields: Vec<Field>,
    /// If the file states them.
    pub rows: Option<usize>,
    pub data: Box<dyn Dataset>,
}

#[derive(Default)]
pub struct Field {
    pub name: String,
    pub variable: Variable,
    pub missing: Declared,
    /// What it holds, if that is not read.
    pub unreadable: Option<String>,
    /// Whether the file weights its rows by it.
    pub is_weight: bool,
}

impl Field {
    pub fn new(name: &str, variable: Variable) -> Self {
        Self {
            name: name.to_owned(),
            variable,
            ..Self::default()
        }
    }
}

/// The values that a file declares missing in one column.
#[derive(Clone, Default)]
pub struct Declared {
    pub numbers: Vec<f64>,
    pub range: Option<(f64, f64)>,
    pub texts: Vec<String>,
}

impl Declared {
    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty() && self.range.is_none() && self.texts.is_empty()
    }

    /// NaN if the number is missing.
    pub fn number(&self, number: f64) -> f64 {
        let is_within = |(low, high)| (low..=high).contains(&number);
        match self.numbers.contains(&number) || self.range.is_some_and(is_within) {
            true => f64::NAN,
            false => number,
        }
    }

    pub fn text<'a>(&self, text: &'a str) -> Cell<'a> {
        match self.texts.iter().any(|code| code == text) {
            true => Cell::EMPTY,
            false => Cell::Text(text),
        }
    }
}

impl Display for Declared {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = self.range.map(|range| match range {
            (..=-1e300, high) => format!("up to {high}"),
            (low, 1e300..) => format!("{low} and above"),
            (low, high) => format!("{low} to {high}"),
        });
        let numbers = self.numbers.iter().map(f64::to_string);
        let texts = self.texts.iter().map(|text| format!("{text:?}"));
        write!(
            out,
            "{}",
            range
                .into_iter()
                .chain(numbers)
                .chain(texts)
                .take(10)
                .format(", ")
        )
    }
}
