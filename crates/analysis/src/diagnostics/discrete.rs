//! Values that are too coarse to be a curve plus noise.

use roughcov_estimator::Curve;

use crate::settings::Transform;
use crate::subjects::Subjects;

/// Counts are small if half of them are at most this, and one in so many is 0.
const SMALL: f64 = 4.0;
const RAREST_ZERO: usize = 100;

/// The values have been through `transform`.
pub fn warning(subjects: &Subjects, transform: Transform) -> Option<String> {
    let values = || (subjects.curves.iter().flat_map(Curve::values)).map(|&it| transform.undo(it));
    if !values().all(|value| value >= 0.0 && value.fract() == 0.0) {
        return None;
    }
    let up_to = |most: f64| values().filter(|&value| value <= most).count();
    let (all, zeros) = (values().count(), up_to(0.0));
    let (what, other) = match () {
        () if zeros == 0 || zeros == all => return None,
        () if up_to(1.0) == all => ("all 0 or 1", "logistic"),
        () if 2 * up_to(SMALL) >= all && zeros * RAREST_ZERO >= all => ("small counts", "Poisson"),
        () => return None,
    };
    Some(format!(
        "the values are {what}, and the model is not made for them: it takes values to be a continuous curve plus noise. \
         The mean is still a guide, but the noise, the tails and the predictions are not; a {other} mixed model would suit them"
    ))
}
