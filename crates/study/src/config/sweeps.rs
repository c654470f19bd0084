//! The processes and methods that lists gave, and the columns that tell them apart.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::cell_key::CellKey;
use super::reader::Setting;
use crate::measure::Quantity;

/// Beside a cell's fields and the metrics.
const COLUMNS_OF_FITS: &str = "dataset seed replication method status message seconds";
const OTHER_COLUMNS: &str = "metric used failed mean mc_se q25 median q75 whisker_low whisker_high \
    truth bias rmse values versus pairs difference se lower upper order estimate \
    eigenfunction_error estimand level slope theory fully_observed";

/// One combination of the lists of a process or a method.
#[derive(Clone, Serialize, Deserialize)]
pub struct Variant {
    pub name: String,
    /// The name without these settings.
    pub family: String,
    /// By column.
    pub settings: Map<String, Value>,
    /// Each as the name has it.
    pub assignments: Vec<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sweeps {
    pub processes: Vec<Variant>,
    pub methods: Vec<Variant>,
}

impl Sweeps {
    pub fn add_process(&mut self, name: &str, family: String, settings: &[Setting]) {
        let variant = Variant::new(name, family, settings, "process", &[]);
        self.processes.extend(variant);
    }

    /// After all the processes.
    pub fn add_method(&mut self, name: &str, family: String, settings: &[Setting]) {
        let variant = Variant::new(name, family, settings, "method", &columns(&self.processes));
        self.methods.extend(variant);
    }

    pub fn columns(&self) -> Vec<&str> {
        [columns(&self.processes), columns(&self.methods)].concat()
    }

    pub fn values<'a>(&'a self, column: &'a str) -> impl Iterator<Item = &'a Value> {
        let all = self.processes.iter().chain(&self.methods);
        all.filter_map(move |variant| variant.settings.get(column))
    }

    /// Those of the two that lists gave.
    pub fn variants(&self, process: &str, method: &str) -> [Option<&Variant>; 2] {
        [(&self.processes, process), (&self.methods, method)]
            .map(|(all, name)| all.iter().find(|variant| variant.name == name))
    }

    /// Whether a metric of one's own must have another name.
    pub fn is_taken(&self, name: &str) -> bool {
        is_column_of_fits(name) || self.values(name).next().is_some()
    }
}

impl Variant {
    fn new(
        name: &str,
        family: String,
        settings: &[Setting],
        owner: &str,
        taken: &[&str],
    ) -> Option<Self> {
        let mut columns = Map::new();
        for (key, value) in settings {
            let is_taken = is_column_of_fits(key)
                || OTHER_COLUMNS
                    .split(' ')
                    .chain(taken.iter().copied())
                    .contains(&**key);
            let column = if is_taken {
                format!("{owner}_{key}")
            } else {
                key.clone()
            };
            // Two parts of a sum may sweep the same key.
            let numbered = (2..).map(|number| format!("{column}_{number}"));
            let mut names = [column.clone()].into_iter().chain(numbered);
            columns.insert(
                names.find(|name| !columns.contains_key(name))?,
                value.clone(),
            );
        }
        (!columns.is_empty()).then(|| Self {
            name: name.to_owned(),
            family,
            settings: columns,
            assignments: settings.iter().map(assignment).collect(),
        })
    }
}

fn columns(variants: &[Variant]) -> Vec<&str> {
    let all = variants.iter().flat_map(|variant| variant.settings.keys());
    all.map(String::as_str).unique().collect()
}

fn is_column_of_fits(name: &str) -> bool {
    COLUMNS_OF_FITS.split(' ').contains(name)
        || CellKey::default()
            .fields()
            .iter()
            .any(|field| field.0 == name)
        || Quantity::is_built_in(name)
}

/// A value as a name shows it.
pub fn shown(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => {
            // Without the rounding of a computed list, as in 0.1 + 0.2.
            let exact = number.as_f64().unwrap_or_default();
            format!("{exact:.13e}").parse().unwrap_or(exact).to_string()
        }
        other => other.to_string(),
    }
}

/// Such as `bins=4`.
pub fn assignment((key, value): &Setting) -> String {
    format!("{key}={}", shown(value))
}
