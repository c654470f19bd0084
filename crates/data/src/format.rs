use std::collections::BTreeMap;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::bad_input;
use roughcov_base::text::{self, as_written};
use serde::{Deserialize, Serialize};

use crate::options::{DateOrder, ReadOptions, Shape};
use crate::selection::Selection;
use crate::written::dates;

/// How a fit's data were read, so that later files are read alike.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Format {
    /// The options that were given, with the columns and the order of dates that were found.
    #[serde(flatten)]
    pub options: ReadOptions,
    /// Whether the times were dates, which count days since 1970-01-01.
    pub dates: bool,
    /// Whether each subject's times count from its first observation.
    pub from_first_visit: bool,
    /// The unit of the times, where the table showed one: "hours" for 08:30, "nm" for 410nm.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// The rows and columns that were chosen.
    #[serde(flatten)]
    pub selection: Selection,
    /// The columns that make an id together, if there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub id_columns: Vec<String>,
    /// What the table calls its times and its values, apart from the names of their columns.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) time_label: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) value_label: Option<String>,
    /// The same for each covariate, by its column. One without a label has its name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) covariate_labels: BTreeMap<String, String>,
}

impl Format {
    fn is_calendar(&self) -> bool {
        self.dates && !self.from_first_visit
    }

    pub(crate) fn shape(&self) -> Shape {
        match (self.options.layout, &self.options.time) {
            (Some(shape), _) => shape,
            (None, Some(_)) => Shape::Long,
            (None, None) => Shape::Wide,
        }
    }

    /// Whether a program that knows only format version 1 would read later files otherwise.
    pub fn needs_version_2(&self) -> bool {
        let options = &self.options;
        !options.missing.is_empty()
            || options.sheet.is_some()
            || options.date_order == Some(DateOrder::Ymd)
            || self.shape() == Shape::Columns
            || (self.shape() == Shape::Wide && options.value.is_some())
    }

    /// The same, for a program that knows only versions 1 and 2.
    pub fn needs_version_3(&self) -> bool {
        self.selection != *Selection::ALL || !self.id_columns.is_empty()
    }

    /// The time that figures count from, for a domain that begins at `start`.
    pub fn axis_origin(&self, start: f64) -> f64 {
        if self.is_calendar() {
            start.floor()
        } else {
            0.0
        }
    }

    /// What to call an axis of times that count from [`axis_origin`](Self::axis_origin).
    pub fn axis_label(&self, start: f64) -> String {
        let column = self.options.time.as_deref().filter(|name| !name.is_empty());
        let name = self.time_label.as_deref().or(column);
        let name = match (name.unwrap_or("time"), &self.unit) {
            (name, _) if self.dates && self.time_label.is_some() => format!("{name}, in days"),
            _ if self.dates => "days".to_owned(),
            (name, Some(unit))
                if !unit.starts_with(&name.to_lowercase())
                    && !name.ends_with(&format!("({unit})")) =>
            {
                format!("{name} ({unit})")
            }
            (name, _) => name.to_owned(),
        };
        match (self.dates, self.from_first_visit) {
            (_, true) => format!("{name} since first visit"),
            (true, false) => format!("{name} since {}", dates::show(self.axis_origin(start))),
            (false, false) => name,
        }
    }

    /// A time of the fit for a table: a number in full, or a date to the second.
    pub fn show_time(&self, time: f64) -> String {
        if self.is_calendar() {
            dates::show(time)
        } else {
            time.to_string()
        }
    }

    /// The same for a sentence, where a long number is cut short.
    #[doc(hidden)]
    pub fn name_time(&self, time: f64) -> String {
        if self.is_calendar() {
            dates::show(time)
        } else {
            as_written(time)
        }
    }

    /// Such as "0 to 10" or "2020-01-01 to 2021-06-30". Long numbers are rounded inwards.
    pub fn span(&self, (start, end): (f64, f64)) -> String {
        let span = match self.is_calendar() {
            true => format!("{} to {}", dates::show(start), dates::show(end)),
            false => text::span((start, end)),
        };
        match (self.from_first_visit, self.dates) {
            (true, true) => span + " days after the first visit",
            (true, false) => span + " after the first visit",
            (false, _) => span,
        }
    }

    /// These columns, with the kind of times that a fit has. An empty file shows no kind.
    pub fn with_times_of(&self, fit: &Self) -> Self {
        Self {
            options: self.options.clone(),
            selection: self.selection.clone(),
            id_columns: self.id_columns.clone(),
            ..fit.clone()
        }
    }

    /// Gives a column the label that figures and sentences call it by. `time` and `value` stand for
    /// those columns, whatever their names.
    #[doc(hidden)]
    pub fn set_label(&mut self, column: &str, label: &str) -> Result<()> {
        let (time, value) = (self.options.time.as_deref(), self.options.value.as_deref());
        let (time, value) = (time.unwrap_or("time"), value.unwrap_or("value"));
        let label = label.trim().replace(char::is_control, " ");
        match self.covariate_labels.get_mut(column) {
            _ if label.is_empty() => return Err(bad_input!("the label for {column:?} is empty")),
            Some(own) => *own = label,
            None if column == time || (column == "time" && value != "time") => {
                self.time_label = Some(label)
            }
            None if column == value || column == "value" => self.value_label = Some(label),
            None => {
                let covariates = self.covariate_labels.keys().map(String::as_str);
                return Err(bad_input!(
                    "cannot label {column:?}, which is no column of the fit; it has {}",
                    [time, value].into_iter().chain(covariates).join(", ")
                ));
            }
        }
        Ok(())
    }

    /// The label of the times, if they have one.
    #[doc(hidden)]
    pub fn time_label(&self) -> Option<&str> {
        self.time_label.as_deref()
    }

    /// What to call a covariate.
    #[doc(hidden)]
    pub fn covariate_label<'a>(&'a self, column: &'a str) -> &'a str {
        self.covariate_labels
            .get(column)
            .map_or(column, String::as_str)
    }

    /// What to call the values.
    pub fn value_label(&self) -> &str {
        let name = self.value_label.as_ref().or(self.options.value.as_ref());
        name.map_or("value", String::as_str)
    }
}
