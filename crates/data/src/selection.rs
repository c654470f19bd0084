//! Which part of a table to read.

use std::fmt::{self, Display};
use std::str::FromStr;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

/// The rows and columns to read, given to [`Input::selecting`](crate::Input::selecting). A fit
/// remembers them, and applies them to a later table that has those columns.
///
/// ```
/// use roughcov_data::{Data, Input, ReadOptions, Selection};
///
/// let file = tempfile::NamedTempFile::new()?;
/// std::fs::write(&file, "id,time,value,test\na,1,40,ALB\na,1,5,GLUC\n")?;
/// let mut selection = Selection::default();
/// selection.conditions.push("test=ALB".parse().unwrap());
/// let input = Input::from(file.path()).selecting(selection);
/// assert_eq!(Data::read(input, &ReadOptions::default(), false)?.curves[0].values(), [40.0]);
/// # anyhow::Ok(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(about = None, long_about = None))]
#[cfg_attr(feature = "clap", command(next_help_heading = "Reading the data"))]
#[serde(default)]
#[non_exhaustive]
pub struct Selection {
    /// Use only the rows with COL=VALUE, or COL!=VALUE; the value may be empty; may repeat
    #[cfg_attr(feature = "clap", arg(long = "where", value_name = "COL=VALUE"))]
    #[serde(rename = "where", skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Condition>,
    /// Leave out a column, such as one that is no subject or no visit; may repeat
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "COL", allow_negative_numbers = true)
    )]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignore: Vec<String>,
    /// The line or row that holds the header, counted from 1
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..)))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_row: Option<u32>,
    /// The columns to read as [covariates](crate::Data::covariates).
    #[cfg_attr(feature = "clap", arg(skip))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub covariates: Vec<String>,
}

impl Selection {
    pub(crate) const ALL: &Self = &Self {
        conditions: Vec::new(),
        ignore: Vec::new(),
        header_row: None,
        covariates: Vec::new(),
    };

    /// This one, and whatever of an earlier one it does not speak of.
    pub(crate) fn over(&self, earlier: &Self) -> Self {
        let is_replaced = |old: &Condition| {
            let mut new = self.conditions.iter();
            new.any(|new| new.column.eq_ignore_ascii_case(&old.column))
        };
        let conditions = earlier.conditions.iter().filter(|old| !is_replaced(old));
        let ignore = earlier.ignore.iter().filter(|it| !self.ignore.contains(it));
        Self {
            conditions: conditions.chain(&self.conditions).cloned().collect(),
            ignore: ignore.chain(&self.ignore).cloned().collect(),
            header_row: self.header_row.or(earlier.header_row),
            covariates: earlier
                .covariates
                .iter()
                .chain(&self.covariates)
                .unique()
                .cloned()
                .collect(),
        }
    }
}

/// What a row must hold, parsed from `COLUMN=VALUE` or `COLUMN!=VALUE`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Condition {
    pub(crate) column: String,
    pub(crate) value: String,
    pub(crate) is_negated: bool,
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let invalid = || "COLUMN=VALUE or COLUMN!=VALUE".to_owned();
        let (column, value) = text.split_once('=').ok_or_else(invalid)?;
        let (is_negated, column) = match column.strip_suffix('!') {
            Some(column) => (true, column.trim()),
            None => (false, column.trim()),
        };
        if column.is_empty() || column.ends_with(['<', '>']) {
            return Err(invalid());
        }
        Ok(Self {
            column: column.to_owned(),
            // R and Python compare with ==.
            value: value.trim_start_matches('=').trim().to_owned(),
            is_negated,
        })
    }
}

impl Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negated { "!=" } else { "=" };
        write!(out, "{}{sign}{}", self.column, self.value)
    }
}

impl TryFrom<String> for Condition {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Condition> for String {
    fn from(condition: Condition) -> Self {
        condition.to_string()
    }
}
