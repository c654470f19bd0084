//! From data to an analysis. Only this module knows what each estimator is made of.

mod comparison;
mod estimators;
mod level;
mod record;

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::{Advice, language_of_errors};
use roughcov_base::text::as_written;
use roughcov_base::{Interrupted, Monitor, bad_input};
use roughcov_data::{Data, Format};
use roughcov_estimator::{Checks, Curve, Error};

use crate::analysis::Analysis;
use crate::coding::Coding;
use crate::diagnostics::{Evidence, Survey, discrete, dropout, unequal};
use crate::notes::{Notes, Warnings};
use crate::sample::Ordered;
use crate::settings::{Method, Settings, Transform};
use crate::subjects::Subjects;
use crate::{censoring, effects, variance_by, wrong_values};

impl Analysis {
    /// Fits the data, on the current rayon pool. A long fit reports to `monitor`, which can cancel it.
    pub fn new(mut data: Data, settings: &Settings, monitor: &dyn Monitor) -> Result<Self> {
        settings.check()?;
        let mut notes = Notes {
            source: data.file,
            account: data.account,
            warnings: Warnings {
                texts: data.warnings,
                messages: data.messages,
            },
            ..Notes::default()
        };
        let coding = settings
            .formula
            .as_ref()
            .map(|formula| Coding::new(formula, &data.covariates, settings, &notes.source));
        let mut coding = coding.transpose()?.flatten();
        if let Some(coding) = &coding {
            coding.attach(&mut data.curves, &data.covariates, &notes.source)?;
        }
        let factor = variance_by::factor(settings, &data.covariates, &notes.source)?;
        if let Some(factor) = &factor {
            variance_by::attach(
                factor,
                (&data.ids, &mut data.curves),
                &data.covariates,
                &notes.source,
            )?;
        }
        let mut subjects = Subjects::new(data.ids, data.curves, data.origins, &data.format);
        if let Some(range) = settings.trim {
            let trimmed = subjects.restrict(range)?;
            notes.account.push(format!(
                "Trimmed to {}: left out {}{}.",
                data.format.span(range),
                trimmed.counts(),
                trimmed.emptied()
            ));
        }
        if settings.estimator != Method::Likelihood {
            censoring::refuse_for_smoother(&subjects.curves, &notes.source)?;
        }
        notes
            .warnings
            .extend(discrete::warning(&subjects, Transform::None));
        subjects.censor(settings.limits())?;
        censoring::refuse_if_only_limits(&subjects.curves, &notes.source)?;
        subjects.transform(settings.transform, &notes.source)?;

        if let Some(coding) = &mut coding {
            notes
                .account
                .extend(effects::take_census(coding, &subjects.curves)?);
            notes
                .warnings
                .extend(effects::doubts(coding, &subjects.curves));
        }
        if let Some(factor) = &factor {
            variance_by::check_none_empty(factor, &subjects.curves)?;
        }
        let terms = coding.as_ref().map_or(Vec::new(), Coding::for_estimator);

        let ordered = Ordered::new(&subjects.curves);
        let (estimates, (comparison, survey)) = rayon::join(
            || estimators::fit(&subjects.curves, terms, settings, monitor),
            || {
                rayon::join(
                    || comparison::compare(&ordered, settings, monitor),
                    || Survey::new(&subjects, &subjects, &ordered, settings.transform),
                )
            },
        );
        if monitor.is_cancelled() {
            return Err(Interrupted.into());
        }
        let mut estimates = estimates.map_err(|error| match (&error, &factor) {
            (
                &Error::SmallGroup {
                    group, with_pairs, ..
                },
                Some(factor),
            ) => variance_by::too_small(factor, group, with_pairs),
            _ => explain(&error, &notes, &data.format),
        })?;
        let (mut fit, predictor) = record::stored(&mut estimates, &ordered, settings, data.format)?;
        fit.comparison = comparison;
        if let Some((factor, found)) = factor.zip(estimates.chosen.likelihood()) {
            fit.variance_groups = variance_by::groups(&factor, found, &subjects.curves);
        }
        if let Some((coding, found)) = coding.zip(estimates.chosen.likelihood()) {
            effects::record(&mut fit, found, coding, &subjects.curves, settings.seed)?;
            notes.warnings.extend(effects::words::missed_groups(&fit));
            notes
                .warnings
                .extend(unequal::warning(&fit, &predictor, &ordered));
        }
        // Only the fit tells which observations are no measurements.
        let wrong = wrong_values::find(&fit, &predictor, &subjects, &data.locations)?;
        let (measured, in_order);
        let has_others = fit.copies > Some(0) || !fit.known_values.is_empty() || !wrong.is_empty();
        let (mut survey, counted) = if has_others {
            measured = subjects.counted_by(&predictor)?;
            in_order = Ordered::new(&measured.curves);
            let values = measured.curves.iter().flat_map(Curve::values).copied();
            let known = fit.known_values.iter().map(|&(_, value)| value);
            fit.value_range = values.chain(known).minmax().into_option();
            (
                Survey::new(&subjects, &measured, &in_order, settings.transform),
                &in_order,
            )
        } else {
            (survey, &ordered)
        };
        let adjusted = survey.measured.adjusted_by(&fit)?;
        let alike = adjusted.as_ref().map(|all| Ordered::new(&all.curves));
        if let Some((adjusted, alike)) = adjusted.as_ref().zip(alike.as_ref()) {
            survey.adjust(adjusted, alike);
        }
        let check = |model| Checks::new(model, &subjects.curves);
        let (checks, dropout) = rayon::join(
            || fit.model.as_ref().map(check),
            || {
                dropout::find(
                    &fit,
                    alike.as_ref().unwrap_or(&ordered),
                    alike.as_ref().unwrap_or(counted),
                )
            },
        );
        (fit.checks, fit.dropout) = (checks.transpose()?, dropout);

        let named = wrong_values::warning(&fit, &wrong, &notes.source);
        notes
            .warnings
            .extend(named.map(|named| match survey.calls_for_logarithms {
                true => format!("{named}; the skew of the values may be all that is wrong"),
                false => format!(
                    "{named}; to count every value, give {}",
                    Advice::set("tails", "normal")
                ),
            }));
        notes.wrong_values = wrong;
        notes
            .warnings
            .extend(Evidence::new(&fit, &subjects, &survey).warnings());
        notes.outliers = survey.outliers;
        let rows = subjects.rows(&data.locations).unwrap_or_default();
        let whole = Self::assemble(fit, predictor, notes, Some(subjects))?;
        Ok(Self { rows, ..whole })
    }
}

