//! Error bars for rates.

use crate::store::rows::SummaryRow;

const NORMAL_QUANTILE: f64 = 1.959_963_984_540_054;

/// A share, between the ends of its 95% Monte Carlo interval.
pub fn share_bar(row: &SummaryRow) -> Option<[f64; 3]> {
    let share = row.mean?;
    let [lower, upper] = interval(share, row.mc_se, row.used as f64);
    Some([lower.min(share), share, upper.max(share)])
}

/// Wilson's interval, which does not take a run of hits for certainty. A mean of shares, as in
/// pointwise coverage, counts as the number of trials that would give its standard error.
fn interval(share: f64, se: Option<f64>, used: f64) -> [f64; 2] {
    let spread = share * (1.0 - share);
    let trials = match se {
        Some(se) if spread > 0.0 => 1.0 + spread / (se * se),
        _ => used,
    };
    let pull = NORMAL_QUANTILE * NORMAL_QUANTILE / trials;
    let reach = (pull * (spread + pull / 4.0)).sqrt();
    [-reach, reach].map(|side| (share + pull / 2.0 + side) / (1.0 + pull))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_agree_with_prop_test_in_r() {
        for (hits, expected) in [(17.0, [0.6395811, 0.9476313]), (20.0, [0.8388748, 1.0])] {
            let share: f64 = hits / 20.0;
            let found = interval(share, Some((share * (1.0 - share) / 19.0).sqrt()), 20.0);
            for (found, expected) in found.into_iter().zip::<[f64; 2]>(expected) {
                assert!((found - expected).abs() < 1e-7, "{found}");
            }
        }
        assert_eq!(interval(0.5, Some(0.0), 20.0), [0.5, 0.5]);
    }
}
