//! Scores and predictions, of a fit's own subjects or of new ones.

use anyhow::Result;
use roughcov_analysis::Analysis;
use roughcov_bridge::{
    Item, Language, at_fit_times, at_rows, given, on_grid, prediction_columns, reading, record,
    wrong_values,
};
use roughcov_data::Data;

use crate::from_r::Request;
use crate::items;

pub fn answer(analysis: &Analysis, request: Request) -> Result<Item> {
    let (fit, options) = (analysis.fit(), reading(request.arguments)?);
    let data = request
        .data
        .map(|data| Data::read_like(data, &options, &fit.input));
    let data = data.transpose()?;
    let format = data
        .as_ref()
        .map_or(&fit.input, |data| &data.format)
        .clone();
    let (given, positions) = match data {
        Some(data) => given(analysis, data)?,
        None => (analysis.given_own()?, Vec::new()),
    };
    let subjects = given.subjects();
    let mut warnings = given.warnings_in(Language::R);
    let result = if request.task == "scores" {
        items::scores(&given.scores()?, fit.components, Some(subjects))
    } else if request.task == "wrong_values" {
        wrong_values(given.wrong_values())
    } else {
        let mut predictions = match (request.targets, request.times) {
            (Some(table), _) => {
                let format = format.with_times_of(&fit.input);
                at_rows(&given, table, (&options, &format), request.task == "assess")?
            }
            (None, Some(times)) => at_fit_times(fit, &given, &times, "`at`")?,
            (None, None) => on_grid(analysis, &given)?,
        };
        warnings.append(&mut predictions.warnings);
        prediction_columns(&predictions)
    };
    let name = |column: Option<String>| column.map_or(Item::Nothing, Item::Text);
    Ok(record([
        ("result", result),
        ("ids", Item::Texts(subjects.ids.clone())),
        ("origins", Item::Numbers(subjects.origins.clone())),
        ("positions", items::positions(positions)),
        (
            "input",
            record([
                ("id", name(format.options.id)),
                ("time", name(format.options.time)),
            ]),
        ),
        ("warnings", Item::Texts(warnings)),
    ]))
}
