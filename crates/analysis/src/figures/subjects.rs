//! Subjects' observations, beside the mean and beside their predicted curves.

use anyhow::Result;
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::text::shortened;
use roughcov_chart::*;

use super::parts::{Time, figure_on};
use super::scale::Scale;
use super::shown::{self, CURVES, Observations};
use super::{drawn, followed};
use crate::analysis::Analysis;
use crate::sample::spread;
use crate::subjects::Subjects;

/// The subjects that figures pick out, each with its colour and marker.
pub fn highlighted(analysis: &Analysis) -> impl Iterator<Item = (&str, Colour, Marker)> {
    let styles: [_; shown::OUTLIERS] = [
        (RED, Marker::Diamond),
        (OTHERS[0], Marker::Triangle),
        (OTHERS[1], Marker::Square),
        (OTHERS[2], Marker::Cross),
    ];
    let outliers = shown::outliers(analysis).zip(styles);
    outliers.map(|(outlier, (colour, marker))| (outlier.id.as_str(), colour, marker))
}

pub fn outlier_key(id: &str, colour: Colour, symbol: Symbol) -> Key {
    Key::new(&format!("outlier {}", shortened(id, 24)), colour, symbol)
}

/// Marks limits and wrong values, and gives each kind its key once.
fn mark_inexact(
    shown: Observations,
    radius: f64,
    marks: &mut Vec<Mark>,
    keys: &mut [Option<Key>; 2],
) {
    let kinds = [
        (shown.censored, shown::CENSORED, GREY, Marker::Ring, radius),
        (shown.wrong, shown::WRONG, RED, Marker::Asterisk, 3.5),
    ];
    for ((points, label, colour, marker, radius), key) in kinds.into_iter().zip(keys) {
        if !points.is_empty() {
            *key = Some(Key::new(label, colour, Symbol::Marker(marker)));
            marks.push(Mark::Points {
                points,
                colour,
                marker,
                radius,
            });
        }
    }
}

pub fn curves(analysis: &Analysis, scale: &Scale) -> Captioned {
    let (fit, time) = (&analysis.fit, Time::of(&analysis.fit));
    let (mut marks, mut legend, centre) = (Vec::new(), Vec::new(), scale.centre());
    let (mut on_top, mut keys) = (Vec::new(), [None, None]);
    let mut draw = |curve, colour, marker, (width, radius)| {
        let shown = shown::observations(analysis, curve, time.origin);
        marks.push(Mark::Line {
            points: shown.counted.clone(),
            colour,
            width,
        });
        marks.push(Mark::Points {
            points: shown.exact.clone(),
            colour,
            marker,
            radius,
        });
        mark_inexact(shown, 1.8, &mut on_top, &mut keys);
    };
    let mut caption = "The observations were not stored with this fit.".to_owned();
    if let Some(subjects) = analysis.subjects() {
        let (pale, observed) = (mix(GREY, WHITE, 0.55), subjects.observed().collect_vec());
        for (.., curve) in spread(&observed, CURVES) {
            draw(curve, pale, Marker::Circle, (0.5, 1.0));
        }
        legend.push(Key::new("subjects", pale, Symbol::Line));
        for (id, colour, marker) in highlighted(analysis) {
            for (.., curve) in observed.iter().filter(|subject| subject.1 == id) {
                draw(curve, colour, marker, (0.9, 2.0));
                legend.push(outlier_key(id, colour, Symbol::MarkedLine(marker)));
            }
        }
        caption = match observed.len() {
            ..=CURVES => "Each subject's observations are joined by straight lines.".to_owned(),
            all => {
                format!("{CURVES} of the {all} subjects are drawn. The {centre} uses them all.")
            }
        };
    }
    marks.extend(on_top);
    legend.extend(keys.into_iter().flatten());
    let band = fit.intervals().map(|all| &all.mean_band);
    marks.extend(band.map(|band| time.band(&band.lower, &band.upper, BLUE)));
    marks.push(Mark::Line {
        points: time.along(&fit.mean),
        colour: BLUE,
        width: 2.5,
    });
    legend.push(match band {
        Some(_) => Key::new(
            &format!(
                "{}, with simultaneous {} band",
                shown::mean_key(fit, scale),
                fit.level_label()
            ),
            BLUE,
            Symbol::Band,
        ),
        None => Key::new(
            &format!("estimated {}", shown::mean_key(fit, scale)),
            BLUE,
            Symbol::Line,
        ),
    });
    let plot = scale.plot(time.plot(&scale.label, marks));
    let steps = fit
        .dropout
        .iter()
        .flat_map(|_| followed::steps(analysis, None));
    let steps = steps
        .map(|(at, count)| (at - time.origin, count))
        .collect_vec();
    let rows = (!steps.is_empty()).then_some((String::new(), GREY, steps));
    let panels = vec![drawn::counted("", plot, Vec::from_iter(rows))];
    let title = format!("The curves and their {centre}");
    Captioned::new(
        "curves",
        &caption,
        figure_on((fit, scale), &title, legend, 1, panels),
    )
}

pub fn fitted(analysis: &Analysis, scale: &Scale, subjects: &Subjects) -> Result<Captioned> {
    let (fit, time) = (&analysis.fit, Time::of(&analysis.fit));
    let by_length = subjects
        .observed()
        .map(|(_, id, curve)| (curve.len(), id, curve));
    let mut by_length = by_length.collect_vec();
    by_length.par_sort_by_key(|&(length, ..)| length);
    let (mut panels, mut keys) = (Vec::new(), [None, None]);
    for (_, id, curve) in spread(&by_length, 6) {
        let predicted = shown::predicted(analysis, id, curve, time.origin)?;
        let [lower, upper] = predicted.limits;
        let shown = shown::observations(analysis, curve, time.origin);
        let radius = if curve.len() > 50 { 1.2 } else { 2.6 };
        let mut marks = vec![
            Mark::Band {
                lower,
                upper,
                colour: BLUE,
            },
            Mark::thin_line(time.along(&fit.mean), GREY),
            Mark::Points {
                points: shown.exact.clone(),
                colour: BLACK,
                marker: Marker::Circle,
                radius,
            },
            Mark::line(predicted.seen, BLUE),
        ];
        let dashed = |points| Mark::Dashed {
            points,
            colour: BLUE,
        };
        marks.extend(predicted.beyond.into_iter().map(dashed));
        mark_inexact(shown, radius, &mut marks, &mut keys);
        let title = format!("subject {}", shortened(id, 40));
        let mut plot = scale.plot(time.plot(&scale.label, marks));
        if scale.has_ratios() {
            plot.y = Axis::log(&scale.label);
        }
        panels.push(Panel::new(title, plot));
    }
    let mut legend = vec![
        Key::new("observed", BLACK, Symbol::Marker(Marker::Circle)),
        Key::new(
            &format!("predicted curve, with pointwise {} band", fit.level_label()),
            BLUE,
            Symbol::Band,
        ),
        Key::new(&shown::extrapolated_key(fit), BLUE, Symbol::Dashed),
        Key::new(scale.centre(), GREY, Symbol::Line).with_line_width(0.75),
    ];
    legend.extend(keys.into_iter().flatten());
    let caption = "Subjects from the most sparsely to the most densely observed. Bands are for the noise-free curve, and";
    let caption = match fit.intervals() {
        Some(_) => format!("{caption} allow for the error in the fit."),
        None => format!("{caption} take the fit as known."),
    };
    let figure = figure_on((fit, scale), "Some fitted curves", legend, 3, panels);
    Ok(Captioned::new("fitted-curves", &caption, figure))
}
