//! Numbers with words around them, such as `week_4` and `410nm`.

use super::clock;
use super::dates::WrittenDate;

/// Each unit, and its other spellings in the singular.
const UNITS: &[(&str, &[&str])] = &[
    ("ms", &["ms", "msec", "millisecond"]),
    ("seconds", &["s", "sec", "second"]),
    ("minutes", &["min", "minute"]),
    (HOURS, &["h", "hr", "hour"]),
    (DAYS, &["d", "day"]),
    ("weeks", &["w", "wk", "week"]),
    ("months", &["mo", "mth", "month"]),
    ("years", &["y", "yr", "year"]),
    ("nm", &["nm"]),
    ("µm", &["µm", "μm", "um"]),
    ("mm", &["mm"]),
    ("cm", &["cm"]),
    ("km", &["km"]),
    ("Hz", &["hz"]),
    ("kHz", &["khz"]),
];
pub const HOURS: &str = "hours";
pub const DAYS: &str = "days";

/// Units of values, beside those that a time can have.
const MEASURES: &[&str] = &[
    "-",
    "–",
    "g",
    "kg",
    "mg",
    "ng",
    "ug",
    "lb",
    "l",
    "ml",
    "dl",
    "m",
    "mol",
    "mmol",
    "mmhg",
    "pa",
    "kpa",
    "bpm",
    "ppm",
    "ppb",
    "od",
    "au",
    "a.u.",
    "rfu",
    "rlu",
    "v",
    "mv",
    "k",
    "degc",
    "deg c",
    "percent",
    "count",
    "score",
    "point",
    "unit",
    "iu",
    "hh:mm",
    "hh:mm:ss",
    "yyyy-mm-dd",
];

/// Such as `(days)`, `mg/L`, `%` or `kg`; or a dash for none.
pub fn is_unit(text: &str) -> bool {
    let is_bracketed = text.starts_with(['(', '[']) && text.ends_with([')', ']']);
    let is_compound = text.contains(['/', '%', '°', 'µ', 'μ', '²', '³'])
        && !text.starts_with(|c: char| c == '#' || (c.is_ascii_digit() && !text.starts_with("10")));
    let word = text.to_lowercase();
    let is_listed =
        |word: &str| MEASURES.contains(&word) || UNITS.iter().any(|it| it.1.contains(&word));
    text.len() <= 30
        && (is_bracketed || is_compound || is_listed(&word) || is_listed(singular(&word)))
}

/// A text cut around one of its numbers. A hyphen before the number counts as part of it.
#[derive(Clone, Copy)]
pub struct Labelled<'a> {
    pub prefix: &'a str,
    pub number: &'a str,
    pub suffix: &'a str,
}

impl<'a> Labelled<'a> {
    /// A cut for each number in the text.
    pub fn all(text: &'a str) -> impl Iterator<Item = Self> {
        let bytes = text.as_bytes();
        let is_digit = move |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = (end..bytes.len()).find(|&at| is_digit(at))?;
            end = start;
            while is_digit(end)
                || (matches!(bytes.get(end), Some(b'.' | b',')) && is_digit(end + 1))
            {
                end += 1;
            }
            let before = &text[..start];
            let prefix = before.strip_suffix(['-', '−']).unwrap_or(before);
            Some(Self {
                prefix,
                number: &text[prefix.len()..end],
                suffix: &text[end..],
            })
        })
    }

    /// The cut before a date or a time of day that ends the text, as in `X2020.03.31`.
    pub fn dated(text: &'a str) -> Option<Self> {
        let starts = text.char_indices().filter(|&(at, c)| {
            c.is_ascii_digit() && !text[..at].ends_with(|c: char| c.is_ascii_digit())
        });
        starts.take(4).find_map(|(at, _)| {
            let (prefix, number) = text.split_at(at);
            // "t1-12-24" is no date: only a full year is evidence of one.
            let is_date = WrittenDate::parse(number).is_some_and(|date| !date.has_short_year);
            let is_clock = number.contains(':') && prefix.ends_with(['_', ' ']);
            (is_date || (is_clock && clock::hours(number).is_some())).then_some(Self {
                prefix,
                number,
                suffix: "",
            })
        })
    }

    /// The suffix as it is compared, so that "1 week" and "2 weeks" agree.
    pub fn singular_suffix(&self) -> &'a str {
        singular(self.suffix.trim())
    }

    pub fn unit(&self) -> Option<&'static str> {
        let words = |text: &'a str| {
            text.split(|c: char| !c.is_alphabetic())
                .filter(|word| !word.is_empty())
        };
        // A single letter in front, as in y1 or w2, is as often a variable or a wave.
        let before = words(self.prefix).next_back().filter(|word| word.len() > 1);
        let after = words(self.suffix)
            .next()
            .filter(|_| !self.suffix.contains(|c: char| c.is_ascii_digit()));
        after.into_iter().chain(before).find_map(|word| {
            let word = singular(word).to_lowercase();
            let known = UNITS.iter().find(|(_, names)| names.contains(&&*word));
            known.map(|(unit, _)| *unit)
        })
    }
}

fn singular(word: &str) -> &str {
    word.strip_suffix(['s', 'S'])
        .filter(|stem| stem.len() > 1)
        .unwrap_or(word)
}
