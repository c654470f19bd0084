//! Draws panels of functions of time as the program's figures.

use itertools::Itertools;
use roughcov_chart::*;

use super::panels::layers::{self, Ink, Kind, Layer};
use super::parts::Time;
use crate::stored::StoredFit;

fn colour(ink: Ink) -> Colour {
    let inks = [BLUE, RED].into_iter().chain(OTHERS);
    ink.and_then(|ink| inks.cycle().nth(ink)).unwrap_or(GREY)
}

/// The panels share one legend.
pub fn figure(fit: &StoredFit, title: &str, panels: &[layers::Panel]) -> Figure {
    let all = panels
        .iter()
        .flat_map(|it| it.layers.iter().chain(&it.keys));
    let keyed = all.filter(|layer| layer.label.is_some()).collect_vec();
    let key = |layer: &&Layer| {
        // A key that serves several colours is grey.
        let alike = keyed.iter().filter(|other| other.label == layer.label);
        key(
            layer,
            alike.map(|it| it.ink).all_equal_value().unwrap_or(None),
        )
    };
    let time = Time::of(fit);
    Figure {
        title: title.to_owned(),
        legend: keyed.iter().unique_by(|it| &it.label).map(key).collect(),
        columns: if matches!(panels.len(), 3 | 5..) {
            3
        } else {
            2
        },
        panels: panels.iter().map(|it| panel(&time, it)).collect(),
    }
}

fn panel(time: &Time, panel: &layers::Panel) -> Panel {
    let label = panel.y_label.as_deref().unwrap_or_default();
    let y = if panel.log_y {
        Axis::log(label)
    } else {
        Axis::linear(label)
    };
    // Points at the first and last time would lie on the frame.
    let has_points = panel.layers.iter().any(|layer| layer.kind == Kind::Cloud);
    let x = if has_points {
        Axis::linear
    } else {
        Axis::tight
    };
    let plot = Plot {
        x: x(&time.label).including([time.domain.0, time.domain.1]),
        y: y.including(panel.y_includes.iter().copied()),
        marks: panel
            .layers
            .iter()
            .map(|layer| mark(layer, points(time, layer)))
            .collect(),
    };
    let row = |row: &Layer| {
        (
            row.label.clone().unwrap_or_default(),
            colour(row.ink),
            points(time, row),
        )
    };
    counted(&panel.title, plot, panel.counts.iter().map(row).collect())
}

/// A plot over any rows of the numbers followed.
pub fn counted(title: &str, plot: Plot, rows: Vec<(String, Colour, Vec<Point>)>) -> Panel {
    let heading = super::followed::HEADING.to_owned();
    match rows.is_empty() {
        true => Panel::new(title, plot),
        false => Panel::new(
            title,
            Counted {
                plot,
                heading,
                rows,
            },
        ),
    }
}

fn points(time: &Time, layer: &Layer) -> Vec<Point> {
    let times = layer.x.iter().map(|x| x - time.origin);
    times.zip(layer.y.iter().copied()).collect()
}

fn symbol(layer: &Layer, ink: Ink) -> (Symbol, Colour, f64) {
    let (symbol, size) = match layer.kind {
        Kind::Band => (Symbol::Band, 0.0),
        Kind::Thin => (Symbol::Line, 0.75),
        Kind::Dashed | Kind::DashDotted | Kind::Dotted => (Symbol::Dashed, 0.0),
        Kind::Cloud => {
            return (
                Symbol::Marker(Marker::Circle),
                mix(colour(ink), WHITE, 0.5),
                1.2,
            );
        }
        Kind::Rings => (Symbol::Marker(Marker::Ring), 1.8),
        Kind::Crosses => (Symbol::Marker(Marker::Asterisk), 3.5),
        _ => (Symbol::Line, 1.75),
    };
    (symbol, colour(ink), size)
}

fn key(layer: &Layer, ink: Ink) -> Key {
    let (symbol, colour, size) = symbol(layer, ink);
    Key::new(layer.label.as_deref().unwrap_or_default(), colour, symbol).with_line_width(size)
}

fn mark(layer: &Layer, mut points: Vec<Point>) -> Mark {
    match symbol(layer, layer.ink) {
        (Symbol::Band, colour, _) => {
            let upper = points.drain(points.len() / 2..).rev().collect();
            Mark::Band {
                lower: points,
                upper,
                colour,
            }
        }
        (Symbol::Dashed, colour, _) => Mark::Dashed { points, colour },
        (Symbol::Marker(marker), colour, radius) => Mark::Points {
            points,
            colour,
            marker,
            radius,
        },
        (_, colour, width) => Mark::Line {
            points,
            colour,
            width,
        },
    }
}
