//! The model beside the data.

use anyhow::Result;
use roughcov_chart::*;

use super::parts::{Time, figure};
use super::shown::{self, Compared, NORMALISED, QUANTILE, RESIDUALS};
use crate::analysis::Analysis;

pub fn checks(analysis: &Analysis) -> Result<Option<Captioned>> {
    let (fit, time) = (&analysis.fit, Time::of(&analysis.fit));
    let Some(checks) = &fit.checks else {
        return Ok(None);
    };
    let mut panels = Vec::from(Compared::all(fit, checks).map(|one| compared(&one, &time)));
    let mut caption =
        "Above, the data and the model are averaged over the same stretches of time or lag."
            .to_owned();
    if fit.has_selective_dropout() {
        caption += " Leaving depends on the values, so those who remain rightly depart from the model; judge it by the residuals.";
    }
    if let Some(subjects) = analysis.subjects() {
        let residuals = shown::normalised(analysis, &subjects.curves, time.origin)?;
        let [quantiles, line] = shown::quantiles(&residuals);
        let against_normal = Plot {
            x: Axis::linear(QUANTILE),
            y: Axis::linear(NORMALISED),
            marks: vec![cloud(quantiles), Mark::line(line, BLUE)],
        };
        let along_time = Plot {
            x: Axis::linear(&time.label),
            y: Axis::linear(NORMALISED),
            marks: vec![cloud(residuals), Mark::line(time.along(&[0.0; 2]), BLUE)],
        };
        panels.push(Panel::new("Residuals along time", along_time));
        panels.push(Panel::new("Normal quantile plot", against_normal));
        caption += " Below, each value less what its subject's earlier ones foretold, in standard deviations. If the model is right, these are independent and standard normal.";
        if fit.observations > RESIDUALS {
            caption += " A sample of them is drawn.";
        }
    }
    let legend = vec![
        Key::new("data", BLACK, Symbol::Marker(Marker::Circle)),
        Key::new("model", BLUE, Symbol::Line),
    ];
    let figure = figure(fit, "The model beside the data", legend, 3, panels);
    Ok(Some(Captioned::new("checks", &caption, figure)))
}

fn compared(compared: &Compared<'_>, time: &Time) -> Panel {
    let [observed, fitted] = compared.points(time.origin);
    if observed.is_empty() {
        return Panel::empty("");
    }
    let plot = Plot {
        x: match &compared.lags {
            Some(label) => Axis::linear(label).including([0.0]),
            None => Axis::linear(&time.label),
        },
        y: Axis::linear(&compared.label).including(compared.from_zero.then_some(0.0)),
        marks: vec![
            Mark::line(fitted, BLUE),
            Mark::points(observed, BLACK, Marker::Circle),
        ],
    };
    Panel::new(compared.title, plot)
}

fn cloud(points: Vec<Point>) -> Mark {
    Mark::Points {
        radius: if points.len() > 1000 { 0.8 } else { 1.3 },
        points,
        colour: BLACK,
        marker: Marker::Circle,
    }
}
