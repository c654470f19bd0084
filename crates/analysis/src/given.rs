//! Subjects to score or predict, brought to the clock, the range and the scale of a fit.

use std::borrow::Cow;

use anyhow::Result;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_data::{Data, Language};

use crate::analysis::Analysis;
use crate::notes::Warnings;
use crate::scores::Scores;
use crate::settings::Transform;
use crate::subjects::Subjects;
use crate::wrong_values::{self, WrongValue};
use crate::{censoring, strays};

/// A fit, and what has been observed of some subjects.
pub struct Given<'a> {
    pub(crate) analysis: &'a Analysis,
    pub(crate) subjects: Cow<'a, Subjects>,
    /// What messages call the table.
    pub(crate) source: String,
    account: Vec<String>,
    warnings: Warnings,
    wrong_values: Cow<'a, [WrongValue]>,
}

impl Analysis {
    /// Takes subjects that may be new. Read them with [`Data::read_like`] and the fit's `input`.
    ///
    /// They are trimmed, censored and transformed as the fit's own were. Observations outside its
    /// domain are left out, with a warning.
    pub fn given(&self, mut data: Data) -> Result<Given<'_>> {
        let (fit, source) = (&self.fit, data.file);
        let (mut account, texts, messages) = (data.account, data.warnings, data.messages);
        let mut warnings = Warnings { texts, messages };
        if let Some(coding) = fit.coding() {
            coding.attach(&mut data.curves, &data.covariates, &source)?;
        }
        let mut subjects = Subjects::new(data.ids, data.curves, data.origins, &fit.input);
        subjects.snap_to(fit)?;
        if let Some(range) = fit.trim {
            let trimmed = subjects.restrict(range)?;
            account.extend((trimmed.observations > 0).then(|| {
                format!(
                    "Trimmed to {}, as the fit was: left out {}{}.",
                    fit.input.span(range),
                    trimmed.counts(),
                    trimmed.emptied()
                )
            }));
        }
        let outside = subjects.restrict(fit.domain())?;
        warnings.extend(outside.subjects.first().map(|&first| {
            format!(
                "left out {}, such as {:?}, as outside the domain of the fit, {}{}; {} sets it",
                outside.counts(),
                subjects.ids[first],
                fit.input.span(fit.domain()),
                outside.emptied(),
                Advice::of_fit("domain")
            )
        }));
        if fit.model.is_none() {
            censoring::refuse_for_smoother(&subjects.curves, &source)?;
        }
        subjects.censor(fit.limits())?;
        subjects.transform(fit.transform, &source)?;
        warnings.extend(strays::other_than_known(fit, &subjects));
        let wrong = wrong_values::find(fit, &self.predictor, &subjects, &data.locations)?;
        warnings.extend(wrong_values::warning(fit, &wrong, &source));
        warnings.extend(strays::wild_values(fit, &self.predictor, &subjects, &wrong));
        account.extend((fit.transform != Transform::None).then(|| {
            format!(
                "Results are on the scale of {}, as the fit is.",
                fit.value_label()
            )
        }));
        Ok(Given {
            analysis: self,
            subjects: Cow::Owned(subjects),
            source,
            account,
            warnings,
            wrong_values: wrong.into(),
        })
    }

    /// Takes the subjects that were fitted.
    pub fn given_own(&self) -> Result<Given<'_>> {
        let subjects = self.subjects().ok_or_else(|| {
            bad_input!("this fit was stored without its observations; give the data again")
        })?;
        Ok(Given {
            analysis: self,
            subjects: Cow::Borrowed(subjects),
            source: self.notes.source.clone(),
            account: Vec::new(),
            warnings: Warnings::default(),
            wrong_values: self.wrong_values().into(),
        })
    }
}

impl Given<'_> {
    /// The subjects, with the observations that are used.
    pub fn subjects(&self) -> &Subjects {
        &self.subjects
    }

    /// What was read and what was left out, in sentences.
    pub fn account(&self) -> &[String] {
        &self.account
    }

    /// What is doubtful about these data, in sentences.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.texts
    }

    /// The same, naming the arguments of a language.
    #[doc(hidden)]
    pub fn warnings_in(&self, language: Language) -> Vec<String> {
        self.warnings.worded(language)
    }

    /// The values that scores and predictions give no weight, by subject and then by time.
    pub fn wrong_values(&self) -> &[WrongValue] {
        &self.wrong_values
    }

    /// A table of them in `width` characters, if the warning cannot name them all.
    #[doc(hidden)]
    pub fn many_wrong_values(&self, width: usize) -> Option<String> {
        let table = || wrong_values::table(&self.analysis.fit, &self.wrong_values).layout(width);
        (self.wrong_values.len() > wrong_values::NAMED).then(table)
    }

    /// The scores of the subjects that have an observation.
    pub fn scores(&self) -> Result<Scores> {
        Scores::new(
            &self.analysis.fit,
            &self.analysis.predictor,
            self.subjects.observed(),
        )
    }

    /// The scores of all of [`Self::subjects`]. Those with no observation get zeros.
    pub fn scores_of_all(&self) -> Result<Scores> {
        Scores::new(
            &self.analysis.fit,
            &self.analysis.predictor,
            self.subjects.all(),
        )
    }
}
