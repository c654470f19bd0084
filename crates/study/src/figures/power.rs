//! Power curves: how often a test rejects, along one factor of the study.

use anyhow::Result;
use itertools::Itertools;
use roughcov_chart::{
    Axis, BLUE, Captioned, Colour, Figure, Key, Mark, Marker, Panel, Plot, Symbol,
};

use super::layout::{Layout, PALETTE, Series, columns_for, joined};
use crate::config::CellKey;
use crate::measure::TEST_LEVEL;
use crate::summary::share_bar;

/// How far each line is from the next, as a share of the axis.
const DODGE: f64 = 0.014;

/// One kind of figure.
struct Rate {
    name: &'static str,
    metric: &'static str,
    title: &'static str,
    caption: &'static str,
    axis: &'static str,
    /// Only cells with this truth are drawn; or all.
    truth: Option<f64>,
    /// Where the dashed line is, and how far the axis reaches at least.
    dashed: f64,
    top: f64,
    /// With a single method, the first of these fields that varies gives the lines.
    lines: &'static [&'static str],
}

const VERDICTS: Rate = Rate {
    name: "power",
    metric: "rejected",
    title: "verdicts of rough",
    caption: "The share of data sets that were called rough, with 95% Monte Carlo intervals. \
        For rough paths that is the power of the test, and for smooth ones its size.",
    axis: "share called rough",
    truth: None,
    dashed: TEST_LEVEL,
    top: 1.0,
    lines: &["process"],
};
const POWER: Rate = Rate {
    name: "power-any",
    metric: "rejected_any",
    title: "power to find any effect",
    caption: "The share of trials in which the test rejected at the 5% level, where its null hypothesis is false, with 95% Monte Carlo intervals.",
    axis: "power",
    truth: Some(1.0),
    dashed: 0.8,
    top: 1.0,
    lines: &["effect_scale", "effect", "process"],
};
const FALSE_ALARMS: Rate = Rate {
    name: "false-alarms-any",
    title: "false alarms of any effect",
    caption: "The share of trials in which the test rejected at the 5% level, where its null hypothesis is true, with 95% Monte Carlo intervals.",
    axis: "false alarms",
    truth: Some(0.0),
    dashed: TEST_LEVEL,
    top: 0.1,
    ..POWER
};
const OF_EFFECTS: &[Rate] = &[
    POWER,
    FALSE_ALARMS,
    Rate {
        name: "power-changes",
        metric: "rejected_changes",
        title: "power to find a changing effect",
        ..POWER
    },
    Rate {
        name: "false-alarms-changes",
        metric: "rejected_changes",
        title: "false alarms of a changing effect",
        ..FALSE_ALARMS
    },
];

struct Line<'a> {
    label: String,
    method: &'a str,
    /// A field and its value; none for a line that stands for a method.
    only: Option<(&'a str, &'a str)>,
    colour: Colour,
    marker: Marker,
}

pub fn of_verdicts(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    figures(layout, &VERDICTS)
}

pub fn of_effects(layout: &Layout<'_>) -> Result<Vec<Captioned>> {
    let each = OF_EFFECTS.iter().map(|rate| figures(layout, rate));
    each.flatten_ok().collect()
}

