//! Whether the paths are rough, in words.

use roughcov_base::text::fixed;
use roughcov_estimator::{Hurst, Roughness, Verdict};

use crate::stored::StoredFit;

/// An interval for the Hurst index that is wider than this is mostly its prior.
const OPEN_HURST: f64 = 0.5;
/// A larger share would be rounded to 100%.
const NEARLY_ALL: f64 = 0.995;
const CHANGES: &str = "of the variance of a subject's changes over a tenth of the time";

pub fn roughness(fit: &StoredFit) -> Option<String> {
    let roughness = fit.roughness?;
    let kind = match fit.variance_groups[..] {
        [] => "",
        _ => "the groups' average ",
    };
    let evidence = format!(
        "{kind}log Bayes factor {}",
        fixed(roughness.log_bayes_factor, 1)
    );
    let bound = (roughness.short_share_upper.and_then(part)).map_or(String::new(), |upper| {
        format!(": a rough part could make up to {upper} {CHANGES}")
    });
    let doubt = match fit.checks.as_ref().is_some_and(|it| !it.misfits.is_empty()) {
        true => " But the model has a clear misfit, so do not rely on this.",
        false => "",
    };
    Some(match roughness.verdict {
        Verdict::Rough => {
            let reach = match roughness.confounded {
                true => " from one visit to the next",
                false => "",
            };
            let share = share(&roughness).unwrap_or_default();
            let index = roughness.hurst.map_or(String::new(), |it| index(fit, it));
            format!("The paths are rough{reach} ({evidence}){share}.{index}{doubt}")
        }
        Verdict::Smooth => format!("The paths are smooth ({evidence}){bound}.{doubt}"),
        Verdict::Undecided if fit.known_values.iter().any(|known| known.1 == 0.0) => format!(
            "Roughness is undecided ({evidence}). All subjects share the value 0, as changes from a baseline do, and those can hide or feign roughness. If they are changes, fit the values themselves to find out."
        ),
        Verdict::Undecided => format!(
            "Roughness is undecided ({evidence}){bound}. More visits for each subject would help most."
        ),
    })
}

/// A percentage, unless it is nearly all.
fn part(share: f64) -> Option<String> {
    (share < NEARLY_ALL).then(|| format!("{:.0}%", (100.0 * share).max(1.0)))
}

fn share(roughness: &Roughness) -> Option<String> {
    let most = roughness.short_share_upper.and_then(part);
    let most = most.as_deref().unwrap_or("all");
    Some(match part(roughness.short_share?) {
        Some(share) => {
            format!(": the rough part makes about {share}, and perhaps {most}, {CHANGES}")
        }
        None => format!(": the rough part makes nearly all {CHANGES}"),
    })
}

fn index(fit: &StoredFit, hurst: Hurst) -> String {
    let [estimate, lower, upper] =
        [hurst.estimate, hurst.lower, hurst.upper].map(|it| fixed(it, 2));
    let interval = format!("{} interval {lower} to {upper}", fit.level_label());
    match hurst.upper - hurst.lower > OPEN_HURST {
        true => format!(" The data do not determine its Hurst index ({interval})."),
        false => format!(
            " Its Hurst index is {estimate} ({interval}); Brownian motion has 0.5, and less is rougher."
        ),
    }
}

pub fn confounded(fit: &StoredFit) -> Option<String> {
    let allowance = fit
        .intervals()
        .map_or("", |_| "; the intervals of both allow for that");
    let verdict = match fit.roughness?.verdict {
        Verdict::Rough => " The paths may be smooth between visits.",
        _ => "",
    };
    fit.roughness?.confounded.then(|| {
        format!("A subject's visits are too far apart for this design to tell diffusion from noise{allowance}.{verdict}")
    })
}
