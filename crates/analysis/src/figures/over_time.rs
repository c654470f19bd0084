//! Functions of one time, with their bands.

use itertools::Itertools;
use roughcov_chart::*;

use super::parts::{Time, caveat, figure};
use super::shown;
use crate::stored::StoredFit;

pub fn mean_and_variance(fit: &StoredFit) -> Option<Captioned> {
    let (all, time, label) = (fit.intervals()?, Time::of(fit), fit.value_label());
    let mean = time.banded(&fit.mean, [&all.mean_band, &all.mean], BLUE);
    let variance = time.banded(&fit.variance(), [&all.variance_band, &all.variance], BLUE);
    let panels = vec![
        Panel::new("", time.plot(&format!("mean of {label}"), mean)),
        Panel::new(
            "",
            time.plot_from_zero(&format!("variance of {label}"), variance),
        ),
    ];
    let key = "estimate, with 95% bands: pointwise (darker) and simultaneous";
    let legend = vec![Key::new(key, BLUE, Symbol::Band)];
    let caption = format!(
        "The inner band holds at each time by itself, and the outer one at all times at once. The variance is that of the curves, without the noise.{}",
        caveat(fit)
    );
    let figure = figure(fit, "The mean and the variance", legend, 2, panels);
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
            "smooth + rough, with pointwise 95% band",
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

pub fn diffusion_and_noise(fit: &StoredFit) -> Option<Captioned> {
    let (all, time) = (fit.intervals(), Time::of(fit));
    let diffusion = time.banded(
        fit.diffusion.as_ref()?,
        all.and_then(|all| all.diffusion.as_ref()),
        RED,
    );
    let noise = time.banded(
        fit.noise_sd_curve.as_ref()?,
        all.and_then(|all| all.noise_sd_curve.as_ref()),
        OTHERS[0],
    );
    let panels = vec![
        Panel::new("", time.plot_from_zero("diffusion σ(t)", diffusion)),
        Panel::new("", time.plot_from_zero("noise sd", noise)),
    ];
    let key = |name: &str, colour| match all {
        Some(_) => Key::new(
            &format!("{name}, with pointwise 95% band"),
            colour,
            Symbol::Band,
        ),
        None => Key::new(name, colour, Symbol::Line),
    };
    let legend = vec![key("diffusion", RED), key("noise", OTHERS[0])];
    Some(Captioned::new(
        "diffusion",
        "Over a short step dt, a curve moves at random by σ(t) times the square root of dt; σ is zero for smooth paths. Noise belongs to one measurement, and does not carry over to the next.",
        figure(fit, "The diffusion and the noise", legend, 2, panels),
    ))
}

pub fn dropout(fit: &StoredFit) -> Option<Captioned> {
    let time = Time::of(fit);
    let steps = Mark::line(shown::remaining(fit, time.origin)?, BLUE);
    let plot = Plot {
        y: Axis::whole(shown::REMAINING).including([0.0]),
        ..time.plot("", vec![steps])
    };
    let caption =
        "A subject remains until its last visit. Late estimates rest on those who remain.";
    // Counts are on no transformed scale.
    let figure = Figure {
        title: "How many subjects remain".to_owned(),
        legend: Vec::new(),
        columns: 1,
        panels: vec![Panel::new("", plot)],
    };
    Some(Captioned::new("dropout", caption, figure))
}
