//! Subjects to score or predict, brought to the clock, the range and the scale of a fit.

use std::borrow::Cow;

use anyhow::Result;
use roughcov_base::advice::Advice;
use roughcov_data::{Data, Format, Language};

use crate::analysis::Analysis;
use crate::notes::Warnings;
use crate::scores::Scores;
use crate::settings::{Transform, check_level};
use crate::stored::StoredFit;
use crate::subjects::Subjects;
use crate::wrong_values::{self, WrongValue};
use crate::{censoring, strays, variance_by};

/// A fit, and what has been observed of some subjects.
pub struct Given<'a> {
    pub(crate) analysis: &'a Analysis,
    pub(crate) subjects: Cow<'a, Subjects>,
    /// What messages call the table.
    pub(crate) source: String,
    account: Vec<String>,
    warnings: Warnings,
    wrong_values: Cow<'a, [WrongValue]>,
    /// Whether nobody has been observed, on purpose.
    pub(crate) is_population: bool,
    pub(crate) level: f64,
    /// What predictions are to undo.
    pub(crate) undone: Transform,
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
            let rows = data
                .curves
                .iter()
                .flat_map(|it| (0..it.len()).map(|index| it.covariates(index)));
            warnings.extend(coding.extrapolations(rows, &source));
        }
        if let Some(factor) = fit.variance_factor() {
            variance_by::attach(
                &factor,
                (&data.ids, &mut data.curves),
                &data.covariates,
                &source,
            )?;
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
        account.extend(scale_note(fit));
        Ok(Given {
            subjects: Cow::Owned(subjects),
            source,
            account,
            warnings,
            wrong_values: wrong.into(),
            is_population: false,
            ..self.population()
        })
    }

    /// Takes the subjects that were fitted.
    pub fn given_own(&self) -> Result<Given<'_>> {
        Ok(Given {
            subjects: Cow::Borrowed(self.own_subjects()?),
            wrong_values: self.wrong_values().into(),
            is_population: false,
            ..self.population()
        })
    }

    /// Takes nobody, to predict for the population at times on the clock of the fit. A covariate that
    /// the targets lack is averaged over, as it was observed.
    pub fn population(&self) -> Given<'_> {
        Given {
            analysis: self,
            subjects: Cow::Owned(Subjects::new(
                Vec::new(),
                Vec::new(),
                Vec::new(),
                &self.fit.input,
            )),
            source: self.notes.source.clone(),
            account: Vec::new(),
            warnings: Warnings::default(),
            wrong_values: Cow::Borrowed(&[]),
            is_population: true,
            level: self.fit.level(),
            undone: Transform::None,
        }
    }
}

fn scale_note(fit: &StoredFit) -> Option<String> {
    let note = |_| {
        format!(
            "Results are on the scale of {}, as the fit is.",
            fit.value_label()
        )
    };
    fit.transform.label().map(note)
}

impl Given<'_> {
    /// Has predictions and rates given with intervals at another level than the fit's, or on the
    /// data's own scale. There a prediction is a median, and its standard errors are by the delta method.
    pub fn reporting(mut self, level: Option<f64>, back_transform: bool) -> Result<Self> {
        let fit = &self.analysis.fit;
        self.level = check_level(level.unwrap_or(self.level))?;
        if back_transform {
            self.undone = fit.transform;
            self.account
                .retain(|it| Some(it) != scale_note(fit).as_ref());
        }
        Ok(self)
    }

    /// The format to read targets in, from that of the subjects' table. The population has no first
    /// visit to count from, so its times are already counted.
    pub fn clock(&self, format: &Format) -> Format {
        let mut format = format.with_times_of(&self.analysis.fit.input);
        format.dates &= !(self.is_population && format.from_first_visit);
        format
    }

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
