//! A study's settings, with paths that hold wherever its project is copied.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use itertools::Itertools;
use roughcov_base::Folder;
use serde_json::Value;

use crate::config::Study;

const FUNCTIONS: &str = "functions/";

/// Each full path in a study's settings, with the way there from the study's folder.
pub type Ways = BTreeMap<String, String>;

/// Copies the study's functions into its folder, and finds the ways to those and its other files.
pub fn gather(study: &Study, folder: &Folder) -> Result<Ways> {
    let (root, mut ways) = (folder.root().canonicalize()?, Ways::new());
    for file in study.files.iter().map(Path::new) {
        // The file itself may be a link, as the interpreter of a virtual environment is.
        let parent = file.parent().and_then(|parent| parent.canonicalize().ok());
        let whole = parent
            .zip(file.file_name())
            .map(|(parent, name)| parent.join(name));
        if let Some(way) = whole
            .and_then(|it| pathdiff::diff_paths(it, &root))
            .filter(|it| it.is_relative())
        {
            let parts = way.iter().map(|part| part.to_string_lossy()).join("/");
            let start = if parts.contains('/') { "" } else { "./" };
            ways.insert(file.display().to_string(), format!("{start}{parts}"));
        }
    }
    for (_, file) in study
        .commands()
        .filter_map(|(_, command)| command.function.as_ref())
    {
        let name = format!(
            "{FUNCTIONS}{}",
            file.file_name().unwrap_or_default().display()
        );
        let content = fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
        folder.write(&name, content)?;
        ways.insert(file.display().to_string(), name);
    }
    folder.remove_old(|name| name.starts_with(FUNCTIONS))?;
    Ok(ways)
}

/// `settings` with the ways that `suits` picks, and without any interpreter that it does not.
pub fn settings(settings: &Value, ways: &Ways, suits: &dyn Fn(&str) -> bool) -> Value {
    let within = |value| self::settings(value, ways, suits);
    match settings {
        Value::String(text) => ways
            .get(text)
            .filter(|way| suits(way))
            .unwrap_or(text)
            .as_str()
            .into(),
        Value::Array(all) => all.iter().map(within).collect(),
        Value::Object(all) => {
            let is_foreign = |key: &str, value: &Value| {
                key == "interpreter"
                    && all.contains_key("function")
                    && value.as_str().is_some_and(|it| !suits(it))
            };
            let kept = all.iter().filter(|(key, value)| !is_foreign(key, value));
            kept.map(|(key, value)| (key.clone(), within(value)))
                .collect()
        }
        other => other.clone(),
    }
}

/// Whether a way leads to a file of the study's folder itself.
pub fn is_within(way: &str) -> bool {
    way.starts_with(FUNCTIONS)
}
