use std::borrow::Cow;

use anyhow::{Result, ensure};
use roughcov_base::{bad_input, versioned};
use serde::{Deserialize, Serialize};

use super::curves::{self, StoredCurve};
use crate::analysis::Analysis;
use crate::notes::Notes;
use crate::scores::Scores;
use crate::stored::StoredFit;

#[derive(Serialize, Deserialize)]
struct Whole<'a> {
    format_version: u32,
    fit: Cow<'a, StoredFit>,
    notes: Cow<'a, Notes>,
    /// Only if there are no curves to compute them from.
    scores: Option<Cow<'a, Scores>>,
    curves: Option<Vec<StoredCurve<'a>>>,
}

impl Analysis {
    /// All of the analysis, in a form that later releases will read.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(serde_json::to_vec(&Whole {
            format_version: self.fit.format_version.max(2),
            fit: Cow::Borrowed(&self.fit),
            notes: Cow::Borrowed(&self.notes),
            scores: self
                .scores
                .get()
                .filter(|_| self.subjects.is_none())
                .map(Cow::Borrowed),
            curves: self.subjects().map(curves::store),
        })?)
    }

    /// The analysis that [`Self::to_bytes`] stored.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let whole: Whole = versioned::FITS.parse(bytes, "this object", "analysis")?;
        let restore = || {
            let alone = super::alone(whole.fit.into_owned())?;
            if let Some(scores) = whole.scores {
                let mut scores = scores.into_owned();
                if scores.scales.is_empty() {
                    scores.scales = vec![1.0; scores.ids.len()];
                }
                let Scores {
                    ids, rows, scales, ..
                } = alone.scores.get_or_init(|| scores);
                ensure!(
                    [rows.len(), scales.len()] == [ids.len(); 2]
                        && rows.iter().all(|row| row.len() == alone.fit.components),
                    "its scores are not those of the fit"
                );
            }
            let subjects = whole.curves.map(|all| curves::restore(all, &alone.fit));
            Ok(Self {
                subjects: subjects.transpose()?,
                notes: whole.notes.into_owned(),
                ..alone
            })
        };
        restore().map_err(|error| bad_input!("this analysis is damaged: {error}"))
    }
}
