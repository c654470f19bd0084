//! Widens intervals where the design, and not the sample, sets the limit of what is known. The
//! curvature of a likelihood cannot show that, since there the model's form stands in for data.

use super::average::Average;
use super::mixture::Mixture;
use super::roughness::{Roughness, largest_rough_parts, least_noises};
use crate::inference::Level;
use crate::observations::Hole;
use crate::tuning::OPEN_VARIANCE;
use crate::{Error, Interval, Intervals, Model};

/// The diffusion may differ between the start, the middle and the end, and each has its share of the data.
const STRETCHES: f64 = 3.0;

pub(super) fn widen(
    intervals: &mut Intervals,
    mixture: &Mixture,
    roughness: &Roughness,
    level: Level,
) -> Result<(), Error> {
    let (data, points) = (mixture.data, mixture.data.grid.unit_points());
    let (Some(diffusion), Some(noise)) = (&mut intervals.diffusion, &mut intervals.noise_sd_curve)
    else {
        return Ok(());
    };
    // Where a smooth part can stand in for the rough one, the average understates the diffusion.
    let mut largest = vec![0.0; points.len()];
    for (share, average, _) in mixture.groups() {
        let mut own = vec![0.0_f64; points.len()];
        for (candidate, headroom) in
            largest_rough_parts(average.ensemble, STRETCHES * level.z.powi(2))
        {
            let model = average.alone(
                candidate,
                &mixture.joint.mean.coefficients,
                &candidate.parameters,
            )?;
            for (most, &time) in own.iter_mut().zip(&points) {
                *most = most.max(headroom * model.squared_diffusion_at(time));
            }
        }
        (largest.iter_mut().zip(own)).for_each(|(sum, own)| *sum += share * own);
    }
    (diffusion.upper.iter_mut().zip(largest))
        .for_each(|(upper, square)| *upper = upper.max(square.sqrt()));
    let least = least_noise(mixture, level)?.sqrt();
    let sds = mixture
        .variances
        .noise_curve
        .iter()
        .chain([&mixture.variances.noise]);
    for (lower, variance) in noise
        .lower
        .iter_mut()
        .chain(&mut intervals.noise_sd.lower)
        .zip(sds)
    {
        *lower = lower.min((least * variance.sqrt()).max(data.rounding_sd));
    }
    if roughness.confounded {
        // All the noise may be a diffusion that is forgotten by the next visit: one of variance v
        // that reverts at a rate of 2 over the lag has sigma^2 = 4 v / lag. And all that the
        // diffusion adds over that lag may be the noise of two visits.
        let (start, end) = data.grid.domain();

        for (point, &time) in points.iter().enumerate() {
            let lag = data.short_lag * data.clock.pace(time) * (end - start);
            let as_diffusion = 2.0 * noise.upper[point] / lag.sqrt();
            diffusion.upper[point] = diffusion.upper[point].hypot(as_diffusion);
            if noise.upper[point] > 0.0 {
                let as_noise = (mixture.variances.squared_diffusion[point] * lag / 2.0).sqrt();
                noise.upper[point] = noise.upper[point].hypot(as_noise);
            }
        }
        let of_group = |average: &Average, model: &Model| {
            let each = |(time, share): (f64, f64)| {
                share * model.squared_diffusion_at(time) * data.clock.pace(time)
            };
            average.noise_times().into_iter().map(each).sum()
        };
        let as_noise = mixture.sum(of_group) * data.short_lag * (end - start) / 2.0;
        intervals.noise_sd.upper[0] = intervals.noise_sd.upper[0].hypot(as_noise.sqrt());
        diffusion.lower.fill(0.0);
        let lowers = noise.lower.iter_mut().chain(&mut intervals.noise_sd.lower);
        lowers.for_each(|lower| *lower = lower.min(data.rounding_sd));
    }

    // Beside a known value, the variance may leave zero with a jump, or as slowly as a square.
    let free: Vec<f64> = points
        .iter()
        .map(|&time| data.known.freedom(time))
        .collect();
    let Interval { lower, upper } = &mut intervals.covariance;
    for ((lower, upper), own) in lower.iter_mut().zip(upper).zip(&free) {
        stretch(lower, upper, |point| (own * free[point]).sqrt());
    }
    for ends in [&mut intervals.variance, &mut intervals.variance_band] {
        stretch(&mut ends.lower, &mut ends.upper, |point| free[point]);
        widen_variance(ends, mixture, roughness.confounded);
    }
    for point in 0..points.len() {
        intervals.covariance.lower[point][point] = intervals.variance.lower[point];
        intervals.covariance.upper[point][point] = intervals.variance.upper[point];
    }
    Ok(())
}

/// The least noise variance that a plausible model allows, as a share of the estimate.
fn least_noise(mixture: &Mixture, level: Level) -> Result<f64, Error> {
    let mut sum = 0.0;
    for (share, average, model) in mixture.groups() {
        let mut least = average.noise(model);
        for (candidate, factor) in least_noises(average.ensemble, level.z.powi(2)) {
            let alone = average.alone(
                candidate,
                &mixture.joint.mean.coefficients,
                &candidate.parameters,
            )?;
            least = least.min(factor * average.noise(&alone));
        }
        sum += share * least;
    }
    Ok(sum / mixture.variances.noise.max(f64::MIN_POSITIVE))
}

/// Allows for a change at any time in a hole, and for noise that may belong to the curves.
fn widen_variance(ends: &mut Interval, mixture: &Mixture, confounded: bool) {
    let (model, variances) = (mixture.model, &mixture.variances);
    let at = |time| model.process.path(vec![time]).variances()[0];
    let holes = mixture.data.clock.holes();
    // Few splines describe a variance, so its timing is partly open in every hole.
    let changing = |hole: Hole| {
        Hole {
            open: hole.open.max(OPEN_VARIANCE),
            ..hole
        }
        .with_change(at(hole.end) - at(hole.start))
    };
    let holes: Vec<Hole> = holes.map(changing).collect();
    for (point, &time) in mixture.data.grid.unit_points().iter().enumerate() {
        let open: f64 = holes.iter().map(|hole| hole.variance_at(time)).sum();
        let reach = model.in_squared_units(2.0 * open.sqrt());
        let variance = variances.covariance[(point, point)];
        let noise = if confounded {
            variances.noise_curve[point]
        } else {
            0.0
        };
        ends.lower[point] = (variance - reach.hypot(variance - ends.lower[point])).max(0.0);
        ends.upper[point] = variance + reach.hypot(ends.upper[point] - variance) + noise;
    }
}

/// Multiplies the end that is nearer to zero by a share, and divides the other by it.
fn stretch(lower: &mut [f64], upper: &mut [f64], share: impl Fn(usize) -> f64) {
    for (point, (lower, upper)) in lower.iter_mut().zip(upper).enumerate() {
        let share = share(point);
        if share > 0.0 {
            (*lower, *upper) = (
                (*lower * share).min(*lower / share),
                (*upper * share).max(*upper / share),
            );
        }
    }
}
