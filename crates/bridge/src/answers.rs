//! Questions to a fit that need no observed subjects, from named arguments.

use anyhow::{Context, Result};
use itertools::Itertools;
use roughcov_analysis::{Analysis, Coefficient, Estimates, Given, Key, Quantity, Whose};
use roughcov_data::{Input, ReadOptions, Targets};
use roughcov_estimator::Estimated;
use serde_json::Value;

use crate::arguments::{Arguments, flag, list, number, one_of, text, whole};
use crate::estimates::intervals;
use crate::fitting::{range, time};
use crate::frames::{TARGETS, targets};
use crate::item::{Item, matrix, record};

const QUESTIONS: &[&str] = &[
    "estimate",
    "coefficients",
    "freedom",
    "log_likelihood",
    "intervals",
    "simulate",
    "linear",
];

/// Answers the `question` among the arguments. The last two take a frame of targets, with its `columns`.
pub fn inquire(
    analysis: &Analysis,
    arguments: Value,
    frame: Option<(Input, Value)>,
) -> Result<Item> {
    let (fit, mut arguments) = (analysis.fit(), Arguments::new(arguments)?);
    let question = arguments.take("question", one_of(QUESTIONS, |name| name))?;
    let level = arguments.take("level", number)?.unwrap_or(fit.level());
    let back_transform = arguments.take("back_transform", flag)?.unwrap_or(false);
    let format = analysis.population().clock(&fit.input);
    let frame = frame.map(|frame| targets(frame, (&ReadOptions::default(), &format), false));
    let (at, rows): (Option<Targets>, Option<Vec<usize>>) = frame.transpose()?.unzip();
    let rows = Item::Numbers(rows.iter().flatten().map(|&row| row as f64).collect());
    let answer = match question.context("the request has no question")? {
        "estimate" => {
            let quantity = quantity(&mut arguments)?;
            let by = arguments.take("by", list(text))?.unwrap_or_default();
            let compare = arguments.take("compare", text)?;
            let found = analysis.estimate(&quantity, &Whose { by, compare }, level)?;
            table(&if back_transform {
                found.back_transformed()?
            } else {
                found
            })
        }
        "coefficients" => coefficients(&analysis.coefficients(times(&mut arguments)?, level)?),
        "freedom" => {
            let weight = arguments.take("weight", number)?.unwrap_or(0.0);
            let row = arguments.take("row", list(number))?.unwrap_or_default();
            Item::Number(analysis.freedom(weight, &row)?)
        }
        "log_likelihood" => Item::Numbers(<[f64; 2]>::from(analysis.log_likelihood()?).to_vec()),
        "intervals" => (analysis.intervals_at(level)?).map_or(Item::Nothing, |all| intervals(&all)),
        "simulate" => {
            let replications = arguments.take("replications", whole(1..=u32::MAX.into()))?;
            let seed = arguments.take("seed", whole(0..=u64::MAX))?.unwrap_or(0);
            let at = at
                .as_ref()
                .map(|at| (&at.rows[..], &at.covariates[..], TARGETS));
            let simulation = analysis.simulation(at, back_transform)?;
            let values = matrix(&simulation.draw(replications.unwrap_or(1) as usize, seed)?);
            record([
                ("values", values),
                ("rows", rows),
                ("warnings", Item::Texts(simulation.warnings)),
            ])
        }
        _ => {
            let at = at.context("the request has no targets")?;
            let values = matrix(&analysis.population().linear(&at, TARGETS)?);
            let width = fit
                .model
                .as_ref()
                .map_or(0, |it| it.average_covariates().len());
            record([
                ("values", values),
                ("rows", rows),
                ("columns", Item::Number(width as f64)),
            ])
        }
    };
    arguments.finish().map(|()| answer)
}

/// Some subjects' rates `between` two times, or their slopes `at` some.
pub fn rates(given: &Given<'_>, arguments: Value) -> Result<Item> {
    let mut arguments = Arguments::new(arguments)?;
    let quantity = quantity(&mut arguments)?;
    arguments.finish()?;
    Ok(table(&given.rates(&quantity)?))
}

fn times(arguments: &mut Arguments) -> Result<Option<Vec<f64>>> {
    arguments.take(
        "at",
        list(|one| time(one).ok_or("numbers or dates".to_owned())),
    )
}

fn quantity(arguments: &mut Arguments) -> Result<Quantity> {
    let what = arguments.take("what", one_of(&Quantity::NAMES, |name| name))?;
    let (at, between) = (times(arguments)?, arguments.take("between", range)?);
    Quantity::named(
        what.unwrap_or("mean"),
        at,
        between,
        arguments.take("centiles", list(number))?,
    )
}

/// Its `columns`, the names of those that are `times`, and its `warnings`.
fn table(table: &Estimates) -> Item {
    let (mut columns, mut times) = (Vec::new(), Vec::new());
    for (column, name) in table.keys.iter().enumerate() {
        let (mut texts, mut numbers) = (Vec::new(), Vec::new());
        for (keys, _) in &table.rows {
            match &keys[column] {
                Key::Text(text) => texts.push(text.clone()),
                Key::Time(number) | Key::Number(number) => numbers.push(*number),
                _ => {}
            }
        }
        let first = table.rows.first().map(|(keys, _)| &keys[column]);
        times.extend(matches!(first, Some(Key::Time(_))).then(|| name.clone()));
        columns.push((
            name.as_str(),
            if texts.is_empty() {
                Item::Numbers(numbers)
            } else {
                Item::Texts(texts)
            },
        ));
    }
    columns
        .extend(numbers(table.rows.iter().map(|(_, row)| row)).take(4 + usize::from(table.has_p)));
    let scales = table.scales.iter().map(|&it| it.to_owned()).collect_vec();
    columns.extend((!scales.is_empty()).then_some(("scale", Item::Texts(scales))));
    record([
        ("columns", record(columns)),
        ("times", Item::Texts(times)),
        ("warnings", Item::Texts(table.warnings.clone())),
    ])
}

fn numbers<'a>(rows: impl Iterator<Item = &'a Estimated>) -> impl Iterator<Item = (&'a str, Item)> {
    let (estimate, se, lower, upper, p) = rows
        .map(|it| (it.estimate, it.se, it.lower, it.upper, it.p))
        .multiunzip();
    ["estimate", "se", "lower", "upper", "p"]
        .into_iter()
        .zip([estimate, se, lower, upper, p].map(Item::Numbers))
}

/// `errors` has a row for each.
fn coefficients(all: &[Coefficient]) -> Item {
    let own = [
        (
            "name",
            Item::Texts(all.iter().map(|it| it.name.clone()).collect()),
        ),
        ("df", Item::Numbers(all.iter().map(|it| it.df).collect())),
        (
            "errors",
            matrix(&all.iter().map(|it| it.errors.clone()).collect_vec()),
        ),
    ];
    record(
        own.into_iter()
            .chain(numbers(all.iter().map(|it| &it.estimated))),
    )
}
