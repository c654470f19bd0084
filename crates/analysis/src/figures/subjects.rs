//! Subjects' observations, beside the mean and beside their predicted curves.

use anyhow::Result;
use itertools::Itertools;
use rayon::prelude::*;
use roughcov_base::text::shortened;
use roughcov_chart::*;

use super::parts::{Time, figure, single};
use super::shown::{self, CURVES, Observations};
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

pub fn curves(analysis: &Analysis) -> Captioned {
    let (fit, time) = (&analysis.fit, Time::of(&analysis.fit));
    let (mut marks, mut legend) = (Vec::new(), Vec::new());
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
                format!("{CURVES} of the {all} subjects are drawn. The mean uses them all.")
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
        Some(_) => Key::new("mean, with simultaneous 95% band", BLUE, Symbol::Band),
        None => Key::new("estimated mean", BLUE, Symbol::Line),
    });
    let plot = time.plot(&fit.value_label(), marks);
    Captioned::new(
        "curves",
        &caption,
        single(fit, "The curves and their mean", legend, plot),
    )
}

pub fn fitted(analysis: &Analysis, subjects: &Subjects) -> Result<Captioned> {
    let (fit, time) = (&analysis.fit, Time::of(&analysis.fit));
    let by_length = subjects
        .observed()
        .map(|(_, id, curve)| (curve.len(), id, curve));
    let mut by_length = by_length.collect_vec();
    by_length.par_sort_by_key(|&(length, ..)| length);
    let (mut panels, mut keys) = (Vec::new(), [None, None]);
    for (_, id, curve) in spread(&by_length, 6) {
        let [lower, middle, upper] = shown::predicted(analysis, id, curve)?;
        let shown = shown::observations(analysis, curve, time.origin);
        let radius = if curve.len() > 50 { 1.2 } else { 2.6 };
        let mut marks = vec![
            time.band(&lower, &upper, BLUE),
            Mark::Dashed {
                points: time.along(&fit.mean),
                colour: GREY,
            },
            Mark::Points {
                points: shown.exact.clone(),
                colour: BLACK,
                marker: Marker::Circle,
                radius,
            },
            Mark::line(time.along(&middle), BLUE),
        ];
        mark_inexact(shown, radius, &mut marks, &mut keys);
        let title = format!("subject {}", shortened(id, 40));
        panels.push(Panel::new(title, time.plot(&fit.value_label(), marks)));
    }
    let mut legend = vec![
        Key::new("observed", BLACK, Symbol::Marker(Marker::Circle)),
        Key::new(
            "predicted curve, with pointwise 95% band",
            BLUE,
            Symbol::Band,
        ),
        Key::new("mean", GREY, Symbol::Dashed),
    ];
    legend.extend(keys.into_iter().flatten());
    let caption = "Subjects from the most sparsely to the most densely observed. Bands are for the noise-free curve, and";
    let caption = match fit.intervals() {
        Some(_) => format!("{caption} allow for the error in the fit."),
        None => format!("{caption} take the fit as known."),
    };
    let figure = figure(fit, "Some fitted curves", legend, 3, panels);
    Ok(Captioned::new("fitted-curves", &caption, figure))
}
