//! Metrics that are the user's own.

use serde::{Deserialize, Serialize};

/// Those of one fit.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Own {
    pub values: Vec<(String, Option<f64>)>,
    /// The functions that failed, each with its message.
    pub failures: Vec<(String, String)>,
    /// What was not taken from the method's reply as it stood, in words that follow "The reply".
    pub remarks: Vec<String>,
    /// The keys of the data set's reply that mean nothing here.
    pub unused_by_generator: Vec<String>,
}

impl Own {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.values.iter().find(|(known, _)| known == name)?.1
    }
}
