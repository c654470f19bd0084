//! A study's metric as a table in each language, or as what a figure of it shows.

use std::path::Path;

use anyhow::Result;
use roughcov_base::{PendingFile, bad_input};
use roughcov_chart::{Bar, Marker, Style};
use roughcov_study::paper::{self, Markup, PlotChoice, TableChoice};
use serde_json::Value;

use crate::arguments::{Arguments, Checked, list, number, text, written};
use crate::item::{Item, record};

pub fn table(folder: &Path, arguments: Value) -> Result<Item> {
    let mut arguments = Arguments::new(arguments)?;
    let choice = TableChoice {
        metric: arguments.take("metric", text)?.unwrap_or_default(),
        rows: arguments.take("rows", list(text))?.unwrap_or_default(),
        columns: arguments.take("columns", list(text))?.unwrap_or_default(),
        filters: arguments.take("where", filters)?.unwrap_or_default(),
        best: arguments.take("best", written)?,
    };
    let file = arguments.take("file", text)?;
    arguments.finish()?;
    let table = paper::table(folder, &choice)?;
    if let Some(file) = file.as_ref().map(Path::new) {
        let text = table.text(Markup::of_file(file)?)?;
        PendingFile::new(file)?.commit_with(text.as_bytes())?;
    }
    let text = |name| Ok((name, Item::Text(table.text(Markup::named(name)?)?)));
    let texts = ["latex", "markdown", "csv"]
        .map(text)
        .into_iter()
        .collect::<Result<Vec<_>>>()?;
    Ok(record(
        texts
            .into_iter()
            .chain([("note", Item::Text(table.note.clone()))]),
    ))
}

/// As the program takes them, or each name with the values to keep.
fn filters(value: &Value) -> Checked<Vec<String>> {
    let Some(named) = value.as_object() else {
        return list(text)(value);
    };
    let level = |value: &Value| {
        value
            .as_bool()
            .map_or_else(|| written(value), |flag| Ok(flag.to_string()))
    };
    let mut all = Vec::new();
    for (name, values) in named {
        all.extend(
            list(level)(values)?
                .iter()
                .map(|value| format!("{name}={value}")),
        );
    }
    Ok(all)
}

pub fn plot(folder: &Path, arguments: Value) -> Result<Item> {
    let mut arguments = Arguments::new(arguments)?;
    let choice = PlotChoice {
        metric: arguments.take("metric", text)?.unwrap_or_default(),
        x: arguments.take("x", text)?,
        facet: arguments.take("facet", list(text))?.unwrap_or_default(),
        lines: arguments.take("lines", text)?,
        filters: arguments.take("where", filters)?.unwrap_or_default(),
        log: arguments.take("log", text)?,
        size: match arguments.take("size", list(number))?.as_deref() {
            None => None,
            Some(&[width, height]) => Some((width, height)),
            Some(_) => return Err(bad_input!("`size` must be a width and a height, in inches")),
        },
        xlabel: arguments.take("xlabel", text)?,
        ylabel: arguments.take("ylabel", text)?,
    };
    let file = arguments.take("file", text)?;
    arguments.finish()?;
    let plot = paper::plot(folder, &choice)?;
    file.map(|file| plot.save(file.as_ref())).transpose()?;

    let bars = |value: fn(&Bar) -> f64| Item::Numbers(plot.bars.iter().map(value).collect());
    let styles = |text: fn(Style) -> String| {
        Item::Texts((0..plot.lines.len()).map(Style::of).map(text).collect())
    };
    let pair = |(first, second)| Item::Numbers(vec![first, second]);
    Ok(record([
        ("panel", bars(|bar| bar.panel as f64)),
        ("line", bars(|bar| bar.line as f64)),
        ("x", bars(|bar| bar.x)),
        ("lower", bars(|bar| bar.y[0])),
        ("mean", bars(|bar| bar.y[1])),
        ("upper", bars(|bar| bar.y[2])),
        (
            "colours",
            styles(|it| format!("#{:02X}{:02X}{:02X}", it.colour.0, it.colour.1, it.colour.2)),
        ),
        ("markers", styles(|it| marker(it.marker).to_owned())),
        // As R has them: the dashes and gaps in widths of the line, each as a digit.
        (
            "dashes",
            styles(|it| {
                it.pattern
                    .iter()
                    .map(|(dash, gap)| format!("{}{}", dash / 2.0, gap / 2.0))
                    .collect()
            }),
        ),
        ("limits", pair(plot.limits())),
        ("size", pair(plot.size)),
        (
            "ticks",
            Item::Numbers(plot.ticks.iter().map(|tick| tick.0).collect()),
        ),
        (
            "tick_labels",
            Item::Texts(plot.ticks.iter().map(|tick| tick.1.clone()).collect()),
        ),
        ("labels", Item::Texts(plot.labels.to_vec())),
        ("is_joined", Item::Flag(plot.is_joined)),
        ("is_log", Item::Flag(plot.is_log)),
        (
            "reference",
            plot.reference.map_or(Item::Nothing, Item::Number),
        ),
        ("columns", Item::Whole(plot.columns as u64)),
        ("lines", Item::Texts(plot.lines.clone())),
        ("panels", Item::Texts(plot.panels.clone())),
    ]))
}

fn marker(marker: Marker) -> &'static str {
    match marker {
        Marker::Circle => "circle",
        Marker::Ring => "circle open",
        Marker::Triangle => "triangle",
        Marker::Square => "square",
        Marker::Diamond => "diamond",
        Marker::Plus => "plus",
        Marker::Cross => "cross",
        Marker::Asterisk => "asterisk",
    }
}