fn figures(layout: &Layout<'_>, rate: &Rate) -> Result<Vec<Captioned>> {
    let (results, methods) = (layout.results, layout.measuring(rate.metric));
    let is_drawn = |cell: &&CellKey| {
        let rows = methods
            .iter()
            .flatten()
            .filter_map(|one| results.summary(cell, one.name(), rate.metric));
        rate.truth.is_none() || rows.into_iter().any(|row| row.truth == rate.truth)
    };
    let drawn = results.cells.iter().filter(is_drawn).collect_vec();
    let levels = |field: &str| {
        drawn
            .iter()
            .flat_map(|cell| cell.pick(&[field]))
            .unique()
            .collect_vec()
    };
    let chosen = results.manifest.figures()?.power_against;
    let longest = CellKey::NUMERIC.into_iter().max_by_key(|field| {
        (
            rate.truth.is_some() && *field == "n" && levels("n").len() > 1,
            levels(field).len(),
        )
    });
    let longest = longest.filter(|field| levels(field).len() > 1);
    let field = chosen.as_deref().or(longest).unwrap_or("process");
    // With a single test the levels of a field share a panel, and otherwise the tests do.
    let by = rate.lines.iter().copied().find(|&by| {
        methods.iter().flatten().count() == 1
            && by != field
            && (2..=PALETTE.len()).contains(&levels(by).len())
    });
    let (apart, shared) = ([field, by.unwrap_or("")], levels(by.unwrap_or("")));
    let mut facets = layout.facets_without(&apart);
    facets.retain_mut(|cells| {
        cells.retain(is_drawn);
        !cells.is_empty()
    });
    let caption = format!(
        "{} Lines are moved a little sideways, so that none hides another.",
        rate.caption
    );
    let along = levels(field);
    Ok(layout.pages(
        (rate.name, &caption),
        &methods,
        (&facets, 9),
        |series, facets| {
            let lines = match by {
                Some(by) => level_lines(layout, rate, series[0].name(), by, &shared),
                None => series.iter().map(method_line).collect(),
            };
            // Panels share their axis, so that they can be compared.
            let rows = facets.iter().flatten().cartesian_product(series);
            let bars = rows.filter_map(|(cell, one)| {
                share_bar(results.summary(cell, one.name(), rate.metric)?)
            });
            let top = bars.fold(rate.top, |top, bar| top.max(bar[2]));
            let panel = |cells: &Vec<&CellKey>| {
                let title = layout.title_without(cells[0], &apart);
                Panel::new(
                    title,
                    plot(layout, (rate, top), &lines, cells, (field, &along)),
                )
            };
            let key = |line: &Line<'_>| {
                Key::new(&line.label, line.colour, Symbol::MarkedLine(line.marker))
            };
            let level = Key::new(
                &format!("{:.0}%", 100.0 * rate.dashed),
                BLUE,
                Symbol::Dashed,
            );
            Figure {
                title: joined(rate.title, by.map_or("", |_| series[0].name())),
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
        only: None,
        colour: one.colour,
        marker: one.marker,
    }
}

fn level_lines<'a>(
    layout: &Layout<'_>,
    rate: &Rate,
    method: &'a str,
    field: &'a str,
    levels: &'a [String],
) -> Vec<Line<'a>> {
    let line = |(level, (colour, marker)): (&'a String, (Colour, Marker))| {
        let cells = layout.results.cells.iter();
        let truth = cells
            .filter(|cell| rate.truth.is_none() && cell.process == *level)
            .find_map(|cell| layout.results.summary(cell, method, rate.metric)?.truth);
        Line {
            label: match truth {
                Some(0.0) => format!("{level} (smooth)"),
                Some(_) => format!("{level} (rough)"),
                None if field == "process" => level.clone(),
                None => format!("{field} = {level}"),
            },
            method,
            only: Some((field, level)),
            colour,
            marker,
        }
    };
    levels.iter().zip(PALETTE).map(line).collect()
}

fn plot(
    layout: &Layout<'_>,
    (rate, top): (&Rate, f64),
    lines: &[Line<'_>],
    cells: &[&CellKey],
    (field, levels): (&str, &[String]),
) -> Plot {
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
        points: vec![(first - beyond, rate.dashed), (last + beyond, rate.dashed)],
        colour: BLUE,
    }];
    let logarithmic = numeric && first > 0.0 && last > 10.0 * first;
    for (index, line) in lines.iter().enumerate() {
        let shift = DODGE * (index as f64 - (lines.len() - 1) as f64 / 2.0);
        let dodged = |x: f64| match logarithmic {
            true => x * (last / first).powf(shift),
            false => x + shift * (last - first + 2.0 * beyond),
        };
        let own = cells.iter().filter(|cell| {
            line.only
                .is_none_or(|(field, level)| cell.pick(&[field]) == [level])
        });
        let bars = own.filter_map(|cell| {
            let bar = share_bar(layout.results.summary(cell, line.method, rate.metric)?)?;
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
        _ if !numeric => Axis::categories(field, levels.to_vec()),
        _ if logarithmic => Axis::log(field),
        "n" | "r" => Axis::whole(field),
        _ => Axis::linear(field),
    };
    Plot {
        x,
        y: Axis::linear(rate.axis).including([0.0, top]),
        marks,
    }
}
