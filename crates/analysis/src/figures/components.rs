//! The principal components: their sizes, their shapes, and what each does to the mean.

use itertools::izip;
use roughcov_chart::*;
use roughcov_estimator::Interval;

use super::parts::{Time, caveat, figure, figure_on};
use super::scale::Scale;
use super::shown::{self, band};
use crate::stored::StoredFit;
use crate::wording::percent;

pub fn scree(fit: &StoredFit) -> Option<Captioned> {
    if fit.components == 0 {
        return None;
    }
    let shares = shown::scree(fit).map(|index| shown::shares(fit, index));
    let (each, cumulative): (Vec<_>, Vec<_>) = shares.unzip();
    let cut = fit.components as f64 + 0.5;
    let marks = vec![
        Mark::Dashed {
            points: vec![(cut, 0.0), (cut, 100.0)],
            colour: GREY,
        },
        Mark::line(cumulative.clone(), BLACK),
        Mark::points(cumulative, BLACK, Marker::Square),
        Mark::line(each.clone(), BLUE),
        Mark::points(each, BLUE, Marker::Circle),
    ];
    let legend = vec![
        Key::new("each", BLUE, Symbol::MarkedLine(Marker::Circle)),
        Key::new("cumulative", BLACK, Symbol::MarkedLine(Marker::Square)),
        Key::new("kept for scores", GREY, Symbol::Dashed),
    ];
    let plot = Plot {
        x: Axis::whole("component"),
        y: Axis::linear("variance explained, %"),
        marks,
    };
    let mut caption = "Each eigenvalue as a share of the sum of the positive ones.".to_owned();
    let mut panels = vec![Panel::new("", plot)];
    if let Some(all) = fit.intervals() {
        panels.push(Panel::new("", eigenvalues(fit, &all.eigenvalues)));
        caption += &format!(
            " On the right, the leading eigenvalues themselves, with {} intervals.",
            fit.level_label()
        );
    }
    caption += caveat(fit);
    Some(Captioned::new(
        "scree",
        &caption,
        figure(fit, "Scree plot", legend, 2, panels),
    ))
}

fn eigenvalues(fit: &StoredFit, ends: &Interval) -> Plot {
    let leading = izip!(
        (1..).map(f64::from),
        &fit.eigenvalues,
        &ends.lower,
        &ends.upper
    );
    let marks = leading
        .take((fit.components + 1).max(shown::COMPONENTS))
        .flat_map(|(order, &value, &lower, &upper)| {
            [
                Mark::line(vec![(order, lower), (order, upper)], BLUE),
                Mark::points(vec![(order, value)], BLUE, Marker::Circle),
            ]
        });
    Plot {
        x: Axis::whole("component"),
        y: Axis::log("eigenvalue"),
        marks: marks.collect(),
    }
}

/// A panel for each leading component, if there is one.
fn panels(fit: &StoredFit, plot: impl Fn(usize) -> Plot) -> Option<Vec<Panel>> {
    let panels = shown::components(fit).map(|index| {
        let (share, doubt) = (
            percent(fit.variance_explained[index]),
            shown::doubt(fit, index),
        );
        Panel::new(
            format!("component {}: {share}{doubt}", index + 1),
            plot(index),
        )
    });
    (fit.components > 0).then(|| panels.collect())
}

fn columns(panels: &[Panel]) -> usize {
    if panels.len() == 3 { 3 } else { 2 }
}

/// What a caption adds for a fit with intervals.
fn about_bands(fit: &StoredFit, bands: &str, panels: &[Panel]) -> String {
    let doubt = if (0..panels.len()).any(|index| fit.is_entangled(index)) {
        " A component that is not distinct has an eigenvalue too close to a neighbour's: the two may be mixed, and its band means little."
    } else {
        ""
    };
    fit.intervals()
        .map_or(String::new(), |_| format!(" {bands}{doubt}{}", caveat(fit)))
}

pub fn eigenfunctions(fit: &StoredFit) -> Option<Captioned> {
    let time = Time::of(fit);
    let panels = panels(fit, |index| {
        let mut marks = vec![Mark::thin_line(time.along(&[0.0; 2]), GREY)];
        marks.extend(band(fit, index).map(|(lower, upper)| time.band(lower, upper, BLUE)));
        marks.push(Mark::line(time.along(&fit.eigenfunctions[index]), BLUE));
        time.plot("eigenfunction", marks)
    })?;
    let caption = format!(
        "Each has unit L2 norm over the domain. Its title gives the variance that it explains.{}",
        about_bands(
            fit,
            &format!(
                "A band holds its whole function with {} confidence.",
                fit.level_label()
            ),
            &panels
        )
    );
    let legend = fit.intervals().map(|_| {
        Key::new(
            &format!("estimate, with simultaneous {} band", fit.level_label()),
            BLUE,
            Symbol::Band,
        )
    });
    let figure = figure(
        fit,
        "The leading eigenfunctions",
        legend.into_iter().collect(),
        columns(&panels),
        panels,
    );
    Some(Captioned::new("eigenfunctions", &caption, figure))
}

pub fn modes(fit: &StoredFit, scale: &Scale) -> Option<Captioned> {
    let time = Time::of(fit);
    let marks = |index: usize| {
        let mut marks = Vec::new();
        for (sds, colour) in [(2.0, RED), (-2.0, BLUE)] {
            let shifted = |function| fit.mean_plus(sds * fit.eigenvalues[index].sqrt(), function);
            marks.extend(
                band(fit, index)
                    .map(|(lower, upper)| time.band(&shifted(lower), &shifted(upper), colour)),
            );
            marks.push(Mark::line(
                time.along(&shifted(&fit.eigenfunctions[index])),
                colour,
            ));
        }
        marks.push(Mark::Dashed {
            points: time.along(&fit.mean),
            colour: BLACK,
        });
        marks
    };
    // One scale for all panels shows how much each component matters.
    let drawn = (0..fit.components.min(shown::COMPONENTS)).flat_map(marks);
    let (low, high) = range(drawn.flat_map(|mark| mark.extent()).map(|(_, value)| value));
    let panels = panels(fit, |index| Plot {
        y: Axis::linear(&scale.label).including([low, high].map(|end| scale.value(end))),
        ..scale.plot(time.plot("", marks(index)))
    })?;
    let symbol = fit.intervals().map_or(Symbol::Line, |_| Symbol::Band);
    let legend = vec![
        Key::new("score +2 sd", RED, symbol),
        Key::new(scale.centre(), BLACK, Symbol::Dashed),
        Key::new("score −2 sd", BLUE, symbol),
    ];
    let caption = format!(
        "The curve of a subject that lies two standard deviations along one component, and is otherwise average.{}",
        about_bands(
            fit,
            &format!(
                "Bands carry the eigenfunction's simultaneous {} band, with the mean and the eigenvalue held fixed.",
                fit.level_label()
            ),
            &panels
        )
    );
    let figure = figure_on(
        (fit, scale),
        "Modes of variation",
        legend,
        columns(&panels),
        panels,
    );
    Some(Captioned::new("modes", &caption, figure))
}
