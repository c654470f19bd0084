//! Profiles the noise variance out of a deviance that is known on a logarithmic ladder.

pub(super) const NOISE_LEVELS: usize = 32;
/// In units of the variance of the residuals.
const NOISE_RANGE: (f64, f64) = (1e-6, 2.0);
/// The deviance is smooth in the log of the noise, so this many levels give it to about five digits.
const INTERPOLATED: usize = 8;
const STEPS_PER_LEVEL: u32 = 16;

pub(super) type Deviances = [f64; NOISE_LEVELS];

fn noise_variance(level: f64) -> f64 {
    NOISE_RANGE.0 * (NOISE_RANGE.1 / NOISE_RANGE.0).powf(level / (NOISE_LEVELS - 1) as f64)
}

pub(super) fn noise_variances() -> [f64; NOISE_LEVELS] {
    static LADDER: std::sync::OnceLock<[f64; NOISE_LEVELS]> = std::sync::OnceLock::new();
    *LADDER.get_or_init(|| std::array::from_fn(|level| noise_variance(level as f64)))
}

/// The noise variance with the least deviance, and that deviance; `None` if none is finite.
pub(super) fn profile(deviances: &Deviances) -> Option<(f64, f64)> {
    let nearest = lowest((0..NOISE_LEVELS).map(|level| (level as f64, deviances[level])))?;
    let first = (nearest.0 as usize)
        .saturating_sub(INTERPOLATED / 2)
        .min(NOISE_LEVELS - INTERPOLATED);
    let mut differences: [f64; INTERPOLATED] =
        std::array::from_fn(|index| deviances[first + index]);
    for order in 1..INTERPOLATED {
        for index in (order..INTERPOLATED).rev() {
            differences[index] = (differences[index] - differences[index - 1]) / order as f64;
        }
    }
    let newton = |level: f64| {
        let terms = differences.iter().enumerate().rev();
        terms.fold(0.0, |sum, (index, term)| {
            term + (level - (first + index) as f64) * sum
        })
    };
    // Each round searches one step of the round before, on both sides.
    let (mut best, mut reach) = (nearest, 1.0);
    for _ in 0..3 {
        let steps = f64::from(STEPS_PER_LEVEL);
        let levels =
            (0..=2 * STEPS_PER_LEVEL).map(|step| best.0 + reach * (f64::from(step) / steps - 1.0));
        let inside = levels.map(|level| level.clamp(0.0, (NOISE_LEVELS - 1) as f64));
        best = lowest(inside.map(|level| (level, newton(level)))).unwrap_or(best);
        reach /= steps;
    }
    Some((noise_variance(best.0), best.1))
}

fn lowest(points: impl Iterator<Item = (f64, f64)>) -> Option<(f64, f64)> {
    points
        .filter(|point| point.1.is_finite())
        .min_by(|a, b| a.1.total_cmp(&b.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn profile_finds_the_variance_of_white_noise() {
        for (variance, signal) in [(1e-5, 0.0), (0.03, 0.0), (0.2, 0.1), (1.0, 0.0)] {
            let deviances =
                noise_variances().map(|noise| (noise + signal).ln() + variance / (noise + signal));
            let (noise, deviance) = profile(&deviances).unwrap();
            assert!(
                ((noise + signal) / variance - 1.0).abs() < 2e-3,
                "{noise} for {variance}"
            );
            assert!(
                (deviance - variance.ln() - 1.0).abs() < 1e-4,
                "{deviance} for {variance}"
            );
        }
    }
}
