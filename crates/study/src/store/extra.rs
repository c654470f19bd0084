//! The columns that only some studies have, after the usual ones of each table.

use serde_json::Value as Json;

use super::parquet::{Kind, Value};
use crate::config::{Sweeps, shown};
use crate::measure::Own;

/// Whose a row is.
pub trait Owned {
    /// Whether the table has a column for each metric of the user's own.
    const IS_MEASURED: bool = false;

    /// Its process and its method.
    fn owners(&self) -> (&str, &str);

    fn own(&self) -> Option<&Own> {
        None
    }
}

pub struct ExtraColumns {
    sweeps: Sweeps,
    swept: Vec<(String, Kind)>,
    /// The user's own metrics.
    pub own: Vec<String>,
}

impl ExtraColumns {
    pub fn new(sweeps: &Sweeps, own: Vec<String>) -> Self {
        let column = |name: &str| {
            let kind = match name {
                _ if sweeps.values(name).all(Json::is_u64) => Kind::Whole,
                _ if sweeps.values(name).all(Json::is_number) => Kind::Real,
                _ => Kind::Text,
            };
            (name.to_owned(), kind)
        };
        Self {
            swept: sweeps.columns().into_iter().map(column).collect(),
            sweeps: sweeps.clone(),
            own,
        }
    }

    pub fn after<T: Owned>(&self, columns: Vec<(&'static str, Kind)>) -> Vec<(&str, Kind)> {
        let own = self.own.iter().filter(|_| T::IS_MEASURED);
        let swept = self.swept.iter().map(|(name, kind)| (name.as_str(), *kind));
        columns
            .into_iter()
            .chain(swept)
            .chain(own.map(|name| (name.as_str(), Kind::Real)))
            .collect()
    }

    pub fn values<T: Owned>(&self, row: &T, emit: &mut impl FnMut(Value<'_>)) {
        let (process, method) = row.owners();
        let variants = self.sweeps.variants(process, method);
        for (name, kind) in &self.swept {
            let value = variants
                .iter()
                .flatten()
                .find_map(|variant| variant.settings.get(name));
            match kind {
                Kind::Whole => emit(Value::Whole(value.and_then(Json::as_u64))),
                Kind::Real => emit(Value::Real(value.and_then(Json::as_f64))),
                _ => emit(Value::Text(value.map(shown).as_deref())),
            }
        }
        for name in self.own.iter().filter(|_| T::IS_MEASURED) {
            emit(Value::Real(row.own().and_then(|own| own.get(name))));
        }
    }
}
