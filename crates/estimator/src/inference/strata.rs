//! What the tests of fit share.

/// Cuts sorted items into at most `most` groups of about equal size and of `least` or more,
/// keeping ties together.
pub(crate) fn strata<T>(
    mut items: &[T],
    most: usize,
    least: usize,
    key: impl Fn(&T) -> f64,
) -> Vec<&[T]> {
    let size = (items.len() / most).max(least);
    let mut groups = Vec::new();
    while !items.is_empty() {
        let last = key(&items[size.min(items.len()) - 1]);
        let end = items.partition_point(|item| key(item) <= last);
        let end = if items.len() - end < least.max(size / 2) {
            items.len()
        } else {
            end
        };
        groups.extend(items.split_off(..end));
    }
    groups
}

/// The normal quantile with the tail of a chi-squared statistic (Wilson and Hilferty, 1931).
pub(crate) fn normal_score(statistic: f64, freedom: f64) -> f64 {
    let variance = 2.0 / (9.0 * freedom);
    if freedom > 0.0 {
        ((statistic / freedom).cbrt() - 1.0 + variance) / variance.sqrt()
    } else {
        0.0
    }
}
