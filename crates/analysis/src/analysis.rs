use std::sync::OnceLock;

use anyhow::Result;
use roughcov_base::bad_input;
use roughcov_data::Language;
use roughcov_estimator::Predictor;

use crate::notes::{Notes, Outlier};
use crate::scores::Scores;
use crate::stored::StoredFit;
use crate::subjects::Subjects;
use crate::wrong_values::WrongValue;

/// One data set and everything that was found in it.
#[derive(Clone)]
pub struct Analysis {
    pub(crate) fit: StoredFit,
    /// Takes the fit as known, which is far quicker.
    pub(crate) predictor: Predictor,
    /// Allows for the error in the fit, if it has intervals.
    pub(crate) wary_predictor: Option<Predictor>,
    pub(crate) notes: Notes,
    pub(crate) scores: OnceLock<Scores>,
    pub(crate) subjects: Option<Subjects>,
    pub(crate) rows: Vec<u32>,
}

impl Analysis {
    pub(crate) fn assemble(
        fit: StoredFit,
        predictor: Predictor,
        notes: Notes,
        subjects: Option<Subjects>,
    ) -> Result<Self> {
        let error = fit.intervals.as_ref().map(|all| &all.fit_error);
        let wary_predictor = error.map(|error| predictor.clone().with_fit_error(error));
        Ok(Self {
            wary_predictor: wary_predictor.transpose()?,
            scores: OnceLock::new(),
            rows: Vec::new(),
            fit,
            predictor,
            notes,
            subjects,
        })
    }

    /// The predictor that allows for the error in the fit, if it can.
    pub(crate) fn wary(&self) -> &Predictor {
        self.wary_predictor.as_ref().unwrap_or(&self.predictor)
    }

    /// The estimates.
    pub fn fit(&self) -> &StoredFit {
        &self.fit
    }

    /// The scores of the subjects that were fitted. They are computed on the first call.
    pub fn scores(&self) -> Result<&Scores> {
        if let Some(scores) = self.scores.get() {
            return Ok(scores);
        }
        // Outside the lock: a thread that waits for parallel work may take up another such call.
        let scores = match &self.subjects {
            Some(subjects) => Scores::new(&self.fit, &self.predictor, subjects.observed())?,
            None => Scores::none(&self.fit),
        };
        Ok(self.scores.get_or_init(|| scores))
    }

    /// What was fitted, unless the analysis was opened without its observations.
    pub fn subjects(&self) -> Option<&Subjects> {
        self.subjects.as_ref()
    }

    /// The same, or an error.
    pub(crate) fn own_subjects(&self) -> Result<&Subjects> {
        let fault =
            || bad_input!("this fit was stored without its observations; give the data again");
        self.subjects().ok_or_else(fault)
    }

    /// The row of each of their observations in turn, if they were just read from a long table.
    #[doc(hidden)]
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// What was read and what was left out, in sentences.
    pub fn account(&self) -> &[String] {
        &self.notes.account
    }

    /// Why the data or the fit should not be taken at face value, in sentences.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings.texts
    }

    /// The same, naming the arguments of a language.
    #[doc(hidden)]
    pub fn warnings_in(&self, language: Language) -> Vec<String> {
        self.notes.warnings.worded(language)
    }

    /// The subjects that stand far from the rest, the furthest first.
    pub fn outliers(&self) -> &[Outlier] {
        &self.notes.outliers
    }

    /// The values that the likelihood gave no weight, by subject and then by time.
    pub fn wrong_values(&self) -> &[WrongValue] {
        &self.notes.wrong_values
    }
}
