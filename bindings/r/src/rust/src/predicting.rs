//! Scores and predictions, of a fit's own subjects or of new ones.

use anyhow::Result;
use roughcov_analysis::Analysis;
use roughcov_bridge::{
    Item, Language, at_fit_times, at_frame, given_as, on_grid, prediction_columns, rates,
    reading_and_selection, record, wrong_values,
};
use roughcov_data::Data;

use crate::from_r::Request;
use crate::items;

pub fn answer(analysis: &Analysis, request: Request) -> Result<Item> {
    let (fit, (options, selection)) = (analysis.fit(), reading_and_selection(request.arguments)?);
    let data = request
        .data
        .map(|data| Data::read_like(data.selecting(selection), &options, &fit.input));
    let data = data.transpose()?;
    let format = data
        .as_ref()
        .map_or(&fit.input, |data| &data.format)
        .clone();
    let (given, positions) = given_as(analysis, data, request.asking)?;
    let subjects = given.subjects();
    let mut warnings = given.warnings_in(Language::R);
    let mut rows = Vec::new();
    let result = if request.task == "scores" {
        items::scores(&given.scores()?, fit.components, Some(subjects))
    } else if request.task == "wrong_values" {
        wrong_values(given.wrong_values())
    } else if request.task == "rates" {
        rates(&given, request.rates)?
    } else {
        let mut predictions = match (request.targets, request.times) {
            (Some(table), _) => {
                let (frame, assess) = ((table, request.columns), request.task == "assess");
                let predictions;
                (predictions, rows) = at_frame(&given, frame, (&options, &format), assess)?;
                predictions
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
        ("rows", items::positions(rows)),
        ("positions", items::positions(positions)),
        (
            "input",
            record([
                ("id", name(format.options.id)),
                ("id_columns", Item::Texts(format.id_columns)),
                ("time", name(format.options.time)),
            ]),
        ),
        ("warnings", Item::Texts(warnings)),
    ]))
}
