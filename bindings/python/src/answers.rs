//! What a fit says of subjects: its own, or those of more data.

use anyhow::Result;
use pyo3::prelude::*;
use roughcov_analysis::{Analysis, Given};
use roughcov_bridge::{Item, Language, given_as, prediction_columns, wrong_values};
use roughcov_data::{Data, Format, ReadOptions, Selection, Target};
use serde_json::Value;

use crate::call::{Caller, Json};
use crate::handle::Handle;
use crate::source::Source;
use crate::values::item;

/// What messages call the subjects and times to predict at.
const TARGETS: &str = "`at`";

/// More data, and how to read them.
type More = Option<(Source, Json)>;

/// Becomes a dictionary.
struct Answer {
    language: Language,
    items: Vec<(String, Item)>,
    warnings: Vec<String>,
}

impl Answer {
    fn add(&mut self, name: &str, numbers: impl IntoIterator<Item = f64>) {
        self.add_item(name, Item::Numbers(numbers.into_iter().collect()));
    }

    fn add_positions(&mut self, name: &str, positions: impl IntoIterator<Item = usize>) {
        self.add(name, positions.into_iter().map(|position| position as f64));
    }

    fn add_item(&mut self, name: &str, item: Item) {
        self.items.push((name.to_owned(), item));
    }

    /// Takes up the subjects, and gives the options and the format that they were read with.
    fn about<'a>(
        &mut self,
        analysis: &'a Analysis,
        more: More,
        asking: Value,
    ) -> Result<(Given<'a>, ReadOptions, Format)> {
        let own = &analysis.fit().input;
        let Some((Source(input), Json(reading))) = more else {
            let (given, _) = given_as(analysis, None, asking)?;
            return Ok((given, ReadOptions::default(), own.clone()));
        };
        let (options, selection) = roughcov_bridge::reading_and_selection(reading)?;
        let data = Data::read_like(input.selecting(selection), &options, own)?;
        let format = data.format.with_times_of(own);
        let (given, positions) = given_as(analysis, Some(data), asking)?;
        self.add_positions("positions", positions);
        self.add_item("ids", Item::Texts(given.subjects().ids.clone()));
        self.warnings.extend(given.warnings_in(self.language));
        Ok((given, options, format))
    }
}

fn answer(
    py: Python<'_>,
    caller: Caller,
    fill: impl FnOnce(&mut Answer) -> Result<()> + Send + 'static,
) -> PyResult<Bound<'_, PyAny>> {
    let mut answer = Answer {
        language: caller.language,
        items: Vec::new(),
        warnings: Vec::new(),
    };
    let items = caller.run(py, |_| {
        fill(&mut answer)?;
        let warnings = std::mem::take(&mut answer.warnings);
        answer.add_item("warnings", Item::Texts(warnings));
        Ok(answer.items)
    })?;
    item(py, Item::Record(items))
}

/// `scores` and `scales`, with a row for each of `subjects`; and their `wrong_values`.
pub fn scores(
    py: Python<'_>,
    Handle(analysis): Handle,
    more: More,
    observed_only: bool,
    caller: Caller,
) -> PyResult<Bound<'_, PyAny>> {
    answer(py, caller, move |answer| {
        let (all, kept): (_, Vec<usize>) = if more.is_none() && analysis.subjects().is_none() {
            let all = analysis.scores()?;
            (all.clone(), (0..all.rows.len()).collect())
        } else {
            let (given, ..) = answer.about(&analysis, more, Value::Null)?;
            let curves = &given.subjects().curves;
            let is_kept = |&subject: &usize| !(observed_only && curves[subject].is_empty());
            let kept = (0..curves.len()).filter(is_kept).collect();
            answer.add_item("wrong_values", wrong_values(given.wrong_values()));
            (given.scores_of_all()?, kept)
        };
        let values = kept.iter().flat_map(|&subject| &all.rows[subject]);
        let scores = Item::Matrix {
            rows: kept.len(),
            columns: analysis.fit().components,
            values: values.copied().collect(),
        };
        answer.add_item("scores", scores);
        answer.add("scales", kept.iter().map(|&subject| all.scales[subject]));
        answer.add_positions("subjects", kept);
        Ok(())
    })
}

/// An entry for each observation.
pub fn fitted(
    py: Python<'_>,
    Handle(analysis): Handle,
    more: More,
    normalised: bool,
    caller: Caller,
) -> PyResult<Bound<'_, PyAny>> {
    answer(py, caller, move |answer| {
        let (given, ..) = answer.about(&analysis, more, Value::Null)?;
        if normalised {
            answer.add("normalised_residual", given.normalised_residuals()?);
        }
        let (fitted, subjects) = (given.fitted()?, given.subjects());
        let observed = subjects.curves.iter().flat_map(|curve| curve.values());
        answer.add_positions("subjects", fitted.subjects);
        answer.add("times", fitted.times);
        answer.add("observed", observed.copied());
        answer.add("fitted", fitted.fitted);
        answer.add("residual", fitted.residuals);
        answer.add("mean", fitted.means);
        answer.add("noise_sd", fitted.noise_sds);
        Ok(())
    })
}

/// A `table` with the rows of each subject in turn.
pub fn rates(
    py: Python<'_>,
    Handle(analysis): Handle,
    more: More,
    Json(arguments): Json,
    Json(asking): Json,
    caller: Caller,
) -> PyResult<Bound<'_, PyAny>> {
    answer(py, caller, move |answer| {
        let (given, ..) = answer.about(&analysis, more, asking)?;
        answer.add_item("table", roughcov_bridge::rates(&given, arguments)?);
        Ok(())
    })
}

/// At the `rows` of `at`, given its `columns`; for every subject at its times; or else on the grid.
pub fn predict(
    py: Python<'_>,
    Handle(analysis): Handle,
    more: More,
    (at, columns): (Option<Source>, Option<Json>),
    assess: bool,
    Json(asking): Json,
    caller: Caller,
) -> PyResult<Bound<'_, PyAny>> {
    answer(py, caller, move |answer| {
        let (given, options, mut format) = answer.about(&analysis, more, asking)?;
        let predictions = match (at, columns) {
            (Some(Source(at)), Some(Json(columns))) => {
                let (predictions, rows) =
                    roughcov_bridge::at_frame(&given, (at, columns), (&options, &format), assess)?;
                answer.add_positions("rows", rows);
                predictions
            }
            (Some(Source(at)), None) => {
                format.selection = Selection::default();
                let times = Target::read_all(at, &options, &format)?;
                roughcov_bridge::at_times(&given, &times, TARGETS)?
            }
            (None, _) => roughcov_bridge::on_grid(&analysis, &given)?,
        };
        answer.add_item("predictions", prediction_columns(&predictions));
        answer.add("origins", given.subjects().origins.clone());
        answer.warnings.extend(predictions.warnings);
        Ok(())
    })
}
