//! The subjects' scores against each other.

use std::f64::consts::TAU;

use itertools::Itertools;
use roughcov_chart::*;

use super::parts::figure;
use super::shown::{self, SCORES};
use super::subjects::{highlighted, outlier_key};
use crate::analysis::Analysis;
use crate::sample::spread;
use crate::scores::Scores;
use crate::wording::percent;

pub fn scores(analysis: &Analysis, scores: &Scores) -> Option<Captioned> {
    let fit = &analysis.fit;
    if fit.components == 0 || scores.ids.is_empty() {
        return None;
    }
    let axis = |index: usize| {
        let share = percent(fit.variance_explained[index]);
        Axis::linear(&format!("score {} ({share})", index + 1))
    };
    let sd = |index: usize| fit.eigenvalues[index].sqrt();
    let (panels, region, mut caption) = if fit.components == 1 {
        let limit = |side: f64| Mark::Dashed {
            points: [1.0, scores.rows.len() as f64]
                .map(|x| (x, side * 1.96 * sd(0)))
                .into(),
            colour: GREY,
        };
        let mut marks = vec![limit(-1.0), limit(1.0)];
        marks.extend(points(analysis, scores, shown::ranked(&scores.rows, 0)));
        let (x, y) = (Axis::whole("subjects, in order of score"), axis(0));
        let panels = vec![Panel::new("", Plot { x, y, marks })];
        (
            panels,
            "95% of normal scores lie between",
            "Only one component gets scores. ".to_owned(),
        )
    } else {
        let panel = |(first, second): (usize, usize)| {
            let mut marks = vec![ellipse(sd(first), sd(second))];
            marks.extend(points(analysis, scores, |row| (row[first], row[second])));
            let (x, y) = (axis(first), axis(second));
            Panel::new("", Plot { x, y, marks })
        };
        let pairs = (0..fit.components.min(3)).tuple_combinations();
        (
            pairs.map(panel).collect(),
            "95% of normal scores lie inside",
            String::new(),
        )
    };
    caption += "A score is an expectation given the subject's observations, so those seen less often lie nearer to zero.";
    if scores.ids.len() > SCORES {
        caption += &format!(" {SCORES} of the {} subjects are drawn.", scores.ids.len());
    }
    let mut legend = vec![
        Key::new("subjects", BLUE, Symbol::Marker(Marker::Circle)),
        Key::new(region, GREY, Symbol::Dashed),
    ];
    let outliers = highlighted(analysis);
    legend.extend(
        outliers.map(|(id, colour, marker)| outlier_key(id, colour, Symbol::Marker(marker))),
    );
    let figure = figure(fit, "The subjects' scores", legend, 3, panels);
    Some(Captioned::new("scores", &caption, figure))
}

fn points(analysis: &Analysis, scores: &Scores, place: impl Fn(&[f64]) -> Point) -> Vec<Mark> {
    let mut marks = vec![Mark::Points {
        points: spread(&scores.rows, SCORES).map(|row| place(row)).collect(),
        colour: BLUE,
        marker: Marker::Circle,
        radius: if scores.rows.len() > 400 { 1.2 } else { 2.2 },
    }];
    for (id, colour, marker) in highlighted(analysis) {
        let rows = scores
            .ids
            .iter()
            .zip(&scores.rows)
            .filter(|(other, _)| *other == id);
        marks.push(Mark::Points {
            points: rows.map(|(_, row)| place(row)).collect(),
            colour,
            marker,
            radius: 4.5,
        });
    }
    marks
}

/// Holds 95% of independent normal pairs.
fn ellipse(x_sd: f64, y_sd: f64) -> Mark {
    let radius = (-2.0 * 0.05_f64.ln()).sqrt();
    let point = |step: u32| {
        let (sin, cos) = (TAU * f64::from(step) / 120.0).sin_cos();
        (radius * x_sd * cos, radius * y_sd * sin)
    };
    Mark::Dashed {
        points: (0..=120).map(point).collect(),
        colour: GREY,
    }
}
