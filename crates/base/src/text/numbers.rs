//! Numbers as people read them.

/// A number rounded to `digits` significant digits.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.abs().to_string();
    }
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific
        .rsplit('e')
        .next()
        .and_then(|exponent| exponent.parse::<i32>().ok())
    {
        Some(exponent @ -4..=5) => {
            format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize)
        }
        _ => scientific,
    }
}

/// A number with so many decimals, and no sign if all its digits are 0.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    match text.parse() == Ok(0.0) {
        true => text.replace('-', ""),
        false => text,
    }
}

/// A number that a reader may have to find in a file. A long one is cut short and marked, as in
/// "14.1054…", because a search would miss it if it were rounded.
pub fn as_written(value: f64) -> String {
    if value.abs() >= 1e16 {
        return format!("{value:e}");
    }
    let text = match value.abs() {
        0.0 | 1e-6.. => (value + 0.0).to_string(),
        _ => format!("{value:e}"),
    };
    let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let Some((point, first)) = digits
        .find('.')
        .zip(digits.find(|c| matches!(c, '1'..='9')))
    else {
        return text;
    };
    // Six digits, and at least two decimals. Nothing is gained by cutting off just one.
    let end = (first + 6 + usize::from(first < point)).max(point + 3);
    match digits.len() > end + 1 {
        true => format!("{}…{exponent}", &digits[..end]),
        false => text,
    }
}

/// A number without what arithmetic left in its last digits: 0.3 for 0.1 + 0.2.
pub fn tidied(value: f64) -> f64 {
    match value.fract() == 0.0 {
        true => value,
        false => format!("{value:.12e}").parse().unwrap_or(value),
    }
}

/// The ends of a range. One that [`as_written`] would cut short is rounded to about a thousandth of
/// the range: inwards, so that all between them lies in the range, or else outwards.
pub fn rounded_ends((start, end): (f64, f64), inwards: bool) -> (f64, f64) {
    let power = (end - start).log10().floor().min(3.0) - 3.0;
    let round = |value: f64, side: f64| {
        let value = if inwards { tidied(value) } else { value };
        let nearest = (value / 10_f64.powf(power)).round();
        let steps = [nearest, nearest + side].into_iter();
        let mut rounded = steps.filter_map(|steps| format!("{steps}e{power}").parse::<f64>().ok());
        let rounded = rounded.find(|it| side * it >= side * value);
        let is_long = as_written(value).contains('…');
        rounded.filter(|_| is_long).unwrap_or(value) + 0.0
    };
    let side = if inwards { 1.0 } else { -1.0 };
    (round(start, side), round(end, -side))
}

/// Such as "0 to 14.1": the [`rounded_ends`] within a range.
pub fn span(range: (f64, f64)) -> String {
    let (start, end) = rounded_ends(range, true);
    // Ends that are far from zero need all the digits that they have left.
    let shown = |value| match end - start {
        1e-6..1e16 => f64::to_string(&value),
        _ => as_written(value),
    };
    format!("{} to {}", shown(start), shown(end))
}

/// Three significant digits, or a dash for no value.
pub fn rounded(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| significant(value, 3))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_significant_digits() {
        let shown = [0.07, 0.099996, -1234.5, 3e-7, 0.0].map(|value| significant(value, 3));
        assert_eq!(shown, ["0.0700", "0.100", "-1234", "3.00e-7", "0"]);
    }

    #[test]
    fn a_long_number_is_cut_so_that_a_search_finds_it() {
        let all = [
            (14.105_497_255_304_586, "14.1054…"),
            (-0.001_234_567_89, "-0.00123456…"),
            (1_700_000_000.123_4, "1700000000.12…"),
            (1.234_567_89e-9, "1.23456…e-9"),
            (-99_999.999, "-99999.999"),
            (18.69131, "18.69131"),
            (1e30, "1e30"),
            (-0.0, "0"),
            (f64::NAN, "NaN"),
        ];
        assert_eq!(all.map(|it| as_written(it.0)), all.map(|it| it.1));
        assert_eq!([fixed(-0.04, 1), fixed(-0.06, 1)], ["0.0", "-0.1"]);
    }

    #[test]
    fn only_long_ends_are_rounded() {
        let range = (-0.000_123_456_789, 14.105_407_255);
        assert_eq!(span(range), "0 to 14.1");
        assert_eq!(rounded_ends(range, false), (-0.01, 14.11));
        assert_eq!(span((0.1 + 0.2, 18.6913)), "0.3 to 18.6913");
        assert_eq!(
            span((2_020.001_234_5, 2_020.512_345_6)),
            "2020.0013 to 2020.5123"
        );
        assert_eq!(span((1.0 / 3.0, 1.0 / 3.0)), "0.333333… to 0.333333…");
    }
}
