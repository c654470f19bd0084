//! Functions of two times: the covariance, and the pairs that it rests on.

use roughcov_chart::*;

use super::parts::{Time, caveat, figure};
use crate::design::PairDesign;
use crate::stored::StoredFit;
use crate::subjects::Subjects;

fn heat_map(fit: &StoredFit, values: Vec<f64>, label: &str) -> HeatMap {
    let time = Time::of(fit);
    HeatMap {
        limits: range(values.iter().copied()),
        values,
        domain: time.domain,
        axes: ["s", "t"].map(|axis| format!("{axis}: {}", time.label)),
        palette: sequential,
        label: label.to_owned(),
    }
}

pub fn design(fit: &StoredFit, subjects: &Subjects) -> Captioned {
    let design = PairDesign::new(&subjects.curves, fit.domain());
    let counts = design
        .counts()
        .iter()
        .map(|&count| if count > 0.0 { count.log10() } else { f64::NAN });
    let map = heat_map(fit, counts.collect(), "log₁₀ of the number of pairs");
    let figure = Figure {
        title: "Where pairs of observations lie".to_owned(),
        legend: Vec::new(),
        columns: 1,
        panels: vec![Panel::new("", map)],
    };
    Captioned::new(
        "design",
        "White squares hold no pairs. Far inside a white region the surface is extrapolated.",
        figure,
    )
}

pub fn surface(fit: &StoredFit) -> Captioned {
    let map = heat_map(fit, fit.covariance.concat(), "covariance");
    let relief = Surface {
        values: map.values.clone(),
        domain: map.domain,
        limits: map.limits,
        label: map.label.clone(),
    };
    let panels = vec![Panel::new("", relief), Panel::new("", map)];
    Captioned::new(
        "surface",
        match fit.estimator.region() {
            Some(_) => "The surface as it was estimated, before negative eigenvalues are removed.",
            None => {
                "The covariance of the curves, without the noise. Rough paths give it a ridge along the diagonal."
            }
        },
        figure(fit, "The estimated covariance", Vec::new(), 2, panels),
    )
}

pub fn surface_intervals(fit: &StoredFit) -> Option<Captioned> {
    let ends = &fit.intervals()?.covariance;
    let limits = range(ends.lower.iter().chain(&ends.upper).flatten().copied());
    let panel = |(title, rows): (&str, &Vec<Vec<f64>>)| {
        Panel::new(
            title,
            HeatMap {
                limits,
                ..heat_map(fit, rows.concat(), "covariance")
            },
        )
    };
    let panels = [("lower end", &ends.lower), ("upper end", &ends.upper)].map(panel);
    Some(Captioned::new(
        "surface-intervals",
        &format!(
            "The ends of the {} interval at each pair of times, on one scale.{}",
            fit.level_label(),
            caveat(fit)
        ),
        figure(
            fit,
            "How sure the covariance is",
            Vec::new(),
            2,
            panels.into(),
        ),
    ))
}
