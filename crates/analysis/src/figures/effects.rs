//! Each group's mean, and the effects that change over time.

use anyhow::Result;
use itertools::Itertools;
use roughcov_chart::*;

use super::parts::{Time, figure};
use crate::effects::on_grid;
use crate::groups::{Effect, EffectCurve};
use crate::stored::StoredFit;

/// As many as there are colours.
const MOST_LEVELS: usize = 2 + OTHERS.len();
const BANDS: &str = "The darker band holds at each time by itself, and the paler one at all times at once, each with 95% confidence.";

/// One for each factor that is crossed with time, and one for the other curves.
pub fn all(fit: &StoredFit) -> Result<Vec<Captioned>> {
    let (Some(all), time, mut figures) = (&fit.covariates, Time::of(fit), Vec::new()) else {
        return Ok(Vec::new());
    };
    let label = fit.value_label();
    for (coded, groups) in all
        .factors()
        .filter(|(_, groups)| all.coding.is_curve(groups[0].variable))
    {
        let (mut means, mut differences, mut legend) = (Vec::new(), Vec::new(), Vec::new());
        for (group, colour) in groups.iter().zip([BLUE, RED].into_iter().chain(OTHERS)) {
            let mean = on_grid(&fit.trajectory(&group.mean)?, fit, all.seed)?;
            let seen = |values: &[f64]| within(fit, &time, values, group.seen);
            means.insert(
                0,
                Mark::Band {
                    lower: seen(&mean.lower),
                    upper: seen(&mean.upper),
                    colour,
                },
            );
            means.push(Mark::line(seen(&mean.estimate), colour));
            legend.push(Key::new(
                &format!("{} (n = {})", group.level, group.subjects),
                colour,
                Symbol::Band,
            ));
            if let Some(difference) = &group.difference {
                let curve = on_grid(&fit.trajectory(difference)?, fit, all.seed)?;
                let both = (
                    group.seen.0.max(groups[0].seen.0),
                    group.seen.1.min(groups[0].seen.1),
                );
                let plot = time.plot(
                    &format!("difference in {label}"),
                    against_zero(fit, &time, &curve, both, colour),
                );
                differences.push(Panel::new(
                    format!("{} less {}", group.level, groups[0].level),
                    plot,
                ));
            }
        }
        differences.insert(
            0,
            Panel::new("Means, with pointwise 95% bands", time.plot(&label, means)),
        );
        let cut = if groups.len() > MOST_LEVELS {
            " Only the first levels are drawn."
        } else {
            ""
        };
        let caption = format!(
            "Each group is drawn over the times at which it was seen, and averages over the other covariates as observed. For a difference: {}{cut}",
            BANDS.to_lowercase()
        );
        let name = if figures.is_empty() {
            "groups".to_owned()
        } else {
            format!("groups-{}", figures.len() + 1)
        };
        let columns = if differences.len() > 4 { 3 } else { 2 };
        figures.push(Captioned::new(
            &name,
            &caption,
            figure(
                fit,
                &format!("The mean by {}", coded.name()),
                legend,
                columns,
                differences,
            ),
        ));
    }
    let is_factor = |variables: &[usize]| matches!(variables, &[only] if !all.coding.variables[only].levels.is_empty());
    let names = all
        .coding
        .terms
        .iter()
        .filter(|term| !is_factor(&term.variables))
        .flat_map(|term| all.coding.coefficients(term));
    let panel = |name: String| match fit.effects.get(&name)? {
        Effect::Curve(curve) => Some(Panel::new(
            name,
            time.plot(
                &format!("effect on {label}"),
                against_zero(fit, &time, curve, fit.domain(), BLUE),
            ),
        )),
        Effect::Constant { .. } => None,
    };
    let panels = names.filter_map(panel).take(12).collect_vec();
    if !panels.is_empty() {
        let (caption, columns) = (
            format!("What one unit of each coefficient adds to the mean. {BANDS}"),
            panels.len().min(3),
        );
        figures.push(Captioned::new(
            "effects",
            &caption,
            figure(fit, "The effects over time", Vec::new(), columns, panels),
        ));
    }
    Ok(figures)
}

fn within(fit: &StoredFit, time: &Time, values: &[f64], (start, end): (f64, f64)) -> Vec<Point> {
    let all = time.along(values).into_iter().zip(&fit.grid);
    all.filter(|(_, at)| (start..=end).contains(*at))
        .map(|(point, _)| point)
        .collect()
}

fn against_zero(
    fit: &StoredFit,
    time: &Time,
    curve: &EffectCurve,
    span: (f64, f64),
    colour: Colour,
) -> Vec<Mark> {
    let seen = |values: &[f64]| within(fit, time, values, span);
    vec![
        Mark::Band {
            lower: seen(&curve.band.lower),
            upper: seen(&curve.band.upper),
            colour,
        },
        Mark::Band {
            lower: seen(&curve.lower),
            upper: seen(&curve.upper),
            colour,
        },
        Mark::Dashed {
            points: time.along(&[0.0, 0.0]),
            colour: GREY,
        },
        Mark::line(seen(&curve.estimate), colour),
    ]
}
