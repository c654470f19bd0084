//! Functions of one time, with their bands.

use itertools::Itertools;
use roughcov_chart::*;
use roughcov_estimator::Interval;

use super::drawn;
use super::panels::estimates;
use super::panels::layers::{self, Kind};
use super::parts::{Time, caveat, figure, figure_on};
use super::scale::Scale;
use super::shown;
use crate::stored::StoredFit;

pub fn mean_and_variance(fit: &StoredFit, scale: &Scale) -> Option<Captioned> {
    let (all, time, label) = (fit.intervals()?, Time::of(fit), fit.value_label());
    let centre = scale.centre();
    let marks = |values: &[f64], pointwise, band: &Interval| {
        let mut marks = time.banded(values, [pointwise], BLUE);
        marks
            .extend([&band.lower, &band.upper].map(|edge| Mark::thin_line(time.along(edge), BLUE)));
        marks
    };
    let mean = marks(&fit.mean, &all.mean, &all.mean_band);
    let variance = marks(&fit.variance(), &all.variance, &all.variance_band);
    let panels = vec![
        Panel::new(
            "",
            scale.plot(time.plot(&format!("{centre} of {}", scale.label), mean)),
        ),
        Panel::new(
            "",
            time.plot_from_zero(&format!("variance of {label}"), variance),
        ),
    ];
    let legend = vec![
        Key::new("estimate", BLUE, Symbol::Line),
        Key::new(&shown::pointwise(fit), BLUE, Symbol::Band).with_line_width(0.0),
        Key::new(&shown::simultaneous(fit), BLUE, Symbol::Line).with_line_width(0.75),
    ];
    let caption = format!(
        "A pointwise band holds at each time by itself, and a simultaneous one at all times at once. The variance is that of the curves, without the noise.{}",
        caveat(fit)
    );
    let figure = figure_on(
        (fit, scale),
        &format!("The {centre} and the variance"),
        legend,
        2,
        panels,
    );
    Some(Captioned::new("mean-and-variance", &caption, figure))
}

pub fn variance_parts(fit: &StoredFit) -> Option<Captioned> {
    let (time, curves) = (Time::of(fit), fit.variance());
    let noise = fit
        .noise_sd_curve
        .as_ref()?
        .iter()
        .map(|sd| sd * sd)
        .collect_vec();
    let parts = [
        ("smooth", fit.smooth_variance.as_ref()?, BLUE),
        ("rough", fit.rough_variance.as_ref()?, RED),
        ("noise", &noise, OTHERS[0]),
    ];
    let band = fit.intervals().map(|all| &all.variance);
    let (mut sizes, mut shares) = (time.banded(&curves, band, GREY), Vec::new());
    let mut legend = Vec::new();
    for (name, part, colour) in parts {
        let share =
            (0..part.len()).map(|point| 100.0 * part[point] / (curves[point] + noise[point]));
        shares.push(Mark::line(time.along(&share.collect_vec()), colour));
        sizes.push(Mark::line(time.along(part), colour));
        legend.push(Key::new(name, colour, Symbol::Line));
    }
    legend.push(match band {
        Some(_) => Key::new(
            &format!("smooth + rough, with pointwise {} band", fit.level_label()),
            GREY,
            Symbol::Band,
        ),
        None => Key::new("smooth + rough", GREY, Symbol::Line),
    });
    let shares = Plot {
        y: Axis::linear("share of an observation's variance, %").including([0.0, 100.0]),
        ..time.plot("", shares)
    };
    let panels = vec![
        Panel::new("", time.plot_from_zero("variance", sizes)),
        Panel::new("", shares),
    ];
    Some(Captioned::new(
        "variance-parts",
        "The rough part is what the diffusion has built up since the start, so it begins at zero. The data fix the sum of the smooth and rough parts far better than either.",
        figure(fit, "Where the variance comes from", legend, 2, panels),
    ))
}

const DIFFUSION: &str = "diffusion σ(t)";

fn named_by_axis(mut panel: layers::Panel, label: &str) -> layers::Panel {
    (panel.title, panel.y_label) = (String::new(), Some(label.to_owned()));
    let lines = panel.layers.iter_mut().filter(|it| it.kind == Kind::Line);
    lines.for_each(|it| it.label = None);
    panel
}

/// Its title names any transform.
fn figure_of(fit: &StoredFit, title: &str, panels: &[layers::Panel]) -> Figure {
    let drawn = drawn::figure(fit, title, panels);
    figure(fit, title, drawn.legend, drawn.columns, drawn.panels)
}

pub fn diffusion_and_noise(fit: &StoredFit) -> Option<Captioned> {
    fit.noise_sd_curve.as_ref()?;
    let panels = [
        named_by_axis(estimates::diffusion(fit).ok()?, DIFFUSION),
        named_by_axis(estimates::noise(fit), "noise sd"),
    ];
    Some(Captioned::new(
        "diffusion",
        "Over a short step dt, a curve moves at random by σ(t) times the square root of dt; σ is zero for smooth paths. Noise belongs to one measurement, and does not carry over to the next.",
        figure_of(fit, "The diffusion and the noise", &panels),
    ))
}

pub fn drift(fit: &StoredFit) -> Option<Captioned> {
    let panels = [
        named_by_axis(estimates::diffusion(fit).ok()?, DIFFUSION),
        named_by_axis(estimates::drift(fit).ok()?, "drift a(t), per unit of time"),
    ];
    let (title, doubt) = match fit.model {
        Some(_) => ("The diffusion and the drift", String::new()),
        None => (
            "The triangle's diffusion and drift, which may be far off",
            format!(" Beware: {}.", shown::BIASED_SLOPES),
        ),
    };
    Some(Captioned::new(
        "drift",
        &format!(
            "A subject's distance X from the mean, read as dX = a(t) X dt + σ(t) dW. Where a is negative, subjects are drawn back to the mean. It means little where the variance is near zero, and is not drawn at an end where that is under a tenth of its largest.{doubt}"
        ),
        figure_of(fit, title, &panels),
    ))
}

pub fn dropout(fit: &StoredFit) -> Option<Captioned> {
    let time = Time::of(fit);
    let steps = Mark::line(shown::remaining(fit, time.origin)?, BLUE);
    let plot = Plot {
        y: Axis::whole(shown::REMAINING).including([0.0]),
        ..time.plot("", vec![steps])
    };
    let caption = "A subject remains until its last visit, or to the end if that was in the last round of visits. Late estimates rest on those who remain.";
    // Counts are on no transformed scale.
    let figure = Figure {
        title: "How many subjects remain".to_owned(),
        legend: Vec::new(),
        columns: 1,
        panels: vec![Panel::new("", plot)],
    };
    Some(Captioned::new("dropout", caption, figure))
}
