//! Power curves: how often paths are called rough, along one factor of the study.

use anyhow::Result;
use itertools::Itertools;
use roughcov_chart::{
    Axis, BLUE, Captioned, Colour, Figure, Key, Mark, Marker, Panel, Plot, Symbol,
};

use super::layout::{Layout, PALETTE, Series, columns_for, joined};
use super::share::share_bar;
use crate::config::CellKey;

const CAPTION: &str = "The share of data sets that were called rough, with 95% Monte Carlo intervals. \
    For rough paths that is the power of the test, and for smooth ones its size. Lines are moved a little sideways, so that none hides another.";
const LEVEL: f64 = 0.05;
/// How far each line is from the next, as a share of the axis.
const DODGE: f64 = 0.014;

struct Line<'a> {
    label: String,
    method: &'a str,
    /// None for a line that stands for a method.
    process: Option<&'a str>,
    colour: Colour,
    marker: Marker,
}

pub fn figures(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let methods = layout.measuring("rejected");
    let chosen = layout.results.manifest.figures()?.power_against;
    let longest = CellKey::NUMERIC
        .into_iter()
        .max_by_key(|field| layout.results.levels(field).len());
    let longest = longest.filter(|field| layout.results.varying.contains(field));
    let field = chosen.as_deref().or(longest).unwrap_or("process");
    let processes = layout.results.levels("process");
    // With a single test the processes share a panel, and otherwise the tests do.
    let by_process = methods.iter().flatten().count() == 1
        && field != "process"
        && (2..=PALETTE.len()).contains(&processes.len());
    let apart = [field, if by_process { "process" } else { "" }];
    let facets = layout.facets_without(&apart);
    Ok(layout.pages(
        ("power", CAPTION),
        &methods,
        (&facets, 9),
        |series, facets| {
            let lines = if by_process {
                process_lines(layout, series[0].name(), &processes)
            } else {
                series.iter().map(method_line).collect()
            };
            let panel = |cells: &Vec<&CellKey>| {
                let title = layout.title_without(cells[0], &apart);
                Panel::new(title, plot(layout, &lines, cells, field))
            };
            let key = |line: &Line<'_>| {
                Key::new(&line.label, line.colour, Symbol::MarkedLine(line.marker))
            };
            let level = Key::new("5%", BLUE, Symbol::Dashed);
            Figure {
                title: joined(
                    "verdicts of rough",
                    if by_process { series[0].name() } else { "" },
                ),
                legend: lines.iter().map(key).chain([level]).collect(),
                columns: columns_for(facets.len()),
                panels: facets.iter().map(panel).collect(),
            }
        },
    ))
}

fn method_line<'a>(one: &Series<'a>) -> Line<'a> {
    Line {
        label: one.method.name.clone(),
        method: &one.method.name,
        process: None,
        colour: one.colour,
        marker: one.marker,
    }
}

fn process_lines<'a>(
    layout: &Layout<'_>,
    method: &'a str,
    processes: &'a [String],
) -> Vec<Line<'a>> {
    let line = |(process, (colour, marker)): (&'a String, (Colour, Marker))| {
        let cells = layout
            .results
            .cells
            .iter()
            .filter(|cell| cell.process == *process);
        let truth = cells
            .filter_map(|cell| layout.results.summary(cell, method, "rejected")?.truth)
            .next();
        Line {
            label: match truth {
                Some(0.0) => format!("{process} (smooth)"),
                Some(_) => format!("{process} (rough)"),
                None => process.clone(),
            },
            method,
            process: Some(process),
            colour,
            marker,
        }
    };
    processes.iter().zip(PALETTE).map(line).collect()
}

fn plot(layout: &Layout<'_>, lines: &[Line<'_>], cells: &[&CellKey], field: &str) -> Plot {
    let levels = layout.results.levels(field);
    let numeric = CellKey::NUMERIC.contains(&field);
    let place = |level: &String| match level.parse() {
        Ok(number) if numeric => number,
        _ => levels.iter().position(|known| known == level).unwrap_or(0) as f64,
    };
    let (first, last) = levels
        .iter()
        .map(place)
        .minmax()
        .into_option()
        .unwrap_or_default();
    let beyond = if numeric { 0.0 } else { 0.5 };
    let mut marks = vec![Mark::Dashed {
        points: vec![(first - beyond, LEVEL), (last + beyond, LEVEL)],
        colour: BLUE,
    }];
    let logarithmic = numeric && first > 0.0 && last > 10.0 * first;
    for (index, line) in lines.iter().enumerate() {
        let shift = DODGE * (index as f64 - (lines.len() - 1) as f64 / 2.0);
        let dodged = |x: f64| match logarithmic {
            true => x * (last / first).powf(shift),
            false => x + shift * (last - first + 2.0 * beyond),
        };
        let own = cells
            .iter()
            .filter(|cell| line.process.is_none_or(|name| cell.process == name));
        let bars = own.filter_map(|cell| {
            let bar = share_bar(layout.results.summary(cell, line.method, "rejected")?)?;
            Some((dodged(place(&cell.pick(&[field]).concat())), bar))
        });
        let mut points = Vec::new();
        for (x, [low, share, high]) in bars.sorted_by(|a, b| a.0.total_cmp(&b.0)) {
            marks.push(Mark::thin_line(vec![(x, low), (x, high)], line.colour));
            points.push((x, share));
        }
        marks.push(Mark::line(points.clone(), line.colour));
        marks.push(Mark::points(points, line.colour, line.marker));
    }
    let x = match field {
        _ if !numeric => Axis::categories(field, levels.clone()),
        _ if logarithmic => Axis::log(field),
        "n" | "r" => Axis::whole(field),
        _ => Axis::linear(field),
    };
    Plot {
        x,
        y: Axis::linear("share called rough").including([0.0, 1.0]),
        marks,
    }
}
