//! A study's settings as text.

use itertools::Itertools;
use serde_json::Value;

/// Lists that are longer than this are cut short.
const MOST_LISTED: usize = 20;

pub fn parameters(table: &Value) -> String {
    let all = table["parameters"].as_object().into_iter().flatten();
    all.map(|(key, value)| format!(", with {key} = {}", listed(items(value), "or")))
        .join("")
}

pub fn tables(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A value or each of a list, as text.
pub fn items(value: &Value) -> Vec<String> {
    value.as_array().map_or_else(
        || vec![plain(value)],
        |items| items.iter().map(plain).collect(),
    )
}

pub fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(all) => listed(
            all.iter()
                .map(|it| it.as_str().map_or(it.to_string(), str::to_owned)),
            "or",
        ),
        other => other.to_string(),
    }
}

/// "a, b and c".
pub fn listed(items: impl IntoIterator<Item = impl ToString>, joint: &str) -> String {
    let mut items = items.into_iter().map(|item| item.to_string()).collect_vec();
    if items.len() > MOST_LISTED {
        let more = items.drain(MOST_LISTED - 1..).count();
        items.push(format!("{more} others"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {joint} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
