//! Studies that are given as values, and not as the text of a file.

use std::path::Path;

use anyhow::Result;
use roughcov_base::bad_input;
use serde_json::{Map, Value, json};

use super::reader::Source;
use super::study::Study;

const NAME: &str = "the study";
/// R cannot tell a list of one from its item.
const LISTS: [&str; 6] = [
    "functions",
    "variances",
    "command",
    "watch",
    "names",
    "eigenvalue_groups",
];

impl Study {
    /// Reads `study`: an object with the keys of a study file, the lines of one, or what
    /// [`Self::load`] takes. The processes, methods and metrics of `more` are added to its own.
    #[doc(hidden)]
    pub fn given(
        study: &Value,
        more: &Map<String, Value>,
        replications: Option<u64>,
    ) -> Result<Self> {
        let (mut settings, path) = match study {
            Value::String(given) => {
                let (name, text) = match given.contains('\n') {
                    true => (NAME, given.clone()),
                    false => (given.as_str(), Self::text(given)?),
                };
                let path = Some(Path::new(given)).filter(|path| path.is_file());
                let source = Source {
                    name,
                    text: &text,
                    is_written: true,
                };
                if more.is_empty() {
                    return Self::parse(source, path, replications);
                }
                source.parse()?;
                (toml::from_str(&text)?, path)
            }
            Value::Object(settings) => {
                let mut named = Map::from_iter([("name".to_owned(), "study".into())]);
                named.extend(settings.clone().into_iter().filter(|(_, it)| !it.is_null()));
                (named, None)
            }
            _ => {
                return Err(bad_input!(
                    "`study` must have the keys of a study file, or name one"
                ));
            }
        };
        for (key, kind) in [("process", "kind"), ("method", "estimator")] {
            let own = settings
                .shift_remove(key)
                .into_iter()
                .chain(more.get(key).cloned());
            let table = |one: Value| {
                if one.is_string() {
                    json!({kind: one})
                } else {
                    one
                }
            };
            settings.insert(key.to_owned(), own.flat_map(items).map(table).collect());
        }
        if let Some(metrics) = more.get("metrics") {
            settings.insert("metrics".to_owned(), metrics.clone());
        }
        let mut settings = settings.into();
        tidy(&mut settings);
        Self::from_settings(NAME, &settings, path, replications)
    }

    /// Files are looked for beside `path`.
    pub(crate) fn from_settings(
        name: &str,
        settings: &Value,
        path: Option<&Path>,
        replications: Option<u64>,
    ) -> Result<Self> {
        let text = &toml::to_string(settings).map_err(|error| {
            bad_input!("{name} has a missing value in a list, or too large a number: {error}")
        })?;
        Self::parse(
            Source {
                name,
                text,
                is_written: false,
            },
            path,
            replications,
        )
    }
}

fn items(value: Value) -> Vec<Value> {
    match value {
        Value::Array(all) => all,
        one => vec![one],
    }
}

fn tidy(value: &mut Value) {
    match value {
        Value::Array(all) => all.iter_mut().for_each(tidy),
        Value::Object(all) => {
            all.retain(|_, one| !one.is_null());
            for (key, one) in all.iter_mut().filter(|(key, _)| *key != "parameters") {
                if LISTS.contains(&key.as_str()) {
                    *one = items(one.take()).into();
                }
                tidy(one);
            }
        }
        _ => {}
    }
}
