//! Advice that names an argument, kept as data until a front end words it.
//!
//! A sentence is written with `format!`, in which an [`Advice`] leaves its data between two marks.
//! Before anyone reads such a draft, it becomes a [`Message`] and is worded.

use std::cell::Cell;
use std::fmt::{self, Display};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::text::shell_word;

/// Unicode sets these aside for a program's own use.
const MARKS: [char; 2] = ['\u{fdd0}', '\u{fdd1}'];
/// Arguments whose values are text, even if they look like numbers.
const TEXTS: &[&str] = &["id", "time", "value", "sheet", "where", "ignore"];
/// Arguments whose flag is repeated for each value, and not given them with commas.
const REPEATED: &[&str] = &["missing", "where", "ignore"];

/// The arguments that `FunctionalPCA` has, each with its name there.
const OF_TRANSFORMER: &[(&str, &str)] = &[
    ("components", "n_components"),
    ("variance-explained", "n_components"),
    ("estimator", "estimator"),
    ("domain", "domain"),
    ("grid", "grid"),
    ("tails", "tails"),
    ("below", "below"),
    ("above", "above"),
];

/// A language that calls the libraries.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Language {
    /// As in `layout="wide"`.
    Python,
    /// As in `layout = "wide"`.
    R,
    /// Python's `FunctionalPCA`, which takes most arguments as in `fit_params={"seed": 1}`.
    #[doc(hidden)]
    ScikitLearn,
}

/// What a message says of arguments, which are named as their flags are, without the dashes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Advice {
    /// Mentions an argument.
    Name(String),
    /// Mentions an argument of `fit`, to the user of another command.
    OfFit(String),
    /// Arguments to give together, each with its values. A switch has none.
    Give(Vec<(String, Vec<String>)>),
}

impl Advice {
    /// As in `--id`, where the value is the user's to choose.
    pub fn name(name: &str) -> Self {
        Self::Name(name.to_owned())
    }

    /// As in `fit --domain`.
    pub fn of_fit(name: &str) -> Self {
        Self::OfFit(name.to_owned())
    }

    /// As in `--layout wide`.
    pub fn set(name: &str, value: impl Display) -> Self {
        Self::list(name, [value.to_string()])
    }

    /// As in `--trim 0,9`, or `--missing=9 --missing=99`. Without values it is a switch.
    pub fn list(name: &str, values: impl IntoIterator<Item = String>) -> Self {
        Self::Give(vec![(name.to_owned(), values.into_iter().collect())])
    }

    /// Adds a switch to what is set, as in `--estimator triangle --intervals`.
    pub fn and_switch(mut self, name: &str) -> Self {
        if let Self::Give(all) = &mut self {
            all.push((name.to_owned(), Vec::new()));
        }
        self
    }

    fn worded(&self, language: Option<Language>) -> String {
        match (self, language) {
            (Self::Name(name), None) => format!("--{name}"),
            (Self::OfFit(name), None) => format!("`fit --{name}`"),
            (Self::Name(name) | Self::OfFit(name), Some(Language::ScikitLearn)) => {
                match of_transformer(name) {
                    Some(own) => format!("`{own}`"),
                    None => format!("`fit_params[{:?}]`", name.replace('-', "_")),
                }
            }
            (Self::Name(name) | Self::OfFit(name), _) => format!("`{}`", name.replace('-', "_")),
            (Self::Give(all), None) => all.iter().map(flag).join(" "),
            (Self::Give(all), Some(language)) => {
                all.iter().map(|one| keyword(one, language)).join(", ")
            }
        }
    }
}

fn flag((name, values): &(String, Vec<String>)) -> String {
    let one = |value: &String| match value.starts_with('-') || name == "missing" {
        true => format!("--{name}={}", shell_word(value)),
        false => format!("--{name} {}", shell_word(value)),
    };
    match values[..] {
        [] => format!("--{name}"),
        _ if REPEATED.contains(&name.as_str()) => values.iter().map(one).join(" "),
        _ => one(&values.join(",")),
    }
}

