//! The panels that need only the estimates.

use anyhow::Result;
use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::bad_input;
use roughcov_estimator::Interval;

use super::layers::Kind::*;
use super::layers::Panel;
use crate::figures::scale::Scale;
use crate::figures::shown;
use crate::stored::StoredFit;
use crate::wording::percent;

/// As a share of the largest.
const LEAST_VARIANCE: f64 = 0.1;

pub fn mean(fit: &StoredFit, scale: &Scale) -> Panel {
    let mut panel = Panel::over_time(fit, scale.title(), &scale.label);
    let all = fit.intervals();
    let ends = [all.map(|all| &all.mean), all.map(|all| &all.mean_band)];
    panel.estimate(Some(0), scale.centre(), &fit.mean, ends);
    panel.on(scale)
}

pub fn variance(fit: &StoredFit) -> Panel {
    let label = format!("variance of {}", fit.value_label());
    let mut panel = Panel::over_time(fit, "Variance", &label);
    let all = fit.intervals();
    let ends = [
        all.map(|all| &all.variance),
        all.map(|all| &all.variance_band),
    ];
    panel.estimate(Some(0), "curves", &fit.variance(), ends);
    if let (Some(smooth), Some(rough)) = (&fit.smooth_variance, &fit.rough_variance) {
        panel.gridded(Dashed, Some(2), "smooth part", smooth);
        panel.gridded(DashDotted, Some(1), "rough part", rough);
    }
    let noise = noise_sds(fit).iter().map(|sd| sd * sd).collect_vec();
    panel.gridded(Dotted, None, "noise", &noise);
    panel.including_zero()
}

pub fn diffusion(fit: &StoredFit) -> Result<Panel> {
    let ends = fit.intervals().and_then(|all| all.diffusion.as_ref());
    coefficient(fit, "Diffusion", fit.diffusion.as_deref(), ends)
}

pub fn drift(fit: &StoredFit) -> Result<Panel> {
    let ends = fit.intervals().and_then(|all| all.drift.as_ref());
    let mut panel = coefficient(fit, "Drift", fit.drift.as_deref(), ends)?;
    // It is a slope over the variance, and would dwarf the rest where that vanishes.
    let variance = fit.variance();
    let least = LEAST_VARIANCE * variance.iter().copied().fold(0.0, f64::max);
    let seen = (fit.grid.iter().zip(&variance)).filter(|(_, variance)| **variance >= least);
    if let Some(ends) = seen.map(|(time, _)| *time).minmax().into_option() {
        panel.within(0, ends);
    }
    panel.zero_line();
    Ok(panel)
}

/// One of the equation that the curves follow.
fn coefficient(
    fit: &StoredFit,
    title: &str,
    values: Option<&[f64]>,
    ends: Option<&Interval>,
) -> Result<Panel> {
    let name = title.to_lowercase();
    let values = values.ok_or_else(|| {
        let likelihood = Advice::set("estimator", "likelihood");
        bad_input!("this fit has no {name}; fit again with {likelihood}")
    })?;
    let mut panel = Panel::over_time(fit, title, &name);
    panel.estimate(Some(0), &name, values, [ends, None]);
    panel
        .warnings
        .extend(fit.model.is_none().then(|| shown::BIASED_SLOPES.to_owned()));
    Ok(panel.including_zero())
}

fn noise_sds(fit: &StoredFit) -> Vec<f64> {
    let even = || vec![fit.noise_sd; fit.grid.len()];
    fit.noise_sd_curve.clone().unwrap_or_else(even)
}

pub fn noise(fit: &StoredFit) -> Panel {
    let label = format!("noise sd of {}", fit.value_label());
    let mut panel = Panel::over_time(fit, "Noise", &label);
    let ends = fit.intervals().map(|all| {
        let even = || vec![(all.noise_sd.lower[0], all.noise_sd.upper[0]); fit.grid.len()];
        all.noise_sd_curve
            .clone()
            .unwrap_or_else(|| even().into_iter().collect())
    });
    panel.estimate(Some(0), "noise sd", &noise_sds(fit), [ends.as_ref(), None]);
    panel.including_zero()
}

