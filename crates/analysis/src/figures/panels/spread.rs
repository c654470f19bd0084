//! The panels of how subjects spread: each group's variance and noise, and reference centiles.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_base::text::{as_written, tidied};
use roughcov_chart::{Point, range};
use roughcov_estimator::{Curve, Interval};

use super::effects::{MOST_LEVELS, by, key_of};
use super::layers::Kind::*;
use super::layers::Panel;
use crate::analysis::Analysis;
use crate::effects::estimate::{Quantity, Whose};
use crate::effects::table::Key;
use crate::figures::followed::is_in;
use crate::figures::scale::Scale;
use crate::figures::shown;
use crate::groups::VarianceGroup;
use crate::sample::spread;
use crate::stored::StoredFit;

fn each_level(
    fit: &StoredFit,
    (title, label): (&str, &str),
    curve: fn(&VarianceGroup) -> (&[f64], Option<&Interval>),
) -> Result<Panel> {
    let factor = fit.variance_factor().ok_or_else(|| {
        let flag = Advice::of_fit("variance-by");
        bad_input!("in this fit all subjects share one variance; fit with {flag}")
    })?;
    let label = format!("{label} of {}", fit.value_label());
    let mut panel = Panel::over_time(fit, &by(fit, title, &factor), &label);
    for (ink, group) in fit.variance_groups.iter().take(MOST_LEVELS).enumerate() {
        let (values, ends) = curve(group);
        if let Some(ends) = ends {
            panel.band(Some(ink), "", &ends.lower, &ends.upper);
        }
        panel.gridded(
            Line,
            Some(ink),
            &key_of(&group.level, group.subjects),
            values,
        );
    }
    panel.key_bands(fit);
    Ok(panel.including_zero())
}

pub fn variance(fit: &StoredFit) -> Result<Panel> {
    each_level(fit, ("Variance", "variance"), |it| {
        (&it.variance, it.variance_interval.as_ref())
    })
}

pub fn noise(fit: &StoredFit) -> Result<Panel> {
    each_level(fit, ("Noise", "noise sd"), |it| {
        (&it.noise_sd_curve, it.noise_sd_curve_interval.as_ref())
    })
}

/// Over the observations: one panel, or one for each level of a factor.
pub fn centiles(
    analysis: &Analysis,
    scale: &Scale,
    chosen: Option<&[f64]>,
    factor: Option<&str>,
) -> Result<Vec<Panel>> {
    let fit = &analysis.fit;
    let centiles = chosen
        .filter(|it| !it.is_empty())
        .unwrap_or(&Quantity::CENTILES);
    let centiles = centiles
        .iter()
        .copied()
        .sorted_by(f64::total_cmp)
        .dedup()
        .collect_vec();
    let quantity = Quantity::Centiles {
        times: fit.grid.clone(),
        centiles: centiles.clone(),
    };
    let whose = Whose {
        by: factor.iter().map(|&it| it.to_owned()).collect(),
        compare: None,
    };
    let mut table = analysis.estimate(&quantity, &whose, fit.level())?;
    // Those as far from the median share a key.
    let distance = |&index: &usize| tidied((centiles[index] - 50.0).abs());
    let sorted = (0..centiles.len())
        .sorted_by(|a, b| distance(a).total_cmp(&distance(b)))
        .collect_vec();
    let mut panels = Vec::new();
    for rows in table
        .rows
        .chunks(fit.grid.len() * centiles.len())
        .take(MOST_LEVELS)
    {
        let level = match (factor, &rows[0].0[0]) {
            (Some(factor), Key::Text(level)) => Some((factor, level.as_str())),
            _ => None,
        };
        let title = level.map_or("Centiles".to_owned(), |(factor, level)| {
            format!(
                "Centiles for {} = {level}",
                fit.input.covariate_label(factor)
            )
        });
        let mut panel = Panel::over_time(fit, &title, &scale.label);
        observe(analysis, level, &mut panel)?;
        for (ink, pair) in sorted
            .chunk_by(|a, b| distance(a) == distance(b))
            .enumerate()
        {
            let names = pair
                .iter()
                .map(|&index| format!("{}%", as_written(centiles[index])))
                .join(" and ");
            let kind = [Line, Dashed, DashDotted, Dotted][ink % 4];
            for (&index, key) in pair.iter().zip([names.as_str(), ""]) {
                let values = rows[index..].iter().step_by(centiles.len());
                panel.gridded(
                    kind,
                    Some(ink),
                    key,
                    &values.map(|row| row.1.estimate).collect_vec(),
                );
            }
        }
        panel.log_y = scale.has_ratios();
        panel.warnings = std::mem::take(&mut table.warnings);
        panels.push(panel.on(scale));
    }
    // On one scale, the groups can be compared.
    let layers = panels.iter().flat_map(|panel| &panel.layers);
    let ends = range(layers.flat_map(|layer| layer.y.iter().copied()));
    panels
        .iter_mut()
        .for_each(|panel| panel.y_includes = vec![ends.0, ends.1]);
    Ok(panels)
}

/// Adds a sample of the observations, of all subjects or of one level of a factor.
fn observe(analysis: &Analysis, level: Option<(&str, &str)>, panel: &mut Panel) -> Result<()> {
    let fit = &analysis.fit;
    let mut factors = fit.covariates.iter().flat_map(|all| all.factors());
    let group = level.and_then(|(factor, level)| {
        let (_, groups) = factors.find(|(coded, _)| coded.name() == factor)?;
        groups.iter().find(|group| group.level == level)
    });
    // The factor of the variances need not be in the formula.
    let is_member = |curve: &Curve| {
        let own = curve.group().and_then(|it| fit.variance_groups.get(it));
        group.is_some() || level.is_none_or(|(_, level)| own.is_some_and(|it| it.level == level))
    };
    let members = analysis
        .own_subjects()?
        .curves
        .iter()
        .filter(|curve| is_member(curve));
    let own = members.map(|curve| curve.subset(|index| is_in(fit, group, curve, index)));
    let own = own.filter(|curve| !curve.is_empty()).collect_vec();
    let mut all: [Vec<Point>; 3] = Default::default();
    for curve in spread(&own, shown::SCORES) {
        let shown = shown::observations(analysis, curve, 0.0);
        for (all, own) in all
            .iter_mut()
            .zip([shown.exact, shown.censored, shown.wrong])
        {
            all.extend(own);
        }
    }
    let kinds = [
        (Cloud, "observed"),
        (Rings, shown::CENSORED),
        (Crosses, shown::WRONG),
    ];
    for ((kind, key), mut points) in kinds.into_iter().zip(all) {
        // In order of time, or a stride could meet the same visit of every subject.
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        panel.points(
            kind,
            None,
            key,
            &spread(&points, shown::RESIDUALS).copied().collect_vec(),
        );
    }
    Ok(())
}
