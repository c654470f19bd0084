//! Trees of plain values, which each language turns into its own.

use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

/// A value that Python and R both have.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// What the fit does not have.
    Nothing,
    /// True or false.
    Flag(bool),
    /// A count.
    Whole(u64),
    /// A number.
    Number(f64),
    /// Text.
    Text(String),
    /// A vector of flags.
    Flags(Vec<bool>),
    /// A vector of numbers.
    Numbers(Vec<f64>),
    /// A vector of texts.
    Texts(Vec<String>),
    /// Numbers row by row. Where the rows are functions, each has an entry for each grid point.
    Matrix {
        /// How many rows there are.
        rows: usize,
        /// How long each is.
        columns: usize,
        /// The entries.
        values: Vec<f64>,
    },
    /// Named items, in order.
    Record(Vec<(String, Item)>),
}

/// Named items, in order.
#[doc(hidden)]
pub fn record<N: Into<String>>(items: impl IntoIterator<Item = (N, Item)>) -> Item {
    let named = items.into_iter().map(|(name, item)| (name.into(), item));
    Item::Record(named.collect())
}

/// From rows of one length.
pub fn matrix(rows: &[Vec<f64>]) -> Item {
    Item::Matrix {
        rows: rows.len(),
        columns: rows.first().map_or(0, Vec::len),
        values: rows.concat(),
    }
}

/// A value as it is stored. A list of objects becomes a record, named by position.
pub fn plain(value: impl Serialize) -> Item {
    from_json(serde_json::to_value(value).unwrap_or_default())
}

/// A JSON value, in which lists of one length become a matrix.
pub fn from_json(value: Value) -> Item {
    let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
    match value {
        Value::Null => Item::Nothing,
        Value::Bool(flag) => Item::Flag(flag),
        Value::Number(_) => value
            .as_u64()
            .map_or(Item::Number(number(&value)), Item::Whole),
        Value::String(text) => Item::Text(text),
        Value::Array(all) if all.iter().all(Value::is_string) => {
            let texts = all.iter().filter_map(Value::as_str);
            Item::Texts(texts.map(str::to_owned).collect())
        }
        Value::Array(all) if all.iter().all(Value::is_object) => record(
            (1..)
                .zip(all)
                .map(|(place, one)| (format!("{place}"), from_json(one))),
        ),
        Value::Array(all)
            if all.iter().all(Value::is_array)
                && all
                    .iter()
                    .filter_map(Value::as_array)
                    .map(Vec::len)
                    .all_equal() =>
        {
            matrix(
                &all.iter()
                    .filter_map(Value::as_array)
                    .map(|row| row.iter().map(number).collect())
                    .collect_vec(),
            )
        }
        Value::Array(all) => Item::Numbers(all.iter().map(number).collect()),
        Value::Object(all) => record(all.into_iter().map(|(name, one)| (name, from_json(one)))),
    }
}
