//! The keys of a design that make arms and effects.

use itertools::Itertools;
use roughcov_process::Profile;
use serde_json::Value;

use crate::config::reader::{Checked, profile};

const MOST_ARMS: usize = 9;

/// One value of each key. A key that is left out is `None`, and `"fit"` is `Some(None)`.
#[derive(Clone, Default)]
pub struct TrialKeys {
    pub arms: Option<Option<Vec<f64>>>,
    pub arm_sd: Option<Vec<f64>>,
    pub effect: Option<Option<Vec<Profile>>>,
    pub effect_scale: f64,
}

/// A number for each arm, such as "1:2".
pub fn ratio(value: &Value) -> Checked<Vec<f64>> {
    let part = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|x| (0.001..=1e6).contains(x))
    };
    let parts: Option<Vec<f64>> = value
        .as_str()
        .and_then(|text| text.split(':').map(part).collect());
    parts
        .filter(|parts| (2..=MOST_ARMS).contains(&parts.len()))
        .ok_or_else(|| {
            format!(
                r#"a ratio such as "1:2", with a number from 0.001 to 1000000 for each of 2 to {MOST_ARMS} arms"#
            )
        })
}

/// One formula, or several with colons between them.
pub fn profiles(value: &Value) -> Checked<Vec<Profile>> {
    match value.as_str() {
        Some(text) => text.split(':').map(|part| profile(&part.into())).collect(),
        None => Ok(vec![profile(value)?]),
    }
}

/// As a cell shows them.
pub fn shown(parts: &[impl std::fmt::Display]) -> String {
    parts.iter().join(":")
}
