//! What is said about a fit: the content of `notes.json`.

use roughcov_base::advice::{Language, Message};
use roughcov_data::in_keywords;
use serde::{Deserialize, Serialize};

use crate::wrong_values::WrongValue;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Notes {
    /// What messages call the table.
    pub source: String,
    /// What was read and skipped, in sentences.
    pub account: Vec<String>,
    #[serde(flatten)]
    pub warnings: Warnings,
    pub outliers: Vec<Outlier>,
    #[serde(default)]
    pub wrong_values: Vec<WrongValue>,
}

/// Reasons for doubt, as the program words them and with their advice as data.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Warnings {
    #[serde(rename = "warnings")]
    pub texts: Vec<String>,
    /// Release 0.2.0 stored none, and a caller may have changed the texts of its data.
    #[serde(default)]
    pub messages: Vec<Message>,
}

impl Warnings {
    pub fn extend(&mut self, drafts: impl IntoIterator<Item = String>) {
        for message in drafts.into_iter().map(|draft| Message::new(&draft)) {
            self.texts.push(message.worded(None));
            self.messages.push(message);
        }
    }

    pub fn worded(&self, language: Language) -> Vec<String> {
        let word = |text: &String| match self.messages.iter().find(|it| it.worded(None) == *text) {
            Some(message) => message.worded(Some(language)),
            None => in_keywords(text, language),
        };
        self.texts.iter().map(word).collect()
    }
}

/// A subject that lies further from the rest than normal variation explains.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outlier {
    /// The subject.
    pub id: String,
    /// How far it lies from the mean, as a multiple of what is typical at its times.
    pub distance: f64,
    /// The size of its steps between visits, as a multiple of what is typical; 0 with one visit.
    pub steps: f64,
    /// Its share of the sum of squared distances from the mean, or of squared steps if that is more.
    pub share: f64,
}
