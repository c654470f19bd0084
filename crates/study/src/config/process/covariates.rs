//! The covariates that a process gives its subjects.

use anyhow::Result;
use itertools::Itertools;
use rand::{Rng, RngExt};
use roughcov_process::Profile;
use serde_json::Value;

use crate::config::reader::{Checked, Section, number, profile};

pub const KEYS: &[&str] = &["name", "share", "effect"];
const MOST: usize = 20;
/// The other columns of a replayed data set.
const TAKEN: [&str; 4] = ["id", "time", "value", "arm"];

/// A number that is drawn once for each subject.
pub struct Covariate {
    pub name: String,
    /// The chance of 1 rather than 0. Without one it is standard normal.
    pub share: Option<f64>,
    pub effect: Profile,
}

impl Covariate {
    pub fn draw(&self, rng: &mut dyn Rng) -> f64 {
        match self.share {
            Some(share) => rng.random_bool(share).into(),
            None => rng.sample(rand_distr::StandardNormal),
        }
    }

    pub fn identity(&self) -> String {
        format!(" {} {:?} {}", self.name, self.share, self.effect)
    }
}

/// Reads each `[[process.covariate]]`.
pub fn read(section: &mut Section<'_>) -> Result<Vec<Covariate>> {
    let mut all = Vec::<Covariate>::new();
    section.tables("covariate", |section| {
        section.allow(KEYS)?;
        let name = section.one("name", None, word)?;
        if TAKEN.contains(&name.as_str()) || all.iter().any(|earlier| earlier.name == name) {
            let taken = TAKEN.iter().join(", ");
            let message =
                format!("must differ from {taken} and the other covariates, but is {name:?}");
            return Err(section.error("name", message));
        }
        if all.len() == MOST {
            return Err(section.error("name", format!("is one too many; the limit is {MOST}")));
        }
        all.push(Covariate {
            name,
            share: section.optional("share", number(0.01..=0.99))?,
            effect: section.one("effect", None, profile)?,
        });
        Ok(())
    })?;
    Ok(all)
}

/// One that a formula takes without quotes.
fn word(value: &Value) -> Checked<String> {
    let fits = |text: &&str| {
        text.starts_with(char::is_alphabetic)
            && text.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    let text = value.as_str().filter(fits).map(str::to_owned);
    text.ok_or_else(|| r#"a word such as "age""#.to_owned())
}