fn keyword((flag, values): &(String, Vec<String>), language: Language) -> String {
    let (equals, [yes, no], [open, close]) = match language {
        Language::Python | Language::ScikitLearn => ("=", ["True", "False"], ["[", "]"]),
        Language::R => (" = ", ["TRUE", "FALSE"], ["c(", ")"]),
    };
    // Both languages read JSON's numbers and strings.
    let literal = |value: &String| match serde_json::from_str::<f64>(value) {
        Ok(_) if !TEXTS.contains(&flag.as_str()) => value.clone(),
        _ => serde_json::Value::from(value.as_str()).to_string(),
    };
    let assigned = |name: &str, value: &str| match (language, of_transformer(flag)) {
        (Language::ScikitLearn, Some(own)) => format!("{own}={value}"),
        (Language::ScikitLearn, None) => format!("fit_params={{{name:?}: {value}}}"),
        _ => format!("{name}{equals}{value}"),
    };
    let name = flag.replace('-', "_");
    let value = match (&values[..], name.strip_prefix("no_")) {
        ([], Some(name)) => return assigned(name, no),
        ([], None) => yes.to_owned(),
        ([value], _) => literal(value),
        _ => format!("{open}{}{close}", values.iter().map(literal).join(", ")),
    };
    assigned(&name, &value)
}

fn of_transformer(flag: &str) -> Option<&'static str> {
    let found = OF_TRANSFORMER.iter().find(|(name, _)| *name == flag);
    found.map(|(_, own)| *own)
}

/// Writes the advice into a draft.
impl Display for Advice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let data = serde_json::to_string(self).map_err(|_| fmt::Error)?;
        write!(out, "{}{data}{}", MARKS[0], MARKS[1])
    }
}

/// A sentence, with its advice as data.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Message(Vec<Part>);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
enum Part {
    Words(String),
    Advice(Advice),
}

impl Message {
    /// Takes a draft apart.
    pub fn new(draft: &str) -> Self {
        let part = |(index, text): (usize, &str)| match serde_json::from_str(text) {
            Ok(advice) if index % 2 == 1 => Part::Advice(advice),
            _ => Part::Words(text.to_owned()),
        };
        Self(draft.split(MARKS).enumerate().map(part).collect())
    }

    /// With the arguments of a language, or else with the program's flags.
    pub fn worded(&self, language: Option<Language>) -> String {
        let word = |part: &Part| match part {
            Part::Words(words) => words.clone(),
            Part::Advice(advice) => advice.worded(language),
        };
        self.0.iter().map(word).collect()
    }
}

/// A draft as it reads in a language, or else with the program's flags.
pub fn worded(draft: &str, language: Option<Language>) -> String {
    Message::new(draft).worded(language)
}

thread_local!(static SPOKEN: Cell<Option<Language>> = const { Cell::new(None) });

/// Has this thread word its errors for `language`. An error holds only text, so it is worded as it
/// is raised.
pub fn raise_errors_in(language: Language) {
    SPOKEN.set(Some(language));
}

/// The language of this thread's errors.
pub fn language_of_errors() -> Option<Language> {
    SPOKEN.get()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn advice_is_worded_for_each_front_end_and_the_rest_is_left_alone() {
        let codes = ["-999", "007", "<5"].map(str::to_owned);
        for (advice, expected) in [
            (
                Advice::name("date-order"),
                ["--date-order", "`date_order`", "`date_order`"],
            ),
            (
                Advice::of_fit("domain"),
                ["`fit --domain`", "`domain`", "`domain`"],
            ),
            (
                Advice::set("value", "is"),
                ["--value is", r#"value="is""#, r#"value = "is""#],
            ),
            (
                Advice::set("id", -1),
                ["--id=-1", r#"id="-1""#, r#"id = "-1""#],
            ),
            (
                Advice::list("missing", codes),
                [
                    "--missing=-999 --missing=007 --missing='<5'",
                    r#"missing=[-999, "007", "<5"]"#,
                    r#"missing = c(-999, "007", "<5")"#,
                ],
            ),
            (
                Advice::set("estimator", "triangle").and_switch("intervals"),
                [
                    "--estimator triangle --intervals",
                    r#"estimator="triangle", intervals=True"#,
                    r#"estimator = "triangle", intervals = TRUE"#,
                ],
            ),
        ] {
            let stored = serde_json::to_string(&Message::new(&format!("a --b.csv: {advice}.")));
            let message: Message = serde_json::from_str(&stored.unwrap()).unwrap();
            assert_eq!(
                [None, Some(Language::Python), Some(Language::R)].map(|it| message.worded(it)),
                expected.map(|words| format!("a --b.csv: {words}."))
            );
        }
    }
}