fn explain(error: &Error, notes: &Notes, format: &Format) -> anyhow::Error {
    let mut failure = format!("cannot fit {}: {error}", notes.source);
    if let &Error::ConstantValues(value) = error {
        failure = failure.replace(&format!(" {value},"), &format!(" {},", as_written(value)));
    }
    match error {
        Error::Cancelled => Interrupted.into(),
        Error::Numerical(_) => anyhow::anyhow!(failure),
        Error::Term { .. } => bad_input!("{failure}"),
        &Error::OutsideDomain {
            time, start, end, ..
        } => {
            let (source, time, ends) = (
                &notes.source,
                format.name_time(time),
                format.span((start, end)),
            );
            let (domain, trim) = (Advice::name("domain"), Advice::name("trim"));
            bad_input!(
                "cannot fit {source}: time {time} is outside the domain, {ends}; widen {domain}, or leave such rows out with {trim}"
            )
        }
        _ => {
            // How the table was read is the likeliest cause.
            let doubts = match language_of_errors() {
                Some(language) => notes.warnings.worded(language),
                None => notes.warnings.texts.clone(),
            };
            let doubts = doubts.iter().map(|doubt| format!("warning: {doubt}"));
            let mut lines = notes.account.iter().cloned().chain(doubts);
            bad_input!("{failure}.\n{}", lines.join("\n"))
        }
    }
}