pub fn covariance(fit: &StoredFit) -> Panel {
    let mut panel = Panel::over_two_times(fit, &format!("Covariance of {}", fit.value_label()));
    panel.gridded(Surface, None, "", &fit.covariance.concat());
    panel
}

pub fn correlation(fit: &StoredFit) -> Panel {
    // A smoother's can pass 1 where its variance is small, which would use up all the colours.
    let mut values = fit.correlation().concat();
    values.iter_mut().for_each(|it| *it = it.clamp(-1.0, 1.0));
    let mut panel = Panel::over_two_times(fit, "Correlation");
    panel.gridded(Correlations, None, "", &values);
    panel
}

pub fn scree(fit: &StoredFit, chosen: Option<Vec<usize>>) -> Panel {
    let chosen = chosen.unwrap_or_else(|| shown::scree(fit).collect());
    let (each, cumulative): (Vec<_>, Vec<_>) = chosen
        .iter()
        .map(|&index| shown::shares(fit, index))
        .unzip();
    let mut panel = Panel::against(fit, "Scree plot", "component", "variance explained, %");
    panel.points(Bars, Some(0), "each", &each);
    panel.points(Line, Some(1), "cumulative", &cumulative);
    panel.points(Points, Some(1), "", &cumulative);
    if chosen.iter().any(|&index| index + 1 >= fit.components) {
        let cut = fit.components as f64 + 0.5;
        panel.points(Dashed, None, "kept for scores", &[(cut, 0.0), (cut, 100.0)]);
    }
    panel.including_zero()
}

pub fn eigenfunctions(fit: &StoredFit, chosen: Option<Vec<usize>>) -> Panel {
    let mut panel = Panel::over_time(fit, "Eigenfunctions", "eigenfunction");
    panel.zero_line();
    let chosen = chosen.unwrap_or_else(|| shown::components(fit).collect());
    for (ink, index) in chosen.into_iter().enumerate() {
        // Its band would mean little, and hide the others.
        let is_entangled = fit.is_entangled(index);
        if let Some((lower, upper)) = shown::band(fit, index).filter(|_| !is_entangled) {
            panel.band(Some(ink), "", lower, upper);
            panel.title = format!("Eigenfunctions, with {} bands", fit.level_label());
        }
        let share = percent(fit.variance_explained[index]);
        let doubt = shown::doubt(fit, index);
        let kind = if is_entangled { Dashed } else { Line };
        let label = format!("{}: {share}{doubt}", index + 1);
        panel.gridded(kind, Some(ink), &label, &fit.eigenfunctions[index]);
    }
    panel
}

pub fn mode(fit: &StoredFit, scale: &Scale, chosen: Option<Vec<usize>>) -> Result<Panel> {
    let index = match chosen.as_deref().unwrap_or(&[0]) {
        &[index] if index < fit.variance_explained.len() => index,
        _ => {
            return Err(bad_input!(
                "a plot of modes shows one component; give one of `components`"
            ));
        }
    };
    let title = format!(
        "Component {}: {}",
        index + 1,
        percent(fit.variance_explained[index])
    );
    let mut panel = Panel::over_time(fit, &title, &scale.label);
    for (kind, ink, label, sds) in [
        (Dashed, Some(1), "+2 sd", 2.0),
        (Line, None, scale.centre(), 0.0),
        (DashDotted, Some(0), "-2 sd", -2.0),
    ] {
        let curve = fit.mean_plus(
            sds * fit.eigenvalues[index].sqrt(),
            &fit.eigenfunctions[index],
        );
        panel.gridded(kind, ink, label, &curve);
    }
    Ok(panel.on(scale))
}
