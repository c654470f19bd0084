//! Copies of R's values that other threads can use.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use extendr_api::prelude::{AsStrIter, Attributes, CanBeNA, Rinternals, Robj};
use extendr_api::{Conversions, List};
use roughcov_base::bad_input;
use roughcov_data::{Column, Input, Table};
use serde_json::Value;

use crate::state::Held;

const DEEPEST_ARGUMENT: usize = 20;

/// All that a task may be given. The R code names the elements as these fields are named.
pub struct Request {
    pub task: String,
    pub threads: Option<usize>,
    pub state: Option<Held>,
    pub data: Option<Input>,
    /// What a table is called, and the names of its columns.
    pub header: Option<(String, Vec<String>)>,
    /// Subjects and times to predict at.
    pub targets: Option<Input>,
    /// Times to predict every subject at, on the clock of the fit.
    pub times: Option<Vec<f64>>,
    pub path: Option<PathBuf>,
    pub arguments: Value,
}

impl Request {
    pub fn new(request: &Robj) -> Result<Self> {
        let field = |name| element(request, name);
        Ok(Self {
            task: text(request, "task")?,
            threads: field("threads").and_then(|count| Some(count.as_real()? as usize)),
            state: field("state").as_ref().map(Held::new).transpose()?,
            data: field("data").as_ref().map(input).transpose()?,
            header: field("header").as_ref().map(header).transpose()?,
            targets: field("targets").as_ref().map(input).transpose()?,
            times: field("times").and_then(|times| times.as_real_vector()),
            path: text(request, "path").ok().map(PathBuf::from),
            arguments: field("arguments").map_or(Ok(Value::Null), |all| json(&all, 0))?,
        })
    }
}

fn element(list: &Robj, name: &str) -> Option<Robj> {
    let (_, found) = list.as_list()?.iter().find(|(key, _)| *key == name)?;
    (!found.is_null()).then_some(found)
}

fn needed(list: &Robj, name: &str) -> Result<Robj> {
    element(list, name).with_context(|| format!("the request has no {name}"))
}

fn text(list: &Robj, name: &str) -> Result<String> {
    let first = texts(&needed(list, name)?, "")?.into_iter().next();
    first.with_context(|| format!("the request's {name} is empty"))
}

/// NA becomes `missing`.
fn texts(vector: &Robj, missing: &str) -> Result<Vec<String>> {
    let all = vector.as_str_iter().context("text was expected")?;
    // extendr takes R's word that the bytes are UTF-8.
    let owned = |text: &str| String::from_utf8_lossy(text.as_bytes()).into_owned();
    Ok(all
        .map(|text| owned(if text.is_na() { missing } else { text }))
        .collect())
}

fn numbers(vector: &Robj) -> Result<&[f64]> {
    vector.as_real_slice().context("numbers were expected")
}

fn header(table: &Robj) -> Result<(String, Vec<String>)> {
    Ok((text(table, "name")?, texts(&needed(table, "names")?, "")?))
}

fn input(data: &Robj) -> Result<Input> {
    if element(data, "path").is_some() {
        return Ok(PathBuf::from(text(data, "path")?).into());
    }
    if let Some(values) = element(data, "values") {
        let name = text(data, "name")?;
        let (ids, times) = (needed(data, "ids")?, needed(data, "times")?);
        let (values, rows) = (numbers(&values)?, values.nrows());
        let entry = |row, column| values[column * rows + row];
        return Ok(Table::matrix(name, column(&ids)?, column(&times)?, entry).into());
    }
    let columns = needed(data, "columns")?.as_list().unwrap_or_default();
    let (name, names) = header(data)?;
    let mut table = Table::new(name);
    for (name, cells) in names.into_iter().zip(columns.values()) {
        table = table.column(name, column(&cells)?);
    }
    Ok(table.into())
}

fn column(column: &Robj) -> Result<Column> {
    let cells = needed(column, "cells")?;
    let kind = match text(column, "kind")?.as_str() {
        "text" => return texts(&cells, "").map(Column::Text),
        "unread" => return Ok(Column::Unread(cells.as_real().unwrap_or(0.0) as usize)),
        "numbers" => Column::Numbers,
        "dates" => Column::Dates,
        "hours" => Column::Hours,
        "days" => Column::Days,
        other => bail!("there are no columns of {other}"),
    };
    Ok(kind(numbers(&cells)?.to_vec()))
}

/// What JSON lacks, such as NA and Inf, becomes text, which the checks then refuse by name.
fn json(value: &Robj, depth: usize) -> Result<Value> {
    if depth > DEEPEST_ARGUMENT {
        return Err(bad_input!(
            "an argument has more than {DEEPEST_ARGUMENT} lists within lists"
        ));
    }
    if value.is_null() {
        return Ok(Value::Null);
    }
    if let Some(list) = value.as_list() {
        return json_list(&list, depth);
    }
    let mut all: Vec<Value> = if value.is_string() {
        texts(value, "NA")?.into_iter().map(Value::from).collect()
    } else if let Some(flags) = value.as_logical_slice() {
        let flags = flags.iter().map(|flag| Option::<bool>::from(*flag));
        flags
            .map(|flag| flag.map_or("NA".into(), Value::from))
            .collect()
    } else {
        numbers(value)?
            .iter()
            .map(|&one| json_number(one))
            .collect()
    };
    Ok(if all.len() == 1 {
        all.remove(0)
    } else {
        all.into()
    })
}

fn json_list(list: &List, depth: usize) -> Result<Value> {
    let values = list.values().map(|one| json(&one, depth + 1));
    let values = values.collect::<Result<Vec<_>>>()?;
    Ok(match list.get_attrib("names") {
        Some(names) => texts(&names, "NA")?.into_iter().zip(values).collect(),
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
