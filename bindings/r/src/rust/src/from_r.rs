//! Copies of R's values that other threads can use.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use roughcov_base::bad_input;
use roughcov_data::{Column, Input, Table};
use serde_json::Value;

use crate::object::Object;
use crate::state::Held;

const DEEPEST_ARGUMENT: usize = 20;

/// All that a task may be given. The R code names the elements as these fields are named.
pub struct Request {
    pub task: String,
    pub threads: Option<usize>,
    pub state: Option<Held>,
    pub data: Option<Input>,
    /// What a table is called, the names of its columns, and how many rows it has.
    pub header: Option<(String, Vec<String>, usize)>,
    /// Subjects and times to predict at.
    pub targets: Option<Input>,
    /// Which of their columns hold what.
    pub columns: Value,
    /// Times to predict every subject at, on the clock of the fit.
    pub times: Option<Vec<f64>>,
    /// Whom predictions are for and how they are given; and which rates are wanted.
    pub asking: Value,
    pub rates: Value,
    /// Texts that may be dates, a line of JSON, or the task of a study.
    pub texts: Option<Vec<String>>,
    pub path: Option<PathBuf>,
    pub arguments: Value,
}

impl Request {
    pub fn new(request: Object) -> Result<Self> {
        let field = |name| element(request, name);
        let named = |name| field(name).map_or(Ok(Value::Null), |all| json(all, 0));
        Ok(Self {
            task: text(request, "task")?,
            threads: field("threads").and_then(|count| Some(*count.numbers()?.first()? as usize)),
            state: field("state").map(Held::new).transpose()?,
            data: field("data").map(input).transpose()?,
            header: field("header").map(header).transpose()?,
            targets: field("targets").map(input).transpose()?,
            times: field("times").and_then(|times| times.numbers()),
            texts: field("texts").and_then(|all| all.texts("")),
            path: text(request, "path").ok().map(PathBuf::from),
            columns: named("columns")?,
            asking: named("asking")?,
            rates: named("rates")?,
            arguments: named("arguments")?,
        })
    }
}

fn element(list: Object, name: &str) -> Option<Object> {
    let position = list.names()?.iter().position(|key| key == name)?;
    Some(list.elements()?[position]).filter(|found| !found.is_null())
}

fn needed(list: Object, name: &str) -> Result<Object> {
    element(list, name).with_context(|| format!("the request has no {name}"))
}

fn text(list: Object, name: &str) -> Result<String> {
    let first = texts(needed(list, name)?, "")?.into_iter().next();
    first.with_context(|| format!("the request's {name} is empty"))
}

/// NA becomes `missing`.
fn texts(vector: Object, missing: &str) -> Result<Vec<String>> {
    vector.texts(missing).context("text was expected")
}

fn numbers(vector: Object) -> Result<Vec<f64>> {
    vector.numbers().context("numbers were expected")
}

fn count(vector: Object) -> Result<usize> {
    Ok(*numbers(vector)?.first().context("a count was expected")? as usize)
}

fn header(table: Object) -> Result<(String, Vec<String>, usize)> {
    let names = texts(needed(table, "names")?, "")?;
    Ok((text(table, "name")?, names, count(needed(table, "rows")?)?))
}

fn input(data: Object) -> Result<Input> {
    if element(data, "path").is_some() {
        return Ok(PathBuf::from(text(data, "path")?).into());
    }
    if let Some(values) = element(data, "values") {
        let name = text(data, "name")?;
        let (ids, times) = (needed(data, "ids")?, needed(data, "times")?);
        let (values, rows) = (numbers(values)?, values.rows());
        let entry = |row, column| values[column * rows + row];
        return Ok(Table::matrix(name, column(ids)?, column(times)?, entry).into());
    }
    let columns = needed(data, "columns")?.elements().unwrap_or_default();
    let (name, names, _) = header(data)?;
    let mut table = Table::new(name);
    for (name, cells) in names.into_iter().zip(columns) {
        let optional = |name| element(cells, name).map_or(Ok(Vec::new()), |all| texts(all, ""));
        let levels = optional("codes")?.into_iter().zip(optional("levels")?);
        let label = optional("label")?.concat();
        table = (table.column(name, column(cells)?)).labelled(&label, levels.collect());
    }
    Ok(table.into())
}

fn column(column: Object) -> Result<Column> {
    let cells = needed(column, "cells")?;
    let kind = match text(column, "kind")?.as_str() {
        "text" => return texts(cells, "").map(Column::Text),
        "unread" => return Ok(Column::Unread(count(cells)?)),
        "numbers" => Column::Numbers,
        "dates" => Column::Dates,
        "hours" => Column::Hours,
        "days" => Column::Days,
        other => bail!("there are no columns of {other}"),
    };
    Ok(kind(numbers(cells)?))
}

/// What JSON lacks, such as NA and Inf, becomes text, which the checks then refuse by name.
fn json(value: Object, depth: usize) -> Result<Value> {
    if depth > DEEPEST_ARGUMENT {
        return Err(bad_input!(
            "an argument has more than {DEEPEST_ARGUMENT} lists within lists"
        ));
    }
    if value.is_null() {
        return Ok(Value::Null);
    }
    if let Some(list) = value.elements() {
        return json_list(list, value.names(), depth);
    }
    let mut all: Vec<Value> = if let Some(texts) = value.texts("NA") {
        texts.into_iter().map(Value::from).collect()
    } else if let Some(flags) = value.flags() {
        let flag = |flag: Option<bool>| flag.map_or("NA".into(), Value::from);
        flags.into_iter().map(flag).collect()
    } else {
        numbers(value)?.into_iter().map(json_number).collect()
    };
    Ok(if all.len() == 1 {
        all.remove(0)
    } else {
        all.into()
    })
}

fn json_list(list: Vec<Object>, names: Option<Vec<String>>, depth: usize) -> Result<Value> {
    let values = list.into_iter().map(|one| json(one, depth + 1));
    let values = values.collect::<Result<Vec<_>>>()?;
    Ok(match names {
        Some(names) => names.into_iter().zip(values).collect(),
        None => values.into(),
    })
}

fn json_number(number: f64) -> Value {
    match number {
        _ if number.is_nan() => "NA".into(),
        _ if number.is_infinite() => number.to_string().replace('i', "I").into(),
        _ if number.fract() == 0.0 && number.abs() < 1e15 => (number as i64).into(),
        _ => number.into(),
    }
}
