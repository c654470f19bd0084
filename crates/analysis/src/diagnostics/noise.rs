//! Whether a smoother's noise can be believed.
//!
//! It is the gap between the smoothed variance and the diagonal of the surface, and small errors in
//! either can swamp it. The steps between neighbouring visits give an independent ceiling: half their
//! mean square is the noise variance plus something that cannot be negative.

use itertools::Itertools;
use roughcov_base::advice::Advice;
use roughcov_base::text::significant;
use statrs::statistics::Statistics;

use super::evidence::Evidence;

/// The noise sd must be off by this factor to matter.
const MATERIAL: f64 = 1.2;
/// The two estimates of its variance must differ by this share of the ceiling.
const DISAGREEMENT: f64 = 0.5;

pub fn unreliable(evidence: &Evidence<'_>) -> Option<String> {
    let fit = (evidence.is_smoother() && !evidence.fit.noise_free).then_some(evidence.fit)?;
    let [noise, held_out] = [fit.noise_sd, fit.prediction_noise_sd];
    let (ceiling, standard_error) = ceiling(evidence)?;
    let highest = (MATERIAL.powi(2) * ceiling).max(ceiling + 3.0 * standard_error);
    let symptom = if fit.noise_clipped == Some(true) {
        "the noise variance came out negative and was set to 0".to_owned()
    } else if noise.powi(2) > highest {
        format!(
            "the noise sd is {}, but the steps between neighbouring visits allow at most {}",
            significant(noise, 3),
            significant(ceiling.sqrt(), 3)
        )
    } else if (noise.powi(2) - held_out.powi(2)).abs() > DISAGREEMENT * ceiling {
        format!(
            "the noise sd is {}, but held-out curves suggest {}",
            significant(noise, 3),
            significant(held_out, 3)
        )
    } else {
        return None;
    };
    Some(format!(
        "{symptom}. It is unreliable, because the smoothers find it as the difference of two much larger variances; use {}",
        Advice::set("estimator", "likelihood")
    ))
}

/// Half the mean squared step between neighbouring visits, and its standard error over subjects.
fn ceiling(evidence: &Evidence<'_>) -> Option<(f64, f64)> {
    let sums = evidence
        .survey
        .sample
        .iter()
        .filter(|curve| curve.len() > 1)
        .map(|curve| {
            let steps = evidence.residuals(curve).tuple_windows();
            let squares = steps.map(|(before, after)| (after.1 - before.1).powi(2) / 2.0);
            (squares.sum::<f64>(), (curve.len() - 1) as f64)
        });
    let sums = sums.collect_vec();
    let steps: f64 = sums.iter().map(|(_, steps)| steps).sum();
    let ceiling = sums.iter().map(|(squares, _)| squares).sum::<f64>() / steps;
    let deviations = sums
        .iter()
        .map(|(squares, steps)| squares - ceiling * steps);
    let standard_error = (deviations.variance() * sums.len() as f64).sqrt() / steps;
    standard_error
        .is_finite()
        .then_some((ceiling, standard_error))
}
